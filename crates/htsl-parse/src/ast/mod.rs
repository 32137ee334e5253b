//! The text as a tree: names are not resolved and nothing is typed.
//!
//! The constructors refuse a tree deeper than the limits, and dropping one never overflows the stack.

mod arguments;
mod expression;
mod statement;

use std::borrow::Cow;

pub(crate) use self::arguments::{Argument, applied, as_indexed};
pub use self::expression::{
    Binary, Construction, Decimal, Expr, ExprKind, Junction, Over, Same, Sign, Unary,
};
pub use self::statement::{
    Action, Branch, Indexed, Local, Scheduling, Source, Statement, StatementKind, Thread, Values,
};
use htsl_core::{Diagnostic, MAX_TYPE_NESTING, Quantifier, Span};

#[derive(Debug)]
pub enum Item<'a> {
    Program(Program<'a>),
    Property(Property<'a>),
    Constant(Constant<'a>),
    Enumeration(Enumeration<'a>),
    Parameters(Parameters<'a>),
    Function(Function<'a>),
    Definition(Definition<'a>),
    Record(Record<'a>),
    Procedure(Procedure<'a>),
    Axiom(Expr<'a>),
    /// The name of the file, without its quotes.
    Import(Name<'a>),
    Code(Code<'a>),
}

/// `program name from "a.c", "b.c" entry run;`
#[derive(Debug)]
pub struct Code<'a> {
    pub name: Name<'a>,
    /// Without their quotes.
    pub files: Vec<Name<'a>>,
    pub entry: Option<Name<'a>>,
}

#[derive(Debug)]
pub struct Record<'a> {
    pub name: Name<'a>,
    pub fields: Vec<Group<'a>>,
}

#[derive(Debug)]
pub struct Name<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Constant<'a> {
    pub name: Name<'a>,
    pub sort: Option<Type<'a>>,
    pub value: Expr<'a>,
}

#[derive(Debug)]
pub struct Enumeration<'a> {
    pub name: Name<'a>,
    pub values: Vec<Name<'a>>,
}

#[derive(Debug)]
pub struct Parameters<'a> {
    pub group: Group<'a>,
    pub condition: Option<Expr<'a>>,
}

#[derive(Debug)]
pub struct Function<'a> {
    pub name: Name<'a>,
    pub arguments: Vec<Type<'a>>,
    pub result: Type<'a>,
}

#[derive(Debug)]
pub struct Definition<'a> {
    pub name: Name<'a>,
    /// `None` without parentheses.
    pub arguments: Option<Vec<Group<'a>>>,
    pub result: Option<Type<'a>>,
    pub body: Expr<'a>,
}

#[derive(Debug)]
pub struct Procedure<'a> {
    pub name: Name<'a>,
    pub arguments: Vec<Group<'a>>,
    pub result: Option<Type<'a>>,
    pub body: Vec<Statement<'a>>,
    pub span: Span,
}

/// `a, b: int`
#[derive(Debug)]
pub struct Group<'a> {
    pub names: Vec<Name<'a>>,
    pub sort: Type<'a>,
    /// Whether `ref` stands before each name, which it can only among the arguments of a procedure.
    pub is_ref: bool,
}

#[derive(Debug)]
pub struct Program<'a> {
    pub name: Name<'a>,
    pub declarations: Vec<Declaration<'a>>,
    pub body: Body<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Body<'a> {
    Structured(Vec<Statement<'a>>),
    Automaton { initial: Vec<Name<'a>>, edges: Vec<Edge<'a>> },
}

#[derive(Debug)]
pub struct Edge<'a> {
    pub source: Name<'a>,
    pub target: Name<'a>,
    pub actions: Vec<Action<'a>>,
}

#[derive(Debug)]
pub enum Declaration<'a> {
    Variables(Variables<'a>),
    Requires(Expr<'a>),
    Definition(Definition<'a>),
    Fair(Box<Fair<'a>>),
    Procedure(Procedure<'a>),
    Invariant(Expr<'a>),
}

/// `fair index in domain: goal if premise;`
#[derive(Debug)]
pub struct Fair<'a> {
    pub over: Option<(Name<'a>, Domain<'a>)>,
    pub goal: Expr<'a>,
    pub premise: Option<Expr<'a>>,
}

#[derive(Debug)]
pub struct Variables<'a> {
    pub role: Role,
    pub group: Group<'a>,
    pub range: Option<Box<Range<'a>>>,
    pub value: Option<Source<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Cell,
    Input,
    InputNow,
}

#[derive(Debug)]
pub enum Type<'a> {
    Named(Name<'a>),
    Array { index: Box<Type<'a>>, element: Box<Type<'a>>, height: usize, span: Span },
    Collection { kind: Collection, element: Box<Type<'a>>, height: usize, span: Span },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    Sequence,
    Set,
}

#[derive(Debug)]
pub struct Range<'a> {
    pub low: Expr<'a>,
    pub high: Expr<'a>,
}

/// `first..last`, or alone the name of a type.
#[derive(Debug)]
pub struct Domain<'a> {
    pub first: Expr<'a>,
    pub last: Option<Expr<'a>>,
}

#[derive(Debug)]
pub struct Property<'a> {
    pub name: Name<'a>,
    pub claim: Claim<'a>,
    pub is_lemma: bool,
    pub span: Span,
}

/// What follows the colon of a property.
#[derive(Debug)]
pub struct Claim<'a> {
    pub prefix: Vec<Binder<'a>>,
    pub body: Expr<'a>,
    pub hints: Vec<Expr<'a>>,
    /// What follows `decreases`.
    pub ranks: Vec<Expr<'a>>,
}

/// `forall A in p, B in q` is two of these.
#[derive(Debug)]
pub struct Binder<'a> {
    pub quantifier: Quantifier,
    pub names: Vec<Name<'a>>,
    pub over: Quantified<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Quantified<'a> {
    /// The executions of the program after `in`, or of the only one; with the arguments of `per change`.
    Traces(Option<Name<'a>>, Vec<Expr<'a>>),
    Values(Type<'a>),
}

impl<'a> Type<'a> {
    pub fn array(span: Span, index: Type<'a>, element: Type<'a>) -> Result<Type<'a>, Diagnostic> {
        let height = index.height().max(element.height()) + 1;
        Type::Array { index: Box::new(index), element: Box::new(element), height, span }.within_limit()
    }

    pub fn collection(span: Span, kind: Collection, element: Type<'a>) -> Result<Type<'a>, Diagnostic> {
        let height = element.height() + 1;
        Type::Collection { kind, element: Box::new(element), height, span }.within_limit()
    }

    fn height(&self) -> usize {
        match self {
            Type::Named(_) => 0,
            Type::Array { height, .. } | Type::Collection { height, .. } => *height,
        }
    }

    fn within_limit(self) -> Result<Type<'a>, Diagnostic> {
        if self.height() > MAX_TYPE_NESTING {
            return Err(too_deep(self.span(), "this array type is", MAX_TYPE_NESTING));
        }
        Ok(self)
    }

    pub fn span(&self) -> Span {
        match self {
            Type::Named(Name { span, .. }) | Type::Array { span, .. } | Type::Collection { span, .. } => {
                *span
            }
        }
    }
}

