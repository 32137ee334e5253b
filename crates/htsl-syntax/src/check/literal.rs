//! What takes its type from its context: integer literals, constants without a type, and array literals.

use dashu_base::{BitTest, UnsignedAbs};

use super::data::Data;
use super::expression::widened;
use super::globals::{Callable, Global};
use super::scope::{Found, Frame, Home, Local, Member, Owner};
use super::temporal::Meaning;
use super::{Checked, Checker, Typed};
use crate::{Diagnostic, IBig, MAX_CONSTANT_BITS, Op, Sort, Span, Term, Type, UBig, Value, with_stack};
use htsl_parse::ast::{self, Expr, ExprKind, Unary, typed_names};

impl<'a> Checker<'a> {
    /// Whether `expr` is computed from such parts alone. An error in it is left for its check to find.
    pub(super) fn is_adaptable(&mut self, expr: &'a Expr<'a>) -> bool {
        match &expr.kind {
            ExprKind::Integer(_) => return true,
            ExprKind::Name(name) => return self.is_adaptable_name(self.find(name), expr.span),
            _ => {}
        }
        if let Some(known) = self.adaptable.get(&std::ptr::from_ref(expr)) {
            return *known;
        }
        let adaptable = with_stack(|| match &expr.kind {
            ExprKind::Unary(Unary::Minus, operand) => self.is_adaptable(operand),
            ExprKind::Binary(op, left, right) => {
                op.is_arithmetic() && self.is_adaptable(left) && self.is_adaptable(right)
            }
            ExprKind::Sum(summands) => summands.iter().all(|(_, summand)| self.is_adaptable(summand)),
            ExprKind::Array(elements) => elements.iter().all(|element| self.is_adaptable(element)),
            ExprKind::Call(function, arguments) => self.is_adaptable_call(function, arguments),
            _ => false,
        });
        self.adaptable.insert(expr, adaptable);
        adaptable
    }

    fn is_adaptable_name(&mut self, found: Option<Found<'a>>, span: Span) -> bool {
        match found {
            Some(Found::Global(Global::Constant(constant, value))) if constant.sort.is_none() => {
                self.constant(constant, value, span).is_ok_and(|typed| is_made_of_integers(&typed.of))
            }
            Some(Found::Global(Global::Definition(definition))) => {
                self.is_adaptable_definition(None, definition, span)
            }
            Some(Found::Member(owner, Member::Definition(definition))) => {
                self.is_adaptable_definition(Some(owner), definition, span)
            }
            _ => false,
        }
    }

    fn is_adaptable_call(&mut self, function: &'a Expr<'a>, arguments: &'a [Expr<'a>]) -> bool {
        let Some(name) = function.as_name() else { return false };
        let operands = match (self.find_callable(name), name) {
            (Some((owner, Callable::Definition(definition))), _) => {
                return self.is_adaptable_definition(owner, definition, function.span);
            }
            (None, _) if self.record_type(name).is_some() => return false,
            (None, "fill") => return true,
            (None, "ite") => arguments.get(1..).unwrap_or_default(),
            (None, "abs" | "min" | "max" | "prev") => arguments,
            (
                None,
                "bvand" | "bvor" | "bvxor" | "bvnot" | "bvshl" | "bvlshr" | "bvashr" | "bvsdiv" | "bvsrem",
            ) => arguments,
            _ => return false,
        };
        operands.iter().all(|operand| self.is_adaptable(operand))
    }

    fn is_adaptable_definition(
        &mut self,
        owner: Option<Owner<'a>>,
        definition: &'a ast::Definition<'a>,
        span: Span,
    ) -> bool {
        if definition.result.is_some() || self.spend(1, span).is_err() {
            return false;
        }
        // Arguments have types of their own, whatever their values are.
        let mut frame = Frame::new(owner.map_or(Home::TopLevel, Home::Program));
        for (name, _) in typed_names(definition.arguments.as_deref().unwrap_or_default()) {
            frame.bind(&name.text, Local::Fixed(Meaning::Value(Term::from(false).into())));
        }
        self.inside((&definition.name, span), frame, |checker| Ok(checker.is_adaptable(&definition.body)))
            .unwrap_or(false)
    }

    /// The value of a constant without a type, at the type `wanted` if a literal could take that.
    pub(super) fn adapted(&mut self, constant: Typed, wanted: Option<&Type>, span: Span) -> Checked<Typed> {
        let (Some(value), Some(wanted)) =
            (constant.term.as_value(), wanted.filter(|wanted| **wanted != constant.of))
        else {
            return Ok(constant);
        };
        match (value, &constant.of, wanted.parts()) {
            (Value::Int(number), Type::Plain(_), _) => integer(number, span, Some(wanted)),
            (Value::Array(array), of, Some((index, element)))
                if is_made_of_integers(of) && (index == Type::INT || array.entries().next().is_none()) =>
            {
                self.spend(array.entries().count(), span)?;
                let mut adapt = |value: &Value| {
                    self.adapted(Term::from(value.clone()).into(), Some(&element), span)
                        .map(|typed| widened(typed, &element))
                };
                let default = adapt(array.default_element())?;
                let entries = array.entries().map(|(at, value)| Ok((at.clone().into(), adapt(value)?.term)));
                let entries = entries.collect::<Checked<Vec<(Term, Term)>>>()?;
                let filled = self.filled(index, default, span)?;
                Ok(Typed { term: stored(filled.term, entries), ..filled })
            }
            _ => Ok(constant),
        }
    }

    /// `[1, 2, 3]`
    pub(super) fn array_literal(
        &mut self,
        elements: &'a [Expr<'a>],
        span: Span,
        wanted: Option<&Type>,
    ) -> Checked<Data> {
        let wanted = wanted.and_then(Type::parts).map(|(_, element)| element);
        let operands: Vec<&Expr<'_>> = elements.iter().collect();
        let values = self.of_one_type(&operands, super::expression::Domain::Any, wanted.as_ref())?;
        let mut array =
            Data::zero(&super::types::within_limits(Type::array(Type::INT, values[0].of.clone()), span)?);
        for (position, column) in array.columns.iter_mut().enumerate() {
            *column = stored(
                *column,
                (0_usize..).map(Term::int).zip(values.iter().map(|value| value.columns[position])),
            );
        }
        Ok(array)
    }
}

