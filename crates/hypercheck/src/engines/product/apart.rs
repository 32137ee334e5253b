//! Traces that each go at their own pace: after the first position, a step is a step of any one of them.
//!
//! Each tuple of executions is among these runs, with further positions in between, so this serves the proof of an
//! invariant. No trace tells anything about another here. So a proof is made of facts about one trace, and is not led
//! astray by all that traces in lock step have in common.

use std::collections::BTreeSet;

use feasibility::{Budget, Stop};
use htsl_core::{Atom, Var};
use htsl_problem::invariance::Invariance;
use htsl_problem::{LINK_COST, Problem};
use progaut::symbolic::System;

/// Whether the problem is an invariant of several traces, whose premises the further positions meet too. A claim about
/// how runs end is left out: it needs their loops lined up.
pub(super) fn suits(problem: &Problem, traces: &[System]) -> bool {
    let Some(Invariance { always, .. }) = problem.invariance() else { return false };
    let later = traces.iter().flat_map(System::links).filter(|link| link.source != System::ENTRY);
    let changing: BTreeSet<Var> = later.flat_map(|link| link.transition.updates().keys().copied()).collect();
    traces.len() > 1
        && !super::views::reads_results(problem)
        // An update term would read the position before, which may be another one here.
        && problem.atoms.iter().all(|atom| matches!(atom, Atom::Predicate(_)))
        && problem.traces.iter().all(|trace| trace.fairness.is_empty())
        && !always.variables().iter().any(|var| changing.contains(var))
}

/// The locations of the traces, and the one that has to move next, if any has.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    locations: Vec<usize>,
    turn: Option<usize>,
}

pub(super) fn product(traces: &[System], budget: &Budget) -> Result<System, Stop> {
    let name = |key: &Key| {
        let names = key.locations.iter().zip(traces).map(|(at, trace)| trace.name(*at));
        names.collect::<Vec<_>>().join(", ")
    };
    let successors = |key: &Key| {
        let mut links = Vec::new();
        for mover in key.turn.map_or(0..traces.len(), |turn| turn..turn + 1) {
            for link in traces[mover].links_from(key.locations[mover]) {
                budget.spend(LINK_COST + link.transition.size() as u64)?;
                let mut locations = key.locations.clone();
                locations[mover] = link.target;
                // The first position comes once all have taken their first step.
                let waiting = locations.iter().position(|at| *at == System::ENTRY);
                let turn = if link.marked { waiting } else { Some(mover) };
                links.push((link.transition.clone(), turn.is_none(), Key { locations, turn }));
            }
        }
        Ok(links)
    };
    System::explore(Key { locations: vec![System::ENTRY; traces.len()], turn: Some(0) }, name, successors)
}
