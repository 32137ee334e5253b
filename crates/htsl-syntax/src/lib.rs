//! Text to typed terms, programs and formulas.

mod formula;
mod program;
mod term;

pub use dashu_int::{IBig, UBig};
pub use dashu_ratio::RBig;
pub use formula::{Atom, Binding, Formula, Property, Quantifier};
pub use program::{
    Action, AutomatonEdge, Body, Branch, Declaration, Program, Role, Source, Specification, Statement,
    StatementKind, Test,
};
pub use term::{ArraySort, ArrayValue, Kind, Linear, Op, Sort, Substitution, Term, Value, Var};

/// Runs one level of a recursion whose depth the input decides, on a new stack segment if need be.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}
