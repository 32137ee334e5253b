//! Numeric terms as weighted sums.

use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{Abs, Gcd};

use super::{Op, Sort, Term, Value};
use crate::{RBig, UBig};

/// A longer sum counts as one summand, so that a long run of additions takes linear time.
const LONGEST_OPEN_SUM: usize = 96;

/// A constant plus multiples of *summands*: variables, or terms that are not sums (`x * y`, `x / 2`).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// Sorted by summand; no coefficient is zero.
    summands: Vec<(Term, RBig)>,
    constant: RBig,
}

impl Linear {
    /// Reads a normal term of type `int` or `real`.
    pub fn of(term: Term) -> Linear {
        let parts = match term.op() {
            Some(Op::Add) if term.arguments().len() <= LONGEST_OPEN_SUM => term.arguments(),
            _ => std::slice::from_ref(&term),
        };
        let mut constant = RBig::ZERO;
        let mut summands = Vec::with_capacity(parts.len());
        for &part in parts {
            let number = |term: Term| term.as_value().and_then(Value::to_rational);
            match (number(part), part.op(), part.arguments()) {
                (Some(number), ..) => constant += number,
                (_, Some(Op::Mul), &[factor, summand]) => match number(factor) {
                    Some(factor) => summands.push((summand, factor)),
                    None => summands.push((part, RBig::ONE)),
                },
                _ => summands.push((part, RBig::ONE)),
            }
        }
        Linear::new(summands, constant)
    }

    /// `constant` plus each summand times its coefficient.
    pub fn new(summands: impl IntoIterator<Item = (Term, RBig)>, constant: RBig) -> Linear {
        let mut summands: Vec<(Term, RBig)> = summands.into_iter().collect();
        summands.sort_by_key(|(summand, _)| *summand);
        summands.dedup_by(|(later, extra), (earlier, sum)| {
            let same = later == earlier;
            if same {
                *sum += &*extra;
            }
            same
        });
        summands.retain(|(_, coefficient)| !coefficient.is_zero());
        Linear { summands, constant }
    }

    /// The summands with their coefficients, none of which is zero.
    pub fn summands(&self) -> &[(Term, RBig)] {
        &self.summands
    }

    /// The constant part.
    pub fn constant(&self) -> &RBig {
        &self.constant
    }

    /// The coefficient of `summand`; zero if it is absent.
    pub fn coefficient(&self, summand: Term) -> RBig {
        let position = self.summands.binary_search_by_key(&summand, |(summand, _)| *summand);
        position.map_or(RBig::ZERO, |position| self.summands[position].1.clone())
    }

    /// The sum without its constant.
    pub fn homogeneous(&self) -> Linear {
        Linear { summands: self.summands.clone(), constant: RBig::ZERO }
    }

    /// The positive multiple whose coefficients are coprime integers. The constant may be a fraction.
    pub fn primitive(self) -> Linear {
        let mut denominator = UBig::ONE;
        let mut divisor = UBig::ZERO;
        for (_, coefficient) in &self.summands {
            if coefficient.is_int() && coefficient.numerator().clone().abs().is_one() {
                divisor = UBig::ONE;
                continue;
            }
            denominator =
                &denominator / (&denominator).gcd(coefficient.denominator()) * coefficient.denominator();
            divisor = (&divisor).gcd(coefficient.numerator());
        }
        if divisor.is_zero() { self } else { self * &RBig::from_parts(denominator.into(), divisor) }
    }

    /// Whether the constant and all coefficients are integers.
    pub fn is_integral(&self) -> bool {
        self.constant.is_int() && self.summands.iter().all(|(_, coefficient)| coefficient.is_int())
    }

    /// The sum as a normal term. For `int`, it must be [integral](Self::is_integral).
    pub fn to_term(&self, sort: Sort) -> Term {
        let number = |number: &RBig| match sort {
            Sort::Int => Term::int(number.floor()),
            _ => Value::Real(number.clone()).into(),
        };
        let multiple = |(summand, coefficient): &(Term, RBig)| {
            if coefficient.is_one() {
                *summand
            } else {
                Term::apply(Op::Mul, [number(coefficient), *summand])
            }
        };
        let mut parts: Vec<Term> = self.summands.iter().map(multiple).collect();
        if parts.is_empty() || !self.constant.is_zero() {
            parts.push(number(&self.constant));
        }
        if parts.len() == 1 { parts[0] } else { Term::apply(Op::Add, parts) }
    }
}

impl From<RBig> for Linear {
    fn from(constant: RBig) -> Linear {
        Linear { summands: Vec::new(), constant }
    }
}

impl std::iter::Sum for Linear {
    fn sum<I: Iterator<Item = Linear>>(parts: I) -> Linear {
        let mut constant = RBig::ZERO;
        let mut summands = Vec::new();
        for part in parts {
            constant += part.constant;
            summands.extend(part.summands);
        }
        Linear::new(summands, constant)
    }
}

impl Add for Linear {
    type Output = Linear;
    fn add(self, other: Linear) -> Linear {
        [self, other].into_iter().sum()
    }
}

impl Sub for Linear {
    type Output = Linear;
    fn sub(self, other: Linear) -> Linear {
        [self, -other].into_iter().sum()
    }
}

impl Neg for Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        let summands = self.summands.into_iter().map(|(summand, coefficient)| (summand, -coefficient));
        Linear { summands: summands.collect(), constant: -self.constant }
    }
}

impl Mul<&RBig> for Linear {
    type Output = Linear;
    fn mul(mut self, factor: &RBig) -> Linear {
        if factor.is_zero() {
            return Linear::default();
        }
        if !factor.is_one() {
            self.summands.iter_mut().for_each(|(_, coefficient)| *coefficient *= factor);
            self.constant *= factor;
        }
        self
    }
}