impl<'a> Group<'a> {
    /// Arguments of a procedure, each with whether `ref` stands before it.
    pub fn of_arguments(names: Vec<(bool, Name<'a>)>, sort: Type<'a>) -> Result<Group<'a>, Diagnostic> {
        let is_ref = names.iter().any(|(is_ref, _)| *is_ref);
        if let Some((_, name)) = names.iter().find(|(own, _)| *own != is_ref) {
            return Err(Diagnostic::error(
                name.span,
                format!("it is unclear whether `{}` is a `ref` too", name.text),
            )
            .with_help("write `ref` before each of the names that share a type, or give each its own type"));
        }
        Ok(Group { names: names.into_iter().map(|(_, name)| name).collect(), sort, is_ref })
    }
}

impl Range<'_> {
    pub fn span(&self) -> Span {
        self.low.span.to(self.high.span)
    }
}

impl Domain<'_> {
    pub fn span(&self) -> Span {
        self.first.span.to(self.last.as_ref().unwrap_or(&self.first).span)
    }
}

/// Each name of `groups`, with its type.
pub fn typed_names<'g, 'a>(groups: &'g [Group<'a>]) -> impl Iterator<Item = (&'g Name<'a>, &'g Type<'a>)> {
    groups.iter().flat_map(|group| group.names.iter().map(|name| (name, &group.sort)))
}

/// Points at the start of `span` only, since the whole of it is long.
pub fn too_deep(span: Span, subject: &str, limit: usize) -> Diagnostic {
    let message = format!("{subject} nested too deeply: the limit is {limit} levels");
    Diagnostic::error(Span { end: span.start, ..span }, message)
}
