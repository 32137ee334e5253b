//! The questions that a review may put to the engines, and the work that each may take.
//!
//! Work is counted and not timed, so that the same input gives the same answers.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;

use feasibility::{Budget, Stop};
use htsl_core::{Binding, Formula, Program, Property, Quantifier, Specification};
use htsl_problem::finding::Finding;
use htsl_problem::{Engine, Options, Problem, Quantified};
use progaut::ProgramAutomaton;

use crate::replay::replay;
use crate::traces::Traces;

/// The work for a question that is asked on the off chance.
pub(crate) const ALLOWANCE: u64 = 20_000;
/// How many times as much a [thorough](Options::thorough) review allows.
const THOROUGH: u64 = 200;
/// A question on which the worth of a `holds` depends gets one part in so many of the time-out, up to this much work.
const PARTS_OF_TIMEOUT: u128 = 16;
const LARGEST_SHARE: u64 = 5_000_000;
/// A program of more subterms than this is large.
const LARGE: u64 = 1_500;
/// The most characters of a formula that a message quotes.
const LONGEST_QUOTE: usize = 100;

/// Races those engines on a problem that the second argument chooses.
pub type Race = fn(&Arc<Problem>, &dyn Fn(Engine) -> bool, &Budget) -> Result<Finding, Stop>;

/// A property that has its verdict, and the means to ask more about it.
pub(crate) struct Inquiry<'a> {
    pub(crate) specification: Specification,
    pub(crate) property: Property,
    pub(crate) problem: Arc<Problem>,
    pub(crate) race: Race,
    pub(crate) budget: &'a Budget,
}

/// Whether some executions satisfy a formula.
pub(crate) enum Answer {
    /// These do; they have been replayed.
    Example(Traces),
    Excluded,
    Open,
}

impl Inquiry<'_> {
    pub(crate) fn program(&self, trace: usize) -> &Program {
        &self.specification.programs[self.property.prefix[trace].program]
    }

    /// An inquiry into the program of `trace` as it is written, with nothing claimed of it.
    pub(crate) fn about_the_original_of(&self, trace: usize) -> Inquiry<'_> {
        let binding = &self.property.prefix[trace];
        let prefix = vec![Binding::new(Quantifier::Forall, &binding.trace, binding.original)];
        let property = Property::new("", prefix, Formula::And(Vec::new()));
        let problem = Arc::new(Problem::new(&self.specification, &property, &self.problem.options));
        Inquiry {
            specification: self.specification.clone(),
            property,
            problem,
            race: self.race,
            budget: self.budget,
        }
    }

    /// The first trace that has the program of `trace`.
    pub(crate) fn first_like(&self, trace: usize) -> usize {
        let prefix = &self.property.prefix;
        (0..trace).find(|first| prefix[*first].program == prefix[trace].program).unwrap_or(trace)
    }

    /// One trace for each program.
    pub(crate) fn first_traces(&self) -> impl Iterator<Item = usize> {
        (0..self.property.prefix.len()).filter(|trace| self.first_like(*trace) == *trace)
    }

    /// Whether the solver is worth starting, on the off chance, for the traces with these indices. It is not for
    /// large programs, nor for those with few values, whose whole check often takes less than its start.
    pub(crate) fn affords_solver(&self, traces: Range<usize>) -> bool {
        let are_bounded = self.problem.traces[traces.clone()].iter().all(Quantified::is_bounded);
        self.problem.options.thorough || (self.are_small(traces) && !are_bounded)
    }

    pub(crate) fn are_small(&self, traces: Range<usize>) -> bool {
        self.problem.traces[traces].iter().all(|trace| size(&trace.automaton) <= LARGE)
    }

    /// `usual`, or more in a thorough review.
    pub(crate) fn allowance(&self, usual: u64) -> u64 {
        if self.problem.options.thorough { usual * THOROUGH } else { usual }
    }

    /// The work for a question on which the worth of a `holds` depends.
    pub(crate) fn share(&self) -> u64 {
        let part = self.problem.options.timeout.as_micros() / PARTS_OF_TIMEOUT;
        let share = u64::try_from(part).unwrap_or(u64::MAX).min(LARGEST_SHARE);
        share.max(self.allowance(2 * ALLOWANCE))
    }

    /// The answer of `work`, if it comes within the usual allowance.
    pub(crate) fn attempt<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
    ) -> Option<T> {
        self.attempt_with(self.allowance(ALLOWANCE), work)
    }

    pub(crate) fn attempt_with<T: Send + 'static>(
        &self,
        allowance: u64,
        work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
    ) -> Option<T> {
        self.budget.attempt(allowance, work).ok()?
    }

    /// Whether it is soon shown that no executions for `prefix`, which is universal, satisfy `formula`.
    pub(crate) fn excludes(
        &self,
        specification: &Specification,
        prefix: &[Binding],
        formula: &Formula,
    ) -> bool {
        matches!(self.ask(specification, prefix, formula, self.allowance(ALLOWANCE)), Answer::Excluded)
    }

    /// Executions for `prefix`, which is universal, that satisfy `formula`, if some are soon found.
    pub(crate) fn example(&self, prefix: &[Binding], formula: &Formula) -> Option<Traces> {
        match self.ask(&self.specification, prefix, formula, self.allowance(ALLOWANCE)) {
            Answer::Example(traces) => Some(traces),
            Answer::Excluded | Answer::Open => None,
        }
    }

    /// Whether some executions for `prefix`, which is universal, satisfy `formula`.
    pub(crate) fn ask(
        &self,
        specification: &Specification,
        prefix: &[Binding],
        formula: &Formula,
        allowance: u64,
    ) -> Answer {
        let never = Property::new("", prefix.to_vec(), Formula::Not(Box::new(formula.clone())));
        let mut options = Options::default();
        options.jobs = NonZeroUsize::MIN;
        options.memory_bytes = self.problem.options.memory_bytes;
        let (problem, race) = (Arc::new(Problem::new(specification, &never, &options)), self.race);
        let answer = self.attempt_with(allowance, move |budget| {
            // On bounded variables the solvers start late, and only a real share lasts that long.
            let only_finite = allowance <= ALLOWANCE && problem.traces.iter().all(Quantified::is_bounded);
            match race(&problem, &|engine| engine == Engine::Finite || !only_finite, budget)? {
                Finding::Proved(_) => Ok(Answer::Excluded),
                Finding::Refuted(run, _) => replay(&problem, &run, budget).map(Answer::Example),
            }
        });
        answer.unwrap_or(Answer::Open)
    }

    /// The start of `formula` as the user wrote it, or else in the user's names.
    pub(crate) fn text(&self, formula: &Formula) -> String {
        if let Some(quote) = self.property.quotes.of(formula) {
            return quote.text;
        }
        let text = self.problem.names.formula(formula);
        text.char_indices()
            .nth(LONGEST_QUOTE)
            .map_or_else(|| text.clone(), |(cut, _)| format!("{}…", &text[..cut]))
    }
}

/// About how many subterms the statements have.
pub(crate) fn size(automaton: &ProgramAutomaton) -> u64 {
    let statements = automaton.graph().edge_weights().flat_map(|edge| &edge.statements);
    statements.flat_map(|statement| statement.terms()).map(|term| u64::from(term.size().min(10_000))).sum()
}
