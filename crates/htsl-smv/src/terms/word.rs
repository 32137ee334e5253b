//! What NuSMV does with words and signed numbers, in terms of the core's unsigned and Euclidean operators.

use htsl_core::{Op, Sort, Term, UBig, Value};

use super::{apply, at_most, equal, ite, less, zero};

pub fn width(word: Term) -> u16 {
    if let Sort::BitVec(width) = word.sort() { width } else { 1 }
}

pub fn constant(width: u16, bits: impl Into<UBig>) -> Term {
    Value::BitVec(width, bits.into()).into()
}

/// An integer or a word, modulo two to the power `width`.
pub fn to_width(number: Term, width: u16) -> Term {
    let sort = Sort::BitVec(width);
    if number.sort() == sort { number } else { apply(Op::ToBits, [number, zero(sort)]) }
}

fn sign_bit(width: u16) -> Term {
    constant(width, UBig::ONE << usize::from(width - 1))
}

/// For an integer, a real or a word in two's complement.
pub fn is_negative(number: Term) -> Term {
    match number.sort() {
        Sort::BitVec(width) => at_most(sign_bit(width), number),
        sort => less(number, zero(sort)),
    }
}

/// The word whose unsigned order is the signed order of `word`.
pub fn biased(word: Term) -> Term {
    apply(Op::BvXor, [word, sign_bit(width(word))])
}

pub fn signed_value(word: Term) -> Term {
    let bias = apply(Op::Unsigned, [sign_bit(width(word))]);
    apply(Op::Sub, [apply(Op::Unsigned, [biased(word)]), bias])
}

fn negated_if(test: Term, number: Term) -> Term {
    ite(test, apply(Op::Neg, [number]), number)
}

pub fn magnitude(number: Term) -> Term {
    negated_if(is_negative(number), number)
}

/// `Div` or `Rem` as in C, given whether each operand is negative.
pub fn truncating(op: Op, [left, right]: [Term; 2], [left_negative, right_negative]: [Term; 2]) -> Term {
    let result = apply(op, [negated_if(left_negative, left), negated_if(right_negative, right)]);
    negated_if(if op == Op::Div { !equal(left_negative, right_negative) } else { left_negative }, result)
}

/// `operation`, which fills with zeros, changed so that it fills with the sign of `word`.
pub fn filling_with_sign(word: Term, operation: impl Fn(Term) -> Term) -> Term {
    let inverted = apply(Op::BvNot, [operation(apply(Op::BvNot, [word]))]);
    ite(is_negative(word), inverted, operation(word))
}

/// A signed word at another width. It keeps its sign.
pub fn signed_resize(word: Term, width: u16) -> Term {
    let below_sign = apply(Op::BvNot, [sign_bit(width)]);
    filling_with_sign(word, |word| apply(Op::BvAnd, [to_width(word, width), below_sign]))
}

/// `count` bits from the bit `low` up.
pub fn bits(word: Term, low: u16, count: u16) -> Term {
    to_width(if low == 0 { word } else { apply(Op::BvLshr, [word, constant(width(word), low)]) }, count)
}

pub fn concatenate(high: Term, low: Term) -> Term {
    let total = width(high) + width(low);
    apply(
        Op::BvOr,
        [apply(Op::BvShl, [to_width(high, total), constant(total, width(low))]), to_width(low, total)],
    )
}
