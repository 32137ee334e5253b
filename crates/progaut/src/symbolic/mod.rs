//! The one symbolic encoding of programs, which every solver-backed engine works on.
//!
//! A [`Transition`] is a guard and simultaneous updates over the state and some *choices*. A [`System`]
//! is a graph of transitions with Büchi acceptance on its edges. However a transition was composed,
//! it can [unfold](Transition::unfold) into the program's own [`Move`](crate::Move)s for replay.

mod accelerate;
mod align;
mod block;
mod counted;
mod definitions;
mod encode;
mod equalities;
mod failures;
mod flatten;
mod hoist;
mod known;
mod merge;
mod product;
mod slice;
mod stepwise;
mod system;
mod transition;
mod unfold;

pub use accelerate::Acceleration;
pub use encode::{Encoding, previous};
pub use flatten::{location_variable, mark_variable};
pub use product::{FormulaAutomaton, Schedule};
pub use stepwise::LongLoops;
pub use system::{Link, System};
pub use transition::{Transition, choice, is_choice};
pub use unfold::{Abandoned, Valuation};

#[cfg(test)]
mod tests;
