//! The ways to put the traces together other than plain lock step. All serve proofs.

use std::sync::Arc;

use feasibility::{Scheduler, Trace};
use htsl_core::{Term, Var};
use htsl_problem::Problem;
use htsl_problem::invariance::Invariance;
use progaut::symbolic::System;

/// The traces with their silent loops in closed form or unrolled to their end, in each way that changes something.
pub(super) fn without_loops(plain: &[System]) -> Vec<Vec<System>> {
    let rewritten = |rewrite: &dyn Fn(&System) -> Option<System>| {
        let changed: Vec<Option<System>> = plain.iter().map(rewrite).collect();
        let any = changed.iter().any(Option::is_some);
        let systems =
            changed.into_iter().zip(plain).map(|(changed, plain)| changed.unwrap_or_else(|| plain.clone()));
        any.then(|| systems.collect())
    };
    let closed = |system: &System| system.with_silent_loops_accelerated(|_| true);
    let mut views = Vec::from_iter(rewritten(&closed));
    // A loop that remains around an inner one may go in step with another trace's only loop.
    if plain.iter().filter_map(closed).any(|system| !system.has_silent_cycle()) {
        views.extend(rewritten(&|system| closed(system).filter(System::has_silent_cycle)));
    }
    views.extend(rewritten(&System::with_counted_loops_unrolled));
    views
}

/// The scheduler of the threads, if the problem is an invariant of one program with several.
pub(super) fn towards_a_violation(problem: &Problem) -> Option<Arc<Scheduler>> {
    let Invariance { initially, always, claim } = problem.invariance()?;
    // The order does without the premises, which a claim needs unless they are lemmas.
    if problem.traces.len() > 1 || !(initially & always).is_true() && problem.lemmas.is_empty() {
        return None;
    }
    Some(Arc::new(Scheduler::towards(threads(problem, 0)?, !claim)))
}

/// Whether the body asks how a run ends. It may then take loops that are lined up to tell.
pub(super) fn reads_results(problem: &Problem) -> bool {
    let read = Term::variables_of(problem.conditions.iter().copied());
    problem.traces.iter().any(|trace| read.contains(&Var::done().on_trace(&trace.name)))
}

/// The scheduler of the moves within a step: those of the traces, and of the threads that move unobserved.
pub(super) fn of_steps(problem: &Problem, plain: &[System]) -> Arc<Scheduler> {
    let trace = |(number, system): (usize, &System)| match threads(problem, number) {
        Some(threads) if threads.has_silent_threads() => threads,
        _ => Trace::sequential(system.clone()),
    };
    Arc::new(Scheduler::of_steps(plain.iter().enumerate().map(trace).collect()))
}

fn threads(problem: &Problem, number: usize) -> Option<Trace> {
    let (trace, encoding) = (&problem.traces[number], problem.encoding(number));
    if trace.counters.len() < 2 || !encoding.remembered.is_empty() {
        return None;
    }
    Trace::threaded(&trace.automaton.on_trace(&trace.name), &trace.counters, &encoding.observed)
}
