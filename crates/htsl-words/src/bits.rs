//! The constructors that move bits. Bytes that are taken from a word and put together again are that word.

use crate::graph::Node;
use crate::{Facts, Graph, Sign, Word, mask, signed};

impl Graph {
    /// `width` bits of `word`, from the bit `low` up.
    pub fn extract(&mut self, mut word: Word, mut low: u8, width: u8) -> Word {
        loop {
            if width == self.width(word) {
                return word;
            }
            word = self.numeric(word);
            (word, low) = match self.node(word) {
                Node::Extract(inner, start) => (inner, start + low),
                Node::ZeroExtend(inner) | Node::SignExtend(inner) | Node::Concat(_, inner)
                    if low + width <= self.width(inner) =>
                {
                    (inner, low)
                }
                Node::Concat(high, rest) if low >= self.width(rest) => (high, low - self.width(rest)),
                _ => break,
            };
        }
        let facts = self.facts(word);
        let (least, greatest) = (facts.low >> low, facts.high >> low);
        let keeps_order = least & !mask(width) == greatest & !mask(width);
        let range = if keeps_order {
            Facts::within(least & mask(width), greatest & mask(width))
        } else {
            Facts::any(width)
        };
        self.add(Node::Extract(word, low), width, range.with_zeros(facts.zeros.saturating_sub(low).into()))
    }

    /// `word` at another width: cut, or extended as `sign` says.
    pub fn resize(&mut self, word: Word, width: u8, sign: Sign) -> Word {
        let own = self.width(word);
        if width <= own {
            return self.extract(word, 0, width);
        }
        if sign == Sign::Signed && self.is_unbounded(word) {
            return match self.integer_value(word) {
                Some(value) => self.integer(width, value),
                None => self.add(Node::SignExtend(word), width, Facts::unbounded(width)),
            };
        }
        let word = self.numeric(word);
        let facts = self.facts(word);
        if sign == Sign::Unsigned || signed(own, facts.high) >= 0 {
            let inner = if let Node::ZeroExtend(inner) = self.node(word) { inner } else { word };
            return self.add(Node::ZeroExtend(inner), width, facts);
        }
        let extended = |value| signed(own, value).cast_unsigned() & mask(width);
        let range = Facts::within(extended(facts.low), extended(facts.high));
        self.add(Node::SignExtend(word), width, range.with_zeros(facts.zeros.into()))
    }

    /// The bits of `high` above those of `low`. Together they are at most 128.
    pub fn concat(&mut self, high: Word, low: Word) -> Word {
        let (high, low) = (self.numeric(high), self.numeric(low));
        let (shift, width) = (self.width(low), self.width(high) + self.width(low));
        if let (Node::Extract(upper, from), Node::Extract(lower, start)) = (self.node(high), self.node(low))
            && upper == lower
            && from == start + shift
        {
            return self.extract(lower, start, width);
        }
        if self.value(high) == Some(0) {
            return self.resize(low, width, Sign::Unsigned);
        }
        let (above, below) = (self.facts(high), self.facts(low));
        let range = Facts::within(above.low << shift | below.low, above.high << shift | below.high);
        self.add(Node::Concat(high, low), width, range.with_zeros(below.zeros.min(shift).into()))
    }
}
