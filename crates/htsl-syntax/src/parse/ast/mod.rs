//! The text as a tree: names are not resolved and nothing is typed.
//!
//! The constructors refuse a tree deeper than the limits, and dropping one never overflows the stack.

mod expression;

use std::borrow::Cow;

pub use self::expression::{Binary, Decimal, Expr, ExprKind, Junction, Over, Same, Sign, Unary};
use crate::{Diagnostic, MAX_NESTING, MAX_TYPE_NESTING, Quantifier, Span, with_stack};

#[derive(Debug)]
pub enum Item<'a> {
    Program(Program<'a>),
    Property(Property<'a>),
    Constant(Constant<'a>),
    Enumeration(Enumeration<'a>),
    Parameters(Parameters<'a>),
    Function(Function<'a>),
    Definition(Definition<'a>),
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
    Fair { goal: Expr<'a>, premise: Option<Expr<'a>> },
    Procedure(Procedure<'a>),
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
}

#[derive(Debug)]
pub struct Range<'a> {
    pub low: Expr<'a>,
    pub high: Expr<'a>,
}

/// `first..last`, or alone the name of an enum.
#[derive(Debug)]
pub struct Domain<'a> {
    pub first: Expr<'a>,
    pub last: Option<Expr<'a>>,
}

#[derive(Debug)]
pub enum Source<'a> {
    Expr(Expr<'a>),
    Any(Span),
    Within(Box<Range<'a>>),
}

/// What stands right of `:=`.
#[derive(Debug)]
pub struct Values<'a> {
    pub sources: Vec<Source<'a>>,
    /// What follows `where`.
    pub condition: Option<Box<Expr<'a>>>,
}

/// A variable, or an element of it.
#[derive(Debug)]
pub struct Target<'a> {
    pub name: Name<'a>,
    pub indices: Vec<Expr<'a>>,
}

#[derive(Debug)]
pub enum Action<'a> {
    Assign(Vec<Target<'a>>, Values<'a>),
    /// `x += e`, or without an amount `x++`.
    Add(Target<'a>, Sign, Option<Box<Expr<'a>>>),
    Call(Name<'a>, Vec<Expr<'a>>),
    Assume(Expr<'a>),
    Assert(Span, Expr<'a>),
    Skip,
    Observe,
}

#[derive(Debug)]
pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
    height: usize,
}

#[derive(Debug)]
pub enum StatementKind<'a> {
    Action(Action<'a>),
    Local(Local<'a>),
    Await(Expr<'a>),
    If(Vec<Branch<'a>>, Vec<Statement<'a>>),
    Choose(Vec<Branch<'a>>, Option<Vec<Statement<'a>>>),
    While(Branch<'a>),
    Loop(Vec<Statement<'a>>),
    For(Box<Indexed<'a>>),
    Labelled(Name<'a>, Vec<Statement<'a>>),
    Atomic(Vec<Statement<'a>>),
    Par(Scheduling, Vec<Thread<'a>>),
    ParOver(Scheduling, Box<Indexed<'a>>),
    Break,
    Continue,
    Return(Option<Expr<'a>>),
}

/// `var`
#[derive(Debug)]
pub struct Local<'a> {
    pub names: Vec<Name<'a>>,
    pub sort: Option<Type<'a>>,
    pub values: Option<Values<'a>>,
}

/// `index in domain { body }`
#[derive(Debug)]
pub struct Indexed<'a> {
    pub index: Name<'a>,
    pub domain: Domain<'a>,
    pub body: Vec<Statement<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheduling {
    Any,
    Fair,
}

/// One block of `par { … } and { … }`.
#[derive(Debug)]
pub struct Thread<'a> {
    pub body: Vec<Statement<'a>>,
    pub span: Span,
}

/// A test and the block that it guards.
#[derive(Debug)]
pub struct Branch<'a> {
    /// `None` for `*`.
    pub test: Option<Expr<'a>>,
    pub test_span: Span,
    pub body: Vec<Statement<'a>>,
}

#[derive(Debug)]
pub struct Property<'a> {
    pub name: Name<'a>,
    pub claim: Claim<'a>,
    pub span: Span,
}

/// What follows the colon of a property.
#[derive(Debug)]
pub struct Claim<'a> {
    pub prefix: Vec<Binder<'a>>,
    pub body: Expr<'a>,
    pub hints: Vec<Expr<'a>>,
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
    /// The executions of the program after `in`, or of the only one.
    Traces(Option<Name<'a>>),
    Values(Type<'a>),
}

impl<'a> Statement<'a> {
    pub fn new(span: Span, kind: StatementKind<'a>) -> Result<Statement<'a>, Diagnostic> {
        let around = |block: &[Statement<'a>]| block.iter().map(|inner| inner.height).max().unwrap_or(0) + 1;
        let height = kind.blocks().into_iter().map(around).max().unwrap_or(0);
        let statement = Statement { kind, span, height };
        if height > MAX_NESTING {
            return Err(too_deep(span, "these blocks are", MAX_NESTING));
        }
        Ok(statement)
    }

    /// `block` and every statement in it, at any depth.
    pub fn all_in<'s>(block: &'s [Statement<'a>]) -> impl Iterator<Item = &'s Statement<'a>> {
        let mut pending: Vec<&Statement<'a>> = block.iter().collect();
        std::iter::from_fn(move || {
            let statement = pending.pop()?;
            pending.extend(statement.kind.blocks().into_iter().flatten());
            Some(statement)
        })
    }
}

impl<'a> StatementKind<'a> {
    fn blocks(&self) -> Vec<&[Statement<'a>]> {
        match self {
            StatementKind::If(branches, otherwise) => {
                branches.iter().map(|branch| &branch.body[..]).chain([&otherwise[..]]).collect()
            }
            StatementKind::Choose(branches, otherwise) => {
                branches.iter().map(|branch| &branch.body[..]).chain(otherwise.as_deref()).collect()
            }
            StatementKind::While(Branch { body, .. })
            | StatementKind::Loop(body)
            | StatementKind::Labelled(_, body)
            | StatementKind::Atomic(body) => vec![body],
            StatementKind::For(indexed) | StatementKind::ParOver(_, indexed) => vec![&indexed.body],
            StatementKind::Par(_, threads) => threads.iter().map(|thread| &thread.body[..]).collect(),
            _ => Vec::new(),
        }
    }
}

impl<'a> Type<'a> {
    pub fn array(span: Span, index: Type<'a>, element: Type<'a>) -> Result<Type<'a>, Diagnostic> {
        let height_of = |sort: &Type<'a>| match sort {
            Type::Named(_) => 0,
            Type::Array { height, .. } => *height,
        };
        let height = height_of(&index).max(height_of(&element)) + 1;
        if height > MAX_TYPE_NESTING {
            return Err(too_deep(span, "this array type is", MAX_TYPE_NESTING));
        }
        Ok(Type::Array { index: Box::new(index), element: Box::new(element), height, span })
    }

    pub fn span(&self) -> Span {
        match self {
            Type::Named(Name { span, .. }) | Type::Array { span, .. } => *span,
        }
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

impl Source<'_> {
    pub fn span(&self) -> Span {
        match self {
            Source::Expr(expr) => expr.span,
            Source::Any(span) => *span,
            Source::Within(range) => range.span(),
        }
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

impl Drop for Statement<'_> {
    fn drop(&mut self) {
        if self.height > 0 {
            with_stack(|| self.kind = StatementKind::Break);
        }
    }
}
