//! Finds where a run would be unfair: regions that it never leaves, and in which some goal is out of reach.

use htsl_core::{Term, Var};
use progaut::symbolic::is_choice;

use crate::check::indices::is_index;
use crate::check::{Component, PartialProof, ProofStep, Ranking};
use htsl_solve::{Solver, Stop, eliminate};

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
    proof: &mut PartialProof,
    component: &Component,
    regions: Regions,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    let mut narrowed = false;
    for (number, fairness) in proof.question().fairness.clone().into_iter().enumerate() {
        let meeting = |proof: &PartialProof, link: usize, term: Term| {
            proof.condition(link) & proof.link(link).transition.after(term)
        };
        let mut region: Ranking =
            component.links().iter().map(|link| (proof.link(*link).source, true.into())).collect();
        let examined = if regions == Regions::Disabled { component.links() } else { &[] };
        for &link in examined {
            let (source, possible) = (proof.link(link).source, meeting(proof, link, fairness.goal));
            let known = proof.invariants()[source];
            let own =
                Term::and(possible.conjuncts().into_iter().filter(|part| !known.conjuncts().contains(part)));
            let choices: Vec<Var> = own.variables().into_iter().filter(|var| is_choice(*var)).collect();
            let enabled = Stop::tolerate(solver.scoped(|solver| {
                solver.assert(known)?;
                eliminate(solver, own, &choices, MOST_CASES)
            }))?;
            let enabled = enabled
                .map(|cases| cases.condition())
                .filter(|term| !term.variables().into_iter().any(is_index));
            region.insert(source, region[&source] & !enabled.unwrap_or(true.into()));
        }
        let mut helps = false;
        for &link in component.links() {
            let asks = meeting(proof, link, fairness.premise) & region[&proof.link(link).source];
            helps = helps || !solver.excludes(asks)?;
        }
        let step = ProofStep::Starve(component.clone(), number, region);
        narrowed |= helps && matches!(Stop::tolerate(proof.add_step(step, solver))?, Some(None));
    }
    Ok(narrowed)
}
