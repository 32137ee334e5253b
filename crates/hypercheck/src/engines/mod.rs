//! The engines, a folder each, and the portfolio that races them. No engine names another.

mod automata;
mod bounded;
mod game;
mod lasso;
pub(crate) mod portfolio;
mod product;
mod strategy;

pub use automata::{BodyAutomaton, Stage, StageError, formula_automaton, stage};
