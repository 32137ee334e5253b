//! Turns a finding into what people read: replayed traces, explanations and warnings.

mod blame;
pub(crate) mod certificate;
pub(crate) mod explanation;
pub(crate) mod replay;
mod strategy;
pub(crate) mod traces;
pub(crate) mod vacuity;
