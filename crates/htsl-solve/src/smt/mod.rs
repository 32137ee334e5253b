//! Satisfiability of terms. Only the `z3` submodule knows the solver.

mod binders;
mod chains;
mod division;
pub mod horn;
mod integers;
mod offsets;
mod solver;
#[allow(unsafe_code, reason = "the FFI edge")]
mod z3;

use self::horn::{Clause, Generalisation, Relation};
pub use self::solver::Solver;
pub use self::z3::solver_name;
pub(crate) use self::z3::{Context, Watch};
