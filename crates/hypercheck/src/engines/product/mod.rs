//! The automata construction without alternation: the body holds exactly when the product of the
//! programs with the automaton of its negation accepts no feasible trace.
//!
//! Where steps hold loops, the way in which the product aligns them decides how simple its invariants
//! are, so several alignments race.

mod apart;
mod views;

use std::sync::{Arc, Mutex, PoisonError};

use feasibility::racers::{AFTER_MODES, Racer, share_by_size};
use feasibility::{Budget, Feasibility, Order, Proof, Question, Scheduler, Search, Solver, Stop, Task};
use htsl_core::Atom;
use htsl_solve::Clue;
use progaut::symbolic::System;

use htsl_problem::annotated::Subject;
use htsl_problem::cases::Case;
use htsl_problem::finding::{Argument, Finding, NoPartner};
use htsl_problem::monitor::Monitor;
use htsl_problem::{Problem, lock_step};

/// The work for each query about what the hints leave unsaid.
const EFFORT_FOR_THE_UNSAID: u64 = 300_000;

const ONE_ORDER: &str =
    "moves that commute are taken in one order only, which reaches the same states; this is about those runs";

/// The work for the walks that show most claims to depend on the pace.
const TRIAL_OF_OWN_PACE: u64 = 50_000;

const OWN_PACE: &str = "each trace goes at its own pace, so the claim is shown for all their positions";

/// Decides the cases side by side: one run refutes, and the last proof proves.
pub(crate) fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    let cases = problem.cases();
    let proofs: Arc<Mutex<Vec<Option<Proof>>>> = Arc::new(Mutex::new(vec![None; cases.len()]));
    let search = |(number, case): (usize, Case)| {
        let (problem, proofs) = (Arc::clone(problem), Arc::clone(&proofs));
        move |budget: &Budget| match decide(problem, case, budget)? {
            Feasibility::NonEmpty(witness) => Ok(Finding::Refuted(witness.into(), NoPartner::NotInQuestion)),
            Feasibility::Empty(proof) => {
                let mut proofs = proofs.lock().unwrap_or_else(PoisonError::into_inner);
                proofs[number] = Some(proof);
                let all: Option<Vec<Proof>> = proofs.iter().cloned().collect();
                all.map(|all| Finding::Proved(Argument::Empty(all))).ok_or(Stop::GaveUp)
            }
        }
    };
    let mut searches: Vec<_> = cases.into_iter().enumerate().map(search).collect();
    if searches.len() == 1 {
        return searches.remove(0)(budget);
    }
    budget.race(searches.into_iter().map(Search::new).collect())
}

/// Proves an invariant on the system that is cut where the hints stand, so a hint that is reported as proved is also used.
pub(crate) fn by_hints(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    let annotated = problem.annotated(0..problem.universal_count, budget)?;
    let claim =
        annotated.annotations.iter().find(|each| each.subject == Subject::Claim).ok_or(Stop::GaveUp)?;
    let breaking = annotated.breaking(claim)?;
    let said = breaking.said_and_implied(&mut Solver::new(budget)?.with_effort(EFFORT_FOR_THE_UNSAID))?;
    let proof = feasibility::prove_as_said(
        &breaking.system,
        &said,
        &[breaking.plain_candidates(), breaking.candidates.clone()],
        budget,
    )?;
    Ok(Finding::Proved(Argument::Empty(vec![proof])))
}

/// One way to violate the body.
struct Violation {
    problem: Arc<Problem>,
    case: Case,
    monitor: Monitor,
}

impl Violation {
    /// Has `steps` such a run?
    fn by(&self, steps: &System, budget: &Budget) -> Result<Question, Stop> {
        self.case.question(&self.problem, steps, Some(&self.monitor), budget)
    }

    /// Have the traces such a run, in lock step?
    fn by_all(&self, traces: &[System], budget: &Budget) -> Result<Question, Stop> {
        self.by(&lock_step(&traces.iter().collect::<Vec<_>>(), budget)?, budget)
    }

    /// The same, with each trace's modes in its locations.
    fn by_modes(&self, traces: &[System], budget: &Budget) -> Result<Question, Stop> {
        let fairness = self.problem.universal().iter().flat_map(|trace| &trace.fairness);
        let mut conditions: Vec<_> = fairness.flat_map(|each| [each.premise, each.goal]).collect();
        conditions.extend(&self.problem.conditions);
        let partitioned = traces.iter().map(|system| feasibility::partitioned(system, &conditions, budget));
        self.by_all(&partitioned.collect::<Result<Vec<_>, _>>()?, budget)
    }
}

