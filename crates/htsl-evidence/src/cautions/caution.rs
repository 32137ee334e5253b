//! What is said of a verdict that may mislead.

use std::fmt;

use htsl_core::Span;

use crate::traces::Trace;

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

/// Whether the programs of a property have executions. Over one that has none, `forall` is true of anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existence {
    /// Each is shown to have one.
    Shown,
    /// One of them is shown to have none, and a [`CautionKind::NoExecution`] says which.
    Refuted,
    /// For one of them the search ended without an answer. If the property holds, a warning says which.
    NotFound,
    /// There has been no search.
    NotSought,
}

/// What the search for cautions comes upon.
pub(crate) enum Remark {
    Caution(Caution),
    /// Whether the program with this index has an execution.
    Existence(usize, Existence),
    /// A question that stays open.
    Doubt(String),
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
