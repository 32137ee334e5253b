//! Program automata and their operations.
//!
//! [`lower`] turns a program into a [`ProgramAutomaton`], which an [`Interpreter`] runs and [`symbolic`]
//! encodes for solvers. [`steps`] brings it into the form of *Automata-Based Software Model Checking of
//! Hyperproperties*, whose definitions stand here under their own names. The crate knows no solver: it asks
//! about feasibility through closures.
//!
//! ```
//! use progaut::{Approximation, Limits, difference, lower, project, self_composition, steps};
//!
//! let text = "automaton p { cell c: int; initial q; q -> q { c := 0; } q -> q { c := 1; } }";
//! let specification = htsl_syntax::parse(text).expect("a valid file");
//! let limits = Limits::default();
//! let program = steps(&lower(&specification.programs[0]), Approximation::Under, limits)?;
//!
//! let one = self_composition(&[("A", &program)], limits)?;
//! let two = self_composition(&[("A", &program), ("B", &program)], limits)?;
//! assert!(two.to_program_automaton().to_dot().contains("c[B] := 1"));
//!
//! // Every trace of the program is the first half of some pair.
//! assert!(difference(&one, &project(&two, &one), limits)?.is_empty());
//! # Ok::<(), progaut::GaveUp>(())
//! ```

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
pub use dot::draw;
pub use interpreter::{Blocked, Interpreter, Move};
pub use liveness::Liveness;
pub use lower::lower;
pub use petgraph::graph::{EdgeIndex, NodeIndex};
