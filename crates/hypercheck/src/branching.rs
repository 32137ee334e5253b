//! A CTL formula is decided on decision diagrams. Where those give up, the other engines may take one that is linear.

use std::sync::Arc;
use std::time::{Duration, Instant};

use feasibility::{Budget, Limits, Search, Stop, supervise};
use htsl_core::internal::Ctl;
use htsl_core::{Property, Specification};
use htsl_problem::Problem;
use htsl_problem::finding::Finding;

use crate::{Engine, Options, Outcome, Verdict};

/// A SAT solver joins in on a linear formula after this many microseconds, with this share of the time.
const SAT_DELAY: u64 = 500_000;
const SAT_SHARE: f64 = 0.25;

/// The outcome of `property`, which has `formula`; or else the options with which to check its prefix and body.
pub(crate) fn decide(
    specification: &Specification,
    property: &Property,
    formula: &Arc<Ctl>,
    options: &Options,
    progress: &mut dyn FnMut(&str),
) -> Result<Outcome, Options> {
    let (start, problem) = (Instant::now(), Arc::new(Problem::new(specification, property, options)));
    on_diagrams(&problem, property, formula, progress).or_else(|reason| {
        let mut rest = options.clone();
        rest.timeout = options.timeout.saturating_sub(start.elapsed());
        if formula.is_linear && !rest.timeout.is_zero() {
            Err(rest)
        } else {
            Ok(Outcome::unknown(options.engine, reason))
        }
    })
}

fn on_diagrams(
    problem: &Arc<Problem>,
    property: &Property,
    formula: &Arc<Ctl>,
    progress: &mut dyn FnMut(&str),
) -> Result<Outcome, String> {
    let options = &problem.options;
    if !matches!(options.engine, Engine::Auto | Engine::Finite) {
        return Err("only the `finite` engine decides this CTL formula; leave out `--engine`".to_owned());
    }
    let (shared, property, own) = (Arc::clone(problem), property.clone(), Arc::clone(formula));
    let mut searches = vec![Search::new(move |budget| {
        let found = match htsl_finite::diagrams::branching::decide(&shared, &own, budget) {
            Err(Stop::GaveUp) if !shared.traces[0].is_bounded() => Err(Stop::because(
                "this CTL formula does not reduce to LTL, so it needs finitely many states; give each variable a range",
            )),
            Err(Stop::GaveUp) => {
                Err(Stop::because("the model is too large for decision diagrams; try smaller ranges"))
            }
            found => found,
        };
        htsl_evidence::branching::outcome(&shared, &property, &own, found?, budget)
    })];
    if formula.is_linear && problem.existential().is_empty() && problem.traces[0].is_bounded() {
        let (problem, start) = (Arc::clone(problem), Instant::now());
        let search = Search::new(move |budget| {
            budget.idle(start, Duration::from_micros(SAT_DELAY), || true)?;
            by_sat(&problem, budget)
        });
        searches.push(search.with_share(SAT_SHARE).with_delay(SAT_DELAY));
    }
    let limits = Limits { timeout: options.timeout, jobs: options.jobs };
    let mut outcome = supervise(limits, progress, move |budget| budget.race(searches))?;
    if options.certify && outcome.verdict == Verdict::Holds {
        outcome.warnings.push("there is no certificate: a CTL formula has none".to_owned());
    }
    Ok(outcome)
}

fn by_sat(problem: &Arc<Problem>, budget: &Budget) -> Result<Outcome, Stop> {
    let mut outcome = Outcome::new(Verdict::Holds, Engine::Finite);
    match htsl_finite::symbolic::run(problem, budget)? {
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
