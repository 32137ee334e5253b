//! One check, from problem to outcome: the race of the engines, and then the evidence for what they found.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use feasibility::racers::Racer;
use feasibility::{Budget, Limits, Search, Stop, supervise};

use crate::engines::portfolio;
use crate::{Engine, Failure, Outcome, Traces, Verdict, reason};
use htsl_core::Span;
use htsl_evidence::{Board, certificate, explanation, replay};
use htsl_problem::Problem;
use htsl_problem::finding::{Argument, Finding, NoPartner};
use htsl_solve::{Clue, Clues, Faults};

/// The verdict is there already, so a better explanation gets only this much work.
const EXPLANATION_ALLOWANCE: u64 = 1_500_000;
/// The search for a certificate on the circuit leaves the rest of the time to the other engines after this much work.
const CIRCUIT_ALLOWANCE: u64 = 5_000_000;

/// A finding that is believed.
#[derive(Clone)]
enum Confirmed {
    Proved(Argument),
    /// Replayed traces, why they have no partner, and the step by which the last one fails if that is known.
    Refuted(Traces, Vec<String>, Option<usize>),
}

/// Each result leaves by this way as soon as it is there, so that a time-out in what follows loses none.
/// A later one for the same verdict is better evidence.
type Results = Sender<(Engine, Confirmed)>;

/// `place` is that of the property.
pub(crate) fn decide(problem: &Arc<Problem>, place: Span, progress: &mut dyn FnMut(&str)) -> Outcome {
    let asked = problem.options.engine;
    let limits = Limits { timeout: problem.options.timeout, jobs: problem.options.jobs };
    let (send, results) = channel();
    let records: Arc<OnceLock<(Faults, Clues)>> = Arc::default();
    let (shared, shared_records, start) = (Arc::clone(problem), Arc::clone(&records), Instant::now());
    let board: Arc<Board> = Arc::default();
    let shared_board = Arc::clone(&board);
    let obstacle = |tried: &str| {
        let clues = records.get().map(|(_, clues)| clues.clone()).unwrap_or_default();
        reason::of(problem, &clues, board.advice(problem), tried)
    };
    let ending = supervise(limits, &mut |_| progress(&obstacle("")), move |budget| {
        shared_records.get_or_init(|| (budget.faults(), budget.clues()));
        budget.switch_off(shared.options.switched_off());
        let (engine, confirmed) = race_within_work_limit(&shared, shared_board, &send, budget)?;
        log::info!("the {engine} engine has the verdict");
        _ = send.send((engine, confirmed.clone()));
        if let (Confirmed::Proved(argument), true) =
            (confirmed, shared.options.explain || shared.options.certify)
        {
            _ = improve(&shared, engine, argument, &send, budget);
        }
        Ok(())
    });
    let results: Vec<(Engine, Confirmed)> = results.try_iter().collect();
    let mut outcome = match (results.first(), results.last()) {
        (Some((engine, _)), Some((_, best))) => {
            let differs = |(_, other): &&(Engine, Confirmed)| {
                std::mem::discriminant(other) != std::mem::discriminant(best)
            };
            match results.iter().find(differs) {
                Some(_) => Outcome::unknown(asked, Stop::fault("two engines disagree").to_string()),
                None => outcome(problem, *engine, best.clone()),
            }
        }
        _ => {
            let tried = ending.err().unwrap_or_default();
            log::info!("what the searches have tried: {tried}");
            let is_late = start.elapsed() >= limits.timeout;
            let reason =
                if is_late { format!("{}: {}", Stop::Cancelled, obstacle("")) } else { obstacle(&tried) };
            let mut unknown = Outcome::unknown(asked, reason);
            if (problem.takes_hints || problem.is_assertions)
                && (problem.has_hints() || asked == Engine::Auto)
            {
                unknown.hints = board.reports(problem, place);
            }
            unknown
        }
    };
    outcome.warnings.extend(records.get().into_iter().flat_map(|(faults, _)| faults.messages()));
    outcome
}

fn race_within_work_limit(
    problem: &Arc<Problem>,
    board: Arc<Board>,
    results: &Results,
    budget: &Budget,
) -> Result<(Engine, Confirmed), Stop> {
    let Some(limit) = problem.options.work_limit else {
        return race_with_advice(problem, board, results, budget);
    };
    let (problem, results) = (Arc::clone(problem), results.clone());
    let answer = budget.attempt(limit, move |budget| race_with_advice(&problem, board, &results, budget))?;
    answer.ok_or_else(|| Stop::because("no engine has a verdict within the limit on work"))
}

