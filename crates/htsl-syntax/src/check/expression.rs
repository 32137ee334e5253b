//! Expressions to terms and formulas, in one pass.
//!
//! Operands that must agree get the type of the first one that has a type of its own. Where all are
//! [adaptable](super::literal), they get the type that the context wants, or else `int`.

use super::data::Data;
use super::globals::Callable;
use super::temporal::Meaning;
use super::{Checked, Checker, Typed, literal};
use crate::{Diagnostic, IBig, Op, Sort, Span, Term, Type, Value, with_stack};
use htsl_parse::ast::{Binary, Expr, ExprKind, Sign, Unary};
use htsl_parse::habits::foreign_function;

/// The types that an operator works on.
#[derive(Clone, Copy)]
pub enum Domain {
    Any,
    Numbers,
    BitVectors,
}

impl<'a> Checker<'a> {
    /// `expr`, which must have the type `of`, and that must not be compound.
    pub(super) fn term(&mut self, expr: &'a Expr<'a>, of: &Type) -> Checked<Term> {
        Ok(self.data_of_type(expr, of)?.columns[0])
    }

    pub(super) fn condition(&mut self, expr: &'a Expr<'a>) -> Checked<Term> {
        self.term(expr, &Type::BOOL)
    }

    /// `expr`, which is neither temporal nor compound, at whatever type it has; `wanted` only decides that of its literals.
    pub(super) fn value(&mut self, expr: &'a Expr<'a>, wanted: Option<&Type>) -> Checked<Typed> {
        self.meaning(expr, wanted)?.into_value(expr.span)
    }

    /// `expr`, as a value or as a temporal formula.
    pub(super) fn meaning(&mut self, expr: &'a Expr<'a>, wanted: Option<&Type>) -> Checked<Meaning> {
        self.spend(1, expr.span)?;
        let before = self.claim.as_ref().map(|claim| claim.expansions);
        if let Some(claim) = &mut self.claim {
            claim.reading = expr.span;
        }
        let meaning = match (self.meaning_of_kind(expr, wanted)?, wanted) {
            (Meaning::Value(typed), Some(wanted)) => Meaning::Value(widened(typed, wanted)),
            (meaning, _) => meaning,
        };
        self.note_quote(expr, &meaning);
        if let Meaning::Value(Typed { of, .. }) | Meaning::Compound(Data { of, .. }) = &meaning {
            self.notes.note_type(expr.span, of);
        }
        if let (Meaning::Value(typed), true) =
            (&meaning, self.claim.as_ref().map(|claim| claim.expansions) != before)
        {
            self.note_spelling(expr, typed.term);
        }
        Ok(meaning)
    }

    fn meaning_of_kind(&mut self, expr: &'a Expr<'a>, wanted: Option<&Type>) -> Checked<Meaning> {
        let span = expr.span;
        with_stack(|| {
            Ok(Meaning::Value(match &expr.kind {
                ExprKind::Bool(value) => Term::from(*value).into(),
                ExprKind::Integer(number) => literal::integer(&number.clone().into(), span, wanted)?,
                ExprKind::Decimal(decimal) => Term::from(Value::Real(decimal.value.clone())).into(),
                ExprKind::Name(name) => return self.name(name, span, wanted),
                ExprKind::Unary(Unary::Minus, operand) => self.negative(operand, wanted)?,
                ExprKind::Unary(op, operand) => return self.prefixed(*op, operand, span),
                ExprKind::Binary(op, left, right) => return self.binary(*op, [left, right], span, wanted),
                ExprKind::Junction(junction, operands) => return self.junction(*junction, operands, span),
                ExprKind::Sum(summands) => self.sum(summands, wanted)?,
                ExprKind::Index(array, index) => match self.as_name_on_trace(expr) {
                    Some(name) => {
                        self.note_array_on_trace(name, span);
                        return self.name_on_trace(name, wanted);
                    }
                    None => return self.read(array, index).map(Meaning::from),
                },
                ExprKind::Call(function, arguments) => return self.call(function, arguments, span, wanted),
                ExprKind::Over(over) => return self.over(over, span, wanted),
                ExprKind::Same(same) => self.same(same)?.into(),
                ExprKind::Array(elements) => {
                    self.note_expansion();
                    return self.array_literal(elements, span, wanted).map(Meaning::from);
                }
                ExprKind::Field(record, name) => return self.field_of(record, name).map(Meaning::from),
                ExprKind::Construction(construction) => {
                    return self.construction(construction).map(Meaning::from);
                }
                ExprKind::Update(target, value) => return self.update(target, value, span),
            }))
        })
    }

