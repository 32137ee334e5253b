//! Words, which the language calls bit-vectors: their constructors, and their normal form.
//!
//! The normal form makes the ways in which compilers spell one computation into one term, as far as that is cheap:
//!
//! - A sum is collected modulo two to the width, and a shift to the left by a constant is a multiple ([`sum`]).
//! - Whatever moves whole bits is an `Extract`, a `Concat` or an extension: a change of width, a shift to the right by
//!   a constant, a mask of low bits, a division by a power of two, an `or` of words that do not overlap ([`slice`]).
//! - A chain of `and`, `or` or `xor` is sorted, and has no repetition and one constant at most ([`bitwise`]).

mod bitwise;
mod slice;
mod sum;

use dashu_base::BitTest;

use self::sum::WordSum;
use super::{Op, Sort, Term, Value};
use crate::{IBig, UBig};

/// The constructors for the operators that take a constant to tell a place or a width. Each builds exactly what its
/// name says, as [`Term::apply`] does.
impl Term {
    /// The number of bits, if this is a bit-vector.
    pub fn width(self) -> Option<u16> {
        if let Sort::BitVec(width) = self.sort() { Some(width) } else { None }
    }

    /// `count` bits of this bit-vector, from the bit `low` up. They must all be there.
    pub fn extract(self, low: u16, count: u16) -> Term {
        Term::apply(Op::Extract, [self, Term::int(low), zeros(count)])
    }

    /// This bit-vector at a `width` that is no less than its own, with zeros above it.
    pub fn zero_extend(self, width: u16) -> Term {
        Term::apply(Op::ZeroExtend, [self, zeros(width)])
    }

    /// This bit-vector at a `width` that is no less than its own, with copies of its highest bit above it.
    pub fn sign_extend(self, width: u16) -> Term {
        Term::apply(Op::SignExtend, [self, zeros(width)])
    }

    /// The `int` that this bit-vector stands for in two's complement.
    pub fn to_signed(self) -> Term {
        let (width, unsigned) = (width(self), Term::apply(Op::Unsigned, [self]));
        let is_negative = Term::apply(Op::Le, [constant(width, power_of_two(width - 1)), self]);
        let wrapped = Term::apply(Op::Sub, [unsigned, Term::int(power_of_two(width))]);
        Term::apply(Op::Ite, [is_negative, wrapped, unsigned])
    }

    /// The bit-vector and the lowest bit that this term takes of it, if it is an [`Op::Extract`].
    pub fn as_extract(self) -> Option<(Term, u16)> {
        match (self.op()?, self.arguments()) {
            (Op::Extract, &[word, low, _]) => Some((word, u16::try_from(low.as_int()?).ok()?)),
            _ => None,
        }
    }
}

/// `op` on `arguments`, of which the first is a bit-vector, and not all are constants.
pub(super) fn simplified(op: Op, arguments: &[Term]) -> Term {
    let (word, raw) = (arguments[0], || Term::apply(op, arguments));
    let (own_width, last) = (width(word), arguments[arguments.len() - 1]);
    match op {
        Op::Add => WordSum::of_all(own_width, arguments).to_term(),
        Op::Sub => WordSum::of(word).minus(WordSum::of(last)).to_term(),
        Op::Neg => WordSum::of(word).times(&IBig::NEG_ONE).to_term(),
        Op::Mul => arguments[1..].iter().fold(word, |left, right| sum::product(left, *right)),
        Op::Div | Op::Rem => unsigned_division(op, word, last),
        Op::SignedDiv | Op::SignedRem => signed_division(op, word, last),
        Op::BvAnd | Op::BvOr | Op::BvXor => bitwise::chain(op, arguments),
        Op::BvNot => bitwise::inverted(word),
        Op::BvShl | Op::BvLshr | Op::BvAshr => shifted(op, word, last),
        Op::ToBits => resized(word, width(last)),
        Op::ZeroExtend => slice::zero_extend(word, width(last)),
        Op::SignExtend => slice::sign_extend(word, width(last)),
        Op::Concat => slice::concatenate(word, last),
        Op::Extract => match arguments[1].as_int().map(u16::try_from) {
            Some(Ok(low)) => slice::extract(word, low, width(last)),
            _ => raw(),
        },
        Op::Unsigned if word.op() == Some(Op::ZeroExtend) => Term::apply(op, [word.arguments()[0]]),
        Op::SignedLe => {
            let least = constant(own_width, power_of_two(own_width - 1));
            if word == last || word == least || last == bitwise::inverted(least) {
                true.into()
            } else {
                raw()
            }
        }
        _ => raw(),
    }
}

