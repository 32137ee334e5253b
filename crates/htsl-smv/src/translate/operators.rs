//! The meaning and the type of each operator on values.

use htsl_core::{Diagnostic, IBig, Op, Span, Term, Value};

use super::faults::Guard;
use super::types::{Scalar, Type, Typed};
use super::{Checked, Context, Frame, Scope};
use crate::parse::tree::{Expr, Kind, Operator};
use crate::parse::word_width;
use crate::terms::set::Set;
use crate::terms::{and, apply, at_most, equal, folded, ite, less, or, word, zero};

const NUMBER: &str = "a number or a word";

impl<'a> Scope<'a> {
    /// The value of an expression that is no name.
    pub(super) fn compute(&mut self, expr: &'a Expr<'a>, context: Context) -> Checked<Typed> {
        let (operator, operands) = match &expr.kind {
            Kind::Boolean(value) => return Ok(Type::Boolean.with((*value).into()).into()),
            Kind::Integer(number) => return Ok(Type::Integer.with(Term::int(number.clone())).into()),
            Kind::Real(number) => return Ok(Type::Real.with(Value::Real(number.clone()).into()).into()),
            Kind::Word { width, signed, bits } => {
                return Ok(Type::Word { width: *width, signed: *signed }
                    .with(word::constant(*width, bits.clone()))
                    .into());
            }
            Kind::Apply(operator, operands) if !expr.is_temporal => (*operator, &operands[..]),
            _ => return self.on_traces.get(&expr.span).cloned().ok_or_else(|| misplaced_temporal(expr.span)),
        };
        use Operator::*;
        let scalar = match operator {
            Case => return self.case(operands, expr.span, context),
            Union => return self.union(operands, expr.span, context),
            Range => {
                let (low, high) = self.range_ends(&operands[0], &operands[1], context)?;
                return Ok(Typed::Values(Type::Integer, Set::range(low, high)));
            }
            Array => {
                let elements = operands.iter().map(|each| self.evaluate(each, context));
                return Typed::array(IBig::ZERO, elements.collect::<Checked<_>>()?, expr.span);
            }
            NextValue if context.frame == Frame::Before => {
                return self.evaluate(&operands[0], context.instance.at(Frame::Now));
            }
            NextValue => {
                self.met_next = true;
                return Err(Diagnostic::error(expr.span, "`next` cannot be used here").with_help(
                    "it belongs in `TRANS`, `next(x) :=` or a specification of the model, and not within another",
                ));
            }
            In => Type::Boolean.with(self.inclusion(operands, context)?),
            Equal | Unequal => {
                let values = [self.evaluate(&operands[0], context)?, self.evaluate(&operands[1], context)?];
                Type::Boolean.with(self.equality(values.each_ref(), operands)?.signed(operator == Equal))
            }
            Not | And | Or | Xor | Iff | Implies => self.logical(operator, operands, context)?,
            Count => {
                let one_if = |each| Ok(ite(self.condition(each, context)?, Term::int(1), Term::int(0)));
                let ones: Vec<Term> =
                    operands.iter().map(one_if).chain([Ok(Term::int(0))]).collect::<Checked<_>>()?;
                Type::Integer.with(folded(Op::Add, &ones))
            }
            Less | AtMost | Greater | AtLeast | Negate | Add | Multiply | Divide | Modulo | Abs | Min
            | Max => self.arithmetic(operator, operands, context)?,
            _ => self.conversion(operator, operands, expr.span, context)?,
        };
        Ok(scalar.into())
    }

    pub(super) fn scalar(&mut self, expr: &'a Expr<'a>, context: Context) -> Checked<Scalar> {
        single(&self.evaluate(expr, context)?, expr.span)
    }

    pub fn condition(&mut self, expr: &'a Expr<'a>, context: Context) -> Checked<Term> {
        let value = self.scalar(expr, context)?;
        if value.of == Type::Boolean {
            Ok(value.term)
        } else {
            Err(expected(Type::Boolean, value, expr.span))
        }
    }

    pub(super) fn constant(&mut self, expr: &'a Expr<'a>, context: Context) -> Checked<IBig> {
        let number = self.index(expr, context)?.as_int().cloned();
        number.ok_or_else(|| Diagnostic::error(expr.span, "expected a constant"))
    }

