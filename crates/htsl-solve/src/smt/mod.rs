//! Satisfiability of terms. Only the `z3` submodule knows the solver.

mod binders;
mod chains;
mod clauses;
mod division;
pub mod horn;
mod instances;
mod integers;
mod offsets;
mod solver;
mod whole_types;
#[allow(unsafe_code, reason = "the FFI edge")]
mod z3;

pub use self::integers::Integers;
pub use self::solver::{Assuming, Solver};
pub use self::z3::solver_name;
