//! Integers that need not fit their width.
//!
//! Where one fits, it is the same value as the word of its bits in two's complement. So equality, the signed order and
//! choices take both kinds. Any other operator wants bits, and the graph notes that the integer has to fit.

use crate::graph::Node;
use crate::{Facts, Graph, Op, Sign, Word, signed};

impl Graph {
    /// Whether `word` is an integer that need not fit its width.
    pub fn is_unbounded(&self, word: Word) -> bool {
        self.facts(word).is_unbounded
    }

    /// `value`, in a place of this width.
    pub fn integer(&mut self, width: u8, value: i128) -> Word {
        let bits = value.cast_unsigned();
        if signed(width, bits) == value {
            return self.constant(width, bits);
        }
        self.insert(Node::Integer(bits as u64, (bits >> 64) as u64), width, Facts::unbounded(width))
    }

    /// The signed number that `word` is, if it is a constant.
    pub fn integer_value(&self, word: Word) -> Option<i128> {
        match self.node(word) {
            Node::Integer(low, high) => Some((u128::from(high) << 64 | u128::from(low)).cast_signed()),
            _ => Some(signed(self.width(word), self.value(word)?)),
        }
    }

    /// A sum, a difference, a product, or a signed quotient or remainder, which does not wrap. That of two constants is
    /// a constant, if 128 bits hold it.
    pub fn exact(&mut self, op: Op, left: Word, right: Word) -> Word {
        let width = self.width(left);
        let [left, right] = [left, right].map(|word| self.without_object(word));
        let folded =
            self.integer_value(left).zip(self.integer_value(right)).and_then(|(left, right)| match op {
                Op::Add => left.checked_add(right),
                Op::Sub => left.checked_sub(right),
                Op::Mul => left.checked_mul(right),
                Op::Div(Sign::Signed) => left.checked_div(right),
                Op::Rem(Sign::Signed) => left.checked_rem(right),
                _ => None,
            });
        match folded {
            Some(value) => self.integer(width, value),
            None => self.add(Node::Exact(op, left, right), width, Facts::unbounded(width)),
        }
    }

    /// The bits of an unbounded integer, which [has to fit](Self::take_all_fit). Any other word stays as it is.
    pub fn bounded(&mut self, word: Word) -> Word {
        if !self.is_unbounded(word) {
            return word;
        }
        let width = self.width(word);
        if let Some(value) = self.integer_value(word) {
            self.all_fit = Graph::FALSE;
            return self.constant(width, value.cast_unsigned());
        }
        let fits = self.add(Node::Fits(word), 1, Facts::any(1));
        self.all_fit = self.and(self.all_fit, fits);
        self.add(Node::Bits(word), width, Facts::any(width))
    }

    /// Whether every unbounded integer fits whose bits have been taken since the last call.
    pub fn take_all_fit(&mut self) -> Word {
        std::mem::replace(&mut self.all_fit, Graph::TRUE)
    }

    /// The bits of a pointer. Any other word stays as it is.
    pub(crate) fn without_object(&mut self, word: Word) -> Word {
        if self.is_pointer(word) { self.numeric(word) } else { word }
    }

    /// `op` on two words, of which at least one is unbounded.
    pub(crate) fn on_unbounded(&mut self, op: Op, left: Word, right: Word) -> Word {
        if !matches!(op, Op::Equal | Op::SignedLess) {
            let (left, right) = (self.bounded(left), self.bounded(right));
            return self.binary(op, left, right);
        }
        let [left, right] = [left, right].map(|word| self.without_object(word));
        match self.integer_value(left).zip(self.integer_value(right)) {
            Some((left, right)) => {
                self.constant(1, (if op == Op::Equal { left == right } else { left < right }).into())
            }
            None => self.add(Node::Exact(op, left, right), 1, Facts::any(1)),
        }
    }
}
