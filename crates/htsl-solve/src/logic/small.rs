//! Models with small numbers, which are easier to read and may be the rounds of a loop that has to be replayed.

use htsl_core::{Sort, Term, Var};
use progaut::symbolic::Valuation;

use crate::Stop;

/// A model whose integers among `variables` keep to the first of `limits` that allows one, or else `model`.
/// `solve` gives a model of the same question that also meets a further condition.
pub fn with_small_numbers(
    model: Valuation,
    variables: &[Var],
    limits: &[i32],
    mut solve: impl FnMut(Term) -> Result<Option<Valuation>, Stop>,
) -> Result<Valuation, Stop> {
    for &limit in limits {
        let integers = variables.iter().filter(|var| var.sort() == Sort::Int);
        let small = Term::and(integers.map(|var| var.term().within(Term::int(-limit), Term::int(limit))));
        if model.satisfies(small) {
            break;
        }
        if let Some(smaller) = Stop::tolerate(solve(small))?.flatten() {
            return Ok(smaller);
        }
    }
    Ok(model)
}
