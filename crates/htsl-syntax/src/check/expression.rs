//! Expressions without temporal operators to terms, in one pass.
//!
//! Operands that must agree get the type of the first one that has a type of its own. Where all are made
//! of integer literals, they get the type that the context wants, or else `int`.

use dashu_base::BitTest;

use super::scope::Scope;
use crate::parse::ast::{self, Binary, Expr, ExprKind, Junction, Name, Sign, Unary};
use crate::parse::spaced_operators;
use crate::{Diagnostic, IBig, Op, Sort, Source, Span, Term, UBig, Value, with_stack};

/// Each function with its number of arguments.
const FUNCTIONS: [(&str, usize); 12] = [
    ("ite", 3),
    ("abs", 1),
    ("min", 2),
    ("max", 2),
    ("to_real", 1),
    ("to_int", 1),
    ("bvand", 2),
    ("bvor", 2),
    ("bvxor", 2),
    ("bvnot", 1),
    ("bvshl", 2),
    ("bvlshr", 2),
];

/// The types that an operator works on.
#[derive(Clone, Copy)]
enum Domain {
    Any,
    Numbers,
    BitVectors,
}

impl Scope<'_> {
    /// `expr`, which must have type `sort`.
    pub fn term(self, expr: &Expr<'_>, sort: Sort) -> Result<Term, Diagnostic> {
        let term = self.infer(expr, Some(sort))?;
        if term.sort() == sort { Ok(term) } else { Err(mismatch(expr.span, sort, term.sort())) }
    }

    pub fn condition(self, expr: &Expr<'_>) -> Result<Term, Diagnostic> {
        self.term(expr, Sort::Bool)
    }

    /// What is given to a variable of type `sort`.
    pub fn source(self, source: &ast::Source<'_>, sort: Sort) -> Result<Source, Diagnostic> {
        match source {
            ast::Source::Expr(expr) => self.term(expr, sort).map(Source::Term),
            ast::Source::Any => Ok(Source::Any),
            ast::Source::Within(range) => {
                self.range(range, sort).map(|(low, high)| Source::Within(low, high))
            }
        }
    }

    /// The ends of a range for a variable of type `sort`.
    pub fn range(self, range: &ast::Range<'_>, sort: Sort) -> Result<(Term, Term), Diagnostic> {
        if sort != Sort::Int {
            return Err(Diagnostic::error(
                range.span(),
                format!("a range is for `int` only, not for `{sort}`"),
            )
            .with_help("restrict the value with `assume`, or a first value with `requires`"));
        }
        Ok((self.term(&range.low, sort)?, self.term(&range.high, sort)?))
    }

    /// `expr` at whatever type it has; `wanted` only decides that of its literals.
    fn infer(self, expr: &Expr<'_>, wanted: Option<Sort>) -> Result<Term, Diagnostic> {
        if let Some(variable) = self.variable(expr)? {
            return Ok(variable.var.term());
        }
        with_stack(|| match &expr.kind {
            ExprKind::Bool(value) => Ok((*value).into()),
            ExprKind::Integer(number) => literal(number, expr.span, wanted),
            ExprKind::Decimal(decimal) => Ok(Value::Real(decimal.value.clone()).into()),
            ExprKind::Unary(Unary::Not, operand) => Ok(Term::apply(Op::Not, [self.condition(operand)?])),
            ExprKind::Unary(Unary::Minus, operand) => {
                let operand = self.alike(&[operand], Domain::Numbers, wanted)?[0];
                Ok(match operand.as_value() {
                    Some(value) => Op::Neg.evaluate(1, |_| value.clone()).into(),
                    None => Term::apply(Op::Neg, [operand]),
                })
            }
            ExprKind::Unary(op, _) => Err(self.misplaced(expr.span, &format!("`{}`", op.symbol()))),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, wanted),
            ExprKind::Junction(junction, operands) => self.junction(*junction, operands),
            ExprKind::Sum(summands) => self.sum(summands, wanted),
            ExprKind::Index(array, index) => self.read(array, index),
            ExprKind::Call(function, arguments) => self.call(function, arguments, wanted),
            ExprKind::Update(..) => Err(self.misplaced(expr.span, "an update term")),
            ExprKind::Name(name) => Err(Diagnostic::error(expr.span, format!("`{name}` is not declared"))),
        })
    }

    /// One or more operands, which must have one type from `domain`.
    fn alike(
        self,
        operands: &[&Expr<'_>],
        domain: Domain,
        wanted: Option<Sort>,
    ) -> Result<Vec<Term>, Diagnostic> {
        let leader = operands.iter().position(|operand| !operand.takes_any_type).unwrap_or(0);
        let leading = self.infer(operands[leader], wanted)?;
        let sort = leading.sort();
        let needed = match (domain, sort) {
            (Domain::Any, _) | (_, Sort::BitVec(_)) | (Domain::Numbers, Sort::Int | Sort::Real) => None,
            (Domain::Numbers, _) => Some("a number"),
            (Domain::BitVectors, _) => Some("a bit-vector"),
        };
        if let Some(needed) = needed {
            return Err(Diagnostic::error(
                operands[leader].span,
                format!("expected {needed}, found `{sort}`"),
            ));
        }
        let check = |(position, operand): (usize, &&Expr<'_>)| {
            let term = if position == leader { leading } else { self.infer(operand, Some(sort))? };
            if term.sort() == sort {
                return Ok(term);
            }
            let error = mismatch(operand.span, sort, term.sort());
            Err(error.with_related(operands[leader].span, format!("this is `{sort}`")))
        };
        operands.iter().enumerate().map(check).collect()
    }

    /// A lone operand stands for itself.
    pub fn junction<'e>(
        self,
        junction: Junction,
        operands: impl IntoIterator<Item = &'e Expr<'e>>,
    ) -> Result<Term, Diagnostic> {
        let terms =
            operands.into_iter().map(|operand| self.condition(operand)).collect::<Result<Vec<_>, _>>()?;
        let op = if junction == Junction::And { Op::And } else { Op::Or };
        Ok(if let [only] = terms[..] { only } else { Term::apply(op, terms) })
    }

    fn sum(self, summands: &[(Sign, Expr<'_>)], wanted: Option<Sort>) -> Result<Term, Diagnostic> {
        let operands: Vec<&Expr<'_>> = summands.iter().map(|(_, operand)| operand).collect();
        let terms = self.alike(&operands, Domain::Numbers, wanted)?;
        if let [_, (Sign::Minus, _)] = summands {
            return Ok(Term::apply(Op::Sub, terms));
        }
        let signed = summands.iter().zip(terms).map(|((sign, _), term)| match sign {
            Sign::Plus => term,
            Sign::Minus => Term::apply(Op::Neg, [term]),
        });
        Ok(Term::apply(Op::Add, signed.collect::<Vec<_>>()))
    }

    fn binary(
        self,
        op: Binary,
        left: &Expr<'_>,
        right: &Expr<'_>,
        wanted: Option<Sort>,
    ) -> Result<Term, Diagnostic> {
        let span = left.span.to(right.span);
        let not = |term: Term| Term::apply(Op::Not, [term]);
        let pair = |domain: Domain, wanted: Option<Sort>| self.alike(&[left, right], domain, wanted);
        let mirrored = || pair(Domain::Numbers, None).map(|terms| [terms[1], terms[0]]);
        Ok(match op {
            Binary::Iff => Term::apply(Op::Eq, [self.condition(left)?, self.condition(right)?]),
            Binary::Implies => Term::apply(Op::Or, [not(self.condition(left)?), self.condition(right)?]),
            Binary::Until | Binary::WeakUntil | Binary::Release => {
                return Err(self.misplaced(span, &format!("`{}`", op.symbol())));
            }
            Binary::Equal => Term::apply(Op::Eq, pair(Domain::Any, None)?),
            Binary::Unequal => not(Term::apply(Op::Eq, pair(Domain::Any, None)?)),
            Binary::Less => Term::apply(Op::Lt, pair(Domain::Numbers, None)?),
            Binary::AtMost => Term::apply(Op::Le, pair(Domain::Numbers, None)?),
            Binary::Greater => Term::apply(Op::Lt, mirrored()?),
            Binary::AtLeast => Term::apply(Op::Le, mirrored()?),
            Binary::Times => Term::apply(Op::Mul, pair(Domain::Numbers, wanted)?),
            Binary::Divide => Term::apply(Op::Div, pair(Domain::Numbers, wanted)?),
            Binary::Remainder => {
                let terms = pair(Domain::Numbers, wanted)?;
                if terms[0].sort() == Sort::Real {
                    return Err(Diagnostic::error(span, "`real` has no `%`")
                        .with_help("take the remainder of integers, and convert it with `to_real`"));
                }
                Term::apply(Op::Rem, terms)
            }
        })
    }

    fn read(self, array: &Expr<'_>, index: &Expr<'_>) -> Result<Term, Diagnostic> {
        let term = self.infer(array, None)?;
        let Sort::Array(sort) = term.sort() else {
            return Err(Diagnostic::error(array.span, format!("expected an array, found `{}`", term.sort())));
        };
        Ok(Term::apply(Op::Select, [term, self.term(index, sort.index)?]))
    }

    fn call(
        self,
        function: &Name<'_>,
        arguments: &[Expr<'_>],
        wanted: Option<Sort>,
    ) -> Result<Term, Diagnostic> {
        let bitwise = |op: Op| {
            let operands: Vec<&Expr<'_>> = arguments.iter().collect();
            Ok(Term::apply(op, self.alike(&operands, Domain::BitVectors, wanted)?))
        };
        let choose =
            |test: Term, then: Term, otherwise: Term| Ok(Term::apply(Op::Ite, [test, then, otherwise]));
        match (&*function.text, arguments) {
            ("ite", [test, then, otherwise]) => {
                let test = self.condition(test)?;
                let branches = self.alike(&[then, otherwise], Domain::Any, wanted)?;
                choose(test, branches[0], branches[1])
            }
            ("abs", [operand]) => {
                let term = self.alike(&[operand], Domain::Numbers, wanted)?[0];
                let negative = Term::apply(Op::Lt, [term, term.sort().zero().into()]);
                choose(negative, Term::apply(Op::Neg, [term]), term)
            }
            (name @ ("min" | "max"), [left, right]) => {
                let terms = self.alike(&[left, right], Domain::Numbers, wanted)?;
                let (left, right) = (terms[0], terms[1]);
                let ordered = Term::apply(Op::Le, [left, right]);
                if name == "min" { choose(ordered, left, right) } else { choose(ordered, right, left) }
            }
            ("to_real", [operand]) => Ok(Term::apply(Op::ToReal, [self.term(operand, Sort::Int)?])),
            ("to_int", [operand]) => Ok(Term::apply(Op::ToInt, [self.term(operand, Sort::Real)?])),
            ("bvnot", [_]) => bitwise(Op::BvNot),
            ("bvand", [_, _]) => bitwise(Op::BvAnd),
            ("bvor", [_, _]) => bitwise(Op::BvOr),
            ("bvxor", [_, _]) => bitwise(Op::BvXor),
            ("bvshl", [_, _]) => bitwise(Op::BvShl),
            ("bvlshr", [_, _]) => bitwise(Op::BvLshr),
            _ => Err(bad_call(function, arguments.len())),
        }
    }

    /// The error for a temporal operator or an update term inside a value.
    fn misplaced(self, span: Span, what: &str) -> Diagnostic {
        match self {
            Scope::Constant | Scope::Program(_) => {
                Diagnostic::error(span, format!("{what} may stand only in a property"))
            }
            Scope::OnlyTrace(_) | Scope::Traces(_) => {
                let message =
                    format!("{what} may stand only under Boolean connectives and temporal operators");
                Diagnostic::error(span, message)
                    .with_help("compare formulas with `<->`, and choose between them with `&&` and `||`")
            }
        }
    }
}

fn literal(number: &UBig, span: Span, wanted: Option<Sort>) -> Result<Term, Diagnostic> {
    if let Some(Sort::BitVec(width)) = wanted
        && number.bit_len() > usize::from(width)
    {
        return Err(Diagnostic::error(span, format!("this literal is too large for `bv{width}`")).with_help(
            format!("the largest `bv{width}` is {}", (UBig::ONE << usize::from(width)) - UBig::ONE),
        ));
    }
    let number = IBig::from(number.clone());
    let typed = wanted.and_then(|sort| Value::from_integer(number.clone(), sort));
    Ok(typed.unwrap_or(Value::Int(number)).into())
}

fn mismatch(span: Span, expected: Sort, found: Sort) -> Diagnostic {
    let error = Diagnostic::error(span, format!("expected `{expected}`, found `{found}`"));
    match (expected, found) {
        (Sort::Real, Sort::Int) | (Sort::Int, Sort::Real) => {
            error.with_help("`to_real(…)` converts an `int`, and `to_int(…)` rounds a `real` down")
        }
        (Sort::Bool, Sort::BitVec(_)) => error
            .with_help("compare it, as in `x != 0`; the bitwise operators are `bvand`, `bvor` and `bvnot`"),
        (Sort::Bool, Sort::Int | Sort::Real) => error
            .with_help("a number is no truth value: write `true`, `false` or a comparison such as `x != 0`"),
        (Sort::Int | Sort::Real | Sort::BitVec(_), Sort::Bool) => {
            error.with_help("`ite(b, 1, 0)` turns a Boolean into a number")
        }
        _ => error,
    }
}

fn bad_call(function: &Name<'_>, given: usize) -> Diagnostic {
    let name = &*function.text;
    if let Some((_, count)) = FUNCTIONS.iter().find(|(known, _)| *known == name) {
        let plural = if *count == 1 { "" } else { "s" };
        return Diagnostic::error(
            function.span,
            format!("`{name}` takes {count} argument{plural}, not {given}"),
        );
    }
    let names = FUNCTIONS.map(|(name, _)| name);
    let error = Diagnostic::error(function.span, format!("`{name}` is not a function"));
    match spaced_operators(name) {
        Some(help) => error.with_help(help),
        None => {
            error.with_closest(name, names).or_help(format!("the functions are `{}`", names.join("`, `")))
        }
    }
}
