//! The two sides of an alternation as systems whose links are whole steps.
//!
//! Silent loops with a closed form are exact. The others are unrolled and approximated: whoever must
//! produce a run gets no more steps than the programs have, and whoever must be ruled out gets no fewer.

use std::ops::Range;
use std::sync::Arc;

use feasibility::racers::Racer;
use feasibility::{Budget, Stop};
use htsl_core::Var;
use progaut::Approximation;
use progaut::symbolic::{LongLoops, System};

use crate::finding::Finding;
use crate::{Problem, lock_step};

/// Which closed forms of silent loops are used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClosedForms {
    /// Those without a product of variables, on which the solver always has an answer.
    Linear,
    All,
}

impl ClosedForms {
    /// The kinds that give different systems for `problem`.
    fn of(problem: &Problem) -> Vec<ClosedForms> {
        let has_product = |trace: usize| {
            problem.system(trace).with_silent_loops_accelerated(|faster| !faster.linear).is_some()
        };
        let any = (0..problem.traces.len()).any(has_product);
        [ClosedForms::Linear].into_iter().chain(any.then_some(ClosedForms::All)).collect()
    }

    /// Races `engine` with each kind that suits `problem`.
    pub fn race(
        problem: &Arc<Problem>,
        budget: &Budget,
        engine: fn(&Arc<Problem>, ClosedForms, &Budget) -> Result<Finding, Stop>,
    ) -> Result<Finding, Stop> {
        let search = |forms: ClosedForms| {
            let problem = Arc::clone(problem);
            // Products are exact, so they get the time unless the solver gives up on them.
            let racer = if forms == ClosedForms::All { Racer::AllForms } else { Racer::LinearForms };
            racer.running(move |budget| engine(&problem, forms, budget))
        };
        match ClosedForms::of(problem)[..] {
            [only] => engine(problem, only, budget),
            ref several => budget.race(several.iter().copied().map(search).collect()),
        }
    }
}

/// Some traces of a problem, ready to be unrolled.
pub struct Side {
    systems: Vec<System>,
    /// For an over-approximation, the invariants of each system.
    invariants: Option<Vec<Vec<htsl_core::Term>>>,
    /// The variables that the body reads.
    pub observed: Vec<Var>,
}

impl Side {
    /// The universal side with `approximation`, and the existential side with the opposite one.
    pub fn both(
        problem: &Problem,
        approximation: Approximation,
        forms: ClosedForms,
        budget: &Budget,
    ) -> Result<[Side; 2], Stop> {
        let opposite =
            if approximation == Approximation::Under { Approximation::Over } else { Approximation::Under };
        let universal = Side::new(problem, 0..problem.universal_count, approximation, forms, budget)?;
        Ok([
            universal,
            Side::new(problem, problem.universal_count..problem.traces.len(), opposite, forms, budget)?,
        ])
    }

    fn new(
        problem: &Problem,
        traces: Range<usize>,
        approximation: Approximation,
        forms: ClosedForms,
        budget: &Budget,
    ) -> Result<Side, Stop> {
        let mut observed = Vec::new();
        let mut systems = Vec::new();
        for trace in traces {
            observed.extend(problem.encoding(trace).read());
            let system = problem.system(trace);
            let closed =
                system.with_silent_loops_accelerated(|faster| faster.linear || forms == ClosedForms::All);
            let system = closed.unwrap_or_else(|| system.clone());
            systems.push(if approximation == Approximation::Under {
                system.with_silent_shortcuts()
            } else {
                system
            });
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
    pub fn is_exact(&self) -> bool {
        !self.systems.iter().any(System::has_silent_cycle)
    }

    /// The traces in lock step, with each silent loop unrolled `rounds` times.
    pub fn steps(&self, rounds: usize, budget: &Budget) -> Result<System, Stop> {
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
            return Err(Stop::fault("a link is only part of a step"));
        }
        Ok(steps)
    }
}
