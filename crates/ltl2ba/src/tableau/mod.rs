//! The built-in translator: a tableau with acceptance on transitions, after Couvreur's *On-the-fly
//! verification of linear temporal logic* (FM 1999), made state-based and then reduced.
//!
//! A state is a conjunction of subformulas, so there are up to 2^|φ| before degeneralisation.

mod bisimulation;
mod degeneralize;
mod expansion;
mod normal_form;

use rustc_hash::FxHashMap;

use crate::{Buchi, Literal, Ltl, TranslationError};
use expansion::{Demand, Expander};
use normal_form::{NodeId, NormalForm};

pub(crate) fn translate(formula: &Ltl) -> Result<Buchi, TranslationError> {
    let generalized = explore(formula)?;
    let draft = degeneralize::degeneralize(&generalized);
    let (draft, initial) = bisimulation::quotient(draft);
    Ok(Buchi::from_draft(draft, initial))
}

/// A transition of the generalised automaton. A run accepts unless, from some point on, all its
/// transitions postpone the same eventuality.
struct Transition {
    cube: Vec<Literal>,
    target: usize,
    postponed: Vec<NodeId>,
}

/// The transitions of each reachable state. The initial state is 0.
fn explore(formula: &Ltl) -> Result<Vec<Vec<Transition>>, TranslationError> {
    let (nodes, root) = NormalForm::of(formula);
    let mut expander = Expander::new(&nodes);
    let mut states = vec![nodes.essential_conjuncts(&[root])];
    let mut numbers = FxHashMap::from_iter([(states[0].clone(), 0)]);
    let mut automaton = Vec::new();
    while let Some(state) = states.get(automaton.len()) {
        let mut transitions = Vec::new();
        for way in expander.conjunction(state)? {
            let (mut cube, mut next, mut postponed) = (Vec::new(), Vec::new(), Vec::new());
            for demand in way {
                match demand {
                    Demand::Now(literal) => cube.push(literal),
                    Demand::Next(node) => next.push(node),
                    Demand::Postpone(node) => postponed.push(node),
                }
            }
            let target = *numbers.entry(nodes.essential_conjuncts(&next)).or_insert_with_key(|next| {
                states.push(next.clone());
                states.len() - 1
            });
            transitions.push(Transition { cube, target, postponed });
        }
        automaton.push(transitions);
    }
    Ok(automaton)
}
