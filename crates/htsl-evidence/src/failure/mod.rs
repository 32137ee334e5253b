//! Where a counterexample violates the property, and which of its values are to blame.
//!
//! Without a partner, the body is followed down to the part that fails and the values that this reads; then the
//! programs are run again to see which inputs and choices make a difference. With one, the solver finds values
//! that no partner can match.

mod counterfactual;
mod descent;
mod partner;
mod positions;

use htsl_syntax::{Atom, Formula, Origin, Var};

use self::positions::Positions;
use super::review::Review;
use crate::Traces;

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
    /// All that an engine knows: that the last partner fails by this step, which may lie in a later round of the loop.
    #[doc(hidden)]
    pub fn by(step: usize, traces: &Traces) -> Failure {
        let step = (step < traces.traces[0].step_count()).then_some(step);
        Failure { step, subformula: None, causes: Vec::new() }
    }
}

/// `known_step` is one by which the last partner is known to fail.
pub(super) fn of(review: &Review, traces: &Traces, known_step: Option<usize>) -> Failure {
    let positions = Positions::new(traces);
    let mut failure = Failure { step: None, subformula: None, causes: Vec::new() };
    if !review.problem.existential().is_empty() {
        (failure.step, failure.causes) = partner::unmatched_values(review, &positions, known_step);
    } else if let Some(descent) = descent::into(&review.property.body, &positions) {
        failure.step = Some(descent.step);
        failure.subformula = Some(review.text(&descent.subformula));
        failure.causes =
            descent.failing.iter().flat_map(|fact| positions.read_by(fact.atom, fact.step)).collect();
        failure.causes.extend(counterfactual::choices(review, &positions, &descent));
    }
    failure.causes.retain(|cause| {
        let origin = review.problem.names.origin(cause.variable.on_trace(traces.traces[cause.trace].name()));
        !matches!(origin, Some(Origin::Hidden | Origin::Counter))
    });
    failure.causes.sort_by_key(|cause| (cause.step, cause.trace, cause.variable.name(), cause.role));
    failure.causes.dedup_by_key(|cause| (cause.step, cause.trace, cause.variable));
    failure
}

/// The truth of `formula` on `traces`, if the steps that are written out decide it.
pub(super) fn truth(formula: &Formula, traces: &Traces) -> Option<bool> {
    descent::truth(formula, &Positions::new(traces))
}

/// The first step at which `atom` is false.
pub(super) fn first_step_without(atom: Atom, traces: &Traces) -> Option<usize> {
    let positions = Positions::new(traces);
    (0..positions.length).find(|step| !positions.holds(atom, *step))
}

/// `formula` and all its subformulas, each before its parts.
pub(super) fn subformulas(formula: &Formula) -> Vec<&Formula> {
    let mut all = vec![formula];
    for index in 0.. {
        let Some(next) = all.get(index) else { break };
        all.extend(descent::parts(next));
    }
    all
}
