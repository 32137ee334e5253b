//! Sums and products of words, modulo two to their width.
//!
//! In a normal sum the summands are sorted and the constant comes last. A summand is `t`, `c * t`, or the negation of
//! one of these, whichever has the smaller `c`.

use std::collections::BTreeMap;

use dashu_base::{Abs, RemEuclid};

use super::{bits, constant, power_of_two, width};
use crate::{IBig, Op, Term};

/// A longer sum counts as one summand, so that a long run of additions takes linear time. A longer product counts as one
/// factor.
const LONGEST_OPEN_SUM: usize = 32;
const LONGEST_OPEN_PRODUCT: usize = 8;

/// A constant plus multiples of words that are no sums.
#[derive(Clone)]
pub(super) struct WordSum {
    width: u16,
    /// Each coefficient is the one nearest to zero among those that are congruent, and is not zero.
    summands: BTreeMap<Term, IBig>,
    constant: IBig,
}

impl WordSum {
    pub(super) fn of(word: Term) -> WordSum {
        WordSum::of_all(width(word), &[word])
    }

    pub(super) fn of_all(width: u16, words: &[Term]) -> WordSum {
        let mut sum = WordSum { width, summands: BTreeMap::new(), constant: IBig::ZERO };
        for word in words {
            let is_open = word.op() == Some(Op::Add) && word.arguments().len() <= LONGEST_OPEN_SUM;
            for part in if is_open { word.arguments() } else { std::slice::from_ref(word) } {
                let (summand, coefficient) = as_multiple(*part);
                sum.add(summand, coefficient);
            }
        }
        sum
    }

    fn add(&mut self, summand: Term, coefficient: IBig) {
        if let Some(number) = bits(summand) {
            self.constant = self.nearest_to_zero(&self.constant + coefficient * number);
            return;
        }
        let before = self.summands.remove(&summand).unwrap_or_default();
        let total = self.nearest_to_zero(before + coefficient);
        if !total.is_zero() {
            self.summands.insert(summand, total);
        }
    }

    /// Half the modulus stays positive.
    fn nearest_to_zero(&self, number: IBig) -> IBig {
        let modulus = power_of_two(self.width);
        let number = IBig::from(number.rem_euclid(&modulus));
        if &number * 2 > modulus { number - modulus } else { number }
    }

    pub(super) fn minus(mut self, other: WordSum) -> WordSum {
        for (summand, coefficient) in other.summands {
            self.add(summand, -coefficient);
        }
        self.constant = self.nearest_to_zero(&self.constant - other.constant);
        self
    }

    pub(super) fn times(mut self, factor: &IBig) -> WordSum {
        for (summand, coefficient) in std::mem::take(&mut self.summands) {
            self.add(summand, coefficient * factor);
        }
        self.constant = self.nearest_to_zero(&self.constant * factor);
        self
    }

    /// The greatest `k` that makes the sum two to the power `k` times another, and that other one; `None` for zero.
    pub(super) fn without_low_zeros(mut self) -> Option<(u16, WordSum)> {
        let count = self.summands.values().chain([&self.constant]).filter_map(IBig::trailing_zeros).min()?;
        for number in self.summands.values_mut().chain([&mut self.constant]) {
            *number >>= count;
        }
        Some((u16::try_from(count).ok()?, self))
    }

    pub(super) fn to_term(&self) -> Term {
        let mut parts = Vec::new();
        for (summand, coefficient) in &self.summands {
            let mut part = *summand;
            if !coefficient.abs().is_one() {
                part = Term::apply(Op::Mul, [constant(self.width, coefficient.abs()), part]);
            }
            parts.push(if *coefficient < IBig::ZERO { Term::apply(Op::Neg, [part]) } else { part });
        }
        if parts.is_empty() || !self.constant.is_zero() {
            parts.push(constant(self.width, self.constant.clone()));
        }
        if let [only] = parts[..] { only } else { Term::apply(Op::Add, parts) }
    }
}

/// A summand of a normal sum, as a term and its coefficient.
fn as_multiple(part: Term) -> (Term, IBig) {
    let (part, sign) =
        if part.op() == Some(Op::Neg) { (part.arguments()[0], IBig::NEG_ONE) } else { (part, IBig::ONE) };
    if let (Some(Op::Mul), &[factor, summand]) = (part.op(), part.arguments())
        && let Some(factor) = bits(factor)
    {
        return (summand, sign * factor);
    }
    (part, sign)
}

/// A product has sorted factors and one coefficient. Sums are not multiplied out, since multipliers are dear.
pub(super) fn product(left: Term, right: Term) -> Term {
    for (word, factor) in [(left, right), (right, left)] {
        if let Some(factor) = bits(factor) {
            return WordSum::of(word).times(&factor.clone().into()).to_term();
        }
    }
    let (mut factors, mut coefficient) = (Vec::new(), IBig::ONE);
    for (word, multiple) in [as_multiple(left), as_multiple(right)] {
        coefficient *= multiple;
        if word.op() == Some(Op::Mul) && word.arguments().len() < LONGEST_OPEN_PRODUCT {
            factors.extend(word.arguments());
        } else {
            factors.push(word);
        }
    }
    factors.sort();
    WordSum::of(Term::apply(Op::Mul, factors)).times(&coefficient).to_term()
}

/// The sides of `left = right` without the summands that both have, and with a constant on one side alone. `None` if
/// they are so already.
pub(super) fn cancelled(left: Term, right: Term) -> Option<(Term, Term)> {
    if ![left, right].iter().any(|side| matches!(side.op(), Some(Op::Add | Op::Neg | Op::Mul))) {
        return None;
    }
    let (mut kept, mut other) = (WordSum::of(left.min(right)), WordSum::of(left.max(right)));
    if kept.summands.is_empty() {
        std::mem::swap(&mut kept, &mut other);
    }
    let mut shared = kept.clone();
    shared.summands.retain(|summand, _| other.summands.contains_key(summand));
    // `x + 1 = 0` is `x = -1`, but `x + 1 = y` stays.
    let moves_constant = !kept.constant.is_zero() && (!other.constant.is_zero() || other.summands.is_empty());
    if shared.summands.is_empty() && !moves_constant {
        return None;
    }
    let (kept, other) = (kept.minus(shared.clone()).to_term(), other.minus(shared).to_term());
    Some(cancelled(kept, other).unwrap_or((kept, other)))
}
