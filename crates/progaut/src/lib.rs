//! Program automata and their operations.

mod automaton;
mod buchi;
mod construction;
mod dot;
mod interpreter;
mod liveness;
mod lower;
pub mod symbolic;

pub use automaton::{Edge, Input, Location, ProgramAutomaton, Statement};
pub use buchi::{Buchi, Complement, ComplementState, Exploration, Lasso, LazyBuchi, Strength, Transition};
pub use construction::{
    Approximation, GaveUp, Letter, Limits, StepAutomaton, combine, combined_product, difference, flatten,
    project, remove_infeasible_cycles, remove_k_infeasibility, self_composition, steps,
};
pub use interpreter::{Blocked, Interpreter, Move};
pub use liveness::Liveness;
pub use lower::lower;
pub use petgraph::graph::{EdgeIndex, NodeIndex};
