//! Plain induction: the claim and the user's hints hold everywhere, and no open component is reached.

use htsl_core::Term;

use super::residue::Residue;
use crate::{Budget, Solver, Stop};

/// A query that takes long here is likely to be the one that proves it all.
const EFFORT: u64 = 5_000_000;

/// Adds the hints as invariants if they are such. It takes one query a link, and mostly fails at the first.
pub(super) fn try_hints(residue: &mut Residue, budget: &Budget) -> Result<(), Stop> {
    let question = residue.question();
    if !question.is_safety || question.hints.is_empty() {
        return Ok(());
    }
    let at_location = |live: &Vec<_>| {
        let is_live = |hint: &&Term| hint.variables().iter().all(|var| live.binary_search(var).is_ok());
        Term::and(question.hints.iter().filter(is_live).copied())
    };
    let mut proposed: Vec<Term> = question.live_variables(&[]).iter().map(at_location).collect();
    let components = residue.components();
    components
        .iter()
        .flat_map(|component| component.links())
        .for_each(|link| proposed[residue.link(*link).source] = false.into());
    Stop::tolerate(residue.add_invariants(&proposed, &mut Solver::new(budget)?.with_effort(EFFORT))).map(drop)
}
