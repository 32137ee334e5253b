//! What NuSMV does with words and signed numbers, in terms of the core's operators. Constants are folded.

use htsl_core::{Op, Sort, Term, UBig, Value};

use super::{apply, equal, ite, zero};

pub fn width(word: Term) -> u16 {
    word.width().unwrap_or(1)
}

pub fn constant(width: u16, bits: impl Into<UBig>) -> Term {
    Value::BitVec(width, bits.into()).into()
}

/// An integer or a word, modulo two to the power `width`.
pub fn to_width(number: Term, width: u16) -> Term {
    let sort = Sort::BitVec(width);
    if number.sort() == sort { number } else { apply(Op::ToBits, [number, zero(sort)]) }
}

pub fn signed_value(word: Term) -> Term {
    if word.as_value().is_some() { word.to_signed().normalised() } else { word.to_signed() }
}

pub fn negated_if(test: Term, number: Term) -> Term {
    ite(test, apply(Op::Neg, [number]), number)
}

/// `Div` or `Rem` on integers as in C, given whether each operand is negative.
pub fn truncating(op: Op, [left, right]: [Term; 2], [left_negative, right_negative]: [Term; 2]) -> Term {
    let result = apply(op, [negated_if(left_negative, left), negated_if(right_negative, right)]);
    negated_if(if op == Op::Div { !equal(left_negative, right_negative) } else { left_negative }, result)
}

/// A signed word at another width. It keeps its sign, even where it loses other bits.
pub fn signed_resize(word: Term, to: u16) -> Term {
    let sign = bits(word, width(word) - 1, 1);
    if to >= width(word) {
        apply(Op::SignExtend, [word, zero(Sort::BitVec(to))])
    } else if to == 1 {
        sign
    } else {
        apply(Op::Concat, [sign, bits(word, 0, to - 1)])
    }
}

/// `count` bits from the bit `low` up.
pub fn bits(word: Term, low: u16, count: u16) -> Term {
    apply(Op::Extract, [word, Term::int(low), zero(Sort::BitVec(count))])
}
