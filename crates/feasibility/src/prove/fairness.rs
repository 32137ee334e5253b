//! Finds where a run would be unfair: regions that it never leaves, and in which some goal is out of reach.

use htsl_core::{Term, Var};
use progaut::symbolic::is_choice;

use super::residue::{Component, Narrowing, Ranking, Residue};
use crate::{Solver, Stop, eliminate};

const MOST_CASES: usize = 16;

/// Which regions are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Regions {
    /// Only the whole component.
    Whole,
    /// The states from which no link meets the goal.
    Disabled,
}

/// Narrows `component` by each condition that allows it, and says whether one did.
pub(super) fn starve(
    residue: &mut Residue,
    component: &Component,
    regions: Regions,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    let mut narrowed = false;
    for (number, fairness) in residue.question().fairness.clone().into_iter().enumerate() {
        let meeting = |residue: &Residue, link: usize, term: Term| {
            residue.condition(link) & residue.link(link).transition.after(term)
        };
        let mut region: Ranking =
            component.links().iter().map(|link| (residue.link(*link).source, true.into())).collect();
        for &link in component.links().iter().filter(|_| regions == Regions::Disabled) {
            let (source, possible) = (residue.link(link).source, meeting(residue, link, fairness.goal));
            let known = residue.invariants()[source];
            let own =
                Term::and(possible.conjuncts().into_iter().filter(|part| !known.conjuncts().contains(part)));
            let choices: Vec<Var> = own.variables().into_iter().filter(|var| is_choice(*var)).collect();
            let enabled = Stop::tolerate(solver.scoped(|solver| {
                solver.assert(known)?;
                eliminate(solver, own, &choices, MOST_CASES)
            }))?;
            let enabled = enabled
                .map(|cases| cases.condition())
                .filter(|term| !term.variables().into_iter().any(super::index::is_index));
            region.insert(source, region[&source] & !enabled.unwrap_or(true.into()));
        }
        let mut helps = false;
        for &link in component.links() {
            let asks = meeting(residue, link, fairness.premise) & region[&residue.link(link).source];
            helps = helps || !solver.excludes(asks)?;
        }
        let narrowing = Narrowing::Starve(component.clone(), number, region);
        narrowed |= helps && matches!(Stop::tolerate(residue.narrow(narrowing, solver))?, Some(None));
    }
    Ok(narrowed)
}