fn decide(problem: Arc<Problem>, case: Case, budget: &Budget) -> Result<Feasibility, Stop> {
    budget.clues().note(Clue::Formula, "");
    let monitor = case.monitor(&problem)?;
    budget.clues().withdraw(Clue::Formula);
    let plain = systems(&problem);
    let violation = Arc::new(Violation { problem, case, monitor });
    let has_modes = plain.iter().any(feasibility::has_modes);
    let towards = views::towards_a_violation(&violation.problem);
    let (ordered, loopless) =
        (in_other_orders(&violation, towards.clone(), &plain), views::without_loops(&plain));
    let paced = apart::suits(&violation.problem, &plain).then(|| plain.clone());
    if ordered.is_empty() && loopless.is_empty() && paced.is_none() && !has_modes {
        return violation.by_all(&plain, budget)?.check(budget);
    }
    let racer = match towards {
        _ if ordered.is_empty() => Racer::LockStep,
        Some(_) if !views::reads_results(&violation.problem) => Racer::AllOrders,
        _ => Racer::OutdoneLockStep,
    };
    let mut views = Vec::new();
    for (racer, systems) in [(racer, plain.clone())]
        .into_iter()
        .chain(loopless.into_iter().map(|each| (Racer::ClosedForms, each)))
    {
        let violation = Arc::clone(&violation);
        views.push(racer.running(move |budget| prove(&violation.by_all(&systems, budget)?, budget)));
    }
    views.extend(ordered);
    views.extend(paced.map(|systems| at_own_pace(Arc::clone(&violation), systems)));
    let (shared, systems, delay) =
        (Arc::clone(&violation), plain.clone(), if has_modes { AFTER_MODES } else { 0 });
    let task = if violation.problem.invariance().is_some() { Task::Safety } else { Task::FairRun };
    let mut searches = vec![
        Racer::Refuters
            .running_for(task, move |budget| shared.by_all(&systems, budget)?.refute(budget))
            .with_delay(delay),
        Racer::Provers.running(move |budget| budget.race(views)).with_delay(delay),
    ];
    if has_modes {
        searches
            .insert(0, Racer::Modes.running(move |budget| violation.by_modes(&plain, budget)?.check(budget)));
    }
    budget.race(searches)
}

fn prove(question: &Question, budget: &Budget) -> Result<Feasibility, Stop> {
    question.reduced().prove(budget).map(Feasibility::Empty)
}

/// A search for a proof about `systems` that go [apart]. A run of theirs refutes nothing, but ends that search.
fn at_own_pace(violation: Arc<Violation>, systems: Vec<System>) -> Search<Feasibility> {
    Racer::OwnPace.running(move |budget| {
        let mut question = violation.by(&apart::product(&systems, budget)?, budget)?;
        question.scope.push(OWN_PACE.to_owned());
        let question = question.reduced();
        let system = question.system.clone();
        match budget.attempt(TRIAL_OF_OWN_PACE, move |budget| feasibility::simulate(&system, budget))? {
            Some(_) => Err(Stop::GaveUp),
            None => question.prove(budget).map(Feasibility::Empty),
        }
    })
}

/// A search for a proof in each order of the moves that is worth a try.
fn in_other_orders(
    violation: &Arc<Violation>,
    towards: Option<Arc<Scheduler>>,
    plain: &[System],
) -> Vec<Search<Feasibility>> {
    let has_steps = towards.is_none();
    let scheduler = towards.unwrap_or_else(|| views::of_steps(&violation.problem, plain));
    let search = |order: Order| {
        let (violation, scheduler) = (Arc::clone(violation), Arc::clone(&scheduler));
        order.racer.running(move |budget| {
            let system = scheduler.system(&order, budget)?;
            let mut question =
                if has_steps { violation.by(&system, budget)? } else { Question::from(system) };
            if !has_steps {
                (question.hints, question.is_safety) = (violation.problem.hints.clone(), true);
            }
            if scheduler.has_threads() {
                question.scope.push(ONE_ORDER.to_owned());
            }
            let question = question.reduced();
            let share = share_by_size(&question.system);
            let search = Search::new(move |budget| question.prove(budget).map(Feasibility::Empty));
            budget.race(vec![search.with_share(share)])
        })
    };
    scheduler.orders().into_iter().map(search).collect()
}

/// One system a trace. A lone trace may stutter where the body cannot tell.
fn systems(problem: &Problem) -> Vec<System> {
    let stutter_invariant =
        !problem.body.uses_next() && problem.atoms.iter().all(|atom| matches!(atom, Atom::Predicate(_)));
    if problem.traces.len() > 1 || !stutter_invariant {
        return (0..problem.traces.len()).map(|trace| problem.system(trace).clone()).collect();
    }
    let mut encoding = problem.encoding(0);
    encoding.up_to_stuttering = true;
    vec![problem.encode(0, encoding)]
}