    /// The integer that an integer or a word stands for.
    pub(super) fn index(&mut self, expr: &'a Expr<'a>, context: Context) -> Checked<Term> {
        let value = self.scalar(expr, context)?;
        to_integer(value).ok_or_else(|| expected(Type::Integer, value, expr.span))
    }

    pub(super) fn range_ends(
        &mut self,
        low: &'a Expr<'a>,
        high: &'a Expr<'a>,
        context: Context,
    ) -> Checked<(IBig, IBig)> {
        match (self.constant(low, context)?, self.constant(high, context)?) {
            (first, last) if first <= last => Ok((first, last)),
            (first, last) => {
                Err(Diagnostic::error(low.span.to(high.span), format!("the range {first}..{last} is empty")))
            }
        }
    }

    fn equality(&mut self, values: [&Typed; 2], operands: &[Expr<'_>]) -> Checked<Term> {
        match values {
            [Typed::Array(_, left), Typed::Array(_, right)] if left.len() == right.len() => {
                let pairs =
                    left.iter().zip(right.iter()).map(|(left, right)| self.equality([left, right], operands));
                Ok(and(pairs.collect::<Checked<Vec<_>>>()?))
            }
            [left, right] => {
                let scalars = vec![single(left, operands[0].span)?, single(right, operands[1].span)?];
                self.alike(scalars, operands).map(|(_, terms)| equal(terms[0], terms[1]))
            }
        }
    }

    /// `values` in the least type that has them all.
    fn alike(&mut self, mut values: Vec<Scalar>, operands: &[Expr<'_>]) -> Checked<(Type, Vec<Term>)> {
        // Most dialects of formulas have no word constants.
        if let Some(of) = values.iter().map(|value| value.of).find(|of| matches!(of, Type::Word { .. }))
            && !self.on_traces.is_empty()
        {
            for value in
                values.iter_mut().filter(|value| value.of == Type::Integer && value.term.as_int().is_some())
            {
                let as_word = of.with(word::to_width(value.term, word::width(zero(of.sort()))));
                *value = if to_integer(as_word) == Some(value.term) { as_word } else { *value };
            }
        }
        let mut common = values[0].of;
        for (value, operand) in values.iter().zip(operands) {
            common = common.join(value.of).ok_or_else(|| expected(common, *value, operand.span))?;
        }
        Ok((common, values.into_iter().map(|value| self.widen(value, common)).collect()))
    }

    fn logical(&mut self, operator: Operator, operands: &'a [Expr<'a>], context: Context) -> Checked<Scalar> {
        use Operator::*;
        let (mut values, mut undecided) = (Vec::new(), Guard::default());
        // An operand that cannot fail itself also guards those before it.
        let (first_fault, mut undecided_by_sound) = (self.faults.len(), Guard::default());
        for operand in operands {
            let faults = self.faults.len();
            let value = self.guarded(|| undecided.term(), |scope| scope.scalar(operand, context))?;
            match (value.of, operator) {
                (Type::Boolean, And | Or | Implies) => {
                    let goes_on =
                        value.term.signed(operator == And || (operator == Implies && values.is_empty()));
                    undecided.add(goes_on);
                    if self.faults.len() == faults {
                        undecided_by_sound.add(goes_on);
                    }
                }
                (Type::Boolean | Type::Word { .. }, _) => {}
                _ => return Err(expected(Type::Boolean, value, operand.span)),
            }
            values.push(value);
        }
        for fault in &mut self.faults[first_fault..] {
            fault.when = and([fault.when, undecided_by_sound.term()]);
        }
        let (of, terms) = self.alike(values, operands)?;
        let inverse = |word: Term| apply(Op::BvNot, [word]);
        let chain = |op: Op| terms[1..].iter().fold(terms[0], |left, right| apply(op, [left, *right]));
        Ok(of.with(match (of, operator) {
            (Type::Boolean, Not) => !terms[0],
            (Type::Boolean, And) => and(terms),
            (Type::Boolean, Or) => or(terms),
            (Type::Boolean, Implies) => or([!terms[0], terms[1]]),
            (Type::Boolean, _) => equal(terms[0], terms[1]).signed(operator == Iff),
            (_, Not) => inverse(terms[0]),
            (_, And) => chain(Op::BvAnd),
            (_, Or) => chain(Op::BvOr),
            (_, Implies) => apply(Op::BvOr, [inverse(terms[0]), terms[1]]),
            (_, Xor) => chain(Op::BvXor),
            _ => inverse(chain(Op::BvXor)),
        }))
    }

    fn arithmetic(
        &mut self,
        operator: Operator,
        operands: &'a [Expr<'a>],
        context: Context,
    ) -> Checked<Scalar> {
        use Operator::*;
        let number = |operand: &'a Expr<'a>| match self.scalar(operand, context)? {
            value @ Scalar { of: Type::Boolean | Type::Symbolic | Type::Process, .. } => {
                Err(expected(NUMBER, value, operand.span))
            }
            value => Ok(value),
        };
        let values = operands.iter().map(number).collect::<Checked<_>>()?;
        let (of, terms) = self.alike(values, operands)?;
        let (left, right) = (terms[0], terms[terms.len() - 1]);
        let is_at_most = |left, right| {
            if of.is_signed_word() { apply(Op::SignedLe, [left, right]) } else { at_most(left, right) }
        };
        let is_less =
            |left, right| if of.is_signed_word() { !is_at_most(right, left) } else { less(left, right) };
        let is_unsigned = matches!(of, Type::Word { signed: false, .. });
        Ok(match operator {
            Less => Type::Boolean.with(is_less(left, right)),
            AtMost => Type::Boolean.with(is_at_most(left, right)),
            Greater => Type::Boolean.with(is_less(right, left)),
            AtLeast => Type::Boolean.with(is_at_most(right, left)),
            Min => of.with(ite(is_at_most(left, right), left, right)),
            Max => of.with(ite(is_at_most(left, right), right, left)),
            Abs => of.with(if is_unsigned {
                left
            } else {
                word::negated_if(is_less(left, zero(of.sort())), left)
            }),
            Negate => of.with(apply(Op::Neg, [left])),
            Add => of.with(folded(Op::Add, &terms)),
            Multiply => of.with(apply(Op::Mul, [left, right])),
            Modulo if of == Type::Real => {
                return Err(expected("an integer or a word", of.with(left), operands[0].span));
            }
            _ => {
                self.fails(equal(right, zero(of.sort())), operands[1].span, "this divisor is zero");
                let (op, signed_op) =
                    if operator == Divide { (Op::Div, Op::SignedDiv) } else { (Op::Rem, Op::SignedRem) };
                of.with(if of == Type::Integer {
                    let negative =
                        [left, right].map(|term| self.intervals.at_a_glance(less(term, Term::int(0))));
                    word::truncating(op, [left, right], negative)
                } else {
                    apply(if of.is_signed_word() { signed_op } else { op }, [left, right])
                })
            }
        })
    }