    /// One or more operands, which must have one type from `domain`, and that type. The domain has no compound types.
    pub(super) fn alike(
        &mut self,
        operands: &[&'a Expr<'a>],
        domain: Domain,
        wanted: Option<&Type>,
    ) -> Checked<(Vec<Term>, Type)> {
        let values = self.of_one_type(operands, domain, wanted)?;
        Ok((values.iter().map(|value| value.columns[0]).collect(), values[0].of.clone()))
    }

    /// One or more operands, which must have one type from `domain`.
    pub(super) fn of_one_type(
        &mut self,
        operands: &[&'a Expr<'a>],
        domain: Domain,
        wanted: Option<&Type>,
    ) -> Checked<Vec<Data>> {
        let leader = match operands {
            [_] => 0,
            _ => operands.iter().position(|operand| !self.is_adaptable(operand)).unwrap_or(0),
        };
        // Arithmetic is on integers, whatever its result is to mix with.
        let wanted = wanted.filter(|wanted| matches!(domain, Domain::Any) || !wanted.mixes_with_integers());
        let leading = self.data(operands[leader], wanted)?;
        domain.admit(&leading.of, operands[leader].span)?;
        let (mut of, mut values) = (leading.of.clone(), Vec::new());
        for (position, operand) in operands.iter().enumerate() {
            let typed = if position == leader { leading.clone() } else { self.data(operand, Some(&of))? };
            if matches!(domain, Domain::Any) && of == Type::INT && typed.of.mixes_with_integers() {
                of = typed.of.clone();
            } else if position != leader && typed.of != of {
                return Err(mismatch(operand.span, &of, &typed.of)
                    .with_related(operands[leader].span, format!("this is `{}`", leading.of)));
            }
            values.push(typed);
        }
        let widen = |data: Data| {
            if data.of == of {
                data
            } else {
                widened(Typed { term: data.columns[0], of: data.of }, &of).into()
            }
        };
        Ok(values.into_iter().map(widen).collect())
    }

    fn negative(&mut self, operand: &'a Expr<'a>, wanted: Option<&Type>) -> Checked<Typed> {
        // The least value of a signed word is no negation of another.
        if let (ExprKind::Integer(number), Some(Type::Signed(_))) = (&operand.kind, wanted) {
            return literal::integer(&-IBig::from(number.clone()), operand.span, wanted);
        }
        let (terms, of) = self.alike(&[operand], Domain::Numbers, wanted)?;
        let operand = terms[0];
        let term = match operand.as_value() {
            Some(value) => Op::Neg.evaluate(1, |_| value.clone()).into(),
            None => Term::apply(Op::Neg, [operand]),
        };
        Ok(Typed { term, of })
    }

