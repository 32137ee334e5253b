//! The signed functions on bit-vectors, written with the unsigned ones.

use super::{Op, Sort, Term, Value};
use crate::{IBig, UBig};

/// The two's-complement function `name` on bit-vectors of one width.
pub fn signed(name: &str, operands: &[Term]) -> Term {
    let first = operands[0];
    let Sort::BitVec(width) = first.sort() else { return first };
    let sign_bit = sign_bit(width);
    let is_negative = Term::apply(Op::Le, [sign_bit, first]);
    // Flipping the sign bit turns the signed order into the unsigned one.
    let flipped =
        || operands.iter().map(|operand| Term::apply(Op::BvXor, [*operand, sign_bit])).collect::<Vec<_>>();
    let not = |term: Term| Term::apply(Op::BvNot, [term]);
    match name {
        "bvslt" => Term::apply(Op::Lt, flipped()),
        "bvsle" => Term::apply(Op::Le, flipped()),
        "bvashr" => {
            let shifted = |term: Term| Term::apply(Op::BvLshr, [term, operands[1]]);
            Term::apply(Op::Ite, [is_negative, not(shifted(not(first))), shifted(first)])
        }
        _ => {
            let unsigned = Term::apply(Op::Unsigned, [first]);
            let wrapped = Term::apply(Op::Sub, [unsigned, Term::int(IBig::ONE << usize::from(width))]);
            Term::apply(Op::Ite, [is_negative, wrapped, unsigned])
        }
    }
}

pub fn is_sign_bit(term: Term) -> bool {
    matches!(term.as_value(), Some(Value::BitVec(width, _)) if term == sign_bit(*width))
}

fn sign_bit(width: u16) -> Term {
    Value::BitVec(width, UBig::ONE << usize::from(width - 1)).into()
}
