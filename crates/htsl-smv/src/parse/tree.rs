//! The syntax of models and formulas. Both have the same expressions.

use htsl_core::{Diagnostic, IBig, MAX_NESTING, Quantifier, RBig, Span, UBig, with_stack};

/// `MODULE name(parameters) …`
pub struct Module<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Name<'a>>,
    pub items: Vec<Item<'a>>,
}

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// One entry of a section. A declared name is an expression, since it may have dots and indices.
pub enum Item<'a> {
    Variable(Role, Expr<'a>, TypeSyntax<'a>),
    Define(Expr<'a>, Expr<'a>),
    Constants(Vec<String>),
    Assign(Moment, Expr<'a>, Expr<'a>),
    Constraint(Moment, Expr<'a>),
    Justice(Expr<'a>),
    Compassion(Expr<'a>, Expr<'a>),
    Claim(Claim<'a>),
    Isa(Name<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    State,
    Frozen,
    Input,
}

/// The states that an assignment or a constraint is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    /// `init(x) :=` and `INIT`
    Initial,
    /// `next(x) :=` and `TRANS`
    Next,
    /// `x :=` and `INVAR`
    Always,
}

/// A specification.
pub struct Claim<'a> {
    pub keyword: Name<'a>,
    pub name: Option<Expr<'a>>,
    /// Where its formula stands.
    pub span: Span,
    pub body: ClaimBody<'a>,
    /// The instance after `IN`.
    pub context: Option<Expr<'a>>,
}

pub enum ClaimBody<'a> {
    Invariant(Expr<'a>),
    Linear(Expr<'a>),
    /// An error in it matters only if the model's own specifications are checked.
    Branching(Result<Expr<'a>, Diagnostic>),
    /// `PSLSPEC` or `COMPUTE`
    Unchecked,
}

pub enum TypeSyntax<'a> {
    Boolean,
    Integer,
    Real,
    Word {
        width: Expr<'a>,
        signed: bool,
    },
    Range(Expr<'a>, Expr<'a>),
    Enumeration {
        integers: Vec<IBig>,
        symbols: Vec<String>,
    },
    Array(Expr<'a>, Expr<'a>, Box<TypeSyntax<'a>>),
    Instance(Name<'a>, Vec<Expr<'a>>),
    /// An instance whose `next` assignments apply only while it is `running`.
    Process(Name<'a>, Vec<Expr<'a>>),
}

/// The content of an `.hq` file.
pub struct HyperFormula<'a> {
    pub prefix: Vec<(Quantifier, Name<'a>)>,
    /// Where the prefix is.
    pub span: Span,
    pub body: Expr<'a>,
}

pub struct Expr<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    /// Whether it has a temporal operator.
    pub is_temporal: bool,
    depth: usize,
}

pub enum Kind<'a> {
    Boolean(bool),
    Integer(IBig),
    Real(RBig),
    Word {
        width: u16,
        signed: bool,
        bits: UBig,
    },
    Name(&'a str),
    /// `self`
    Itself,
    Field(Box<Expr<'a>>, &'a str),
    Index(Box<Expr<'a>>, Box<Expr<'a>>),
    /// A name with its dots and indices, as a formula writes it.
    FullName(&'a str, Dashes),
    OnTrace(Box<Expr<'a>>, Name<'a>),
    /// An operator or a function. Only those that [chain](Operator::chains) have any number of operands.
    Apply(Operator, Vec<Expr<'a>>),
    /// `G [low, high] p`, `p U [low, high] q` and their like.
    Bounded(Operator, [usize; 2], Vec<Expr<'a>>),
    /// `AG p`, `E [p BU 0..3 q]` and their like.
    Quantified {
        paths: Paths,
        operator: Operator,
        bounds: Option<[usize; 2]>,
        operands: Vec<Expr<'a>>,
    },
}

/// The paths that a CTL operator speaks of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paths {
    All,
    Some,
}

/// What `-` means in a formula's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dashes {
    Literal,
    MayBeDots,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Not,
    And,
    Or,
    Xor,
    Iff,
    Implies,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Abs,
    Min,
    Max,
    Count,
    Floor,
    ShiftLeft,
    ShiftRight,
    Concatenate,
    /// `w[high:low]`
    Bits,
    ToBoolean,
    ToInteger,
    Word1,
    Signed,
    Unsigned,
    SignedConstant,
    UnsignedConstant,
    Extend,
    Resize,
    SizeOf,
    /// Tests and results in turn; `c ? a : b` too.
    Case,
    Union,
    Range,
    In,
    Array,
    NextValue,
    Next,
    Finally,
    Globally,
    Until,
    WeakUntil,
    Release,
    StrongRelease,
    Yesterday,
    WeakYesterday,
    Once,
    Historically,
    Since,
    Triggered,
}

impl Operator {
    pub fn is_temporal(self) -> bool {
        use Operator::*;
        self.is_past()
            || matches!(self, Next | Finally | Globally | Until | WeakUntil | Release | StrongRelease)
    }

    pub fn is_past(self) -> bool {
        use Operator::*;
        matches!(self, Yesterday | WeakYesterday | Once | Historically | Since | Triggered)
    }

    /// Whether a run of it is one level, however long.
    pub fn chains(self) -> bool {
        matches!(self, Operator::And | Operator::Or | Operator::Add | Operator::Union)
    }
}

impl<'a> Expr<'a> {
    pub fn new(kind: Kind<'a>, span: Span) -> Result<Expr<'a>, Diagnostic> {
        let (operator, operands): (_, Vec<&Expr>) = match &kind {
            Kind::Apply(operator, operands)
            | Kind::Bounded(operator, _, operands)
            | Kind::Quantified { operator, operands, .. } => (Some(*operator), operands.iter().collect()),
            Kind::Field(operand, _) | Kind::OnTrace(operand, _) => (None, vec![operand]),
            Kind::Index(array, index) => (None, vec![array, index]),
            _ => (None, Vec::new()),
        };
        let is_temporal =
            operator.is_some_and(Operator::is_temporal) || operands.iter().any(|each| each.is_temporal);
        let depth = 1 + operands.iter().map(|each| each.depth).max().unwrap_or(0);
        if depth > MAX_NESTING {
            return Err(too_deep(span));
        }
        Ok(Expr { kind, span, is_temporal, depth })
    }

    /// `left operator right`, where `a - b` is `a + -b`.
    pub fn binary(operator: Operator, mut left: Expr<'a>, right: Expr<'a>) -> Result<Expr<'a>, Diagnostic> {
        let span = left.span.to(right.span);
        if operator == Operator::Subtract {
            let right_span = right.span;
            let negated = Expr::new(Kind::Apply(Operator::Negate, vec![right]), right_span)?;
            return Expr::binary(Operator::Add, left, negated);
        }
        match &mut left.kind {
            Kind::Apply(same, operands)
                if *same == operator && operator.chains() && right.depth < MAX_NESTING =>
            {
                left.span = span;
                left.is_temporal |= right.is_temporal;
                left.depth = left.depth.max(right.depth + 1);
                operands.push(right);
                Ok(left)
            }
            _ => Expr::new(Kind::Apply(operator, vec![left, right]), span),
        }
    }

    /// The text of a name with dots and literal indices, without blanks.
    pub fn written_name(&self) -> Option<String> {
        with_stack(|| match &self.kind {
            Kind::Name(name) => Some((*name).to_owned()),
            Kind::Field(owner, field) => Some(format!("{}.{field}", owner.written_name()?)),
            Kind::Index(array, index) => match &index.kind {
                Kind::Integer(index) => Some(format!("{}[{index}]", array.written_name()?)),
                _ => None,
            },
            _ => None,
        })
    }
}

// Expressions nest deeper than the derived recursion could follow.
impl Drop for Expr<'_> {
    fn drop(&mut self) {
        if self.depth > 16 {
            with_stack(|| self.kind = Kind::Itself);
        }
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("this expression is nested too deeply: the limit is {MAX_NESTING} levels"),
    )
}
