//! The searches. They only propose; what they find counts once [`check`](mod@crate::check) has accepted it.

pub(crate) mod clauses;
pub(crate) mod drift;
pub(crate) mod explorer;
pub(crate) mod houdini;
pub(crate) mod induction;
mod next;
mod ranking;
mod solvers;
pub(crate) mod spacer;
pub(crate) mod splits;
pub(crate) mod templates;
pub(crate) mod unrolling;

#[cfg(test)]
mod proof_tests;
#[cfg(test)]
mod run_tests;
