//! The constructors for operators and choices, with the laws that keep concrete things concrete.

use crate::graph::{ARRAY, Node};
use crate::{Facts, Graph, Op, Sign, Word, mask};

impl Graph {
    /// `op` on two words of one width.
    pub fn binary(&mut self, op: Op, left: Word, right: Word) -> Word {
        let width = self.width(left);
        let result_width = if op.is_test() { 1 } else { width };
        let (known_left, known_right) = (self.value(left), self.value(right));
        if let (Some(left), Some(right)) = (known_left, known_right) {
            return self.constant(result_width, op.apply(width, left, right));
        }
        if self.is_unbounded(left) || self.is_unbounded(right) {
            return self.on_unbounded(op, left, right);
        }
        if self.is_pointer(left) || self.is_pointer(right) {
            return self.on_pointers(op, left, right);
        }
        if op.commutes() && (known_left.is_some() || (known_right.is_none() && right < left)) {
            return self.binary(op, right, left);
        }
        let simpler = match known_right {
            Some(number) => self.law_of_number(op, left, number),
            None => self.law_of_words(op, left, right),
        };
        simpler.unwrap_or_else(|| {
            let range = Facts::of(op, width, self.facts(left), self.facts(right));
            self.add(Node::Binary(op, left, right), result_width, range)
        })
    }

    /// `op` on `left` and a number.
    pub fn with_number(&mut self, op: Op, left: Word, number: u128) -> Word {
        let right = self.constant(self.width(left), number);
        self.binary(op, left, right)
    }

    fn law_of_number(&mut self, op: Op, word: Word, number: u128) -> Option<Word> {
        let (width, facts) = (self.width(word), self.facts(word));
        let ones = mask(width);
        let possible_bits = facts.tightened().bits;
        Some(match (op, self.node(word)) {
            (Op::Add | Op::Or | Op::Xor | Op::ShiftLeft | Op::ShiftRight(_), _) if number == 0 => word,
            (Op::Mul | Op::Div(Sign::Unsigned), _) if number == 1 => word,
            (Op::And, _) if possible_bits & !number == 0 => word,
            (Op::And, _) if possible_bits & number == 0 => self.constant(width, 0),
            (Op::Sub, _) => self.with_number(Op::Add, word, number.wrapping_neg()),
            (Op::Equal, _) if width == 1 => self.with_number(Op::Xor, word, number ^ ones),
            (Op::Add | Op::Xor | Op::And, Node::Binary(inner, rest, other)) if inner == op => {
                let both = op.apply(width, self.value(other)?, number);
                self.with_number(op, rest, both)
            }
            (Op::Equal, Node::ZeroExtend(inner)) if number <= facts.high => {
                self.with_number(op, inner, number)
            }
            (Op::Equal, Node::Ite(condition, then, otherwise)) => {
                let (then, otherwise) = (self.value(then)? == number, self.value(otherwise)? == number);
                let (then, otherwise) = (self.constant(1, then.into()), self.constant(1, otherwise.into()));
                self.ite(condition, then, otherwise)
            }
            _ => return None,
        })
    }

    fn law_of_words(&mut self, op: Op, left: Word, right: Word) -> Option<Word> {
        let width = self.width(left);
        let are_opposite =
            width == 1 && (self.opposite(left) == Some(right) || self.opposite(right) == Some(left));
        Some(match (op, self.node(left)) {
            (Op::And | Op::Or, _) if left == right => left,
            (Op::Sub | Op::Xor, _) if left == right => self.constant(width, 0),
            (Op::Equal, _) if left == right => Graph::TRUE,
            (Op::Less | Op::SignedLess, _) if left == right => Graph::FALSE,
            (Op::And, _) if are_opposite => Graph::FALSE,
            (Op::Or, _) if are_opposite => Graph::TRUE,
            (Op::Sub, Node::Binary(Op::Add, first, second)) if first == right => second,
            (Op::Sub, Node::Binary(Op::Add, first, second)) if second == right => first,
            _ => return None,
        })
    }

    /// The bit that `bit` is the negation of, if it is written as one.
    pub fn opposite(&self, bit: Word) -> Option<Word> {
        if let Node::Binary(Op::Xor, inner, Graph::TRUE) = self.node(bit) { Some(inner) } else { None }
    }

    /// Bits whose conjunction `bit` is, none of them one.
    pub fn conjuncts(&self, bit: Word) -> Vec<Word> {
        let (mut pending, mut seen, mut found) = (vec![bit], rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(bit) = pending.pop() {
            match self.node(bit) {
                _ if bit == Graph::TRUE || !seen.insert(bit) => {}
                Node::Binary(Op::And, left, right) => pending.extend([left, right]),
                _ => found.push(bit),
            }
        }
        found
    }

    /// The negation of a bit.
    pub fn not(&mut self, bit: Word) -> Word {
        self.binary(Op::Xor, bit, Graph::TRUE)
    }

    /// The conjunction of two bits.
    pub fn and(&mut self, left: Word, right: Word) -> Word {
        match (left, right) {
            (Graph::TRUE, other) | (other, Graph::TRUE) => other,
            _ => self.binary(Op::And, left, right),
        }
    }

    /// The disjunction of two bits.
    pub fn or(&mut self, left: Word, right: Word) -> Word {
        match (left, right) {
            (Graph::FALSE, other) | (other, Graph::FALSE) => other,
            _ => self.binary(Op::Or, left, right),
        }
    }

    /// Whether two words differ.
    pub fn differs(&mut self, left: Word, right: Word) -> Word {
        let is_equal = self.binary(Op::Equal, left, right);
        self.not(is_equal)
    }

    /// Whether `word` is not 0.
    pub fn is_nonzero(&mut self, word: Word) -> Word {
        let zero = self.constant(self.width(word), 0);
        self.differs(word, zero)
    }

    /// `then` if the bit `condition` is 1, and else `otherwise`.
    pub fn ite(&mut self, condition: Word, then: Word, otherwise: Word) -> Word {
        if condition == Graph::TRUE || then == otherwise {
            return then;
        }
        if condition == Graph::FALSE {
            return otherwise;
        }
        if let Some(opposite) = self.opposite(condition) {
            return self.ite(opposite, otherwise, then);
        }
        if self.is_pointer(then) || self.is_pointer(otherwise) {
            let (then, otherwise) = (self.bounded(then), self.bounded(otherwise));
            return self.choose_pointer(condition, then, otherwise);
        }
        match (then, otherwise) {
            (Graph::TRUE, _) => self.or(condition, otherwise),
            (_, Graph::FALSE) => self.and(condition, then),
            (Graph::FALSE, _) => {
                let fails = self.not(condition);
                self.and(fails, otherwise)
            }
            _ => {
                let width = self.width(then);
                let range =
                    if width == ARRAY { Facts::any(8) } else { self.facts(then).join(self.facts(otherwise)) };
                self.add(Node::Ite(condition, then, otherwise), width, range)
            }
        }
    }
}
