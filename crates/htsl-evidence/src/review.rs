//! What follows a verdict and cannot change it: a shorter counterexample, its causes, and the cautions.
//!
//! Each question gets a fixed allowance of work, so that the same input gives the same answers, and each answer
//! leaves by a channel at once, so that a time-out loses none.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use feasibility::{Budget, Limits, Stop, supervise};
use htsl_syntax::{Binding, Formula, Property, Specification};
use progaut::ProgramAutomaton;

use super::{cautions, failure, replay, shorten};
use crate::{Caution, Failure, Outcome, Traces, Verdict};
use htsl_problem::finding::Finding;
use htsl_problem::{Engine, Options, Problem, Quantified};

/// The work for one question.
pub(super) const ALLOWANCE: u64 = 20_000;
/// A program of more subterms than this is large.
const LARGE: u64 = 1_500;
/// How many times as much a [thorough](Options::thorough) review allows.
const THOROUGH: u64 = 200;
/// A verdict that comes at the last moment still gets this long.
const LEAST_TIME: Duration = Duration::from_millis(200);
/// The most characters of a formula that a message quotes.
const LONGEST_QUOTE: usize = 100;

/// Races those engines on a problem that the second argument chooses.
pub type Race = fn(&Arc<Problem>, &dyn Fn(Engine) -> bool, &Budget) -> Result<Finding, Stop>;

pub(super) struct Review<'a> {
    race: Race,
    pub(super) specification: Specification,
    pub(super) property: Property,
    pub(super) problem: Arc<Problem>,
    pub(super) budget: &'a Budget,
}

enum Note {
    Shorter(Traces),
    Failure(Failure),
    Caution(Caution),
}

/// Adds to `outcome`, which is about `property`, what can be found in `time_left`.
pub fn review(
    specification: &Specification,
    property: &Property,
    problem: Arc<Problem>,
    race: Race,
    time_left: Duration,
    outcome: &mut Outcome,
) {
    let is_switched_off =
        problem.options.switched_off().any(|technique| technique == htsl_solve::Technique::Review);
    if is_switched_off || (time_left.is_zero() && matches!(outcome.verdict, Verdict::Unknown(_))) {
        return;
    }
    // The properties may be many, and no question is about another.
    let specification = Specification::new(specification.programs.clone(), Vec::new());
    let (property, verdict, traces) = (property.clone(), outcome.verdict.clone(), outcome.traces.clone());
    let known_step = outcome.failure.as_ref().and_then(|failure| failure.step);
    let (send, notes) = channel();
    let faults = Arc::new(OnceLock::new());
    let seen_faults = Arc::clone(&faults);
    let limits = Limits { timeout: time_left.max(LEAST_TIME), jobs: NonZeroUsize::MIN };
    _ = supervise(limits, &mut |_| {}, move |budget| {
        seen_faults.get_or_init(|| budget.faults());
        Review { race, specification, property, problem, budget }.run(&verdict, traces, known_step, &send);
        Ok(())
    });
    for note in notes.try_iter() {
        match note {
            Note::Shorter(traces) => outcome.traces = Some(traces),
            Note::Failure(failure) => outcome.failure = Some(failure),
            Note::Caution(caution) => {
                outcome.warnings.push(caution.message.clone());
                outcome.cautions.push(caution);
            }
        }
    }
    log::info!("the review is over");
    outcome.warnings.extend(faults.get().into_iter().flat_map(|faults| faults.messages()));
}

impl Review<'_> {
    fn run(
        &self,
        verdict: &Verdict,
        traces: Option<Traces>,
        known_step: Option<usize>,
        notes: &Sender<Note>,
    ) {
        let shown = traces.is_some();
        if let Some(mut traces) = traces {
            if let Some(shorter) = shorten::shorter(self, &traces) {
                _ = notes.send(Note::Shorter(shorter.clone()));
                traces = shorter;
            }
            if *verdict == Verdict::Violated {
                _ = notes.send(Note::Failure(failure::of(self, &traces, known_step)));
            }
        }
        cautions::find(self, verdict, shown, &mut |caution| _ = notes.send(Note::Caution(caution)));
    }

    /// Whether the solver is worth starting, on the off chance, for the traces with these indices. It is not for
    /// large programs, nor for those with few values, whose whole check often takes less than its start.
    pub(super) fn affords_solver(&self, traces: Range<usize>) -> bool {
        let traces = &self.problem.traces[traces];
        let is_cheap = |trace: &Quantified| size(&trace.automaton) <= LARGE;
        self.problem.options.thorough
            || (traces.iter().all(is_cheap) && !traces.iter().all(Quantified::is_bounded))
    }

    /// The answer of `work`, if it comes within the allowance.
    pub(super) fn attempt<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
    ) -> Option<T> {
        self.attempt_with(ALLOWANCE, work)
    }

    pub(super) fn attempt_with<T: Send + 'static>(
        &self,
        allowance: u64,
        work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
    ) -> Option<T> {
        let factor = if self.problem.options.thorough { THOROUGH } else { 1 };
        self.budget.attempt(allowance * factor, work).ok()?
    }

    /// Whether it is shown that no executions for `prefix`, which is universal, satisfy `formula`.
    pub(super) fn excludes(
        &self,
        specification: &Specification,
        prefix: &[Binding],
        formula: &Formula,
    ) -> bool {
        self.ask(specification, prefix, formula, |_, finding, _| Ok(matches!(finding, Finding::Proved(_))))
            == Some(true)
    }

    /// Executions for `prefix`, which is universal, that satisfy `formula`.
    pub(super) fn example(&self, prefix: &[Binding], formula: &Formula) -> Option<Traces> {
        self.ask(&self.specification, prefix, formula, |problem, finding, budget| match finding {
            Finding::Proved(_) => Ok(None),
            Finding::Refuted(run, _) => replay::replay(problem, &run, budget).map(Some),
        })?
    }

    /// What `read` makes of the engines' finding on the claim that `formula` is always false.
    fn ask<T: Send + 'static>(
        &self,
        specification: &Specification,
        prefix: &[Binding],
        formula: &Formula,
        read: fn(&Problem, Finding, &Budget) -> Result<T, Stop>,
    ) -> Option<T> {
        let never = Property::new("", prefix.to_vec(), Formula::Not(Box::new(formula.clone())));
        let mut options = Options::default();
        options.jobs = NonZeroUsize::MIN;
        let (problem, race) = (Arc::new(Problem::new(specification, &never, &options)), self.race);
        self.attempt(move |budget| {
            let is_bounded = problem.traces.iter().all(Quantified::is_bounded);
            let finding = race(&problem, &|engine| engine == Engine::Finite || !is_bounded, budget)?;
            read(&problem, finding, budget)
        })
    }

    /// The start of `formula` in the user's names.
    pub(super) fn text(&self, formula: &Formula) -> String {
        let text = self.problem.names.formula(formula);
        text.char_indices()
            .nth(LONGEST_QUOTE)
            .map_or_else(|| text.clone(), |(cut, _)| format!("{}…", &text[..cut]))
    }
}

/// About how many subterms the statements have.
pub(super) fn size(automaton: &ProgramAutomaton) -> u64 {
    let statements = automaton.graph().edge_weights().flat_map(|edge| &edge.statements);
    statements.flat_map(|statement| statement.terms()).map(|term| u64::from(term.size().min(10_000))).sum()
}
