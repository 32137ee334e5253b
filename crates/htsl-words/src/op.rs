//! The operators on two words, and their meaning on numbers.

/// How the bits of a word are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Sign {
    Unsigned,
    Signed,
}

/// An operator on two words of one width. All are total: as in the core language, `a / 0` is 0 and `a % 0` is `a`,
/// and a shift may move every bit out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div(Sign),
    Rem(Sign),
    ShiftLeft,
    ShiftRight(Sign),
    And,
    Or,
    Xor,
    Equal,
    Less,
    SignedLess,
    AddOverflows(Sign),
    SubOverflows(Sign),
    MulOverflows(Sign),
}

/// The greatest word of this width.
pub fn mask(width: u8) -> u128 {
    u128::MAX.checked_shr(128 - u32::from(width)).unwrap_or(0)
}

/// The number that a word stands for in two's complement.
pub fn signed(width: u8, value: u128) -> i128 {
    (value << (128 - width)).cast_signed() >> (128 - width)
}

impl Op {
    /// Whether the result is one bit.
    pub(crate) fn is_test(self) -> bool {
        use Op::*;
        matches!(self, Equal | Less | SignedLess | AddOverflows(_) | SubOverflows(_) | MulOverflows(_))
    }

    /// How it reads its operands, if that matters.
    pub(crate) fn sign(self) -> Option<Sign> {
        use Op::*;
        match self {
            Div(sign) | Rem(sign) | ShiftRight(sign) => Some(sign),
            AddOverflows(sign) | SubOverflows(sign) | MulOverflows(sign) => Some(sign),
            Less => Some(Sign::Unsigned),
            SignedLess => Some(Sign::Signed),
            Add | Sub | Mul | ShiftLeft | And | Or | Xor | Equal => None,
        }
    }

    pub(crate) fn commutes(self) -> bool {
        use Op::*;
        matches!(self, Add | Mul | And | Or | Xor | Equal | AddOverflows(_) | MulOverflows(_))
    }

    /// The result on two numbers of this width.
    pub fn apply(self, width: u8, left: u128, right: u128) -> u128 {
        use Sign::{Signed, Unsigned};
        let (first, second) = (signed(width, left), signed(width, right));
        let leaves_unsigned = |exact: Option<u128>| exact.is_none_or(|exact| exact > mask(width)).into();
        let leaves_signed = |exact: Option<i128>| {
            exact.is_none_or(|exact| exact != signed(width, exact.cast_unsigned())).into()
        };
        let result = match self {
            Op::Add => left.wrapping_add(right),
            Op::Sub => left.wrapping_sub(right),
            Op::Mul => left.wrapping_mul(right),
            Op::Div(_) if right == 0 => 0,
            Op::Rem(_) if right == 0 => left,
            Op::Div(Unsigned) => left / right,
            Op::Rem(Unsigned) => left % right,
            Op::Div(Signed) => first.wrapping_div(second).cast_unsigned(),
            Op::Rem(Signed) => first.wrapping_rem(second).cast_unsigned(),
            Op::ShiftLeft | Op::ShiftRight(Unsigned) if right >= width.into() => 0,
            Op::ShiftLeft => left << right,
            Op::ShiftRight(Unsigned) => left >> right,
            Op::ShiftRight(Signed) => (first >> right.min(127)).cast_unsigned(),
            Op::And => left & right,
            Op::Or => left | right,
            Op::Xor => left ^ right,
            Op::Equal => (left == right).into(),
            Op::Less => (left < right).into(),
            Op::SignedLess => (first < second).into(),
            Op::AddOverflows(Unsigned) => leaves_unsigned(left.checked_add(right)),
            Op::SubOverflows(Unsigned) => leaves_unsigned(left.checked_sub(right)),
            Op::MulOverflows(Unsigned) => leaves_unsigned(left.checked_mul(right)),
            Op::AddOverflows(Signed) => leaves_signed(first.checked_add(second)),
            Op::SubOverflows(Signed) => leaves_signed(first.checked_sub(second)),
            Op::MulOverflows(Signed) => leaves_signed(first.checked_mul(second)),
        };
        result & mask(width)
    }
}
