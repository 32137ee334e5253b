//! Translates linear temporal logic over numbered atoms to Büchi automata.
//!
//! This crate knows nothing of programs. With the default feature `spot` it translates with
//! [Spot](https://spot.lre.epita.fr), which makes a binary GPL-3.0-or-later. Without the feature, or on
//! a platform that has no Spot, a built-in tableau takes over; its automata are larger and less often
//! deterministic.
//!
//! ```
//! use ltl2ba::{Ltl, translate};
//!
//! // F done
//! let formula = Ltl::Finally(Box::new(Ltl::Atom(0)));
//! let automaton = translate(&formula)?;
//! assert_eq!(automaton.state_count(), 2);
//!
//! let edges = automaton.edges(automaton.initial());
//! let on_done = edges.iter().find(|edge| edge.label.holds(|_atom| true)).unwrap();
//! assert!(automaton.is_accepting(on_done.target));
//! assert!(automaton.to_hoa(&["done".to_owned()]).contains("AP: 1 \"done\""));
//!
//! // The same question for one word: three positions, of which the last repeats.
//! assert!(formula.holds_on_lasso(3, 2, |position, _atom| position == 1));
//! # Ok::<(), ltl2ba::TranslationError>(())
//! ```

mod buchi;
mod components;
mod hoa;
mod label;
mod ltl;
#[cfg(feature = "spot")]
mod spot;
mod tableau;
#[cfg(test)]
mod tests;
mod translate;

pub use buchi::{Buchi, Edge};
pub use label::{Label, Literal};
pub use ltl::Ltl;
pub use translate::{TranslationError, translate, translator_name};

/// Runs one level of a recursion over a formula, on a new stack segment if this one is nearly full.
fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 * 1024, 1024 * 1024, level)
}
