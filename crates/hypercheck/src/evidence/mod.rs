//! Turns a finding into what people read: replayed traces, explanations and warnings.

pub(crate) mod blame;
pub(crate) mod replay;
pub(crate) mod traces;
pub(crate) mod vacuity;
