//! The built-in functions, found again in the terms that they are written with.

use crate::term::signed::{is_sign_bit, signed};
use crate::{Op, Term};

/// The function that an application prints as. It knows the `ite`s that stand for `abs`, `min`, `max`,
/// `to_signed` and `bvashr`.
pub fn as_call(op: Op, arguments: &[Term]) -> (&'static str, Vec<Term>) {
    if let (Op::Ite, &[test, then, otherwise]) = (op, arguments)
        && let (Some(Op::Le | Op::Lt), &[lesser, greater]) = (test.op(), test.arguments())
    {
        let negates = then.op() == Some(Op::Neg) && then.arguments() == [lesser];
        if negates && otherwise == lesser && greater.as_value() == Some(&greater.sort().zero()) {
            return ("abs", vec![lesser]);
        } else if (then, otherwise) == (lesser, greater) {
            return ("min", vec![lesser, greater]);
        } else if (then, otherwise) == (greater, lesser) {
            return ("max", vec![lesser, greater]);
        } else if test.op() == Some(Op::Le) && is_sign_bit(lesser) {
            match (otherwise.op(), otherwise.arguments()) {
                (Some(Op::Unsigned), _) if signed("to_signed", &[greater]).arguments() == arguments => {
                    return ("to_signed", vec![greater]);
                }
                (Some(Op::BvLshr), &[_, shift])
                    if signed("bvashr", &[greater, shift]).arguments() == arguments =>
                {
                    return ("bvashr", vec![greater, shift]);
                }
                _ => {}
            }
        }
    }
    let name = match op {
        Op::Ite => "ite",
        Op::ToReal => "to_real",
        Op::ToInt | Op::Unsigned => "to_int",
        Op::BvAnd => "bvand",
        Op::BvOr => "bvor",
        Op::BvXor => "bvxor",
        Op::BvNot => "bvnot",
        Op::BvShl => "bvshl",
        Op::BvLshr => "bvlshr",
        _ => "malformed",
    };
    (name, arguments.to_vec())
}

/// The name and the arguments, if `term` is `bvslt` or `bvsle`.
pub fn as_signed_order(term: Term) -> Option<(&'static str, Vec<Term>)> {
    let name = match term.op()? {
        Op::Lt => "bvslt",
        Op::Le => "bvsle",
        _ => return None,
    };
    let unflipped = |side: &Term| match (side.op()?, side.arguments()) {
        (Op::BvXor, &[operand, bit]) if is_sign_bit(bit) => Some(operand),
        _ => None,
    };
    Some((name, term.arguments().iter().map(unflipped).collect::<Option<_>>()?))
}
