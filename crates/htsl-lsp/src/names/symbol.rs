//! What a name can stand for. Places are indices of tokens.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub usize);

pub struct Symbol {
    pub kind: Kind,
    /// Its name in its declaration.
    pub token: usize,
    pub scope: Scope,
    /// The whole declaration.
    pub extent: Range<usize>,
    /// What a description has before the name, such as `input now`.
    pub keyword: Range<usize>,
    /// What it has after the name: a type, arguments, a range or a value.
    pub signature: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Program,
    Property,
    Enum,
    Record,
    EnumValue,
    Field,
    /// A `const` or a `param`.
    Constant,
    /// A `cell` or an `input`.
    Variable,
    /// A `def` without arguments.
    Definition,
    /// A `function`, a `proc`, or a `def` with arguments.
    Callable,
    /// A `var`, an argument, an index, or a value that a quantifier binds.
    Local,
    /// With the token that names its program, if there is one.
    Trace(Option<usize>),
    /// A label, or a location of an automaton.
    Place,
}

/// Where a symbol can be named.
#[derive(Clone, PartialEq, Eq)]
pub enum Scope {
    Everywhere,
    /// In this program, and on its traces. For a field or an enum's value, the type that has it.
    Within(SymbolId),
    Tokens(Range<usize>),
    /// In these tokens of a property, and in each top-level `def`, since the property may use it.
    Quantified(Range<usize>),
}

/// Names in different spaces never hide each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Programs,
    Properties,
    Types,
    Fields,
    Values,
    Callables,
    Places,
}

impl Kind {
    pub fn space(self) -> Space {
        match self {
            Kind::Program => Space::Programs,
            Kind::Property => Space::Properties,
            Kind::Enum | Kind::Record => Space::Types,
            Kind::Field => Space::Fields,
            Kind::Callable => Space::Callables,
            Kind::Place => Space::Places,
            Kind::EnumValue
            | Kind::Constant
            | Kind::Variable
            | Kind::Definition
            | Kind::Local
            | Kind::Trace(_) => Space::Values,
        }
    }
}

/// An item at the top level, as far as it decides what names mean in it.
pub struct Item {
    pub tokens: Range<usize>,
    pub home: Home,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    Program(SymbolId),
    Property,
    /// A `def`, which also sees the names of the property that uses it.
    Definition,
    Other,
}

/// What the declarations around a name tell of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Nothing: it is part of an expression or a statement.
    Plain,
    Declares(SymbolId),
    In(Space),
    /// A word that is a keyword here, or the `.` that ends a quantifier.
    Keyword,
    /// What follows the `in` of an index: a type, or the start of a range.
    Domain,
    /// A variable of the traces that are named among these tokens, as in `same(A, B: x)`.
    OnTraces(usize, usize),
}
