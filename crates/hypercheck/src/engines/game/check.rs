//! Confirms a winning region by plain queries, and says what it means.

use feasibility::{Budget, Solver, Stop};
use htsl_syntax::Substitution;

use super::fixpoint::Solution;
use super::positions::Game;
use crate::problem::Problem;
use crate::problem::arena::{by_text, describe_answer};

const MOST_SHOWN: usize = 200;

/// The proof for people, if the first position is winning and every step from a winning state has a
/// reply that leads to one.
pub(super) fn explanation(
    problem: &Problem,
    game: &Game,
    solution: &Solution,
    budget: &Budget,
) -> Result<Vec<String>, Stop> {
    let failed = || Stop::because("internal error: a winning region does not check");
    let mut solver = Solver::new(budget)?;
    if !solution.regions[0].is_true() || !game.positions[0].invariant.is_true() {
        return Err(failed());
    }
    let (mut regions, mut strategy) = (Vec::new(), Vec::new());
    for (at, position) in game.positions.iter().enumerate() {
        let winning = position.invariant & solution.regions[at];
        for (index, challenge) in position.challenges.iter().enumerate() {
            let mut unanswered = winning & challenge.step.guard();
            for reply in solution.replies[at].get(index).into_iter().flatten() {
                let answer = &challenge.answers[reply.answer];
                // Decisions may read the state and the universal choices: they come from the same round.
                unanswered = unanswered
                    & !Substitution::from_iter(reply.decisions.iter().copied())
                        .apply(answer.stays_within(&solution.regions));
                if strategy.len() < MOST_SHOWN && !winning.is_false() {
                    let assignments = describe_answer(&challenge.step, &answer.step, &reply.decisions);
                    strategy.extend(
                        (!assignments.is_empty()).then(|| (position.name.clone(), assignments.join("; "))),
                    );
                }
            }
            if solver.is_satisfiable(unanswered)? {
                return Err(failed());
            }
        }
        if regions.len() < MOST_SHOWN && winning.as_value().is_none() {
            regions.push((position.name.clone(), winning.to_string()));
        }
    }
    let partners = Problem::names(problem.existential());
    let mut lines = Vec::new();
    if !strategy.is_empty() {
        lines.push(format!("strategy for {partners} (the first line that keeps the invariants; x' is the value just chosen for x):"));
        lines.extend(by_text(strategy));
    }
    if !regions.is_empty() {
        lines.push("invariants:".to_owned());
        lines.extend(by_text(regions));
    }
    lines.extend(
        lines.is_empty().then(|| "every step keeps the formula on course, whatever the state".to_owned()),
    );
    Ok(lines)
}
