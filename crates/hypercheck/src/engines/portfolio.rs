//! Races the engines that suit a problem.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use feasibility::racers::{AFTER_FINITE, Racer, STAMINA_OF_ENUMERATION};
use feasibility::{Budget, Search, Stop, Task};

use super::{automata, bounded, game, lasso, product, strategy};
use crate::Engine;
use htsl_problem::copies::Model;
use htsl_problem::finding::{Argument, Finding};
use htsl_problem::{Problem, Quantified};

/// An engine's entry point. An inconclusive end says what was tried and how far it got.
type Entry = fn(&Arc<Problem>, &Budget) -> Result<Finding, Stop>;

/// The engines that can speak about `problem`, in the order in which they start, each with its row in the plan.
fn engines(problem: &Problem) -> Vec<(Engine, Racer, Entry)> {
    let mut engines: Vec<(Engine, Racer, Entry)> =
        vec![(Engine::Finite, Racer::Enumeration, htsl_finite::explicit::run)];
    if problem.blocks.len() > 2 {
        return engines;
    }
    let alternates = !problem.existential().is_empty();
    if !alternates {
        engines.push((Engine::Finite, Racer::Circuit, htsl_finite::symbolic::run));
        engines.push((Engine::Finite, Racer::Diagrams, htsl_finite::diagrams::run));
        if !problem.offered_hints.is_empty() && problem.invariance().is_some() {
            engines.push((Engine::Automata, Racer::Hinted, product::by_hints));
        }
        engines.push((Engine::Automata, Racer::Product, product::run));
    }
    // Without alternation these would only repeat the product's work, so they run when asked for by name.
    if alternates || problem.options.engine != Engine::Auto {
        engines.extend([
            (Engine::Bounded, Racer::Prefixes, bounded::run as Entry),
            (Engine::Game, Racer::Game, game::run),
            (Engine::Lasso, Racer::Executions, lasso::run),
            (Engine::Strategy, Racer::Copies, by_copying),
            (Engine::Strategy, Racer::Strategies, strategy::run),
        ]);
    }
    if alternates {
        engines.push((Engine::Automata, Racer::Construction, automata::run));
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
    let favours_finite = chosen(Engine::Finite)
        && problem.traces.iter().all(Quantified::is_bounded)
        && !problem.has_many_premises();
    let (start, mut engines) = (Instant::now(), engines(problem));
    engines.retain(|(engine, ..)| chosen(*engine));
    // How many searches of the finite engine have not given up.
    let finite_ones =
        Arc::new(AtomicUsize::new(engines.iter().filter(|(engine, ..)| *engine == Engine::Finite).count()));
    let search = |(engine, racer, run): (Engine, Racer, Entry)| {
        let (wait, part) =
            if favours_finite && engine != Engine::Finite { AFTER_FINITE } else { (racer.delay(), 1.0) };
        let (problem, confirm, finite_ones) =
            (Arc::clone(problem), confirm.clone(), Arc::clone(&finite_ones));
        let search = racer.running(move |budget| {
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
        let search = search.with_share(part * racer.share(Task::FairRun)).with_delay(wait);
        if racer == Racer::Enumeration && !favours_finite {
            search.with_stamina(STAMINA_OF_ENUMERATION)
        } else {
            search
        }
    };
    budget.race(engines.into_iter().map(search).collect())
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