    /// The operators that change a value's type, or work on the bits of a word.
    fn conversion(
        &mut self,
        operator: Operator,
        operands: &'a [Expr<'a>],
        span: Span,
        context: Context,
    ) -> Checked<Scalar> {
        use Operator::*;
        let value = self.scalar(&operands[0], context)?;
        let Scalar { of, term } = value;
        let unsigned = |term: Term| Type::Word { width: word::width(term), signed: false }.with(term);
        let width_of = |bits: IBig| word_width(bits).map_err(|problem| Diagnostic::error(span, problem));
        let wrong = |wanted: &str| Err(expected(wanted, value, operands[0].span));
        Ok(match (operator, of) {
            (ToBoolean, Type::Boolean) | (Floor, Type::Integer) => value,
            (ToBoolean, Type::Integer | Type::Word { width: 1, .. }) => {
                Type::Boolean.with(!equal(term, zero(of.sort())))
            }
            (ToBoolean, _) => return wrong("an integer or a word of one bit"),
            (ToInteger, Type::Boolean) => Type::Integer.with(ite(term, Term::int(1), Term::int(0))),
            (ToInteger, _) => {
                return to_integer(value)
                    .map_or(wrong("a Boolean or a word"), |term| Ok(Type::Integer.with(term)));
            }
            (Floor, Type::Real) => Type::Integer.with(apply(Op::ToInt, [term])),
            (Floor, _) => return wrong("a real"),
            (Word1, Type::Boolean) => unsigned(ite(term, word::constant(1, 1_u8), word::constant(1, 0_u8))),
            (Word1, _) => return wrong("a Boolean"),
            (SignedConstant | UnsignedConstant, Type::Integer) => {
                let width = width_of(self.constant(&operands[1], context)?)?;
                let result = Type::Word { width, signed: operator == SignedConstant }
                    .with(word::to_width(term, width));
                let changes = to_integer(result).map_or(true.into(), |back| !equal(back, term));
                self.fails(changes, operands[0].span, &format!("this does not fit in {}", result.of));
                result
            }
            (SignedConstant | UnsignedConstant, _) => return wrong("an integer"),
            (Signed | Unsigned, Type::Word { width, .. }) => {
                Type::Word { width, signed: operator == Signed }.with(term)
            }
            (SizeOf, Type::Word { width, .. }) => Type::Integer.with(Term::int(width)),
            (Extend | Resize, Type::Word { width: old, signed }) => {
                let number = self.constant(&operands[1], context)?;
                if number < IBig::ZERO {
                    return Err(Diagnostic::error(operands[1].span, "a number of bits cannot be negative"));
                }
                let width = width_of(if operator == Extend { number + old } else { number })?;
                let resized =
                    if signed { word::signed_resize(term, width) } else { word::to_width(term, width) };
                Type::Word { width, signed }.with(resized)
            }
            (Bits, Type::Word { width, .. }) => {
                let (low, high) =
                    (self.constant(&operands[2], context)?, self.constant(&operands[1], context)?);
                match (u16::try_from(low), u16::try_from(high)) {
                    (Ok(low), Ok(high)) if low <= high && high < width => {
                        unsigned(word::bits(term, low, high - low + 1))
                    }
                    _ => {
                        return Err(Diagnostic::error(
                            span,
                            format!("expected bits within [{}:0], the higher first", width - 1),
                        ));
                    }
                }
            }
            (Concatenate, Type::Word { width, .. }) => match self.scalar(&operands[1], context)? {
                Scalar { of: Type::Word { width: lower, .. }, term: low } => {
                    width_of((width + lower).into()).map(|_| unsigned(apply(Op::Concat, [term, low])))?
                }
                other => return Err(expected("a word", other, operands[1].span)),
            },
            (ShiftLeft | ShiftRight, Type::Word { width, signed }) => {
                let distance = self.index(&operands[1], context)?;
                let is_outside = !Set::range(IBig::ZERO, width.into()).contains(distance);
                self.fails(is_outside, operands[1].span, &format!("this shift is outside 0..{width}"));
                let distance = match (distance.op(), distance.arguments()) {
                    (Some(Op::Unsigned), &[bits]) => bits,
                    _ => distance,
                };
                let op = match operator {
                    ShiftLeft => Op::BvShl,
                    _ if signed => Op::BvAshr,
                    _ => Op::BvLshr,
                };
                of.with(apply(op, [term, word::to_width(distance, width)]))
            }
            _ => return wrong("a word"),
        })
    }
}

fn to_integer(value: Scalar) -> Option<Term> {
    match value.of {
        Type::Integer => Some(value.term),
        Type::Word { signed: true, .. } => Some(word::signed_value(value.term)),
        Type::Word { signed: false, .. } => Some(apply(Op::Unsigned, [value.term])),
        _ => None,
    }
}

pub fn single(value: &Typed, span: Span) -> Checked<Scalar> {
    match value {
        Typed::Values(of, Set::One(term)) => Ok(of.with(*term)),
        Typed::Values(..) => Err(Diagnostic::error(span, "expected one value, found a set")
            .with_help("a set can be assigned, or follow `in`")),
        Typed::Array(..) => Err(Diagnostic::error(span, "expected one value, found an array")),
    }
}

fn expected(wanted: impl std::fmt::Display, found: Scalar, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("expected {wanted}, found {}", found.of))
}

pub fn misplaced_temporal(span: Span) -> Diagnostic {
    Diagnostic::error(span, "temporal operators may stand only under Boolean and temporal ones")
}
