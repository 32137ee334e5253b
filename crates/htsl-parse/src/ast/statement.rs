//! Statements.

use htsl_core::{Diagnostic, MAX_NESTING, Span, with_stack};

use super::{Domain, Expr, Name, Range, Sign, Type, too_deep};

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

#[derive(Debug)]
pub enum Action<'a> {
    /// Each target is a name, or an element or a field of a target.
    Assign(Vec<Expr<'a>>, Values<'a>),
    /// `x += e`, or without an amount `x++`.
    Add(Expr<'a>, Sign, Option<Box<Expr<'a>>>),
    Call(Name<'a>, Vec<Expr<'a>>),
    Assume(Expr<'a>),
    Assert(Expr<'a>),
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
    Select(Vec<Branch<'a>>, Option<Vec<Statement<'a>>>),
    Invariant(Expr<'a>),
    Decreases(Vec<Expr<'a>>),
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
    /// Its own expressions, without those of the statements within it, of its targets and of its hints.
    pub fn expressions(&self) -> Vec<&Expr<'a>> {
        match self {
            StatementKind::Action(action) => action.expressions(),
            StatementKind::Local(local) => local.values.iter().flat_map(Values::expressions).collect(),
            StatementKind::Await(expr) | StatementKind::Return(Some(expr)) => vec![expr],
            StatementKind::If(branches, _)
            | StatementKind::Choose(branches, _)
            | StatementKind::Select(branches, _) => branches.iter().flat_map(|branch| &branch.test).collect(),
            StatementKind::While(branch) => branch.test.iter().collect(),
            StatementKind::For(indexed) | StatementKind::ParOver(_, indexed) => {
                indexed.domain.last.iter().chain([&indexed.domain.first]).collect()
            }
            _ => Vec::new(),
        }
    }

    fn blocks(&self) -> Vec<&[Statement<'a>]> {
        match self {
            StatementKind::If(branches, otherwise) => {
                branches.iter().map(|branch| &branch.body[..]).chain([&otherwise[..]]).collect()
            }
            StatementKind::Choose(branches, otherwise) | StatementKind::Select(branches, otherwise) => {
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

impl Source<'_> {
    pub fn span(&self) -> Span {
        match self {
            Source::Expr(expr) => expr.span,
            Source::Any(span) => *span,
            Source::Within(range) => range.span(),
        }
    }
}

impl<'a> Action<'a> {
    /// What it assigns to.
    pub fn targets(&self) -> &[Expr<'a>] {
        match self {
            Action::Assign(targets, _) => targets,
            Action::Add(target, ..) => std::slice::from_ref(target),
            _ => &[],
        }
    }

    /// Its other expressions.
    pub fn expressions(&self) -> Vec<&Expr<'a>> {
        match self {
            Action::Assign(_, values) => values.expressions(),
            Action::Add(_, _, amount) => amount.as_deref().into_iter().collect(),
            Action::Call(_, arguments) => arguments.iter().collect(),
            Action::Assume(condition) | Action::Assert(condition) => vec![condition],
            Action::Skip | Action::Observe => Vec::new(),
        }
    }
}

impl<'a> Values<'a> {
    fn expressions(&self) -> Vec<&Expr<'a>> {
        let mut expressions: Vec<&Expr<'a>> = self.condition.as_deref().into_iter().collect();
        for source in &self.sources {
            match source {
                Source::Expr(expr) => expressions.push(expr),
                Source::Within(range) => expressions.extend([&range.low, &range.high]),
                Source::Any(_) => {}
            }
        }
        expressions
    }
}

impl Drop for Statement<'_> {
    fn drop(&mut self) {
        if self.height > 0 {
            with_stack(|| self.kind = StatementKind::Break);
        }
    }
}
