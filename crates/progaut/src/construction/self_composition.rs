//! Self-composition: several traces take their steps together, each in its own copy of its own program.
//!
//! The result has up to the product of the numbers of states, and of transitions.

use std::sync::Arc;

use htsl_core::Var;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::step_automaton::trimmed;
use super::{GaveUp, Letter, Limits, StepAutomaton};
use crate::{Exploration, Input};

/// The paper's Pⁿ for one or more named traces. The variable `x` of the trace `A` becomes `x[A]`.
///
/// As in the paper, the parts are programs, in which every step accepts, and so every step of the result does.
pub fn self_composition(traces: &[(&str, &StepAutomaton)], limits: Limits) -> Result<StepAutomaton, GaveUp> {
    let renamed: Vec<Vec<Letter>> = traces
        .iter()
        .map(|(trace, part)| part.alphabet.iter().map(|letter| on_trace(letter, trace)).collect())
        .collect();
    let mut tuples: IndexSet<Vec<u32>, FxBuildHasher> = IndexSet::default();
    let mut alphabet = Vec::new();
    let mut size = 0;
    let mut result = Exploration::new(vec![0; traces.len()], false);
    while let Some(states) = result.next_state() {
        let options: Vec<_> =
            traces.iter().zip(states).map(|((_, part), state)| part.buchi.transitions(state)).collect();
        let count = options.iter().fold(1_usize, |count, options| count.saturating_mul(options.len()));
        limits.charge(0, count)?;
        for mut number in 0..count {
            let (mut letters, mut targets) = (vec![0; traces.len()], vec![0; traces.len()]);
            for (trace, options) in options.iter().enumerate().rev() {
                let transition = options[number % options.len()];
                (letters[trace], targets[trace]) = (transition.letter, transition.target);
                number /= options.len();
            }
            let (letter, is_new) = tuples.insert_full(letters);
            if is_new {
                let parts = renamed.iter().zip(&tuples[letter]).map(|(all, letter)| &all[*letter as usize]);
                alphabet.push(in_sequence(parts));
                size += alphabet[letter].statements.len();
            }
            size += traces.len();
            limits.charge(traces.len(), size)?;
            result.add_transition(letter as u32, targets, true);
        }
    }
    let (buchi, names) = trimmed(result.finish(|states| {
        let names: Vec<Arc<str>> = traces.iter().zip(states).map(|((_, part), at)| part.name(at)).collect();
        names.join(", ").into()
    }));
    let (mut variables, mut inputs) = (Vec::new(), Vec::new());
    for (trace, part) in traces {
        variables.extend(part.variables.iter().map(|var| var.on_trace(trace)));
        inputs.extend(part.inputs.iter().map(|input| Input { var: input.var.on_trace(trace), ..*input }));
    }
    Ok(StepAutomaton { buchi, names, alphabet: alphabet.into(), variables, inputs })
}

fn on_trace(letter: &Letter, trace: &str) -> Letter {
    let statements = letter.statements.iter().map(|each| each.renamed(|var: Var| var.on_trace(trace)));
    Letter { statements: statements.collect(), origin: letter.origin.clone(), line: letter.line }
}

fn in_sequence<'a>(parts: impl Iterator<Item = &'a Letter> + Clone) -> Letter {
    Letter {
        statements: super::flatten(parts.clone(), &[]),
        origin: parts.clone().flat_map(|part| part.origin.iter().cloned()).collect(),
        line: parts.map(|part| part.line).next().unwrap_or_default(),
    }
}
