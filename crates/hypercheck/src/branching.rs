//! A CTL formula is decided on decision diagrams. Where those give up, the other engines may take one that is linear.

use std::sync::Arc;
use std::time::{Duration, Instant};

use feasibility::{Budget, Limits, Search, Stop, supervise};
use htsl_core::internal::Ctl;
use htsl_core::{Property, Specification};
use htsl_finite::diagrams::model::Shared;
use htsl_problem::Problem;
use htsl_problem::finding::Finding;

use crate::{Engine, Options, Outcome, Verdict};

/// The other finite methods have a short turn at a linear formula, and later join in for good: after so many microseconds, and
/// for so much work.
const LINEAR_TURNS: [(u64, u64); 2] = [(250_000, 30_000), (2_000_000, u64::MAX)];
const LINEAR_SHARE: f64 = 0.25;

/// The outcome of `property`, which has `formula`; or else the time that is left to check its prefix and body.
pub(crate) fn decide(
    specification: &Specification,
    property: &Property,
    formula: &Arc<Ctl>,
    shared: &Shared,
    options: &Options,
    progress: &mut dyn FnMut(&str),
) -> Result<Outcome, Duration> {
    let (start, problem) = (Instant::now(), Arc::new(Problem::new(specification, property, options)));
    on_diagrams(&problem, property, formula, shared.clone(), progress).or_else(|reason| {
        let time_left = options.timeout.saturating_sub(start.elapsed());
        if formula.is_linear && !time_left.is_zero() {
            Err(time_left)
        } else {
            Ok(Outcome::unknown(options.engine, reason))
        }
    })
}

fn on_diagrams(
    problem: &Arc<Problem>,
    property: &Property,
    formula: &Arc<Ctl>,
    shared: Shared,
    progress: &mut dyn FnMut(&str),
) -> Result<Outcome, String> {
    let options = &problem.options;
    if !matches!(options.engine, Engine::Auto | Engine::Finite) {
        return Err("only the `finite` engine decides this CTL formula; leave out `--engine`".to_owned());
    }
    // A short turn that wins throws away diagrams which the other formulas would have to make again.
    let turns = &LINEAR_TURNS[usize::from(shared.has_others())..];
    let (copy, property, own) = (Arc::clone(problem), property.clone(), Arc::clone(formula));
    let mut searches = vec![Search::new(move |budget| {
        let found = match htsl_finite::diagrams::branching::decide(&copy, &own, &shared, budget) {
            Err(Stop::GaveUp) if !copy.traces[0].is_bounded() => Err(Stop::because(
                "this CTL formula does not reduce to LTL, so it needs finitely many states; give each variable a range",
            )),
            Err(Stop::GaveUp) => {
                Err(Stop::because("the model is too large for decision diagrams; try smaller ranges"))
            }
            found => found,
        };
        htsl_evidence::branching::outcome(&copy, &property, &own, found?, budget)
    })];
    if formula.is_linear && problem.existential().is_empty() && problem.traces[0].is_bounded() {
        for &(delay, allowance) in turns {
            let (problem, start) = (Arc::clone(problem), Instant::now());
            let search = Search::new(move |budget| {
                budget.idle(start, Duration::from_micros(delay), || true)?;
                budget.attempt(allowance, move |budget| as_linear(&problem, budget))?.ok_or(Stop::GaveUp)
            });
            searches.push(search.with_share(LINEAR_SHARE).with_delay(delay));
        }
    }
    let limits = Limits { timeout: options.timeout, jobs: options.jobs };
    let mut outcome = supervise(limits, progress, move |budget| budget.race(searches))?;
    if options.certify && outcome.verdict == Verdict::Holds {
        outcome.warnings.push("there is no certificate: a CTL formula has none".to_owned());
    }
    Ok(outcome)
}

/// Races the SAT searches and enumeration on the linear form.
fn as_linear(problem: &Arc<Problem>, budget: &Budget) -> Result<Outcome, Stop> {
    let searches = [htsl_finite::symbolic::run, htsl_finite::explicit::run].map(|run| {
        let problem = Arc::clone(problem);
        Search::new(move |budget| run(&problem, budget))
    });
    let mut outcome = Outcome::new(Verdict::Holds, Engine::Finite);
    match budget.race(searches.into())? {
        Finding::Proved(argument) => {
            outcome.explanation = htsl_evidence::explanation::of_argument(problem, &argument)
        }
        Finding::Refuted(run, _) => {
            outcome.verdict = Verdict::Violated;
            outcome.traces = Some(htsl_evidence::replay::replay(problem, &run, budget)?);
        }
    }
    Ok(outcome)
}
