//! Rewritings of a system that make it easier to decide. Each says in which direction it may err.

mod cases;
mod partition;
mod threads;

pub(crate) use cases::specialised;
pub use partition::partitioned;
pub use threads::{Preference, Threads};
