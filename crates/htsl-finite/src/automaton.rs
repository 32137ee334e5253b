//! The automaton that all methods follow.

use std::time::{Duration, Instant};

use feasibility::{Budget, Stop};
use htsl_problem::Problem;
use ltl2ba::Ltl;

/// The automaton of what the innermost block wants: an existential one the body, a universal one its negation.
pub(crate) fn innermost_automaton(problem: &Problem, budget: &Budget) -> Result<ltl2ba::Buchi, Stop> {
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
