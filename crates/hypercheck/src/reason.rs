//! The one short reason for an `unknown`, with the user's next step. What each search has tried goes to the log.

use htsl_problem::Problem;
use htsl_solve::{Clue, Clues};

use crate::Engine;

/// What stands in the way of a verdict, as far as the `clues` and the `advice` on the induction tell. Where the engines have given up, they have
/// said what they have `tried`.
pub(crate) fn of(problem: &Problem, clues: &Clues, advice: Option<String>, tried: &str) -> String {
    let (engine, clue) = (problem.options.engine, clues.most_telling());
    match (clue, advice) {
        (Some((Clue::Resources | Clue::Unreplayable, text)), _) => text,
        (Some((Clue::Formula, _)), _) => "the formula has not been translated into an automaton; try its parts one by one".to_owned(),
        _ if problem.blocks.len() > 2 => {
            "more than one change between `forall` and `exists` is decided only by the `finite` engine, where it can \
             list all states; give each variable a small range"
                .to_owned()
        }
        _ if matches!(engine, Engine::Finite | Engine::Automata) && !tried.is_empty() && !tried.contains(';') => {
            format!("the `{engine}` engine has given up: {tried}; leave out `--engine` to try them all")
        }
        _ if engine != Engine::Auto => {
            format!("the `{engine}` engine has no verdict, and {}; leave out `--engine` to try them all", limit(problem, engine))
        }
        (_, Some(advice)) => advice,
        _ if !problem.existential().is_empty() => {
            let (given, partners) = (Problem::names(problem.universal()), Problem::names(problem.existential()));
            format!(
                "no way was found to choose {partners} for each {given}, nor a case without one; try smaller ranges, \
                 or state the choice in the program and claim it with one kind of quantifier"
            )
        }
        (Some((Clue::OpenLoop, _)), _) => {
            format!("no ranking function and no {} was found; try smaller ranges, or more time", run(problem))
        }
        (None, _) => format!("no proof and no {} was found; try smaller ranges, or more time", run(problem)),
    }
}

/// What a run that the engines find is to the user.
fn run(problem: &Problem) -> &'static str {
    if problem.negated { "witness" } else { "counterexample" }
}

/// What `engine` cannot do.
fn limit(problem: &Problem, engine: Engine) -> String {
    let run = run(problem);
    match engine {
        Engine::Bounded => format!("finds only a {run} that finitely many steps settle"),
        Engine::Lasso => format!("finds only a {run}"),
        Engine::Automata if !problem.existential().is_empty() => {
            format!("with an alternation it finds only a {run}")
        }
        Engine::Game | Engine::Strategy => format!("never finds a {run}"),
        Engine::Finite => "needs finitely many states, and not too many".to_owned(),
        _ => "the problem is undecidable".to_owned(),
    }
}
