//! Confirms a winning region by plain queries.

use feasibility::{Budget, Solver, Stop};
use htsl_core::Term;
use progaut::symbolic::Transition;

use super::fixpoint::Solution;
use super::positions::Game;
use htsl_problem::finding::{Round, Rule, WonGame};

const MOST_RULES: usize = 200;

/// The game as won, if the first position is winning and every step from a winning state has a reply that
/// leads to one.
pub(super) fn confirmed(game: &Game, solution: &Solution, budget: &Budget) -> Result<WonGame, Stop> {
    let failed = || Stop::fault("a winning region does not check");
    let regions = game.positions.iter().zip(&solution.regions);
    let regions: Vec<(String, Term)> =
        regions.map(|(position, region)| (position.name.clone(), position.invariant & *region)).collect();
    if !regions[0].1.is_true() {
        return Err(failed());
    }
    let wins =
        |at: usize, after: Option<&Transition>| after.map_or(regions[at].1, |both| both.after(regions[at].1));
    let mut solver = Solver::new(budget)?;
    let (mut rounds, mut rules) = (Vec::new(), Vec::new());
    for (at, position) in game.positions.iter().enumerate().filter(|(at, _)| !regions[*at].1.is_false()) {
        for (index, challenge) in position.challenges.iter().enumerate() {
            let mut round = Round { position: at, guard: challenge.step.guard(), replies: Vec::new() };
            for reply in solution.replies[at].get(index).into_iter().flatten() {
                let answer = &challenge.answers[reply.answer];
                // Decisions may read the state and the universal choices: they come from the same round.
                if reply.decisions.iter().any(|(choice, _)| challenge.step.choices().contains(choice)) {
                    return Err(failed());
                }
                let both = answer.round.resolved(reply.decisions.iter().copied());
                round.replies.extend(
                    answer.edges.iter().map(|(label, next)| (both.restricted(both.after(*label)), *next)),
                );
                rules.extend((rules.len() < MOST_RULES).then(|| Rule {
                    place: position.name.clone(),
                    aim: None,
                    step: challenge.step.clone(),
                    answer: answer.step.clone(),
                    decisions: reply.decisions.clone(),
                }));
            }
            if solver.is_satisfiable(round.unanswered(wins))? {
                return Err(failed());
            }
            rounds.push(round);
        }
    }
    Ok(WonGame { regions, rounds, rules })
}
