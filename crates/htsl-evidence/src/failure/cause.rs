//! What is said of a counterexample's failure.

use htsl_core::{Value, Var};

use crate::traces::Traces;

/// Why a counterexample is one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The step at which the subformula is false; where a partner is in question, by which the last one fails.
    /// `None` if no single step is known to decide that.
    pub step: Option<usize>,
    /// The part of the body that fails, in the user's names; `None` where a partner is in question.
    pub subformula: Option<String>,
    /// The values to blame, by step.
    pub causes: Vec<Cause>,
    /// A step after which nothing matters: the property is false however the traces go on.
    pub settled_by: Option<usize>,
    /// For the causes that are arrays of which only some elements are read, the indices of each element.
    #[doc(hidden)]
    pub elements: Vec<(Cause, Vec<Value>)>,
}

/// One value in a counterexample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Cause {
    /// The step; `None` for the initial state.
    pub step: Option<usize>,
    /// An index into [`Traces::traces`].
    pub trace: usize,
    /// The variable, without a trace.
    pub variable: Var,
    /// How it takes part.
    pub role: CauseRole,
}

/// How a [`Cause`] takes part in a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum CauseRole {
    /// It is an input or a choice, and with another value for it, or for it and a few more, the failure goes away.
    Chosen,
    /// The formula reads it where it fails.
    Read,
}

impl Failure {
    pub(super) fn unexplained() -> Failure {
        Failure { step: None, subformula: None, causes: Vec::new(), settled_by: None, elements: Vec::new() }
    }

    /// All that an engine knows: that the last partner fails by this step, which may lie in a later round of the loop.
    #[doc(hidden)]
    pub fn by(step: usize, traces: &Traces) -> Failure {
        let step = (step < traces.traces[0].step_count()).then_some(step);
        Failure { step, ..Failure::unexplained() }
    }
}
