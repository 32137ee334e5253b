//! The existential side's winning region, as a greatest fixpoint.
//!
//! A region may be made smaller than need be at any time: that can lose the game, never win it.

use std::collections::BTreeSet;

use feasibility::{Budget, Solver, Stop, eliminate};
use htsl_core::{Term, Var};
use htsl_solve::compacted;

use super::positions::{Challenge, Game};
use super::widen::Widening;

const MOST_CASES: usize = 64;
/// A losing set of more subterms than this is worth the queries that make it smaller.
const LARGE: u32 = 60;
const EFFORT: u64 = 1_000_000;

pub(super) enum Ending {
    Won(Solution),
    Lost,
    /// Lost only after widening, or not settled within the refinements.
    Open,
}

/// A claim, for [`check`](super::check) to confirm.
pub(super) struct Solution {
    /// For each position, the states from which the existential side wins.
    pub(super) regions: Vec<Term>,
    /// For each position and each of its challenges, the replies that cover the region.
    pub(super) replies: Vec<Vec<Vec<Reply>>>,
}

/// An answer, by its index, with its choices made.
#[derive(Clone)]
pub(super) struct Reply {
    pub(super) answer: usize,
    pub(super) decisions: Vec<(Var, Term)>,
}

pub(super) fn solve(game: &Game, refinements: usize, budget: &Budget) -> Result<Ending, Stop> {
    let count = game.positions.len();
    let mut predecessors = vec![BTreeSet::new(); count];
    // A play gets to a position only where some label leads there, so other states need no thought.
    let mut labels = vec![Vec::new(); count];
    labels[0].push(true.into());
    for (at, position) in game.positions.iter().enumerate() {
        for &(label, next) in position
            .challenges
            .iter()
            .flat_map(|challenge| &challenge.answers)
            .flat_map(|answer| &answer.edges)
        {
            predecessors[next].insert(at);
            labels[next].push(label);
        }
    }
    let mut solver = Solver::new(budget)?.with_effort(EFFORT);
    let mut solution =
        Solution { regions: labels.into_iter().map(Term::or).collect(), replies: vec![Vec::new(); count] };
    let mut widenings: Vec<Widening> = (0..count).map(|_| Widening::new(refinements / 3)).collect();
    let mut pending: BTreeSet<usize> = (0..count).collect();
    // Sweeps from the last position to the first, so that a loss shows there without waiting for the rest.
    let mut sweep = count;
    while let Some(&at) = pending.range(..sweep).next_back().or(pending.last()) {
        pending.remove(&at);
        sweep = at;
        let position = &game.positions[at];
        let mut losing = Vec::new();
        solution.replies[at].clear();
        for challenge in &position.challenges {
            let known =
                Term::and([position.invariant, solution.regions[at], !Term::or(losing.iter().copied())]);
            let (replies, unanswered) = respond(challenge, known, &solution.regions, &mut solver)?;
            solution.replies[at].push(replies);
            losing.extend(unanswered);
        }
        if losing.is_empty() {
            continue;
        }
        if at == 0 {
            return Ok(if widenings.iter().any(Widening::has_widened) { Ending::Open } else { Ending::Lost });
        }
        let (known, mut losing) = (position.invariant & solution.regions[at], Term::or(losing));
        if losing.size() > LARGE {
            let compact = solver.scoped(|solver| {
                solver.assert(known)?;
                compacted(solver, losing, MOST_CASES)
            })?;
            losing = compact.filter(|compact| compact.size() < losing.size()).unwrap_or(losing);
        }
        let losing = widenings[at].extend(losing, known, &mut solver)?;
        if widenings[at].rounds() > refinements {
            return Ok(Ending::Open);
        }
        solution.regions[at] = solution.regions[at] & !losing;
        if solver.excludes(position.invariant & solution.regions[at])? {
            solution.regions[at] = false.into();
        }
        pending.extend(&predecessors[at]);
    }
    Ok(Ending::Won(solution))
}

/// Replies that stay within `regions` from states in `known`, and conditions that cover the other such states.
fn respond(
    challenge: &Challenge,
    known: Term,
    regions: &[Term],
    solver: &mut Solver,
) -> Result<(Vec<Reply>, Vec<Term>), Stop> {
    let mut replies = Vec::new();
    let mut unanswered = challenge.step.guard();
    if known.is_false() {
        return Ok((replies, Vec::new()));
    }
    solver.scoped(|solver| {
        solver.assert(known)?;
        for (index, answer) in challenge.answers.iter().enumerate() {
            let elimination = solver.scoped(|solver| {
                solver.assert(unanswered)?;
                eliminate(solver, answer.stays_within(regions), answer.choices(), MOST_CASES)
            })?;
            unanswered = unanswered & !elimination.condition();
            replies.extend(
                elimination.cases.into_iter().map(|(_, decisions)| Reply { answer: index, decisions }),
            );
        }
        let losing = eliminate(solver, unanswered, challenge.step.choices(), MOST_CASES)?;
        Ok((replies, losing.cases.into_iter().map(|(condition, _)| condition).collect()))
    })
}
