//! Sums as parts with signs, which is how they are printed.

use super::{Relation, order};
use crate::{IBig, Op, RBig, Sort, Term, UBig, Value};

/// One part of a sum, with its sign taken out.
#[derive(Clone, Copy)]
pub struct Summand {
    pub subtracted: bool,
    pub magnitude: Term,
}

/// The two sides of `sum relation bound`, with no subtracted variable on either.
pub(super) fn balanced(
    mut relation: Relation,
    sum: Term,
    mut bound: RBig,
) -> (Relation, Vec<Summand>, Vec<Summand>) {
    let (mut right, mut left): (Vec<Summand>, Vec<Summand>) = summands(sum)
        .into_iter()
        .partition(|summand| summand.subtracted && summand.magnitude.as_value().is_none());
    right.iter_mut().for_each(|summand| summand.subtracted = false);
    let first = |side: &[Summand]| {
        let variable = side.iter().filter(|summand| summand.magnitude.as_value().is_none());
        variable.map(|summand| order(summand.magnitude)).min()
    };
    if !right.is_empty() && (first(&left).is_none() || first(&right) < first(&left)) {
        (relation, left, right, bound) = (relation.mirrored(), right, left, -bound);
    }
    if sum.sort() == Sort::Int {
        // Among integers `x > -1` is `x >= 0`.
        let against_zero = match relation {
            Relation::AtMost if bound == RBig::NEG_ONE => Some(Relation::Less),
            Relation::Greater if bound == RBig::NEG_ONE => Some(Relation::AtLeast),
            Relation::AtLeast if bound.is_one() => Some(Relation::Greater),
            Relation::Less if bound.is_one() => Some(Relation::AtMost),
            _ => None,
        };
        if let Some(simpler) = against_zero {
            (relation, bound) = (simpler, RBig::ZERO);
        }
    }
    if !bound.is_zero() {
        let constant = if sum.sort() == Sort::Int { Value::Int(bound.floor()) } else { Value::Real(bound) };
        right.push(Summand::of(constant.into()));
    }
    (relation, left, right)
}

pub fn summands(sum: Term) -> Vec<Summand> {
    let negated = |summand: Summand| Summand { subtracted: !summand.subtracted, ..summand };
    match (sum.op(), sum.arguments()) {
        (Some(Op::Add), parts) => parts.iter().map(|part| Summand::wrapping(*part)).collect(),
        (Some(Op::Sub), &[left, right]) => vec![Summand::of(left), negated(Summand::of(right))],
        _ => vec![Summand::of(sum)],
    }
}

impl Summand {
    /// As [`of`](Self::of), but to add one of the greatest values of a bit-vector is to subtract a small one.
    fn wrapping(term: Term) -> Summand {
        if let Some(Value::BitVec(width, bits)) = term.as_value() {
            let magnitude = (UBig::ONE << usize::from(*width)) - bits;
            if &magnitude * 3_u8 <= *bits {
                return Summand { subtracted: true, magnitude: Value::BitVec(*width, magnitude).into() };
            }
        }
        Summand::of(term)
    }

    pub fn of(term: Term) -> Summand {
        let opposite = |constant: Term| match constant.as_value()? {
            Value::Int(number) if *number < IBig::ZERO => Some(Value::Int(-number)),
            Value::Real(number) if *number < RBig::ZERO => Some(Value::Real(-number)),
            _ => None,
        };
        let magnitude = match (term.op(), term.arguments()) {
            (Some(Op::Neg), &[inner]) => Some(inner),
            (Some(Op::Mul), &[factor, rest]) => opposite(factor).map(|factor| match factor.to_rational() {
                Some(number) if number.is_one() => rest,
                _ => Term::apply(Op::Mul, [factor.into(), rest]),
            }),
            _ => opposite(term).map(Term::from),
        };
        Summand { subtracted: magnitude.is_some(), magnitude: magnitude.unwrap_or(term) }
    }
}
