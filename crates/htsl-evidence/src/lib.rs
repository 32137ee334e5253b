//! Turns what the engines of `htsl` find into what people read: replayed [`Traces`], the causes of a [`Failure`],
//! explanations, [`Caution`]s and [`Certificate`]s. An [`Outcome`] holds them all; `hypercheck::check` makes one.
//!
//! The crate knows no engine. On its own it can [`simulate`] a program:
//!
//! ```
//! use htsl_evidence::{SimulationOptions, simulate};
//!
//! let specification = htsl_syntax::parse(
//!     "program counter { cell n: int; loop { n := n + 2; observe; } }
//!      property positive: G n > 0;",
//! )
//! .expect("a valid file");
//!
//! let mut options = SimulationOptions::default();
//! options.steps = 3;
//! let trace = simulate(&specification.programs[0], &options).trace.expect("the program starts");
//! assert_eq!(trace.value(2, 0).to_string(), "6");
//! ```

mod blame;
#[doc(hidden)]
pub mod branching;
mod cautions;
#[doc(hidden)]
pub mod certificate;
#[doc(hidden)]
pub mod explanation;
mod failure;
mod hints;
mod inquiry;
mod legible;
mod messages;
mod outcome;
mod recording;
#[doc(hidden)]
pub mod replay;
#[doc(hidden)]
pub mod review;
mod shorten;
mod simulation;
mod story;
#[doc(hidden)]
pub mod strategy;
mod terms;
mod traces;
mod truth;
mod unrolled;

pub use cautions::{Caution, CautionKind, Existence, Place};
#[doc(inline)]
pub use certificate::Certificate;
pub use failure::{Cause, CauseRole, Failure};
pub use hints::{HintKind, HintReport, HintState};
pub use outcome::{Outcome, Verdict};
pub use simulation::{Ending, LONGEST_STEP, Script, ScriptRow, Simulation, SimulationOptions, simulate};
pub use traces::{Continuation, ThreadMove, Trace, Traces};
// These serve `hypercheck` and `htsl-report`, and may change in any release.
#[doc(hidden)]
pub use {
    hints::{Board, Breach, Telling},
    story::thread_name,
};
