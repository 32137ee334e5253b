//! Confirms a winning region by plain queries, and says what it means.

use feasibility::{Budget, Solver, Stop};
use htsl_syntax::Substitution;

use super::fixpoint::Solution;
use super::positions::Game;
use crate::arena::describe_answer;
use crate::problem::Problem;

const MOST_LINES: usize = 60;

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
                if strategy.len() < MOST_LINES && !winning.is_false() {
                    let assignments = describe_answer(&challenge.step, &answer.step, &reply.decisions);
                    let line = format!("  at {}: {}", position.name, assignments.join("; "));
                    strategy.extend((!assignments.is_empty() && !strategy.contains(&line)).then_some(line));
                }
            }
            if solver.is_satisfiable(unanswered)? {
                return Err(failed());
            }
        }
        if regions.len() < MOST_LINES && winning.as_value().is_none() {
            regions.push(format!("  at {}: {winning}", position.name));
        }
    }
    let partners = Problem::names(problem.existential());
    let section =
        |title: String, lines: Vec<String>| (!lines.is_empty()).then_some(title).into_iter().chain(lines);
    let all: Vec<String> = section(
        format!("strategy for {partners}, the first line that keeps the invariant; x' is x after the step:"),
        strategy,
    )
    .chain(section("invariants:".to_owned(), regions))
    .collect();
    let unconditional = || {
        vec![format!(
            "every step can be answered, whatever the state{}",
            if partners.is_empty() { "" } else { " of the partner" }
        )]
    };
    Ok(if all.is_empty() { unconditional() } else { all })
}
