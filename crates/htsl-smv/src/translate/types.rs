//! The types of NuSMV, and expressions that have one.

use std::fmt;
use std::rc::Rc;

use htsl_core::{Diagnostic, Enumeration, IBig, MAX_TYPE_NESTING, Sort, Span, Term};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::MAX_FLAT_SIZE;
use crate::parse::tree::{Item, Module, TypeSyntax};
use crate::terms::set::Set;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Boolean,
    Integer,
    Real,
    /// Symbols, and perhaps integers too. Its terms are integers; see [`Symbols`].
    Symbolic,
    /// A process, by its number.
    Process,
    Word {
        width: u16,
        signed: bool,
    },
}

/// What an expression stands for.
#[derive(Clone)]
pub enum Typed {
    /// A single value is a set of one.
    Values(Type, Set),
    /// The first index, and at least one element.
    Array(IBig, Rc<[Typed]>),
}

#[derive(Clone, Copy)]
pub struct Scalar {
    pub of: Type,
    pub term: Term,
}

impl Type {
    pub fn sort(self) -> Sort {
        match self {
            Type::Boolean => Sort::Bool,
            Type::Integer | Type::Symbolic | Type::Process => Sort::Int,
            Type::Real => Sort::Real,
            Type::Word { width, .. } => Sort::BitVec(width),
        }
    }

    /// The least type that has the values of both.
    pub fn join(self, other: Type) -> Option<Type> {
        match (self, other) {
            _ if self == other => Some(self),
            (Type::Integer, wider @ (Type::Real | Type::Symbolic)) => Some(wider),
            (wider @ (Type::Real | Type::Symbolic), Type::Integer) => Some(wider),
            _ => None,
        }
    }

    pub fn is_signed_word(self) -> bool {
        matches!(self, Type::Word { signed: true, .. })
    }

    pub fn with(self, term: Term) -> Scalar {
        Scalar { of: self, term }
    }
}

impl Typed {
    /// The array of `elements`, which must all have one shape.
    pub fn array(first: IBig, elements: Rc<[Typed]>, span: Span) -> Result<Typed, Diagnostic> {
        let shape = elements[0].shape();
        let size = shape.iter().fold(elements.len(), |size, length| size.saturating_mul(*length));
        if elements.iter().any(|element| element.shape() != shape) {
            Err(Diagnostic::error(span, "the elements of this array differ in shape"))
        } else if shape.len() >= MAX_TYPE_NESTING {
            Err(array_too_deep(span))
        } else if size > MAX_FLAT_SIZE {
            Err(Diagnostic::error(
                span,
                format!("this array is too large: the limit is {MAX_FLAT_SIZE} values"),
            ))
        } else {
            Ok(Typed::Array(first, elements))
        }
    }

    /// The length of an array in each dimension.
    pub fn shape(&self) -> Vec<usize> {
        let (mut shape, mut part) = (Vec::new(), self);
        while let Typed::Array(_, elements) = part {
            shape.push(elements.len());
            part = &elements[0];
        }
        shape
    }
}

pub fn array_too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("this array is nested too deeply: the limit is {MAX_TYPE_NESTING} levels"),
    )
}

impl From<Scalar> for Typed {
    fn from(scalar: Scalar) -> Typed {
        Typed::Values(scalar.of, Set::One(scalar.term))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Boolean => f.write_str("a Boolean"),
            Type::Integer => f.write_str("an integer"),
            Type::Real => f.write_str("a real"),
            Type::Process => f.write_str("a process"),
            Type::Symbolic => f.write_str("a symbol"),
            Type::Word { width, signed: true } => write!(f, "a signed word[{width}]"),
            Type::Word { width, signed: false } => write!(f, "an unsigned word[{width}]"),
        }
    }
}

impl fmt::Display for Typed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Typed::Values(of, Set::One(_)) => of.fmt(f),
            Typed::Values(..) => f.write_str("a set"),
            Typed::Array(..) => f.write_str("an array"),
        }
    }
}

/// The symbolic constants of all models, so that traces of different models can be compared.
///
/// They are numbered from above every integer that shares an enumeration with one. Where any other integer
/// meets a symbol, it skips those numbers.
pub struct Symbols {
    names: IndexSet<String, FxBuildHasher>,
    pub first: i64,
    /// How the core shows them.
    pub shown: htsl_core::Type,
}

impl Symbols {
    pub fn of<'a>(modules: impl Iterator<Item = &'a Module<'a>>) -> Symbols {
        let (mut names, mut first) = (IndexSet::<String, FxBuildHasher>::default(), 0);
        let mut mixed_in = Vec::new();
        for item in modules.flat_map(|module| &module.items) {
            let (integers, symbols) = listed(item);
            names.extend(symbols.iter().cloned());
            if !symbols.is_empty() {
                mixed_in.extend_from_slice(integers);
                let small = integers.iter().filter_map(|integer| i32::try_from(integer).ok());
                first = small.map(|integer| i64::from(integer) + 1).fold(first, i64::max);
            }
        }
        let shown = Enumeration::mixed("symbol", first, names.iter().cloned(), mixed_in).into();
        Symbols { names, first, shown }
    }

    pub fn number(&self, name: &str) -> Option<Term> {
        self.names.get_index_of(name).map(|index| Term::int(self.first + index as i64))
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }
}

/// The integers and the symbols that `item` lists.
pub fn listed<'a>(item: &'a Item<'_>) -> (&'a [IBig], &'a [String]) {
    let mut syntax = match item {
        Item::Constants(symbols) => return (&[], symbols),
        Item::Variable(_, _, syntax) => syntax,
        _ => return (&[], &[]),
    };
    while let TypeSyntax::Array(_, _, element) = syntax {
        syntax = element;
    }
    match syntax {
        TypeSyntax::Enumeration { integers, symbols } => (integers, symbols),
        _ => (&[], &[]),
    }
}
