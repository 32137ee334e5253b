//! The built-in translator: a tableau with acceptance on transitions, after Couvreur's *On-the-fly
//! verification of linear temporal logic* (FM 1999), made state-based and then reduced.
//!
//! A state is a conjunction of subformulas, so there are up to 2^|φ| before degeneralisation. A fairness
//! condition `G F c` is not expanded but awaited in its turn, so n of them cost a factor of n + 1.

mod bisimulation;
mod degeneralize;
mod expansion;
mod normal_form;

use rustc_hash::FxHashMap;

use crate::{Buchi, Literal, Ltl, TranslationError};
use expansion::{Demand, Expander};
use normal_form::{NodeId, NormalForm};

pub(crate) fn translate(formula: &Ltl) -> Result<Buchi, TranslationError> {
    let (nodes, root) = NormalForm::of(formula);
    let mut expander = Expander::new(&nodes);
    let generalized = explore(&nodes, root, &mut expander)?;
    let draft = degeneralize::degeneralize(&generalized, &mut expander)?;
    let (draft, initial) = bisimulation::quotient(draft);
    Ok(Buchi::from_draft(draft, initial))
}

/// The number of different subformulas `G F c` and `F G c` with a `c` that is not temporal.
#[cfg(feature = "spot")]
pub(crate) fn fairness_condition_count(formula: &Ltl) -> usize {
    NormalForm::of(formula).0.recurrence_count()
}

/// A transition of the generalised automaton. A run accepts unless, from some point on, all its
/// transitions postpone the same eventuality, or a condition that must recur is false.
struct Transition {
    cube: Vec<Literal>,
    target: usize,
    postponed: Vec<NodeId>,
    recurring: Vec<NodeId>,
}

/// The transitions of each reachable state. The initial state is 0.
fn explore(
    nodes: &NormalForm,
    root: NodeId,
    expander: &mut Expander,
) -> Result<Vec<Vec<Transition>>, TranslationError> {
    let mut states = vec![nodes.essential_conjuncts(&[root])];
    let mut numbers = FxHashMap::from_iter([(states[0].clone(), 0)]);
    let mut automaton = Vec::new();
    while let Some(state) = states.get(automaton.len()) {
        let mut transitions = Vec::new();
        for way in expander.conjunction(state)? {
            let (mut cube, mut next, mut postponed) = (Vec::new(), Vec::new(), Vec::new());
            let mut recurring = Vec::new();
            for demand in way {
                match demand {
                    Demand::Now(literal) => cube.push(literal),
                    Demand::Next(node) => next.push(node),
                    Demand::Postpone(node) => postponed.push(node),
                    Demand::Recur(condition) => recurring.push(condition),
                }
            }
            let target = *numbers.entry(nodes.essential_conjuncts(&next)).or_insert_with_key(|next| {
                states.push(next.clone());
                states.len() - 1
            });
            transitions.push(Transition { cube, target, postponed, recurring });
        }
        automaton.push(transitions);
    }
    Ok(automaton)
}
