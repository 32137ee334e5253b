//! Finds the step at which the last partner of a given counterexample fails, for the engines that only
//! know that there is none.

use std::convert::Infallible;
use std::sync::Arc;

use feasibility::{Budget, Stop};
use htsl_core::{Term, Var};
use progaut::Approximation;
use progaut::symbolic::{System, Transition, previous};

use crate::traces::{Continuation, Traces};
use htsl_problem::Problem;
use htsl_problem::prefix::PrefixSearch;
use htsl_problem::steps::{ClosedForms, Side};

const MOST_STEPS: usize = 12;
const ROUNDS: usize = 4;
/// The verdict is there already, so its explanation gets only this much work.
const ALLOWANCE: u64 = 50_000;

/// That step, if a short prefix of `traces` already has no partner.
pub(super) fn failing_step(problem: &Arc<Problem>, traces: &Traces, budget: &Budget) -> Option<usize> {
    let (shared, shown) = (Arc::clone(problem), system(traces));
    let search = move |budget: &Budget| {
        let [_, existential] = Side::both(&shared, Approximation::Under, ClosedForms::Linear, budget)?;
        let mut search =
            PrefixSearch::new(&shown, &existential.steps(ROUNDS, budget)?, shared.satisfying()?, budget)?;
        while search.deepen()? {
            if let Some(prefix) = search.unmatched()? {
                return search.first_failure(&prefix);
            }
        }
        Err(Stop::GaveUp)
    };
    budget.attempt(ALLOWANCE, search).ok()?
}

/// The system that only sets the values of the first steps of `traces`.
fn system(traces: &Traces) -> System {
    let count = traces.traces[0].step_count();
    let following = |step: &usize| match traces.continuation {
        _ if step + 1 < count => Some(step + 1),
        Continuation::Repeats { loop_start } => Some(loop_start),
        Continuation::Recurs { .. } => None,
    };
    let steps: Vec<usize> = std::iter::successors(Some(0), following).take(MOST_STEPS).collect();
    let transition = |position: usize| {
        let mut values: Vec<(Var, Term)> = Vec::new();
        for trace in &traces.traces {
            for (slot, var) in trace.variables().iter().map(|var| var.on_trace(trace.name())).enumerate() {
                let before = position
                    .checked_sub(1)
                    .map_or(trace.initial(slot), |earlier| trace.value(steps[earlier], slot));
                values.extend([
                    (var, trace.value(steps[position], slot).clone().into()),
                    (previous(var), before.clone().into()),
                ]);
            }
        }
        Transition::new(true.into(), values)
    };
    let links: Vec<_> = (0..steps.len()).map(|position| (transition(position), true, position + 1)).collect();
    let Ok(system) = System::explore(
        0,
        |_| String::new(),
        |at| Ok::<_, Infallible>(links.get(*at).cloned().into_iter().collect()),
    );
    system
}
