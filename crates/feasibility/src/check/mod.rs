//! All that is believed. The engines only propose: a [`Proof`] or a [`Witness`] is made here, once it has checked.
//!
//! Nothing in this module names an engine or a pass.

mod bounded;
pub(crate) mod indices;
mod lemmas;
mod obligation;
mod partial;
mod proof;
mod split;
mod text;
mod witness;

pub(crate) use self::bounded::{Lookback, all_runs_are_short};
pub use self::obligation::{Claim, Obligation, has_binder};
pub(crate) use self::partial::{
    Component, Failure, PartialProof, ProofStep, QUERY_EFFORT, Ranking, falls, solver,
};
pub use self::proof::{Progress, Proof};
pub(crate) use self::split::{Branch, Case, Cases, simplified, specialised, split};
pub use self::text::conjunction;
pub use self::witness::{Event, Witness};
pub(crate) use self::witness::{Position, Step};

/// Whether a system accepts a run. Where that stays open, the answer is a [`Stop`](crate::Stop).
#[derive(Clone)]
pub enum Feasibility {
    /// It accepts none.
    Empty(Proof),
    /// It accepts this one.
    NonEmpty(Witness),
}
