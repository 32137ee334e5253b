//! The combined product P ⊗ A: its feasible traces are the executions of P that A accepts.
//!
//! The result has up to |P| · |A| states.

use htsl_core::{Term, Var};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::step_automaton::trimmed;
use super::{GaveUp, Limits, StepAutomaton, combine};
use crate::symbolic::FormulaAutomaton;
use crate::{Exploration, Transition};

/// The paper's P ⊗ A, where every step of `program` accepts. The inputs become cells of the result.
///
/// `saved` has fresh cells for the labels to read, each with the term whose value at the position before it holds.
pub fn combined_product(
    program: &StepAutomaton,
    formula: &FormulaAutomaton,
    saved: &[(Var, Term)],
    limits: Limits,
) -> Result<StepAutomaton, GaveUp> {
    let mut pairs: IndexSet<(u32, Option<Term>), FxBuildHasher> = IndexSet::default();
    let mut alphabet = Vec::new();
    let mut size = 0;
    let mut result = Exploration::new((0, formula.initial), false);
    while let Some((state, watcher)) = result.next_state() {
        // The formula does not read the initial state.
        let edges: Vec<(Option<Term>, usize)> = match state {
            0 => vec![(None, watcher)],
            _ => formula.edges[watcher].iter().map(|(label, next)| (Some(*label), *next)).collect(),
        };
        for Transition { letter, target } in program.buchi.transitions(state) {
            for (label, next) in edges.iter().filter(|(label, _)| !label.is_some_and(Term::is_false)) {
                let (combined, is_new) = pairs.insert_full((*letter, *label));
                if is_new {
                    let step = program.letter(*letter);
                    alphabet.push(match label {
                        Some(label) => combine(step, *label, saved, &program.inputs),
                        None => step.clone(),
                    });
                    size += alphabet[combined].statements.len();
                }
                size += 1;
                limits.charge(1, size)?;
                result.add_transition(combined as u32, (*target, *next), formula.accepting[*next]);
            }
        }
    }
    let (buchi, names) = trimmed(result.finish(|(state, watcher)| match formula.edges.len() {
        1 => program.name(state),
        _ => format!("{} | {watcher}", program.name(state)).into(),
    }));
    let variables = program.variables.iter().copied().chain(saved.iter().map(|(cell, _)| *cell));
    Ok(StepAutomaton {
        buchi,
        names,
        alphabet: alphabet.into(),
        variables: variables.collect(),
        inputs: Vec::new(),
    })
}
