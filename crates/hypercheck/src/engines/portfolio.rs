//! Races the engines that suit a problem.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use feasibility::{Budget, Search, Stop};

use super::{automata, bounded, game, lasso, product, strategy};
use crate::Engine;
use htsl_problem::copies::Model;
use htsl_problem::finding::{Argument, Finding};
use htsl_problem::{Problem, Quantified};

/// With alternation, `bounded` and `game` mostly win at once or not at all. The others leave this much work to them.
const LATE_START: u64 = 20_000;

/// Enumeration alone decides small problems sooner than a circuit is built, and those of bounded variables mostly
/// sooner than a solver starts. So it has these head starts.
const AHEAD_OF_CIRCUIT: u64 = 5_000;
const AHEAD_OF_SOLVERS: u64 = 500_000;
/// On bounded variables, the other engines' shares are scaled by this.
const SOLVERS_ON_BOUNDED: f64 = 0.2;

/// An engine's entry point. An inconclusive end says what was tried and how far it got.
type Entry = fn(&Arc<Problem>, &Budget) -> Result<Finding, Stop>;

/// The engines that can speak about `problem`, in the order in which they start, each with its share of the time.
fn engines(problem: &Problem) -> Vec<(Engine, f64, Entry)> {
    let mut engines: Vec<(Engine, f64, Entry)> = vec![(Engine::Finite, 0.5, htsl_finite::explicit::run)];
    if problem.blocks.len() > 2 {
        return engines;
    }
    let alternates = !problem.existential().is_empty();
    if !alternates {
        engines.push((Engine::Finite, 0.5, htsl_finite::symbolic::run));
        engines.push((Engine::Automata, 1.0, product::run));
    }
    // Without alternation these would only repeat the product's work, so they run when asked for by name.
    if alternates || problem.options.engine != Engine::Auto {
        engines.extend([
            (Engine::Bounded, 1.0, bounded::run as Entry),
            (Engine::Game, 1.0, game::run),
            (Engine::Lasso, 0.4, lasso::run),
            (Engine::Strategy, 0.5, by_copying),
            (Engine::Strategy, 1.5, strategy::run),
        ]);
    }
    if alternates {
        engines.push((Engine::Automata, 0.1, automata::run));
    }
    engines
}

/// Races the `chosen` engines. Each hands its finding to `confirm`, and the first that passes wins.
pub(crate) fn race<T: Send + 'static>(
    problem: &Arc<Problem>,
    chosen: impl Fn(Engine) -> bool,
    confirm: impl Fn(Engine, Finding, &Budget) -> Result<T, Stop> + Clone + Send + 'static,
    budget: &Budget,
) -> Result<T, Stop> {
    if problem.blocks.len() > 2 {
        budget.report(
            "more than one quantifier alternation is decided only by enumerating finitely many states",
        );
    }
    let favours_finite = chosen(Engine::Finite)
        && problem.traces.iter().all(Quantified::is_bounded)
        && !problem.has_many_premises();
    let alternates = !problem.existential().is_empty();
    let (start, mut engines) = (Instant::now(), engines(problem));
    engines.retain(|(engine, ..)| chosen(*engine));
    // How many searches of the finite engine have not given up.
    let finite_ones =
        Arc::new(AtomicUsize::new(engines.iter().filter(|(engine, ..)| *engine == Engine::Finite).count()));
    let search = |(place, (engine, share, run)): (usize, (Engine, f64, Entry))| {
        let is_late = alternates && !matches!(engine, Engine::Finite | Engine::Bounded | Engine::Game);
        let (share, wait) = match engine {
            Engine::Finite => (share, if place == 0 { 0 } else { AHEAD_OF_CIRCUIT }),
            _ if favours_finite => (share * SOLVERS_ON_BOUNDED, AHEAD_OF_SOLVERS),
            _ => (share, 0),
        };
        let (problem, confirm, finite_ones) =
            (Arc::clone(problem), confirm.clone(), Arc::clone(&finite_ones));
        let search = Search::new(move |budget| {
            if favours_finite {
                budget.idle(start, Duration::from_micros(wait), || {
                    finite_ones.load(Ordering::Relaxed) > usize::from(engine == Engine::Finite)
                })?;
            }
            log::info!("the {engine} engine starts");
            let finding = run(&problem, budget);
            finite_ones
                .fetch_sub(usize::from(engine == Engine::Finite && finding.is_err()), Ordering::Relaxed);
            confirm(engine, finding?, budget)
        });
        search
            .by(htsl_solve::Technique::named(engine.name()).unwrap_or(htsl_solve::Technique::Automata))
            .with_share(share)
            .with_delay(wait.max(if is_late { LATE_START } else { 0 }))
    };
    budget.race(engines.into_iter().enumerate().map(search).collect())
}

/// Gives the product each problem in which the existential traces are copies. Only a proof carries over.
fn by_copying(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    let search = |copied: Vec<Model>| {
        let copying = Arc::new(problem.with_copies(&copied));
        Search::new(move |budget| {
            match budget.attempt(u64::MAX, move |budget| product::run(&copying, budget))? {
                Some(Finding::Proved(rest)) => Ok(Finding::Proved(Argument::Copies(copied, Box::new(rest)))),
                _ => Err(Stop::GaveUp),
            }
        })
    };
    budget.race(problem.ways_to_copy().into_iter().map(search).collect())
}
