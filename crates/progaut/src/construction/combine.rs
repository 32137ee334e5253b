//! `combine`: one statement that takes a step and checks a label of the formula's automaton.
//!
//! The paper asserts a value for every atom. Here the label is any Boolean term and only it is asserted,
//! which stands for all the valuations that satisfy it.

use htsl_core::{Source, Term, Var};

use super::{Letter, flatten};
use crate::{Input, Statement};

/// Saves the update terms' right-hand sides, runs `step`, refreshes the `inputs` and asserts `label`.
///
/// For an update term `[c <- e]`, `saved` has a fresh cell `tmp` with `e`, and `label` says `c = tmp`.
pub fn combine(step: &Letter, label: Term, saved: &[(Var, Term)], inputs: &[Input]) -> Letter {
    let save_values = saved.iter().filter(|(cell, _)| label.mentions(*cell));
    let save_values = save_values.map(|(cell, value)| Statement::Assign(*cell, Source::Term(*value)));
    let check = (!label.is_true()).then_some(Statement::Assume(label));
    let statements = save_values.chain(flatten([step], inputs)).chain(check).collect();
    Letter { statements, origin: step.origin.clone(), line: step.line }
}
