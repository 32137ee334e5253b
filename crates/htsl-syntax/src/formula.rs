//! Properties after type checking: a quantifier prefix over an LTL formula whose atoms are terms.

use crate::{Diagnostic, Span, Term, Var};

/// A HyperTSL(T) property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// The name after the keyword.
    pub name: String,
    /// The traces, outermost first; never empty. A TSL(T) property gets one universal trace that is
    /// named after its program.
    pub prefix: Vec<Binding>,
    /// Whether the text has quantifiers, so that its names carry a trace.
    pub quantified: bool,
    /// The formula. Each of its variables has a [`Var::trace`] from `prefix`, in TSL(T) too.
    pub body: Formula,
    /// The line of the keyword, from 1.
    pub line: u32,
    /// Its quantifiers, or its name if it has none.
    pub span: Span,
    /// What is legal in its text but easily misread.
    pub warnings: Vec<Diagnostic>,
}

/// One quantified trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Binding {
    /// How it is bound.
    pub quantifier: Quantifier,
    /// Its name.
    pub trace: String,
    /// Its program, as an index into [`Specification::programs`](crate::Specification::programs).
    pub program: usize,
    /// The name after `in`, where the text has one.
    pub(crate) written_in: Option<String>,
}

/// `forall` or `exists`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    /// For every execution.
    Forall,
    /// For some execution.
    Exists,
}

/// The temporal skeleton of a property. `a -> b` is `!a || b`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    /// An update term, or a largest part that has no temporal operator and no update term.
    Atom(Atom),
    /// `!a`
    Not(Box<Formula>),
    /// `a && b && …`
    And(Vec<Formula>),
    /// `a || b || …`
    Or(Vec<Formula>),
    /// `a <-> b`
    Iff(Box<Formula>, Box<Formula>),
    /// `X a`
    Next(Box<Formula>),
    /// `F a`
    Finally(Box<Formula>),
    /// `G a`
    Globally(Box<Formula>),
    /// `a U b`
    Until(Box<Formula>, Box<Formula>),
    /// `a W b`
    WeakUntil(Box<Formula>, Box<Formula>),
    /// `a R b`
    Release(Box<Formula>, Box<Formula>),
}

/// What is true or false at one position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// A Boolean term over the state at the position.
    Predicate(Term),
    /// `[cell <- value]`: `cell` at the position equals `value` at the one before.
    Update {
        /// The cell, on its trace.
        cell: Var,
        /// A term of the cell's type.
        value: Term,
    },
}
