//! Simplifying constructors for arithmetic, comparisons and arrays.

use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{Abs, RemEuclid};

use super::{Linear, Op, Sort, Term, Value, binder, word};
use crate::{IBig, RBig};

/// A product of sums is multiplied out only up to this many monomials, and this many factors in each.
const MOST_MONOMIALS: usize = 64;
const HIGHEST_DEGREE: usize = 8;

impl Term {
    /// `op` on `arguments`, simplified. The caller answers for their number and types.
    pub fn simplified(op: Op, arguments: &[Term]) -> Term {
        if op == Op::Bound {
            return Term::apply(op, arguments);
        } else if op.is_binder() {
            return binder::simplified(op, arguments);
        }
        if arguments.iter().all(|argument| argument.as_value().is_some()) {
            let value = |index: usize| arguments[index].as_value().cloned().unwrap_or(Value::Bool(false));
            return op.evaluate(arguments.len(), value).into();
        }
        let sort = arguments[0].sort();
        match (op, arguments) {
            (Op::Not, &[term]) => !term,
            (Op::And, _) => Term::and(arguments.iter().copied()),
            (Op::Or, _) => Term::or(arguments.iter().copied()),
            (Op::Ite, &[test, then, otherwise]) => test.ite(then, otherwise),
            (Op::Eq, &[left, right]) => left.equals(right),
            (Op::Le, &[left, right]) => left.at_most(right),
            (Op::Lt, &[left, right]) => left.less_than(right),
            (Op::Add, _) if sort.is_number() => {
                arguments.iter().map(|term| Linear::of(*term)).sum::<Linear>().to_term(sort)
            }
            (Op::Sub, &[left, right]) if sort.is_number() => {
                (Linear::of(left) - Linear::of(right)).to_term(sort)
            }
            (Op::Neg, &[term]) if sort.is_number() => (-Linear::of(term)).to_term(sort),
            (Op::Mul, _) if sort.is_number() => {
                arguments[1..].iter().fold(arguments[0], |left, right| product(left, *right))
            }
            (Op::Div | Op::Rem, &[left, right]) if sort.is_number() => division(op, left, right),
            (Op::Select, &[array, index]) => select(array, index),
            (Op::ToBits, &[number, zero]) if number.op() == Some(Op::Unsigned) => {
                Term::simplified(op, &[number.arguments()[0], zero])
            }
            _ if matches!(sort, Sort::BitVec(_)) => word::simplified(op, arguments),
            _ => Term::apply(op, arguments),
        }
    }

    /// `self = other`
    pub fn equals(self, other: Term) -> Term {
        if self == other {
            return true.into();
        }
        match (self.as_value(), other.as_value()) {
            (Some(_), Some(_)) => false.into(),
            _ if self.sort().is_number() => comparison(Op::Eq, self, other),
            _ if self.width().is_some() => word::equality(self, other),
            (Some(Value::Bool(value)), _) => other.signed(*value),
            (_, Some(Value::Bool(value))) => self.signed(*value),
            _ if self.sort() == Sort::Bool && (self.op() == Some(Op::Not) || other.op() == Some(Op::Not)) => {
                let ((left, left_sign), (right, right_sign)) = (self.literal(), other.literal());
                left.equals(right).signed(left_sign == right_sign)
            }
            _ => Term::apply(Op::Eq, [self.min(other), self.max(other)]),
        }
    }

    /// `self <= other`
    pub fn at_most(self, other: Term) -> Term {
        match (self.as_value(), other.as_value()) {
            (Some(left), Some(right)) => (left <= right).into(),
            _ if self == other => true.into(),
            _ if self.sort().is_number() => comparison(Op::Le, self, other),
            _ if self.width().is_some() => word::unsigned_order(self, other),
            _ => Term::apply(Op::Le, [self, other]),
        }
    }

    /// `self < other`
    pub fn less_than(self, other: Term) -> Term {
        !other.at_most(self)
    }

    /// `low <= self && self <= high`
    pub fn within(self, low: Term, high: Term) -> Term {
        low.at_most(self) & self.at_most(high)
    }
}

/// `left op right` for `Eq` or `Le`, as a sum with a positive first coefficient against a constant.
fn comparison(op: Op, left: Term, right: Term) -> Term {
    let sort = left.sort();
    let difference = (Linear::of(left) - Linear::of(right)).primitive();
    let Some((_, leading)) = difference.summands().first() else {
        let constant = difference.constant();
        return if op == Op::Eq { constant.is_zero() } else { *constant <= RBig::ZERO }.into();
    };
    let flipped = *leading < RBig::ZERO;
    let difference = if flipped { -difference } else { difference };
    let bound = -difference.constant();
    let sum = difference.homogeneous().to_term(sort);
    let against =
        |op: Op, bound: Term| compare_cases(op, sum, bound).unwrap_or_else(|| Term::apply(op, [sum, bound]));
    match (op, sort, flipped) {
        (Op::Eq, Sort::Int, _) if !bound.is_int() => false.into(),
        (Op::Eq, Sort::Int, _) | (_, Sort::Int, false) => against(op, Term::int(bound.floor())),
        (_, Sort::Int, true) => !against(Op::Le, Term::int(bound.ceil() - IBig::ONE)),
        (Op::Le, _, true) => !against(Op::Lt, Value::Real(bound).into()),
        _ => against(op, Value::Real(bound).into()),
    }
}