/// `array` with these elements at these indices. Constant ones go into one value, so a long table is no deep term.
fn stored(array: Term, entries: impl IntoIterator<Item = (Term, Term)>) -> Term {
    let Some(Value::Array(base)) = array.constant_value() else {
        return entries
            .into_iter()
            .fold(array, |array, (at, element)| Term::apply(Op::Store, [array, at, element]));
    };
    let (mut constant, mut varying) = (Vec::new(), Vec::new());
    for (at, element) in entries {
        match at.as_value().cloned().zip(element.constant_value()) {
            Some(entry) => constant.push(entry),
            None => varying.push([at, element]),
        }
    }
    let base = Term::from(Value::from(base.with_entries(constant)));
    varying.into_iter().fold(base, |array, [at, element]| Term::apply(Op::Store, [array, at, element]))
}

fn is_made_of_integers(of: &Type) -> bool {
    *of == Type::INT
        || of.parts().is_some_and(|(index, element)| index == Type::INT && is_made_of_integers(&element))
}

/// `number` at the type `wanted` if that has numbers, and else as an `int`.
pub fn integer(number: &IBig, span: Span, wanted: Option<&Type>) -> Checked<Typed> {
    let sort = match wanted {
        Some(Type::Plain(sort)) => *sort,
        Some(of @ Type::Signed(width)) => {
            let Some(value) = of.value_of_integer(number) else {
                let half = UBig::ONE << usize::from(width - 1);
                return Err(Diagnostic::error(span, format!("this number does not fit in `{of}`"))
                    .with_help(format!(
                        "its values are -{half} to {}; `to_int(…)` makes it an `int`",
                        &half - UBig::ONE
                    )));
            };
            return Ok(Typed { term: value.into(), of: of.clone() });
        }
        _ => Sort::Int,
    };
    if let Sort::BitVec(width) = sort
        && number.unsigned_abs().bit_len() > usize::from(width)
    {
        let largest = (UBig::ONE << usize::from(width)) - UBig::ONE;
        return Err(Diagnostic::error(span, format!("this number is too large for `bv{width}`")).with_help(
            format!("the largest `bv{width}` is {largest}; `to_bv{width}(…)` wraps a larger one around"),
        ));
    }
    Ok(Value::from_integer(number.clone(), sort).map_or_else(|| Term::int(number.clone()), Term::from).into())
}

/// The constant `term`, which stands at `span`, as a value.
pub fn computed(term: Term, span: Span) -> Checked<Term> {
    let too_large = || {
        Diagnostic::error(span, format!("this constant is too large: the limit is {MAX_CONSTANT_BITS} bits"))
    };
    term.constant_value().map(Term::from).ok_or_else(too_large)
}

/// [`computed`] for each column of a constant.
pub fn computed_data(data: Data, span: Span) -> Checked<Data> {
    let columns = data.columns.into_iter().map(|column| computed(column, span));
    Ok(Data { columns: columns.collect::<Checked<_>>()?, of: data.of })
}
