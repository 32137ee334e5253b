//! The universal projection: keeps of each letter what the first m traces do.
//!
//! The states stay. The data goes, so a trace of the result may have no partner that is feasible with it:
//! the result over-approximates the traces that have one.

use rustc_hash::FxHashMap;

use super::StepAutomaton;
use crate::Exploration;

/// `product` over the letters of `universal`, the self-composition of its first traces.
///
/// A step that `universal` cannot take is dropped.
pub fn project(product: &StepAutomaton, universal: &StepAutomaton) -> StepAutomaton {
    let traces = universal.alphabet.first().map_or(0, |letter| letter.origin.len());
    let numbers: FxHashMap<_, u32> =
        universal.alphabet.iter().map(|each| &each.origin[..]).zip(0..).collect();
    let projected: Vec<Option<u32>> =
        product.alphabet.iter().map(|letter| numbers.get(letter.origin.get(..traces)?).copied()).collect();
    let mut result = Exploration::new(0, false);
    while let Some(state) = result.next_state() {
        let transitions = product.buchi.transitions(state).iter();
        let mut transitions: Vec<(u32, u32)> =
            transitions.filter_map(|each| Some((projected[each.letter as usize]?, each.target))).collect();
        transitions.sort_unstable();
        transitions.dedup();
        for (letter, target) in transitions {
            result.add_transition(letter, target, product.buchi.is_accepting(target));
        }
    }
    universal.with_states(result.finish(|state| product.name(state)))
}
