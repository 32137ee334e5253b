//! What is known of a word whatever the inputs are.

use crate::{Op, Sign, mask, signed};

/// What is known of a word whatever the inputs are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Facts {
    /// It is no less than this, read as unsigned.
    pub low: u128,
    /// And no more than this.
    pub high: u128,
    /// So many of its lowest bits are zero.
    pub zeros: u8,
    /// The only bits that it may have set.
    pub bits: u128,
    /// Whether it may differ between two runs with the same public inputs.
    pub is_secret: bool,
    /// Whether it may depend on where an object lies.
    pub has_address: bool,
    /// Whether it is an integer that need not fit its width. The range then says nothing.
    pub is_unbounded: bool,
    /// The longest chain of operators in it; saturates.
    pub depth: u16,
}

impl Facts {
    /// Those of a public word that may have any value.
    pub fn any(width: u8) -> Facts {
        Facts::within(0, mask(width))
    }

    /// Those of a public word in this range.
    pub fn within(low: u128, high: u128) -> Facts {
        let zeros = if low == high { low.trailing_zeros() as u8 } else { 0 };
        let bits = if low == high { low } else { u128::MAX };
        Facts { low, high, zeros, bits, is_secret: false, has_address: false, is_unbounded: false, depth: 0 }
    }

    /// Those of a public integer of any size, in a place of this width.
    pub fn unbounded(width: u8) -> Facts {
        Facts { is_unbounded: true, ..Facts::any(width) }
    }

    /// The same, for a secret.
    pub fn secret(self) -> Facts {
        Facts { is_secret: true, ..self }
    }

    /// What is true both of a word with these facts and of one with `other`.
    pub fn join(self, other: Facts) -> Facts {
        Facts {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            zeros: self.zeros.min(other.zeros),
            bits: self.bits | other.bits,
            is_secret: self.is_secret || other.is_secret,
            has_address: self.has_address || other.has_address,
            is_unbounded: self.is_unbounded || other.is_unbounded,
            depth: 0,
        }
    }

    pub(crate) fn with_zeros(self, zeros: u32) -> Facts {
        Facts { zeros: self.zeros.max(zeros.min(128) as u8), ..self }
    }

    /// The same facts, each as strong as the others make it.
    pub(crate) fn tightened(self) -> Facts {
        let bits = self.bits & mask(128 - self.high.leading_zeros() as u8) & !mask(self.zeros);
        Facts { bits, high: self.high.min(bits), ..self.with_zeros(bits.trailing_zeros()) }
    }

    /// Its least and greatest value in two's complement.
    pub(crate) fn signed_range(self, width: u8) -> (u128, u128) {
        let greatest = mask(width) >> 1;
        if self.low <= greatest && greatest < self.high {
            (greatest + 1, greatest)
        } else {
            (self.low, self.high)
        }
    }

    /// What is known of `op` on words of this width, without the flags.
    pub(crate) fn of(op: Op, width: u8, left: Facts, right: Facts) -> Facts {
        let bits = match op {
            Op::And => left.bits & right.bits,
            Op::Or | Op::Xor => left.bits | right.bits,
            Op::ShiftLeft | Op::ShiftRight(_) if right.low == right.high => {
                op.apply(width, left.bits & mask(width), right.low)
            }
            _ => u128::MAX,
        };
        Facts { bits, ..Facts::range_of(op, width, left, right) }
    }

    fn range_of(op: Op, width: u8, left: Facts, right: Facts) -> Facts {
        use Sign::{Signed, Unsigned};
        let (any, on) = (Facts::any(width), |op: Op, left, right| op.apply(width, left, right));
        let (zeros, other_zeros) = (u32::from(left.zeros), u32::from(right.zeros));
        let filled = |high: u128| mask(128 - high.leading_zeros() as u8);
        // A sum keeps its order if both ends wrap, or neither.
        let wrapping = |overflows, low: (u128, u128), high: (u128, u128)| {
            let is_ordered = on(overflows, low.0, low.1) == on(overflows, high.0, high.1);
            let range = Facts::within(on(op, low.0, low.1), on(op, high.0, high.1));
            if is_ordered { range } else { any }.with_zeros(zeros.min(other_zeros))
        };
        let is_positive = |facts: Facts| signed(width, facts.high) >= 0;
        match op {
            Op::Add => wrapping(Op::AddOverflows(Unsigned), (left.low, right.low), (left.high, right.high)),
            Op::Sub => wrapping(Op::SubOverflows(Unsigned), (left.low, right.high), (left.high, right.low)),
            Op::Mul if on(Op::MulOverflows(Unsigned), left.high, right.high) == 0 => {
                Facts::within(left.low * right.low, left.high * right.high).with_zeros(zeros + other_zeros)
            }
            Op::Mul => any.with_zeros(zeros + other_zeros),
            Op::Div(Signed) | Op::Rem(Signed) | Op::ShiftRight(Signed)
                if !is_positive(left) || !is_positive(right) =>
            {
                any
            }
            Op::Div(_) if right.low > 0 => Facts::within(left.low / right.high, left.high / right.low),
            Op::Rem(_) if right.low > 0 => Facts::within(0, left.high.min(right.high - 1)),
            Op::Div(_) | Op::Rem(_) => Facts::within(0, left.high),
            Op::ShiftLeft => {
                let fits = right.high < width.into() && left.high <= mask(width) >> right.high;
                let range =
                    if fits { Facts::within(left.low << right.low, left.high << right.high) } else { any };
                range.with_zeros(zeros + right.low.min(128) as u32)
            }
            Op::ShiftRight(_) => Facts::within(on(op, left.low, right.high), on(op, left.high, right.low)),
            Op::And => Facts::within(0, left.high.min(right.high)).with_zeros(zeros.max(other_zeros)),
            Op::Or | Op::Xor => {
                let low = if op == Op::Or { left.low.max(right.low) } else { 0 };
                let high = filled(left.high | right.high).min(left.high.saturating_add(right.high));
                Facts::within(low, high).with_zeros(zeros.min(other_zeros))
            }
            Op::Equal if left.high < right.low || right.high < left.low => Facts::within(0, 0),
            Op::Equal => Facts::any(1),
            Op::Less => Facts::within(on(op, left.high, right.low), on(op, left.low, right.high)),
            Op::SignedLess => {
                let (left, right) = (left.signed_range(width), right.signed_range(width));
                Facts::within(on(op, left.1, right.0), on(op, left.0, right.1))
            }
            Op::AddOverflows(sign) | Op::SubOverflows(sign) | Op::MulOverflows(sign) => {
                let ends = |facts: Facts| {
                    let (low, high) =
                        if sign == Signed { facts.signed_range(width) } else { (facts.low, facts.high) };
                    [low, high]
                };
                // Each of the three takes its extremes at the corners.
                let may = ends(left)
                    .into_iter()
                    .any(|left| ends(right).into_iter().any(|right| on(op, left, right) == 1));
                Facts::within(0, may.into())
            }
        }
    }
}
