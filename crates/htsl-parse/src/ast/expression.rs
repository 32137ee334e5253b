//! Expressions and formulas, which the grammar does not tell apart.

use std::borrow::Cow;

use super::{Domain, Name, too_deep};
use htsl_core::{Diagnostic, MAX_NESTING, RBig, Span, UBig, with_stack};

#[derive(Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
    /// The pairs of parentheses that the text has around it.
    pub parentheses: u32,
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
    /// `record.field`
    Field(Box<Expr<'a>>, Box<Name<'a>>),
    /// `Vote(term: 1, granted: true)`
    Construction(Box<Construction<'a>>),
    /// What is called is a name, or a name on a trace.
    Call(Box<Expr<'a>>, Vec<Expr<'a>>),
    /// `all(i in domain: body)` and its like.
    Over(Box<Over<'a>>),
    /// `same(A, B: x, y)`
    Same(Box<Same<'a>>),
    /// `[1, 2, 3]`
    Array(Vec<Expr<'a>>),
    Update(Box<Expr<'a>>, Box<Expr<'a>>),
}

#[derive(Debug)]
pub struct Over<'a> {
    pub function: Expr<'a>,
    pub index: Name<'a>,
    pub domain: Domain<'a>,
    pub body: Expr<'a>,
}

#[derive(Debug)]
pub struct Same<'a> {
    pub function: Expr<'a>,
    pub traces: Vec<Expr<'a>>,
    pub members: Vec<Expr<'a>>,
}

#[derive(Debug)]
pub struct Construction<'a> {
    pub record: Expr<'a>,
    pub fields: Vec<(Name<'a>, Expr<'a>)>,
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
    LeadsTo,
    Until,
    WeakUntil,
    Release,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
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
            Binary::LeadsTo => "~>",
            Binary::Until => "U",
            Binary::WeakUntil => "W",
            Binary::Release => "R",
            Binary::Equal => "=",
            Binary::Unequal => "!=",
            Binary::Less => "<",
            Binary::AtMost => "<=",
            Binary::Greater => ">",
            Binary::AtLeast => ">=",
            Binary::In => "in",
            Binary::Times => "*",
            Binary::Divide => "/",
            Binary::Remainder => "%",
        }
    }

    pub fn is_until(self) -> bool {
        matches!(self, Binary::Until | Binary::WeakUntil | Binary::Release)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Binary::Times | Binary::Divide | Binary::Remainder)
    }
}

impl<'a> ExprKind<'a> {
    pub fn operands(&self) -> Vec<&Expr<'a>> {
        match self {
            ExprKind::Bool(_) | ExprKind::Integer(_) | ExprKind::Decimal(_) | ExprKind::Name(_) => Vec::new(),
            ExprKind::Unary(_, operand) | ExprKind::Field(operand, _) => vec![operand],
            ExprKind::Binary(_, left, right)
            | ExprKind::Index(left, right)
            | ExprKind::Update(left, right) => {
                vec![left, right]
            }
            ExprKind::Junction(_, operands) | ExprKind::Array(operands) => operands.iter().collect(),
            ExprKind::Call(function, operands) => operands.iter().chain([&**function]).collect(),
            ExprKind::Sum(operands) => operands.iter().map(|(_, operand)| operand).collect(),
            ExprKind::Over(over) => [&over.function, &over.domain.first, &over.body]
                .into_iter()
                .chain(&over.domain.last)
                .collect(),
            ExprKind::Same(same) => same.traces.iter().chain(&same.members).chain([&same.function]).collect(),
            ExprKind::Construction(construction) => {
                construction.fields.iter().map(|(_, value)| value).chain([&construction.record]).collect()
            }
        }
    }
}

impl<'a> Expr<'a> {
    pub fn new(span: Span, kind: ExprKind<'a>) -> Result<Expr<'a>, Diagnostic> {
        let height = kind.operands().iter().map(|operand| operand.height + 1).max().unwrap_or(0);
        Expr { kind, span, parentheses: 0, height }.within_limit()
    }

    /// The expression and every one within it.
    pub fn all_in(&self) -> impl Iterator<Item = &Expr<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let expr = pending.pop()?;
            pending.extend(expr.kind.operands());
            Some(expr)
        })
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

    /// The name that is left without the indices and fields that follow it.
    pub fn root(&self) -> Option<&str> {
        let mut expr = self;
        while let ExprKind::Index(whole, _) | ExprKind::Field(whole, _) = &expr.kind {
            expr = whole;
        }
        expr.as_name()
    }

    pub(super) fn into_kind(mut self) -> ExprKind<'a> {
        std::mem::replace(&mut self.kind, ExprKind::Bool(false))
    }

    pub fn as_name(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }
}

impl Drop for Expr<'_> {
    fn drop(&mut self) {
        if self.height > 0 {
            with_stack(|| self.kind = ExprKind::Bool(false));
        }
    }
}
