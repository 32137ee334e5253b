//! Text to typed terms, programs and formulas.

mod check;
mod diagnostic;
mod formula;
mod limits;
mod load;
mod parse;
mod program;
mod source;
mod term;

pub use dashu_int::{IBig, UBig};
pub use dashu_ratio::RBig;
pub use diagnostic::{Diagnostic, Severity, Span};
pub use formula::{Atom, Binding, Formula, Property, Quantifier};
pub use limits::{
    MAX_BIT_WIDTH, MAX_FILE_BYTES, MAX_NESTING, MAX_TEMPORAL_NESTING, MAX_TRACES, MAX_TYPE_NESTING,
};
pub use load::{load, parse};
pub use program::{
    Action, AutomatonEdge, Body, Branch, Declaration, Program, Role, Source, Specification, Statement,
    StatementKind, Test,
};
pub use source::SourceFile;
pub use term::{ArraySort, ArrayValue, Kind, Linear, Op, Sort, Substitution, Term, Value, Var};

/// Runs one level of a recursion whose depth the input decides, on a new stack segment if need be.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}
