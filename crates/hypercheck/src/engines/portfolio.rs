//! Races the engines, and turns the first finding into an outcome.

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use feasibility::{Budget, Limits, Search, Stop, supervise};

use super::{automata, bounded, finite, game, lasso, product, strategy};
use crate::evidence::vacuity;
use crate::problem::{Finding, Problem};
use crate::{Engine, Outcome, Verdict};

/// The engines with a small share rarely have the verdict first, so they leave this much work to the others.
const LATE_START: u64 = 30_000;
const EXPLANATION_ALLOWANCE: u64 = 1_500_000;

/// An engine's entry point. An inconclusive end says what was tried and how far it got.
type Run = fn(&Arc<Problem>, &Budget) -> Result<Finding, Stop>;

/// The engines that can speak about `problem`, in the order in which they start, each with its share of the time.
fn engines(problem: &Problem) -> Vec<(Engine, f64, Run)> {
    let mut engines: Vec<(Engine, f64, Run)> = vec![(Engine::Finite, 0.5, finite::run)];
    let alternates = !problem.existential().is_empty();
    if !alternates {
        engines.push((Engine::Automata, 1.0, product::run));
    }
    // Without alternation these would only repeat the product's work, so they run when asked for by name.
    if alternates || problem.options.engine != Engine::Auto {
        engines.extend([
            (Engine::Bounded, 1.0, bounded::run as Run),
            (Engine::Game, 1.0, game::run),
            (Engine::Lasso, 0.3, lasso::run),
            (Engine::Strategy, 0.3, strategy::run),
        ]);
    }
    if alternates {
        engines.push((Engine::Automata, 0.3, automata::run));
    }
    engines
}

pub(crate) fn decide(problem: Problem, progress: &mut dyn FnMut(&str)) -> Outcome {
    let problem = Arc::new(problem);
    let asked = problem.options.engine;
    let limits = Limits { timeout: problem.options.timeout, jobs: problem.options.jobs };
    // Findings leave by a way of their own, so that a time-out in what follows them loses none.
    let (send, findings) = channel();
    let shared = Arc::clone(&problem);
    let warnings = supervise(limits, progress, move |budget| {
        let (engine, proved) =
            race(&shared, |engine| asked == engine || asked == Engine::Auto, &send, budget)?;
        log::info!("the {engine} engine has the verdict");
        let warnings =
            vacuity::warnings(&shared.traces[if proved { 0 } else { shared.universal_count }..], budget)?;
        if proved && shared.options.explain && (asked, engine) == (Engine::Auto, Engine::Finite) {
            // An enumeration has nothing to show, so the others get a moment to find a proof that reads.
            let others =
                move |budget: &Budget| race(&shared, |engine| engine != Engine::Finite, &send, budget);
            _ = budget.attempt(EXPLANATION_ALLOWANCE, others);
        }
        Ok(warnings)
    });
    let Ok((engine, mut finding)) = findings.try_recv() else {
        let reason = warnings.err().filter(|reason| !reason.is_empty());
        return Outcome::unknown(
            asked,
            reason.unwrap_or_else(|| format!("the {asked} engine has nothing to try on this property")),
        );
    };
    for (other, later) in findings.try_iter() {
        match (&finding, &later) {
            (Finding::Proved(_), Finding::Proved(_)) if engine == Engine::Finite => finding = later,
            (Finding::Proved(_), Finding::Proved(_)) | (Finding::Refuted(..), Finding::Refuted(..)) => {}
            _ => {
                return Outcome::unknown(
                    asked,
                    format!("internal error: the {engine} and {other} engines disagree"),
                );
            }
        }
    }
    let (traces, mut explanation) = match finding {
        Finding::Proved(explanation) => (None, explanation),
        Finding::Refuted(traces, explanation) => (Some(traces), explanation),
    };
    if !problem.quantified {
        let index = format!("[{}]", problem.traces[0].name);
        explanation.iter_mut().for_each(|line| *line = line.replace(&index, ""));
    }
    let verdict = if traces.is_none() == problem.negated { Verdict::Violated } else { Verdict::Holds };
    Outcome { verdict, engine, traces, explanation, warnings: warnings.unwrap_or_default() }
}

/// Races the `chosen` engines, each of which sends its finding. Gives the winner, and whether it has a proof.
fn race(
    problem: &Arc<Problem>,
    chosen: impl Fn(Engine) -> bool,
    findings: &Sender<(Engine, Finding)>,
    budget: &Budget,
) -> Result<(Engine, bool), Stop> {
    let search = |(engine, share, run): (Engine, f64, Run)| {
        let (problem, findings) = (Arc::clone(problem), findings.clone());
        let search = Search::new(move |budget| {
            log::info!("the {engine} engine starts");
            let finding = run(&problem, budget)?;
            let proved = matches!(finding, Finding::Proved(_));
            _ = findings.send((engine, finding));
            Ok((engine, proved))
        });
        search.with_share(share).with_delay(if share < 0.5 { LATE_START } else { 0 })
    };
    budget.race(engines(problem).into_iter().filter(|(engine, ..)| chosen(*engine)).map(search).collect())
}
