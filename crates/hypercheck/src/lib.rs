//! Decides HyperTSL(T) properties of infinite-state programs.
//!
//! [`check`] brings a property into a form that starts with ∀, races the
//! [engines](Engine) on it, and gives the first checked verdict with its evidence.
//!
//! ```
//! use hypercheck::{Options, Verdict, check};
//!
//! let specification = htsl_syntax::parse(
//!     "program leaky { input secret: int; cell out: int; loop { observe; out := secret; } }
//!      property same_output: forall A, B. G out[A] = out[B];",
//! )
//! .expect("a valid file");
//!
//! let outcome = check(&specification, &specification.properties[0], &Options::default())?;
//! assert_eq!(outcome.verdict, Verdict::Violated);
//! assert_eq!(outcome.traces.map(|evidence| evidence.traces.len()), Some(2));
//! # Ok::<(), hypercheck::Refusal>(())
//! ```

mod branching;
mod decide;
mod engines;
mod reason;
mod refusal;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

use htsl_core::internal::Logic;
use htsl_core::{Property, Specification};
use htsl_evidence::review::{Race, review};

pub use engines::{BodyAutomaton, Stage, StageError, formula_automaton, stage};
pub use htsl_evidence::{
    Cause, CauseRole, Caution, CautionKind, Certificate, Continuation, Ending, Existence, Failure, HintKind,
    HintReport, HintState, LONGEST_STEP, Outcome, Place, Script, ScriptRow, Simulation, SimulationOptions,
    ThreadMove, Trace, Traces, Verdict, simulate,
};
pub use htsl_problem::{Engine, Options};
pub use htsl_solve::{Technique, solver_name};
pub use ltl2ba::translator_name;
pub use refusal::Refusal;
#[doc(hidden)]
pub use {
    htsl_evidence::thread_name,
    htsl_finite::diagrams::model::{Shared, StoredModel},
    htsl_solve::lacks_memory,
};

/// Decides `property`, which belongs to `specification`.
///
/// It returns at the time-out even if a thread is stuck in Z3 or Spot; that thread is left behind.
pub fn check(
    specification: &Specification,
    property: &Property,
    options: &Options,
) -> Result<Outcome, Refusal> {
    check_with_progress(specification, property, options, &mut |_| {})
}

/// Like [`check`], and tells `progress` a few times a second how far the engines are.
pub fn check_with_progress(
    specification: &Specification,
    property: &Property,
    options: &Options,
    progress: &mut dyn FnMut(&str),
) -> Result<Outcome, Refusal> {
    check_with_events(specification, property, options, &mut |event| {
        if let CheckEvent::Progress(text) = event {
            progress(text);
        }
    })
}

/// What happens during a check.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum CheckEvent<'a> {
    /// How far the engines are.
    Progress(&'a str),
    /// The verdict is final. A shorter counterexample, its causes and the cautions are still to come.
    Decided(&'a Outcome),
}

/// Like [`check`], and tells `observer` what happens. A caller that may be killed for its memory can keep the
/// verdict as soon as it is there.
pub fn check_with_events(
    specification: &Specification,
    property: &Property,
    options: &Options,
    observer: &mut dyn FnMut(CheckEvent),
) -> Result<Outcome, Refusal> {
    check_sharing(specification, property, &Shared::default(), options, observer)
}

/// Like [`check_with_events`]. A CTL formula shares work with the others of its model.
#[doc(hidden)]
pub fn check_sharing(
    specification: &Specification,
    property: &Property,
    shared: &Shared,
    options: &Options,
    observer: &mut dyn FnMut(CheckEvent),
) -> Result<Outcome, Refusal> {
    let start = Instant::now();
    let settled = match &property.logic {
        Logic::Linear => Err(options.timeout),
        Logic::Branching(formula) => {
            branching::decide(specification, property, formula, shared, options, &mut |text| {
                observer(CheckEvent::Progress(text))
            })
        }
        Logic::Unchecked(reason) => Ok(Outcome::unknown(options.engine, reason.clone())),
    };
    let (known, timeout) = match settled {
        Ok(outcome)
            if outcome.execution != Existence::NotSought
                || matches!(outcome.verdict, Verdict::Unknown(_)) =>
        {
            observer(CheckEvent::Decided(&outcome));
            return Ok(outcome);
        }
        // A verdict on the linear form of a CTL formula is reviewed like any other.
        Ok(outcome) => (Some(outcome), options.timeout),
        Err(time_left) => (None, time_left),
    };
    let mut rest = options.clone();
    rest.timeout = timeout;
    let problem = Arc::new(htsl_problem::Problem::new(specification, property, &rest));
    let mut outcome = known.unwrap_or_else(|| {
        decide::decide(&problem, property.span, &mut |text| observer(CheckEvent::Progress(text)))
    });
    observer(CheckEvent::Decided(&outcome));
    let time_left = options.timeout.saturating_sub(start.elapsed());
    if options.review {
        let race: Race = |problem, chosen, budget| {
            engines::portfolio::race(problem, chosen, |_, finding, _| Ok(finding), budget)
        };
        review(specification, property, problem, race, time_left, &mut outcome);
    }
    Ok(outcome)
}
