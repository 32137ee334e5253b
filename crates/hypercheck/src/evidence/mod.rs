//! Turns a finding into what people read: replayed traces, their causes, explanations and cautions.

pub(crate) mod advice;
mod blame;
pub(crate) mod cautions;
pub(crate) mod certificate;
pub(crate) mod explanation;
pub(crate) mod failure;
mod legible;
mod recording;
pub(crate) mod replay;
pub(crate) mod review;
mod shorten;
pub(crate) mod simulation;
mod strategy;
#[cfg(test)]
mod tests;
pub(crate) mod traces;
mod unrolled;
