//! `flatten`: from composed statements to basic ones.

use super::Letter;
use crate::{Input, Statement};

/// The basic statements of `letters` in order, with a fresh value for each of `inputs` after each letter.
pub fn flatten<'a>(letters: impl IntoIterator<Item = &'a Letter>, inputs: &[Input]) -> Vec<Statement> {
    let new_inputs = inputs.iter().map(|input| Statement::Assign(input.var, input.values));
    letters
        .into_iter()
        .flat_map(|letter| letter.statements.iter().copied().chain(new_inputs.clone()))
        .collect()
}
