//! The two sides of an alternation as systems whose links are whole steps.
//!
//! Silent loops with a closed form are exact. The others are unrolled and approximated: whoever must
//! produce a run gets no more steps than the programs have, and whoever must be ruled out gets no fewer.

use std::ops::Range;

use feasibility::{Budget, Stop};
use htsl_syntax::Var;
use progaut::symbolic::{LongLoops, System, previous};

use crate::problem::{Problem, lock_step};

/// Which way a side's system may differ from its programs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Approximation {
    /// Each of its runs is an execution.
    Under,
    /// Each execution is one of its runs.
    Over,
}

/// Some traces of a problem, ready to be unrolled.
pub(crate) struct Side {
    systems: Vec<System>,
    /// For an over-approximation, the invariants of each system.
    invariants: Option<Vec<Vec<htsl_syntax::Term>>>,
    /// The variables that the body reads.
    pub(crate) observed: Vec<Var>,
}

impl Side {
    pub(crate) fn universal(
        problem: &Problem,
        approximation: Approximation,
        budget: &Budget,
    ) -> Result<Side, Stop> {
        Side::new(problem, 0..problem.universal_count, approximation, budget)
    }

    pub(crate) fn existential(
        problem: &Problem,
        approximation: Approximation,
        budget: &Budget,
    ) -> Result<Side, Stop> {
        Side::new(problem, problem.universal_count..problem.traces.len(), approximation, budget)
    }

    fn new(
        problem: &Problem,
        traces: Range<usize>,
        approximation: Approximation,
        budget: &Budget,
    ) -> Result<Side, Stop> {
        let mut observed = Vec::new();
        let mut systems = Vec::new();
        for trace in traces {
            let encoding = problem.encoding(trace);
            observed
                .extend(encoding.observed.into_iter().chain(encoding.remembered.into_iter().map(previous)));
            let system = problem.system(trace);
            systems.push(system.with_silent_loops_accelerated().unwrap_or_else(|| system.clone()));
        }
        let invariants = |system: &System| match system.has_silent_cycle() {
            true => feasibility::invariants(system, &observed, budget),
            false => Ok(Vec::new()),
        };
        let invariants = (approximation == Approximation::Over)
            .then(|| systems.iter().map(invariants).collect())
            .transpose()?;
        Ok(Side { systems, invariants, observed })
    }

    /// Whether unrolling further changes nothing.
    pub(crate) fn is_exact(&self) -> bool {
        !self.systems.iter().any(System::has_silent_cycle)
    }

    /// The traces in lock step, with each silent loop unrolled `rounds` times.
    pub(crate) fn steps(&self, rounds: usize, budget: &Budget) -> Result<System, Stop> {
        let mut stepwise = Vec::new();
        for (index, system) in self.systems.iter().enumerate() {
            budget.spend(
                20 * (system.links().len() * if system.has_silent_cycle() { rounds + 1 } else { 1 }) as u64,
            )?;
            let long_loops =
                self.invariants.as_ref().map_or(LongLoops::Dropped, |all| LongLoops::Summarised(&all[index]));
            stepwise.push(system.stepwise(rounds, long_loops));
        }
        let steps = lock_step(&stepwise.iter().collect::<Vec<_>>(), budget)?;
        if steps.links().iter().any(|link| !link.marked) {
            return Err(Stop::because("internal error: a link is only part of a step"));
        }
        Ok(steps)
    }
}