/// Races the engines that the options ask for. The `board` is filled meanwhile: to the end if there are hints, and
/// else for as long as an engine runs.
fn race_with_advice(
    problem: &Arc<Problem>,
    board: Arc<Board>,
    results: &Results,
    budget: &Budget,
) -> Result<(Engine, Confirmed), Stop> {
    let (asked, shared, results) = (problem.options.engine, Arc::clone(problem), results.clone());
    let engines = move |budget: &Budget| match race(
        &shared,
        |engine| asked == engine || asked == Engine::Auto,
        &results,
        budget,
    ) {
        Err(stop) if shared.has_hints() => Err(stop),
        answer => Ok(answer),
    };
    let racer = if problem.has_hints() { Racer::Reports } else { Racer::Advice };
    let (shared, start) = (Arc::clone(problem), Instant::now());
    let advice = move |budget: &Budget| {
        budget.idle(start, Duration::from_micros(racer.delay()), || true)?;
        board.fill(&shared, budget).and(Err(Stop::GaveUp))
    };
    let advice = (problem.has_hints() || problem.invariance().is_some()).then(|| racer.running(advice));
    budget.race([Search::new(engines)].into_iter().chain(advice).collect())?
}

fn race(
    problem: &Arc<Problem>,
    chosen: impl Fn(Engine) -> bool,
    results: &Results,
    budget: &Budget,
) -> Result<(Engine, Confirmed), Stop> {
    let (shared, results) = (Arc::clone(problem), results.clone());
    let confirm = move |engine: Engine, finding: Finding, budget: &Budget| {
        let confirmed = match finding {
            Finding::Proved(argument) => Confirmed::Proved(argument),
            Finding::Refuted(run, reason) => {
                let traces = replay::replay(&shared, &run, budget).inspect_err(|stop| {
                    if let Stop::Inconclusive(why) = stop {
                        budget.clues().note(Clue::Unreplayable, why);
                    }
                })?;
                let explanation = explanation::of_refutation(&shared, &traces, &reason, budget);
                let step = if let NoPartner::FailsBy(step) = reason { Some(step) } else { None };
                Confirmed::Refuted(traces, explanation, step)
            }
        };
        _ = results.send((engine, confirmed.clone()));
        Ok((engine, confirmed))
    };
    portfolio::race(problem, chosen, confirm, budget)
}

/// Looks for a proof that reads better than `argument`.
fn improve(
    problem: &Arc<Problem>,
    engine: Engine,
    mut argument: Argument,
    results: &Results,
    budget: &Budget,
) -> Result<(), Stop> {
    let lacks_certificate = |argument: &Argument| {
        problem.options.certify && matches!(argument, Argument::Enumerated(_) | Argument::Diagrams(None))
    };
    if lacks_certificate(&argument) {
        let allowance = if problem.options.engine == Engine::Auto { CIRCUIT_ALLOWANCE } else { u64::MAX };
        let problem = Arc::clone(problem);
        if let Some(other) =
            budget.attempt(allowance, move |budget| htsl_finite::certify(&problem, budget))?
        {
            argument = other;
            _ = results.send((engine, Confirmed::Proved(argument.clone())));
        }
    }
    if (problem.options.engine, engine) == (Engine::Auto, Engine::Finite) {
        // The finite engine has nothing to show in the user's terms.
        let allowance = if lacks_certificate(&argument) { u64::MAX } else { EXPLANATION_ALLOWANCE };
        let (problem, results) = (Arc::clone(problem), results.clone());
        let others =
            move |budget: &Budget| race(&problem, |engine| engine != Engine::Finite, &results, budget);
        if let Some((_, Confirmed::Proved(other))) = budget.attempt(allowance, others)? {
            argument = other;
        }
    }
    for proof in argument.proofs_mut() {
        *proof = proof.minimised(EXPLANATION_ALLOWANCE, budget)?;
    }
    _ = results.send((engine, Confirmed::Proved(argument)));
    Ok(())
}

fn outcome(problem: &Problem, engine: Engine, confirmed: Confirmed) -> Outcome {
    let mut warnings = Vec::new();
    let certificates = match &confirmed {
        Confirmed::Proved(argument) if problem.options.certify => {
            certificate::of(argument).unwrap_or_else(|reason| {
                warnings.push(format!("there is no certificate: {reason}"));
                Vec::new()
            })
        }
        _ => Vec::new(),
    };
    let failure = match &confirmed {
        Confirmed::Refuted(traces, _, Some(step)) if !problem.negated => Some(Failure::by(*step, traces)),
        _ => None,
    };
    let (traces, explanation) = match confirmed {
        Confirmed::Proved(argument) => (None, explanation::of_argument(problem, &argument)),
        Confirmed::Refuted(traces, explanation, _) => (Some(traces), explanation),
    };
    let verdict = if traces.is_none() == problem.negated { Verdict::Violated } else { Verdict::Holds };
    let mut outcome = Outcome::new(verdict, engine);
    outcome.traces = traces;
    outcome.explanation = explanation;
    outcome.warnings = warnings;
    outcome.certificates = certificates;
    outcome.failure = failure;
    outcome
}