/// Moves a comparison into an `ite` that has a constant branch, where it is decided at once.
fn compare_cases(op: Op, term: Term, bound: Term) -> Option<Term> {
    let (Some(Op::Ite), &[test, then, otherwise]) = (term.op(), term.arguments()) else { return None };
    let small = term.size() <= 64;
    (small && (then.as_value().is_some() || otherwise.as_value().is_some()))
        .then(|| test.ite(Term::simplified(op, &[then, bound]), Term::simplified(op, &[otherwise, bound])))
}

fn product(left: Term, right: Term) -> Term {
    let sort = left.sort();
    let (first, second) = (Linear::of(left), Linear::of(right));
    if first.summands().is_empty() {
        return (second * first.constant()).to_term(sort);
    }
    if second.summands().is_empty() {
        return (first * second.constant()).to_term(sort);
    }
    let factors =
        |term: Term| if term.op() == Some(Op::Mul) { term.arguments().to_vec() } else { vec![term] };
    let degree =
        |sum: &Linear| sum.summands().iter().map(|(term, _)| factors(*term).len()).max().unwrap_or(0);
    if first.summands().len() * second.summands().len() > MOST_MONOMIALS
        || degree(&first) + degree(&second) > HIGHEST_DEGREE
    {
        return Term::apply(Op::Mul, [left.min(right), left.max(right)]);
    }
    let mut monomials = Vec::new();
    for (one, one_coefficient) in first.summands() {
        for (other, other_coefficient) in second.summands() {
            let mut all = [factors(*one), factors(*other)].concat();
            all.sort();
            monomials.push((Term::apply(Op::Mul, all), one_coefficient * other_coefficient));
        }
    }
    let mixed = first.homogeneous() * second.constant() + second * first.constant();
    (Linear::new(monomials, RBig::ZERO) + mixed).to_term(sort)
}

fn division(op: Op, left: Term, right: Term) -> Term {
    let sort = left.sort();
    let Some(divisor) = right.as_value().and_then(Value::to_rational) else {
        return Term::apply(op, [left, right]);
    };
    if divisor.is_zero() {
        return if op == Op::Div { sort.zero().into() } else { left };
    }
    let dividend = Linear::of(left);
    if sort == Sort::Real {
        return (dividend * &(RBig::ONE / divisor)).to_term(sort);
    }
    // With left = |d| · whole + rest, the quotient is ±(whole + rest / |d|) and the remainder rest % |d|.
    let modulus = divisor.floor().abs();
    let inner = |(summand, _): &&(Term, RBig)| {
        summand.op() == Some(Op::Rem) && summand.arguments()[1].as_int() == Some(&modulus)
    };
    if let (Op::Rem, Some((summand, coefficient))) = (op, dividend.summands().iter().find(inner)) {
        // (a % d + b) % d is (a + b) % d.
        let unreduced = (Linear::of(summand.arguments()[0]) - Linear::of(*summand)) * coefficient;
        return crate::with_stack(|| division(op, (dividend.clone() + unreduced).to_term(sort), right));
    }
    let kept =
        dividend.summands().iter().filter(|(_, coefficient)| !(coefficient.floor() % &modulus).is_zero());
    let rest = Linear::new(kept.cloned(), dividend.constant().floor().rem_euclid(&modulus).into());
    let of_rest = match (rest.summands().is_empty(), op) {
        (true, Op::Div) => Term::int(0),
        (true, _) => rest.to_term(sort),
        (false, _) => Term::apply(op, [rest.to_term(sort), Term::int(modulus.clone())]),
    };
    if op == Op::Rem {
        return of_rest;
    }
    let modulus = RBig::from(modulus);
    let quotient = (dividend - rest) * &(RBig::ONE / &modulus) + Linear::of(of_rest);
    (quotient * &(divisor / modulus)).to_term(sort)
}

fn select(mut array: Term, index: Term) -> Term {
    while let (Some(Op::Store), &[inner, written, element]) = (array.op(), array.arguments()) {
        match written.equals(index).as_value() {
            Some(Value::Bool(true)) => return element,
            Some(_) => array = inner,
            None => break,
        }
    }
    match (array.as_value(), index.as_value()) {
        (Some(Value::Array(array)), Some(index)) => array.select(index).clone().into(),
        (Some(Value::Array(array)), None) if array.entries().next().is_none() => {
            array.default_element().clone().into()
        }
        _ if array.op() == Some(Op::Fill) => array.arguments()[0],
        _ if array.op() == Some(Op::Map) && array.is_closed() && index.is_closed() => {
            array.instance(select(array.arguments()[1], index))
        }
        _ => Term::apply(Op::Select, [array, index]),
    }
}

impl Add for Term {
    type Output = Term;
    fn add(self, other: Term) -> Term {
        Term::simplified(Op::Add, &[self, other])
    }
}

impl Sub for Term {
    type Output = Term;
    fn sub(self, other: Term) -> Term {
        Term::simplified(Op::Sub, &[self, other])
    }
}

impl Mul for Term {
    type Output = Term;
    fn mul(self, other: Term) -> Term {
        Term::simplified(Op::Mul, &[self, other])
    }
}

impl Neg for Term {
    type Output = Term;
    fn neg(self) -> Term {
        Term::simplified(Op::Neg, &[self])
    }
}