/// `left = right`, for two words that are not both constants. What both sides add is taken away.
pub(super) fn equality(left: Term, right: Term) -> Term {
    let (left, right) = sum::cancelled(left, right).unwrap_or((left, right));
    match (left.as_value(), right.as_value()) {
        (Some(left), Some(right)) => (left == right).into(),
        _ => Term::apply(Op::Eq, [left.min(right), left.max(right)]),
    }
}

/// `left <= right`, for two words that are not both constants.
pub(super) fn unsigned_order(left: Term, right: Term) -> Term {
    if left == zeros(width(left)) || right == ones(width(right)) {
        true.into()
    } else {
        Term::apply(Op::Le, [left, right])
    }
}

/// `word` modulo two to the power `to`.
fn resized(word: Term, to: u16) -> Term {
    if to < width(word) { slice::extract(word, 0, to) } else { slice::zero_extend(word, to) }
}

fn shifted(op: Op, word: Term, distance: Term) -> Term {
    let width = width(word);
    let Some(distance) = bits(distance) else {
        return if word == zeros(width) { word } else { Term::apply(op, [word, distance]) };
    };
    let distance = u16::try_from(distance).map_or(width, |distance| distance.min(width));
    if op == Op::BvAshr {
        let distance = distance.min(width - 1);
        slice::sign_extend(slice::extract(word, distance, width - distance), width)
    } else if distance == width {
        zeros(width)
    } else if op == Op::BvShl {
        WordSum::of(word).times(&power_of_two(distance)).to_term()
    } else {
        slice::zero_extend(slice::extract(word, distance, width - distance), width)
    }
}

fn unsigned_division(op: Op, dividend: Term, divisor: Term) -> Term {
    let width = width(dividend);
    if divisor == zeros(width) {
        return if op == Op::Div { divisor } else { dividend };
    }
    match bits(divisor).and_then(logarithm) {
        Some(exponent) if op == Op::Div => shifted(Op::BvLshr, dividend, constant(width, exponent.into())),
        Some(exponent) => low_bits(dividend, exponent),
        None => Term::apply(op, [dividend, divisor]),
    }
}

fn signed_division(op: Op, dividend: Term, divisor: Term) -> Term {
    let width = width(dividend);
    match divisor.as_value().map(signed) {
        Some(number) if number.is_zero() && op == Op::SignedRem => dividend,
        Some(number) if IBig::NEG_ONE <= number && number <= IBig::ONE => match op {
            Op::SignedDiv => WordSum::of(dividend).times(&number).to_term(),
            _ => zeros(width),
        },
        _ => Term::apply(op, [dividend, divisor]),
    }
}

/// `word` with zeros for all but its `count` lowest bits.
fn low_bits(word: Term, count: u16) -> Term {
    if count == 0 {
        zeros(width(word))
    } else {
        slice::zero_extend(slice::extract(word, 0, count), width(word))
    }
}

/// The number that a constant word stands for in two's complement.
pub(super) fn signed(word: &Value) -> IBig {
    let Value::BitVec(width, bits) = word else { return IBig::ZERO };
    let number = IBig::from(bits.clone());
    if bits.bit(usize::from(width - 1)) { number - power_of_two(*width) } else { number }
}

/// The exponent, if `number` is a power of two.
fn logarithm(number: &UBig) -> Option<u16> {
    let exponent = number.trailing_zeros()?;
    if exponent + 1 == number.bit_len() { u16::try_from(exponent).ok() } else { None }
}

fn width(word: Term) -> u16 {
    word.width().unwrap_or(1)
}

fn bits(word: Term) -> Option<&'static UBig> {
    if let Value::BitVec(_, bits) = word.as_value()? { Some(bits) } else { None }
}

fn power_of_two(exponent: u16) -> IBig {
    IBig::ONE << usize::from(exponent)
}

fn constant(width: u16, number: IBig) -> Term {
    Value::wrapped(width, number).into()
}

fn zeros(width: u16) -> Term {
    Sort::BitVec(width).zero().into()
}

fn ones(width: u16) -> Term {
    constant(width, IBig::NEG_ONE)
}
