//! Proves by a safety game: the existential side must keep a run of the body's automaton going, and
//! pass an accepting state at least every so many steps.
//!
//! A win gives a partner for every universal execution. A loss proves nothing, so the engine tries again
//! with more of whatever helps: invariants, unrolling, lookahead and patience.

mod check;
mod fixpoint;
mod positions;
mod widen;

use std::sync::Arc;

use feasibility::{Budget, Stop};
use progaut::symbolic::FormulaAutomaton;

use self::fixpoint::Ending;
use self::positions::Game;
use htsl_problem::Problem;
use htsl_problem::arena::Arenas;
use htsl_problem::finding::{Argument, Finding};
use htsl_problem::steps::ClosedForms;

/// The settings of one game.
struct Level {
    /// How often the universal and the existential silent loops are unrolled.
    rounds: [usize; 2],
    invariants: bool,
    lookahead: usize,
    /// How many steps in a row may end in a state that does not accept.
    patience: usize,
    /// How often the region of one position may shrink before the game is given up.
    refinements: usize,
}

const LEVELS: [Level; 7] = [
    Level { rounds: [0, 2], invariants: false, lookahead: 0, patience: 1, refinements: 3 },
    Level { rounds: [1, 6], invariants: true, lookahead: 0, patience: 3, refinements: 8 },
    Level { rounds: [1, 16], invariants: true, lookahead: 0, patience: 8, refinements: 8 },
    Level { rounds: [1, 6], invariants: true, lookahead: 1, patience: 3, refinements: 8 },
    Level { rounds: [6, 16], invariants: true, lookahead: 2, patience: 6, refinements: 16 },
    Level { rounds: [16, 64], invariants: true, lookahead: 0, patience: 24, refinements: 64 },
    Level { rounds: [6, 16], invariants: true, lookahead: 4, patience: 8, refinements: 32 },
];

pub(crate) fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    ClosedForms::race(problem, budget, play)
}

fn play(problem: &Arc<Problem>, forms: ClosedForms, budget: &Budget) -> Result<Finding, Stop> {
    budget.report("no game won");
    let arenas = Arenas::new(problem, forms, budget)?;
    let automaton = problem.satisfying()?;
    let only_lookahead_helps = arenas.is_exact() && is_safety(automaton);
    let mut lost_with_lookahead = None;
    let mut report = String::new();
    for (number, level) in LEVELS.iter().enumerate() {
        if only_lookahead_helps && lost_with_lookahead >= Some(level.lookahead) {
            continue;
        }
        let mut arena = arenas.unrolled(level.rounds, budget)?;
        if level.lookahead > 0 {
            arena.drop_doomed(100_000, budget)?;
        }
        (0..level.lookahead).for_each(|_| arena.look_ahead());
        let invariants = level.invariants.then(|| arena.invariants(budget)).transpose()?;
        let patience = if is_safety(automaton) { usize::MAX } else { level.patience };
        let reading = automaton.with_labels(problem, &mut arena.in_round());
        let ending =
            Game::explore(&arena, (&reading, &reading.phases), invariants.as_ref(), patience, budget)
                .and_then(|mut game| {
                    if level.invariants && patience < usize::MAX {
                        game.learn_invariants(budget)?;
                    }
                    Ok((fixpoint::solve(&game, level.refinements, budget)?, game))
                });
        match Stop::tolerate(ending)? {
            Some((Ending::Won(solution), game)) => {
                let won = check::confirmed(&game, &solution, budget)?;
                return Ok(Finding::Proved(Argument::Game { won, lookahead: arena.lookahead }));
            }
            Some((Ending::Lost, _)) => lost_with_lookahead = lost_with_lookahead.max(Some(level.lookahead)),
            _ => {}
        }
        let lookahead = LEVELS[..=number].iter().map(|level| level.lookahead).max().unwrap_or(0);
        report = format!("no game won with up to {lookahead} steps of lookahead");
        budget.report(report.clone());
    }
    Err(Stop::because(report))
}

/// Whether every infinite run of `automaton` is accepted: no cycle avoids the accepting states.
fn is_safety(automaton: &FormulaAutomaton) -> bool {
    let mut rejecting: Vec<bool> = automaton.accepting.iter().map(|accepts| !accepts).collect();
    let leaves = |rejecting: &[bool], state: &usize| {
        rejecting[*state] && automaton.edges[*state].iter().all(|(_, next)| !rejecting[*next])
    };
    while let Some(state) = (0..rejecting.len()).find(|state| leaves(&rejecting, state)) {
        rejecting[state] = false;
    }
    !rejecting.contains(&true)
}