    fn sum(&mut self, summands: &'a [(Sign, Expr<'a>)], wanted: Option<&Type>) -> Checked<Typed> {
        let operands: Vec<&Expr<'_>> = summands.iter().map(|(_, operand)| operand).collect();
        let (terms, of) = self.alike(&operands, Domain::Numbers, wanted)?;
        if let [_, (Sign::Minus, _)] = summands {
            return Ok(Typed { term: Term::apply(Op::Sub, terms), of });
        }
        let signed = summands.iter().zip(terms).map(|((sign, _), term)| match sign {
            Sign::Plus => term,
            Sign::Minus => Term::apply(Op::Neg, [term]),
        });
        Ok(Typed { term: Term::apply(Op::Add, signed.collect::<Vec<_>>()), of })
    }

    fn binary(
        &mut self,
        op: Binary,
        operands: [&'a Expr<'a>; 2],
        span: Span,
        wanted: Option<&Type>,
    ) -> Checked<Meaning> {
        let term = match op {
            Binary::Iff
            | Binary::Implies
            | Binary::LeadsTo
            | Binary::Until
            | Binary::WeakUntil
            | Binary::Release => {
                return self.connective(op, operands, span);
            }
            Binary::Equal | Binary::Unequal => {
                let sides = self.of_one_type(&operands, Domain::Any, None)?;
                self.note_capacity([sides[0].columns[0], sides[1].columns[0]]);
                let equal = self.equal(&sides[0], &sides[1], span)?;
                if op == Binary::Equal { equal } else { Term::apply(Op::Not, [equal]) }
            }
            Binary::In => self.membership(operands[0], operands[1])?,
            Binary::Less | Binary::AtMost | Binary::Greater | Binary::AtLeast => {
                let (mut terms, of) = self.alike(&operands, Domain::Numbers, None)?;
                self.note_capacity([terms[0], terms[1]]);
                if matches!(op, Binary::Greater | Binary::AtLeast) {
                    terms.reverse();
                }
                if matches!(op, Binary::Less | Binary::Greater) {
                    less(terms[0], terms[1], &of)
                } else {
                    at_most(terms[0], terms[1], &of)
                }
            }
            Binary::Times | Binary::Divide | Binary::Remainder => {
                let (terms, of) = self.alike(&operands, Domain::Numbers, wanted)?;
                let op = match (op, &of) {
                    (Binary::Times, _) => Op::Mul,
                    (Binary::Divide, Type::Signed(_)) => Op::SignedDiv,
                    (Binary::Divide, _) => Op::Div,
                    (_, Type::Signed(_)) => Op::SignedRem,
                    (_, Type::Plain(Sort::Real)) => {
                        return Err(Diagnostic::error(span, "`real` has no `%`")
                            .with_help("take the remainder of integers, and convert it with `to_real`"));
                    }
                    _ => Op::Rem,
                };
                return Ok(Meaning::Value(Typed { term: Term::apply(op, terms), of }));
            }
        };
        Ok(Meaning::Value(term.into()))
    }

    fn read(&mut self, array: &'a Expr<'a>, index: &'a Expr<'a>) -> Checked<Data> {
        self.misread_trace(array, index).map_or(Ok(()), Err)?;
        let whole = self.data(array, None)?;
        if let Type::Sequence(_) = whole.of {
            let offset = self.term(index, &Type::INT)?;
            return Ok(self.nth(&whole, offset));
        }
        let (index_type, of) = array_parts(&whole.of, array.span)?;
        let index = self.data_of_type(index, &index_type)?;
        Ok(Data { columns: self.at_keys(whole.typed_columns(), &index.columns), of })
    }

    fn call(
        &mut self,
        function: &'a Expr<'a>,
        arguments: &'a [Expr<'a>],
        span: Span,
        wanted: Option<&Type>,
    ) -> Checked<Meaning> {
        let (name, found) = match (function.as_name(), self.as_name_on_trace(function)) {
            (Some(name), _) => match self.find_callable(name) {
                Some(found) => (name, found),
                None => return self.built_in((name, function.span), arguments, wanted).map(Meaning::from),
            },
            (_, Some((name, name_span, owner))) => match self.scopes[owner.program].callables.get(name) {
                Some(callable) => (name, (Some(owner), *callable)),
                None if name == "at" => {
                    return self.at(Some(owner), arguments, name_span).map(Meaning::Value);
                }
                None => {
                    self.note_lack_of_context();
                    let program = self.scopes[owner.program].name;
                    return Err(Diagnostic::error(name_span, format!("`{program}` has no `def {name}(…)`"))
                        .with_closest(name, self.scopes[owner.program].callables.keys().copied())
                        .or_help("only `at` and a program's `def` take a trace; elsewhere it goes on the variables"));
                }
            },
            _ => {
                if let ExprKind::Index(base, index) = &function.kind {
                    self.note_lack_of_context();
                    self.misread_trace(base, index).map_or(Ok(()), Err)?;
                }
                let method = if let ExprKind::Field(_, name) = &function.kind {
                    foreign_function(&name.text)
                } else {
                    None
                };
                return Err(Diagnostic::error(function.span, "only a name can be called")
                    .with_help(method.unwrap_or("a product needs its `*`")));
            }
        };
        self.note_expansion();
        match found {
            (owner, Callable::Definition(definition)) => {
                self.definition(owner, definition, arguments, function.span, wanted)
            }
            (_, Callable::Function(index, arity)) => {
                self.apply_function((name, function.span), (index, arity), arguments).map(Meaning::from)
            }
            (_, Callable::Procedure(_)) => Err(Diagnostic::error(
                span,
                format!("`{name}` is a procedure, and a call cannot stand inside an expression"),
            )
            .with_help(format!("call it first with `var result = {name}(…);`, or declare it with `def`"))),
        }
    }
}

