//! The automata construction without alternation: the body holds exactly when the product of the
//! programs with the automaton of its negation accepts no feasible trace.
//!
//! Where steps hold loops, the way in which the product aligns them decides how simple its invariants
//! are, so several alignments race.

use std::sync::Arc;

use feasibility::{Aim, Budget, Feasibility, Search, Stop};
use htsl_syntax::Atom;
use progaut::symbolic::System;

use crate::problem::{Finding, Problem, lock_step, monitored};
use crate::replay;

pub(crate) fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    let mut alignments = alignments(problem);
    if alignments.len() == 1 {
        return decide(problem, &alignments.remove(0), budget);
    }
    let search = |(index, systems): (usize, Vec<System>)| {
        let problem = Arc::clone(problem);
        Search::new(Aim::Proof, move |budget| match index {
            0 => decide(&problem, &systems, budget),
            _ => Ok(Finding::Proved(
                feasibility::prove(&product(&problem, &systems, budget)?.reduced(), budget)?.lines(),
            )),
        })
    };
    budget.race(alignments.into_iter().enumerate().map(search).collect())
}

/// Lists of systems, one a trace, that all have the programs' executions. The first is in lock step.
fn alignments(problem: &Problem) -> Vec<Vec<System>> {
    let stutter_invariant =
        !problem.body.uses_next() && problem.atoms.iter().all(|atom| matches!(atom, Atom::Predicate(_)));
    let plain: Vec<System> = if problem.traces.len() == 1 && stutter_invariant {
        let mut encoding = problem.encoding(0);
        encoding.up_to_stuttering = true;
        vec![problem.encode(0, encoding)]
    } else {
        (0..problem.traces.len()).map(|trace| problem.system(trace).clone()).collect()
    };
    let mut alignments = vec![plain.clone()];
    let closed: Vec<Option<System>> = plain.iter().map(System::with_silent_loops_accelerated).collect();
    if closed.iter().any(Option::is_some) {
        alignments.push(
            closed
                .into_iter()
                .zip(&plain)
                .map(|(closed, plain)| closed.unwrap_or_else(|| plain.clone()))
                .collect(),
        );
    }
    let looping: Vec<usize> = (0..plain.len()).filter(|trace| plain[*trace].has_silent_cycle()).collect();
    for &faster in looping.iter().filter(|_| looping.len() > 1).take(3) {
        let mut systems = plain.clone();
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
