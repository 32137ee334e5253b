//! The `.htsl` language: text to typed programs and HyperTSL(T) properties, over exact [terms](Term).
//!
//! This crate is pure Rust and does no I/O. [`parse()`] takes one text and [`load()`] several files. Both give a
//! [`Specification`], in which every name is resolved and every expression typed, or [`Diagnostic`]s.
//! These types belong to [`htsl_core`], and are re-exported here.
//!
//! ```
//! use htsl_syntax::{Quantifier, Value};
//!
//! let text = "
//!     program counter {
//!       input step: int in 1..3;
//!       cell total: int = *;
//!       requires 2 * total + 1 > step + total;
//!       loop { observe; total := total + step; }
//!     }
//!     property overtaken: ∀A. ∃B. ◇ total[A] ≤ total[B];
//! ";
//! let specification = htsl_syntax::parse(text).expect("the text is well typed");
//!
//! let property = &specification.properties[0];
//! assert_eq!(property.prefix[1].quantifier, Quantifier::Exists);
//! assert_eq!(property.to_string(), "forall A. exists B. F (total[A] <= total[B])");
//!
//! // Terms can be evaluated, simplified and printed.
//! let condition = specification.programs[0].requires[0];
//! assert_eq!(condition.evaluate(&|_| Value::Int(2.into())), Value::Bool(true));
//! assert_eq!(condition.normalised().to_string(), "step <= total");
//!
//! // An error has a place, and often advice.
//! let misspelt = text.replace("total + step;", "total + stpe;");
//! let error = &htsl_syntax::parse(&misspelt).expect_err("a name is misspelt")[0];
//! assert_eq!(error.span.map(|span| &misspelt[span.start..span.end]), Some("stpe"));
//! assert_eq!(error.help.as_deref(), Some("did you mean `step`?"));
//! ```
//!
//! Blocks and terms may nest [`MAX_NESTING`] levels deep, so a recursion over them belongs in [`with_stack`].

mod check;
#[doc(hidden)]
pub mod editor;
mod load;

pub use htsl_core::{
    Action, ArraySort, ArrayValue, Atom, AutomatonEdge, Binding, Body, Branch, Call, Compound, Declaration,
    Definition, Diagnostic, Enumeration, Fairness, Family, Formula, Hint, IBig, Kind, Linear,
    MAX_BINDER_NESTING, MAX_BIT_WIDTH, MAX_CALL_NESTING, MAX_COLUMNS, MAX_CONSTANT_BITS, MAX_EXPANSION,
    MAX_FILE_BYTES, MAX_NESTING, MAX_RANGE, MAX_TEMPORAL_NESTING, MAX_THREADS, MAX_TRACES, MAX_TYPE_NESTING,
    Names, Op, Origin, Program, Property, Quantifier, Quote, Quotes, RBig, Rank, Record, RigidValue, Role,
    Severity, Site, Sort, Source, SourceFile, SourceMap, Span, Specification, Statement, StatementKind,
    Station, Substitution, Term, Test, Thread, Type, UBig, Value, Var, VarKind, is_reserved, with_stack,
};
#[doc(hidden)]
pub use load::code_programs;
pub use load::{Loader, imports, load, parse, reprint};

#[cfg(test)]
mod tests;
