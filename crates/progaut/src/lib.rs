//! Program automata and their operations.

mod automaton;
mod interpreter;
mod liveness;
mod lower;

pub use automaton::{Edge, Input, Location, ProgramAutomaton, Statement};
pub use interpreter::{Blocked, Interpreter, Move};
pub use liveness::Liveness;
pub use lower::lower;
pub use petgraph::graph::{EdgeIndex, NodeIndex};