impl Domain {
    pub fn admit(self, of: &Type, span: Span) -> Checked<()> {
        let needed = match (self, of) {
            (Domain::Any, _)
            | (_, Type::Plain(Sort::BitVec(_)) | Type::Signed(_))
            | (Domain::Numbers, Type::Plain(Sort::Int | Sort::Real)) => return Ok(()),
            (Domain::Numbers, _) => "a number",
            (Domain::BitVectors, _) => "a bit-vector",
        };
        let error = Diagnostic::error(span, format!("expected {needed}, found `{of}`"));
        Err(match (self, of) {
            (_, Type::Enum(_)) => {
                error.with_help("the values of an enum have no order and no arithmetic, only `=` and `!=`")
            }
            (Domain::BitVectors, Type::Plain(Sort::Int)) => {
                error.with_help("`to_bv8(…)`, or another width, converts an `int`")
            }
            _ => error,
        })
    }
}

/// `left <= right`, for numbers of the type `of`.
pub fn at_most(left: Term, right: Term, of: &Type) -> Term {
    Term::apply(if matches!(of, Type::Signed(_)) { Op::SignedLe } else { Op::Le }, [left, right])
}

/// `left < right`, for numbers of the type `of`.
pub fn less(left: Term, right: Term, of: &Type) -> Term {
    if matches!(of, Type::Signed(_)) { !at_most(right, left, of) } else { Term::apply(Op::Lt, [left, right]) }
}

/// `typed` as a value of the type `wanted`, if it is an `int` and that type mixes with integers.
pub fn widened(typed: Typed, wanted: &Type) -> Typed {
    if typed.of == Type::INT && wanted.mixes_with_integers() {
        Typed { term: wanted.term_of_integer(typed.term), of: wanted.clone() }
    } else {
        typed
    }
}

/// The index and element types of `of`, which is the type of what stands at `span`.
pub fn array_parts(of: &Type, span: Span) -> Checked<(Type, Type)> {
    of.parts().ok_or_else(|| {
        let error = Diagnostic::error(span, format!("expected an array, found `{of}`"));
        match of {
            Type::Set(_) => error.with_help(
                "a set is read with `e in s`, and changed with `insert(s, e);` and `remove(s, e);`",
            ),
            Type::Record(_) => error.with_help("a field is read with a dot, as in `v.field`"),
            _ => error,
        }
    })
}

pub fn mismatch(span: Span, expected: &Type, found: &Type) -> Diagnostic {
    let error = Diagnostic::error(span, format!("expected `{expected}`, found `{found}`"));
    let (expected, found) = match (expected, found) {
        (Type::Record(record), _) => {
            let first = record.fields().next().map_or("", |(name, ..)| name);
            return error.with_help(format!("a value is written `{expected}({first}: …)`"));
        }
        (Type::Sequence(_) | Type::Set(_), _) => {
            return error.with_help(
                "it starts empty and grows by `push` or `insert`; for an empty one, declare a `var`",
            );
        }
        _ if expected.is_compound() || found.is_compound() => return error,
        (Type::Enum(enumeration), _) => {
            let names: Vec<&str> = enumeration.values().take(8).map(|(_, name)| name).collect();
            return error
                .with_help(format!("write a value of the enum by its name: `{}`", names.join("`, `")));
        }
        (_, Type::Enum(_)) => {
            return error.with_help("an enum is no number; compare it with `=` to one of its values");
        }
        (Type::Signed(_), _) | (_, Type::Signed(_)) if *expected != Type::BOOL && *found != Type::BOOL => {
            return error.with_help("`to_int(…)` gives the number that a word of either kind stands for");
        }
        _ => (expected.sort(), found.sort()),
    };
    let help = match (expected, found) {
        (Sort::Real, Sort::Int) | (Sort::Int, Sort::Real) => {
            "`to_real(…)` converts an `int`, and `to_int(…)` rounds a `real` down".to_owned()
        }
        (Sort::Int, Sort::BitVec(_)) => {
            "`to_int(…)` gives its unsigned value, and `to_signed(…)` its signed one".to_owned()
        }
        (Sort::BitVec(width), Sort::Int | Sort::BitVec(_)) => format!("`to_bv{width}(…)` converts it"),
        (Sort::Bool, Sort::BitVec(_)) => {
            "compare it, as in `x != 0`; the bitwise operators are `bvand`, `bvor` and `bvnot`".to_owned()
        }
        (Sort::Bool, Sort::Int | Sort::Real) => {
            "a number is no truth value: write `true`, `false` or a comparison such as `x != 0`".to_owned()
        }
        (Sort::Int | Sort::Real | Sort::BitVec(_), Sort::Bool) => {
            "`ite(b, 1, 0)` turns a Boolean into a number".to_owned()
        }
        (Sort::Array(array), _) if array.element == found => {
            "`fill(e)` is the array with `e` everywhere".to_owned()
        }
        _ => return error,
    };
    error.with_help(help)
}
