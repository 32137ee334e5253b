//! Reasons to doubt that a right verdict means what the user hopes. Each is reported only once it is confirmed.

mod deadlock;
mod derived;
mod glance;
mod premises;
mod spin;

use std::fmt;

use htsl_syntax::{Binding, Formula, Program, Quantifier, Span};

use super::review::Review;
use crate::{Trace, Verdict};

/// Something true of the programs or the property that may make the verdict misleading.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Caution {
    /// Which kind of thing.
    pub kind: CautionKind,
    /// What is the case and why it matters, in one line.
    pub message: String,
    /// Where in the source.
    pub place: Place,
    /// The steps that lead there, for each trace that takes part; empty where no run shows it.
    pub path: Vec<Trace>,
}

/// What a [`Caution`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CautionKind {
    /// A program has no execution at all.
    NoExecution,
    /// A position is reached from which no step can be completed, so its runs are dropped.
    Deadlock,
    /// A run can go on for ever without completing a step, so it is dropped.
    Spin,
    /// A premise, a trigger or a fairness condition is never met.
    Vacuous,
    /// A `using` hint is false.
    Hint,
}

/// A place in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A line, from 1, of the file with this index.
    Line {
        /// As in [`Span::file`].
        file: usize,
        /// The line.
        line: u32,
    },
    /// A stretch of text.
    Span(Span),
}

/// Tells `report` of each caution as it is confirmed. `shown` says whether the outermost block's traces are
/// the evidence, so that their programs have executions.
pub(super) fn find(review: &Review, verdict: &Verdict, shown: bool, report: &mut dyn FnMut(Caution)) {
    let prefix = &review.property.prefix;
    let witnessed = &prefix[..if shown { review.problem.universal_count } else { 0 }];
    let mut all_have_executions = true;
    for (index, binding) in prefix.iter().enumerate() {
        let binds_it = |other: &Binding| other.program == binding.program;
        if prefix[..index].iter().any(binds_it) {
            continue;
        }
        let program = &review.specification.programs[binding.program];
        let automaton = &review.problem.traces[index].automaton;
        let shape = derived::Shape::of(automaton);
        let may_have_none = shape.may_block_or_spin() || !program.fairness.is_empty();
        let only = [Binding::new(Quantifier::Forall, &binding.trace, binding.program)];
        if may_have_none
            && !witnessed.iter().any(binds_it)
            && review.excludes(&review.specification, &only, &Formula::And(Vec::new()))
        {
            all_have_executions = false;
            report(no_execution(program));
            premises::unmet_fairness(review, binding).into_iter().for_each(&mut *report);
        }
        let spin = spin::find(review, program, automaton, &shape);
        let deadlock = deadlock::find(review, program, index, &shape, spin.as_ref());
        deadlock.into_iter().chain(spin).for_each(&mut *report);
    }
    if all_have_executions {
        premises::false_hints(review, report);
        if *verdict == Verdict::Holds {
            premises::unmet(review, report);
        }
    }
}

fn no_execution(program: &Program) -> Caution {
    let fate = if program.fairness.is_empty() {
        "blocks or stops observing"
    } else {
        "blocks, stops observing or is unfair"
    };
    let message = format!(
        "`{}` has no execution: every run {fate}, so `forall` over it is vacuously true and `exists` is false",
        program.name
    );
    let place = Place::Line { file: program.file, line: program.line };
    Caution { kind: CautionKind::NoExecution, message, place, path: Vec::new() }
}

impl CautionKind {
    /// Its name in reports, such as `no-execution`.
    pub fn name(self) -> &'static str {
        match self {
            CautionKind::NoExecution => "no-execution",
            CautionKind::Deadlock => "deadlock",
            CautionKind::Spin => "spin",
            CautionKind::Vacuous => "vacuous",
            CautionKind::Hint => "hint",
        }
    }
}

impl fmt::Display for CautionKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
