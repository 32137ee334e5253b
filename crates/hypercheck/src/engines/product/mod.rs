//! The automata construction without alternation: the body holds exactly when the product of the
//! programs with the automaton of its negation accepts no feasible trace.
//!
//! Where steps hold loops, the way in which the product aligns them decides how simple its invariants
//! are, so several alignments race.

mod alignments;

use std::sync::{Arc, Mutex, PoisonError};

use feasibility::{Budget, Feasibility, Preference, Proof, Question, Search, Stop, Threads};
use htsl_core::Atom;
use progaut::symbolic::System;

use self::alignments::Alignment;
use htsl_problem::cases::Case;
use htsl_problem::finding::{Argument, Finding, NoPartner};
use htsl_problem::invariance::Invariance;
use htsl_problem::monitor::Monitor;
use htsl_problem::{LINK_COST, Problem, lock_step};

/// A link with this many subterms is likely to be a table of modes.
const LARGE_LINK: usize = 400;
/// The head start of the split by modes: on such a table the plain product only takes time from the others.
const AHEAD_OF_PLAIN: u64 = 200_000;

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
}

fn decide(problem: Arc<Problem>, case: Case, budget: &Budget) -> Result<Feasibility, Stop> {
    budget.report("the formula's automaton was not built");
    let monitor = case.monitor(&problem)?;
    budget.report("");
    let plain = systems(&problem);
    let violation = Arc::new(Violation { problem, case, monitor });
    let has_large_link =
        plain.iter().flat_map(System::links).any(|link| link.transition.size() >= LARGE_LINK);
    let alignments = alignments::others(&plain);
    let reductions = reductions(&violation.problem);
    if alignments.is_empty() && reductions.is_empty() && !has_large_link {
        return violation.by_all(&plain, budget)?.check(budget);
    }
    let mut searches = Vec::new();
    if has_large_link {
        let (violation, plain) = (Arc::clone(&violation), plain.clone());
        let by_modes = move |budget: &Budget| {
            let fairness = violation.problem.universal().iter().flat_map(|trace| &trace.fairness);
            let conditions = fairness.flat_map(|each| [each.premise, each.goal]);
            let conditions =
                &conditions.chain(violation.problem.conditions.iter().copied()).collect::<Vec<_>>();
            let partitioned = plain.iter().map(|system| feasibility::partitioned(system, conditions, budget));
            violation.by_all(&partitioned.collect::<Result<Vec<_>, _>>()?, budget)?.check(budget)
        };
        searches.push(Search::new(by_modes).by(htsl_solve::Technique::Splits).with_share(2.0));
    }
    // Where a better bet for a proof exists, the plain product mostly serves to refute.
    let is_outdone =
        !reductions.is_empty() || alignments.iter().any(|alignment| alignment.schedule.exits_first);
    let shared = Arc::clone(&violation);
    let in_lock_step = Search::new(move |budget| shared.by_all(&plain, budget)?.check(budget));
    searches.push(
        in_lock_step.with_share(if is_outdone { 0.5 } else { 1.0 }).with_delay(if has_large_link {
            AHEAD_OF_PLAIN
        } else {
            0
        }),
    );
    searches.extend(alignments.into_iter().map(|Alignment { technique, share, systems, schedule }| {
        let violation = Arc::clone(&violation);
        let search = Search::new(move |budget| {
            let steps = System::scheduled(&systems.iter().collect::<Vec<_>>(), &schedule, || {
                budget.spend(LINK_COST)
            })?;
            violation.by(&steps, budget)?.reduced().prove(budget).map(Feasibility::Empty)
        });
        search
            .by(htsl_solve::Technique::named(technique).unwrap_or(htsl_solve::Technique::Automata))
            .with_share(share)
    }));
    searches.extend(reductions);
    budget.race(searches)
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

/// A search for each reduction of the threads, if the problem is an invariant of one program with several.
fn reductions(problem: &Problem) -> Vec<Search<Feasibility>> {
    let ([trace], Some(Invariance { initially, always, claim })) =
        (&problem.traces[..], problem.invariance())
    else {
        return Vec::new();
    };
    let suits = trace.counters.len() > 1
        && (initially & always).is_true()
        && problem.encoding(0).remembered.is_empty();
    let threads = suits
        .then(|| Threads::new(&trace.automaton.on_trace(&trace.name), &trace.counters, !claim))
        .flatten();
    let Some(threads) = threads.map(Arc::new) else { return Vec::new() };
    let search = |preference: Preference| {
        let (threads, hints) = (Arc::clone(&threads), problem.hints.clone());
        Search::new(move |budget| {
            let mut question = Question::from(threads.reduced(&preference, budget)?);
            (question.hints, question.is_safety) = (hints, true);
            question.scope.push("moves that commute are taken in one order only, which reaches the same states; this is about those runs".to_owned());
            question.reduced().prove(budget).map(Feasibility::Empty)
        })
        .by(htsl_solve::Technique::Schedules)
    };
    threads.preferences().into_iter().map(search).collect()
}
