//! The core language: exact [terms](Term), [programs](Program) and HyperTSL(T) [properties](Property).
//!
//! Every front end produces a [`Specification`] of these, or [`Diagnostic`]s about a [`SourceFile`], and every engine
//! reads one. This crate has no parser and no solver, and does no I/O.
//!
//! ```
//! use htsl_core::{Sort, Term, Value, Var};
//!
//! let x = Var::new("x", Sort::Int).term();
//! let condition = (x + x).at_most(x + Term::int(3));
//! assert_eq!(condition.to_string(), "x <= 3");
//! assert_eq!(condition.evaluate(&|_| Value::Int(2.into())), Value::Bool(true));
//! ```
//!
//! Blocks and terms may nest [`MAX_NESTING`] levels deep, so a recursion over them belongs in [`with_stack`].

mod compound;
mod diagnostic;
mod family;
mod formula;
mod hints;
mod limits;
mod logic;
mod names;
mod print;
mod program;
mod source;
mod source_map;
mod term;
mod types;

pub use compound::{Compound, Record};
pub use dashu_int::{IBig, UBig};
pub use dashu_ratio::RBig;
pub use diagnostic::{Diagnostic, Severity, Span};
pub use family::Family;
pub use formula::{Atom, Binding, Formula, Property, Quantifier, RigidValue};
pub use hints::{Hint, Rank, Station};
pub use limits::{
    MAX_BINDER_NESTING, MAX_BIT_WIDTH, MAX_CALL_NESTING, MAX_COLUMNS, MAX_CONSTANT_BITS, MAX_EXPANSION,
    MAX_FILE_BYTES, MAX_NESTING, MAX_RANGE, MAX_TEMPORAL_NESTING, MAX_THREADS, MAX_TRACES, MAX_TYPE_NESTING,
};
pub use names::{Names, is_reserved};
#[doc(hidden)]
pub use program::StepReading;
pub use program::{
    Action, AutomatonEdge, Body, Branch, Declaration, Definition, Fairness, Origin, Program, Role, Source,
    Specification, Statement, StatementKind, Test, Thread,
};
pub use source::SourceFile;
pub use source_map::{Call, Quote, Quotes, Site, SourceMap};
pub use term::{ArraySort, ArrayValue, Kind, Linear, Op, Sort, Substitution, Term, Value, Var, VarKind};
pub use types::{Enumeration, Type};

/// What only serves this workspace's other crates.
#[doc(hidden)]
pub mod internal {
    pub use crate::diagnostic::closest;
    pub use crate::logic::{Ctl, CtlNode, Logic};
    pub use crate::names::{RESERVED, identifier};
    pub use crate::print::{Level, Printed};
    pub use crate::source::{decode_text, too_large};
    pub use crate::source_map::{Argument, Passage};
    pub use crate::term::Traces;
}

/// Runs one level of a recursion whose depth the input decides, on a new stack segment if need be.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}
