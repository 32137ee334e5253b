//! Guesses which arrays are used only at a few indices.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Sort, Value, Var};
use htsl_solve::{Budget, Stop};
use progaut::symbolic::is_choice;

use super::code::Datum;
use super::stepper::{State, Stepper};
use crate::check::indices::{Access, accesses};
use crate::question::Question;

const MOST_ELEMENTS: usize = 8;
const WALKS: usize = 12;
const WALK: usize = 160;

/// The arrays that only constants index, and those whose entries and chosen indices stay among the first few on some random walks.
pub(crate) fn small_arrays(
    question: &Question,
    budget: &Budget,
) -> Result<BTreeMap<Var, BTreeSet<Value>>, Stop> {
    let (mut used, mut varying): (BTreeMap<Var, BTreeSet<Value>>, BTreeSet<Var>) = Default::default();
    let terms = question.system.links().iter().flat_map(|link| link.transition.terms());
    let chosen: Vec<Vec<Access>> =
        question.system.links().iter().map(|link| accesses(link.transition.terms())).collect();
    for access in accesses(terms.chain(question.conditions())) {
        if access.dimension == 0 && !is_choice(access.array) {
            used.entry(access.array).or_default().extend(access.index.as_value().cloned());
            if access.index.as_value().is_none() {
                varying.insert(access.array);
            }
        }
    }
    // For each array, the greatest index in each walk that uses it.
    let mut reaches: BTreeMap<Var, Vec<u64>> = BTreeMap::new();
    if !varying.is_empty() {
        let mut stepper = Stepper::new(&question.system, question.live_variables(&[]));
        stepper.policies.fills_tables = true;
        stepper.policies.spread = 4 * MOST_ELEMENTS as i64;
        for _ in 0..WALKS {
            let (mut state, mut greatest) = (State::default(), BTreeMap::<Var, u64>::new());
            for _ in 0..WALK {
                let successor =
                    stepper.some_successor(&state, &mut question.system.outgoing(state.at).to_vec());
                stepper.pay(1, budget)?;
                let Some((taken, next)) = successor.filter(|(_, next)| !stepper.is_too_large(next)) else {
                    break;
                };
                let mut note = |array: Var, index: &Datum| {
                    let index =
                        if let Datum::Small(index) = index { index.cast_unsigned() } else { u64::MAX };
                    greatest.entry(array).and_modify(|most| *most = index.max(*most)).or_insert(index);
                };
                for (var, value) in stepper.live[next.at].iter().zip(&*next.values) {
                    value.entries().iter().for_each(|(index, _)| note(*var, index));
                }
                for access in chosen[taken.link].iter().filter(|access| access.dimension == 0) {
                    let made = taken.choices.iter().filter(|(choice, _)| choice.term() == access.index);
                    made.for_each(|(_, index)| note(access.array, index));
                }
                state = next;
            }
            greatest.into_iter().for_each(|(array, index)| reaches.entry(array).or_default().push(index));
        }
    }
    for array in varying {
        let reaches = reaches.remove(&array).unwrap_or_default();
        // Where only one walk in many gets that far, a longer one would get further.
        let is_usual =
            |last: &u64| 3 * reaches.iter().filter(|own| *own == last).count() >= reaches.len().max(4);
        match (array.sort(), reaches.iter().copied().max().filter(is_usual), used.get_mut(&array)) {
            (Sort::Array(sort), Some(last), Some(indices)) if last < MOST_ELEMENTS as u64 => {
                indices.extend((0..=last).filter_map(|index| Value::from_integer(index.into(), sort.index)));
            }
            _ => _ = used.remove(&array),
        }
    }
    used.retain(|_, indices| (1..=2 * MOST_ELEMENTS).contains(&indices.len()));
    Ok(used)
}
