//! The automata construction without alternation: the body holds exactly when the product of the
//! programs with the automaton of its negation accepts no feasible trace.
//!
//! Where steps hold loops, the way in which the product aligns them decides how simple its invariants
//! are, so several alignments race.

use std::sync::Arc;

use feasibility::{Budget, Feasibility, Search, Stop};
use htsl_syntax::Atom;
use progaut::symbolic::System;

use crate::evidence::replay;
use crate::problem::{Finding, Problem, lock_step, monitored};

/// A link with this many subterms is likely to be a table of modes.
const LARGE_LINK: usize = 400;

pub(crate) fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    budget.report("the formula's automaton was not built");
    problem.violating()?;
    budget.report("");
    let plain = systems(problem);
    let has_large_link =
        plain.iter().flat_map(System::links).any(|link| link.transition.size() >= LARGE_LINK);
    let alignments = other_alignments(&plain);
    if alignments.is_empty() && !has_large_link {
        return decide(problem, &plain, budget);
    }
    let mut searches = Vec::new();
    if has_large_link {
        let (problem, plain) = (Arc::clone(problem), plain.clone());
        let by_modes = move |budget: &Budget| {
            let partitioned =
                plain.iter().map(|system| feasibility::partitioned(system, &problem.conditions, budget));
            decide(&problem, &partitioned.collect::<Result<Vec<_>, _>>()?, budget)
        };
        searches.push(Search::new(by_modes).with_share(8.0));
    }
    let shared = Arc::clone(problem);
    searches.push(Search::new(move |budget| decide(&shared, &plain, budget)));
    searches.extend(alignments.into_iter().map(|systems| {
        let problem = Arc::clone(problem);
        Search::new(move |budget| {
            let proof = feasibility::prove(&product(&problem, &systems, budget)?.reduced(), budget)?;
            Ok(Finding::Proved(proof.lines()))
        })
    }));
    budget.race(searches)
}

/// One system a trace. A lone trace may stutter where the body cannot tell.
fn systems(problem: &Problem) -> Vec<System> {
    let stutter_invariant =
        !problem.body.uses_next() && problem.atoms.iter().all(|atom| matches!(atom, Atom::Predicate(_)));
    if problem.traces.len() > 1 || !stutter_invariant {
        return (0..problem.traces.len()).map(|trace| problem.system(trace).clone()).collect();
    }
    let mut encoding = problem.encoding(0);
    encoding.up_to_stuttering = true;
    vec![problem.encode(0, encoding)]
}

/// The same systems with their silent loops in closed form, or with one trace's going twice as fast.
fn other_alignments(plain: &[System]) -> Vec<Vec<System>> {
    let mut alignments = Vec::new();
    let closed: Vec<Option<System>> =
        plain.iter().map(|system| system.with_silent_loops_accelerated(|_| true)).collect();
    if closed.iter().any(Option::is_some) {
        alignments.push(
            closed
                .into_iter()
                .zip(plain)
                .map(|(closed, plain)| closed.unwrap_or_else(|| plain.clone()))
                .collect(),
        );
    }
    let looping: Vec<usize> = (0..plain.len()).filter(|trace| plain[*trace].has_silent_cycle()).collect();
    for &faster in looping.iter().filter(|_| looping.len() > 1).take(3) {
        let mut systems = plain.to_vec();
        systems[faster] = plain[faster].with_silent_loops_unrolled(2);
        alignments.push(systems);
    }
    alignments
}

fn product(problem: &Problem, systems: &[System], budget: &Budget) -> Result<System, Stop> {
    monitored(&lock_step(&systems.iter().collect::<Vec<_>>(), budget)?, problem.violating()?, budget)
}

fn decide(problem: &Problem, systems: &[System], budget: &Budget) -> Result<Finding, Stop> {
    Ok(match feasibility::check(&product(problem, systems, budget)?, budget)? {
        Feasibility::Empty(proof) => Finding::Proved(proof.lines()),
        Feasibility::NonEmpty(witness) => {
            Finding::Refuted(replay::witness(problem, &witness, budget)?, Vec::new())
        }
    })
}
