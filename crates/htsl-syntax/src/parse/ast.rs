//! The text as a tree: names are not resolved and nothing is typed.
//!
//! The constructors refuse a tree deeper than the limits, and dropping one never overflows the stack.

use std::borrow::Cow;

use crate::{Diagnostic, MAX_NESTING, MAX_TYPE_NESTING, Quantifier, RBig, Span, UBig, with_stack};

#[derive(Debug)]
pub enum Item<'a> {
    Program(Program<'a>),
    Property(Property<'a>),
}

#[derive(Debug)]
pub struct Name<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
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
}

#[derive(Debug)]
pub struct Variables<'a> {
    pub role: Role<'a>,
    pub names: Vec<Name<'a>>,
    pub sort: Type<'a>,
    pub value: Option<Source<'a>>,
}

#[derive(Debug)]
pub enum Role<'a> {
    Cell,
    Input(Option<Box<Range<'a>>>),
}

#[derive(Debug)]
pub enum Type<'a> {
    Named(Name<'a>),
    Array { index: Box<Type<'a>>, element: Box<Type<'a>>, height: usize },
}

#[derive(Debug)]
pub struct Range<'a> {
    pub low: Expr<'a>,
    pub high: Expr<'a>,
}

#[derive(Debug)]
pub enum Source<'a> {
    Expr(Expr<'a>),
    Any,
    Within(Box<Range<'a>>),
}

#[derive(Debug)]
pub enum Action<'a> {
    Assign(Name<'a>, Source<'a>),
    Store { array: Name<'a>, index: Box<Expr<'a>>, element: Expr<'a> },
    Count(Name<'a>, Sign),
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
    If(Vec<Branch<'a>>, Vec<Statement<'a>>),
    While(Branch<'a>),
    Loop(Vec<Statement<'a>>),
    Break,
    Continue,
    Return,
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
}

#[derive(Debug)]
pub struct Binder<'a> {
    pub quantifier: Quantifier,
    pub traces: Vec<Name<'a>>,
    pub program: Option<Name<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
    /// The pairs of parentheses that the text has around it.
    pub parentheses: u32,
    /// Whether it has a temporal operator or an update term.
    pub temporal: bool,
    /// Whether its value is computed from integer literals alone, so that its context decides its type.
    pub takes_any_type: bool,
    height: u32,
}

#[derive(Debug)]
pub enum ExprKind<'a> {
    Bool(bool),
    Integer(UBig),
    Decimal(Box<Decimal<'a>>),
    Name(Cow<'a, str>),
    Unary(Unary, Box<Expr<'a>>),
    Binary(Binary, Box<Expr<'a>>, Box<Expr<'a>>),
    /// Two or more operands.
    Junction(Junction, Vec<Expr<'a>>),
    /// Two or more operands; the first is added.
    Sum(Vec<(Sign, Expr<'a>)>),
    Index(Box<Expr<'a>>, Box<Expr<'a>>),
    Call(Box<Name<'a>>, Vec<Expr<'a>>),
    Update(Box<Expr<'a>>, Box<Expr<'a>>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Decimal<'a> {
    pub text: &'a str,
    pub value: RBig,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Junction {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Minus,
    Globally,
    Finally,
    Next,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Iff,
    Implies,
    Until,
    WeakUntil,
    Release,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Times,
    Divide,
    Remainder,
}

impl Junction {
    pub fn symbol(self) -> &'static str {
        match self {
            Junction::And => "&&",
            Junction::Or => "||",
        }
    }
}

impl Unary {
    pub fn symbol(self) -> &'static str {
        match self {
            Unary::Not => "!",
            Unary::Minus => "-",
            Unary::Globally => "G",
            Unary::Finally => "F",
            Unary::Next => "X",
        }
    }

    pub fn is_temporal(self) -> bool {
        matches!(self, Unary::Globally | Unary::Finally | Unary::Next)
    }
}

impl Binary {
    pub fn symbol(self) -> &'static str {
        match self {
            Binary::Iff => "<->",
            Binary::Implies => "->",
            Binary::Until => "U",
            Binary::WeakUntil => "W",
            Binary::Release => "R",
            Binary::Equal => "=",
            Binary::Unequal => "!=",
            Binary::Less => "<",
            Binary::AtMost => "<=",
            Binary::Greater => ">",
            Binary::AtLeast => ">=",
            Binary::Times => "*",
            Binary::Divide => "/",
            Binary::Remainder => "%",
        }
    }

    pub fn is_temporal(self) -> bool {
        matches!(self, Binary::Until | Binary::WeakUntil | Binary::Release)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Binary::Times | Binary::Divide | Binary::Remainder)
    }
}

impl<'a> Expr<'a> {
    pub fn new(span: Span, kind: ExprKind<'a>) -> Result<Expr<'a>, Diagnostic> {
        let (mut below, mut temporal, mut all_take_any_type) = (0, false, true);
        let mut include = |operand: &Expr<'a>| {
            below = below.max(operand.height + 1);
            temporal |= operand.temporal;
            all_take_any_type &= operand.takes_any_type;
        };
        match &kind {
            ExprKind::Bool(_) | ExprKind::Integer(_) | ExprKind::Decimal(_) | ExprKind::Name(_) => {}
            ExprKind::Unary(_, operand) => include(operand),
            ExprKind::Binary(_, left, right)
            | ExprKind::Index(left, right)
            | ExprKind::Update(left, right) => {
                include(left);
                include(right);
            }
            ExprKind::Junction(_, operands) | ExprKind::Call(_, operands) => {
                operands.iter().for_each(include)
            }
            ExprKind::Sum(operands) => operands.iter().for_each(|(_, operand)| include(operand)),
        }
        temporal |= match &kind {
            ExprKind::Unary(op, _) => op.is_temporal(),
            ExprKind::Binary(op, ..) => op.is_temporal(),
            other => matches!(other, ExprKind::Update(..)),
        };
        let takes_any_type = match &kind {
            ExprKind::Integer(_) | ExprKind::Sum(_) | ExprKind::Unary(Unary::Minus, _) => all_take_any_type,
            ExprKind::Binary(op, ..) => op.is_arithmetic() && all_take_any_type,
            ExprKind::Call(function, arguments) => match &*function.text {
                "ite" => arguments.iter().skip(1).all(|branch| branch.takes_any_type),
                "to_real" | "to_int" => false,
                _ => all_take_any_type,
            },
            _ => false,
        };
        Expr { kind, span, parentheses: 0, temporal, takes_any_type, height: below }.within_limit()
    }

    pub fn in_parentheses(mut self, span: Span) -> Result<Expr<'a>, Diagnostic> {
        // Parentheses around an operator share its level.
        self.height += u32::from(self.parentheses > 0 || self.height == 0);
        self.parentheses += 1;
        self.span = span;
        self.within_limit()
    }

    fn within_limit(self) -> Result<Expr<'a>, Diagnostic> {
        if self.height as usize > MAX_NESTING {
            return Err(too_deep(self.span, "this expression is", MAX_NESTING));
        }
        Ok(self)
    }

    pub fn as_name(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }
}

impl<'a> Statement<'a> {
    pub fn new(span: Span, kind: StatementKind<'a>) -> Result<Statement<'a>, Diagnostic> {
        let around = |block: &[Statement<'a>]| block.iter().map(|inner| inner.height).max().unwrap_or(0) + 1;
        let height = match &kind {
            StatementKind::If(branches, otherwise) => {
                branches.iter().map(|branch| around(&branch.body)).fold(around(otherwise), usize::max)
            }
            StatementKind::While(Branch { body, .. }) | StatementKind::Loop(body) => around(body),
            _ => 0,
        };
        let statement = Statement { kind, span, height };
        if height > MAX_NESTING {
            return Err(too_deep(span, "these blocks are", MAX_NESTING));
        }
        Ok(statement)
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
        Ok(Type::Array { index: Box::new(index), element: Box::new(element), height })
    }
}

impl Range<'_> {
    pub fn span(&self) -> Span {
        self.low.span.to(self.high.span)
    }
}

/// Points at the start of `span` only, since the whole of it is long.
pub fn too_deep(span: Span, subject: &str, limit: usize) -> Diagnostic {
    let message = format!("{subject} nested too deeply: the limit is {limit} levels");
    Diagnostic::error(Span { end: span.start, ..span }, message)
}

impl Drop for Expr<'_> {
    fn drop(&mut self) {
        if self.height > 0 {
            with_stack(|| self.kind = ExprKind::Bool(false));
        }
    }
}

impl Drop for Statement<'_> {
    fn drop(&mut self) {
        if self.height > 0 {
            with_stack(|| self.kind = StatementKind::Return);
        }
    }
}
