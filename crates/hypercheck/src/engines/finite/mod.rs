//! The exact decision for finitely many states. It uses no SMT solver.
//!
//! [`explicit`] enumerates, and takes any prefix. Without alternation, [`symbolic`] works on a circuit instead, and
//! reaches far more states. Nothing here approximates: a method is exact or gives up.

pub(super) mod explicit;
pub(super) mod symbolic;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use feasibility::{Budget, Stop};
use ltl2ba::Ltl;

use crate::problem::Problem;

/// The automaton of what the innermost block wants: an existential one the body, a universal one its negation.
fn innermost_automaton(problem: &Problem, budget: &Budget) -> Result<ltl2ba::Buchi, Stop> {
    let is_existential = problem.blocks.len().is_multiple_of(2);
    let goal = if is_existential { problem.body.clone() } else { Ltl::Not(problem.body.clone().into()) };
    let translate = move || ltl2ba::translate(&goal).map_err(|error| Stop::because(error.to_string()));
    if !problem.has_many_premises() {
        return translate();
    }
    // This may take very long, and Spot translates one formula at a time: the others' small ones go first.
    budget.idle(Instant::now(), Duration::from_millis(100), || true)?;
    budget.wait_for(translate)?
}
