//! Properties after type checking: a quantifier prefix over an LTL formula whose atoms are terms.

use crate::logic::Logic;
use crate::{Diagnostic, Hint, Quotes, Rank, Span, Term, Var, with_stack};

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
    /// What follows `using`, and then the `invariant`s of the program of each trace.
    pub hints: Vec<Hint>,
    /// What follows `decreases`, in the property and then in the loops of the program of each trace.
    pub ranks: Vec<Rank>,
    /// Whether it is a `lemma`.
    pub is_lemma: bool,
    /// The earlier lemmas without `exists`, as indices into [`Specification::properties`](crate::Specification::properties).
    /// One that is proved may be used for any traces whose bindings [range over the same](Binding::ranges_like).
    pub lemmas: Vec<usize>,
    /// Whether it says that no `assert` fails. Its body is then `G p`, and nothing matters once `p` is false.
    pub is_assertions: bool,
    /// Whether the language that it is written in has hints.
    pub takes_hints: bool,
    /// The parameters, functions and quantified values, outermost first.
    pub values: Vec<RigidValue>,
    /// The quantifiers and the body as the user wrote them, where `prefix` and `body` are an expansion.
    pub written: Option<String>,
    /// What the parts of `body` were written as.
    pub quotes: Quotes,
    /// Terms of `body` that are expansions, each with what it was written as.
    #[doc(hidden)]
    pub spellings: Vec<(Term, String)>,
    /// A specification of a NuSMV model may be in another logic. Then only `written` says what it claims.
    #[doc(hidden)]
    pub logic: Logic,
}

impl Property {
    /// A property with quantifiers, on line 1 and with an empty span. `prefix` must not be empty.
    pub fn new(name: impl Into<String>, prefix: Vec<Binding>, body: Formula) -> Property {
        Property {
            name: name.into(),
            prefix,
            quantified: true,
            body,
            line: 1,
            span: Span::default(),
            warnings: Vec::new(),
            hints: Vec::new(),
            ranks: Vec::new(),
            is_lemma: false,
            lemmas: Vec::new(),
            is_assertions: false,
            takes_hints: false,
            values: Vec::new(),
            written: None,
            quotes: Quotes::default(),
            spellings: Vec::new(),
            logic: Logic::Linear,
        }
    }

    /// Whether `prefix` and `body` say what it claims. They do not for most CTL formulas of a NuSMV model, nor for a
    /// specification that is not checked.
    pub fn is_linear(&self) -> bool {
        match &self.logic {
            Logic::Linear => true,
            Logic::Branching(formula) => formula.is_linear,
            Logic::Unchecked(_) => false,
        }
    }
}

/// A value that is fixed for all time and all traces. It lives in a [frozen](crate::Declaration::frozen) cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RigidValue {
    /// The cell, on the trace whose quantifier chooses it.
    pub var: Var,
    /// The same cell on the other traces whose programs read it. The body says that they equal `var`: as a premise
    /// for a universal trace, and as a demand for an existential one.
    pub copies: Vec<Var>,
}

impl RigidValue {
    /// The value in `var`, which `copies` repeat.
    pub fn new(var: Var, copies: Vec<Var>) -> RigidValue {
        RigidValue { var, copies }
    }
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
    #[doc(hidden)]
    pub written_in: Option<String>,
    /// Whether the user has bound no such trace, and it only holds [values](Property::values).
    pub holds_only_values: bool,
    /// The program that the user has named, of which `program` may be an [auxiliary](crate::Program::auxiliary) copy.
    pub original: usize,
    /// The arguments of `per change`, over variables without a trace. `program` is thinned by them already.
    pub changes: Vec<Term>,
}

impl Binding {
    /// `quantifier trace in` the program with this index.
    pub fn new(quantifier: Quantifier, trace: impl Into<String>, program: usize) -> Binding {
        Binding {
            quantifier,
            trace: trace.into(),
            program,
            written_in: None,
            holds_only_values: false,
            original: program,
            changes: Vec::new(),
        }
    }

    /// Whether both range over the executions of one program of the source, thinned alike.
    pub fn ranges_like(&self, other: &Binding) -> bool {
        (self.original, &self.changes) == (other.original, &other.changes)
    }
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

impl Formula {
    /// The operands of its top operator, from left to right.
    pub fn parts(&self) -> Vec<&Formula> {
        match self {
            Formula::Atom(_) => Vec::new(),
            Formula::Not(a) | Formula::Next(a) | Formula::Finally(a) | Formula::Globally(a) => vec![a],
            Formula::And(parts) | Formula::Or(parts) => parts.iter().collect(),
            Formula::Iff(a, b) | Formula::Until(a, b) | Formula::WeakUntil(a, b) | Formula::Release(a, b) => {
                vec![a, b]
            }
        }
    }

    /// Replaces the term of each [predicate](Atom::Predicate). Update terms stay as they are.
    pub fn map_predicates(&mut self, change: &mut impl FnMut(Term) -> Term) {
        self.visit_atoms(&mut |atom| {
            if let Atom::Predicate(term) = atom {
                *term = change(*term);
            }
        });
    }

    /// Lets `change` see each atom, from left to right.
    pub fn visit_atoms(&mut self, change: &mut impl FnMut(&mut Atom)) {
        with_stack(|| match self {
            Formula::Atom(atom) => change(atom),
            Formula::Not(a) | Formula::Next(a) | Formula::Finally(a) | Formula::Globally(a) => {
                a.visit_atoms(change)
            }
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter_mut().for_each(|part| part.visit_atoms(change))
            }
            Formula::Iff(a, b) | Formula::Until(a, b) | Formula::WeakUntil(a, b) | Formula::Release(a, b) => {
                a.visit_atoms(change);
                b.visit_atoms(change);
            }
        });
    }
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
