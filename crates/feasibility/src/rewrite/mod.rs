//! Rewritings of a system that make it easier to decide. Each says in which direction it may err.

mod cases;
mod parameters;
mod partition;
mod ranges;
mod threads;

pub(crate) use cases::specialised;
pub(crate) use parameters::with_parameters;
pub use partition::partitioned;
pub use threads::{Preference, Threads};
