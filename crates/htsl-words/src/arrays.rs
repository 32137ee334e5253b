//! Arrays of bytes. A read goes through every write and copy, so a solver only sees reads of variables.

use htsl_core::with_stack;

use crate::graph::{ARRAY, Node};
use crate::{Facts, Graph, Op, Word};

impl Graph {
    fn array(&mut self, node: Node) -> Word {
        self.add(node, ARRAY, Facts::any(8))
    }

    /// The array with `byte` at every index.
    pub fn filled(&mut self, byte: Word) -> Word {
        self.array(Node::Filled(byte))
    }

    /// `array` with `byte` at `index`.
    pub fn store(&mut self, array: Word, index: Word, byte: Word) -> Word {
        self.array(Node::Store(array, index, byte))
    }

    /// `array`, in which `length` bytes from `start` on are those of `source` from `from` on.
    pub fn copy(&mut self, array: Word, start: Word, length: Word, source: Word, from: Word) -> Word {
        let distance = self.binary(Op::Sub, from, start);
        let shifted = self.array(Node::Shifted(source, distance));
        self.array(Node::Splice(array, shifted, start, length))
    }

    /// The byte of `array` at `index`.
    pub fn select(&mut self, array: Word, index: Word) -> Word {
        if let Some(known) = self.selections.get(&(array, index)) {
            return *known;
        }
        let byte = with_stack(|| match self.node(array) {
            Node::Filled(byte) => byte,
            Node::Shifted(inner, distance) => {
                let index = self.binary(Op::Add, index, distance);
                self.select(inner, index)
            }
            Node::Ite(condition, then, otherwise) => self.select_either(condition, then, otherwise, index),
            Node::Store(rest, at, byte) => {
                let (is_there, stored) = (self.binary(Op::Equal, at, index), self.filled(byte));
                self.select_either(is_there, stored, rest, index)
            }
            Node::Splice(outside, inside, start, length) => {
                let distance = self.binary(Op::Sub, index, start);
                let is_inside = self.binary(Op::Less, distance, length);
                self.select_either(is_inside, inside, outside, index)
            }
            _ => self.add(Node::Select(array, index), 8, Facts::any(8)),
        });
        self.selections.insert((array, index), byte);
        byte
    }

    fn select_either(&mut self, condition: Word, then: Word, otherwise: Word, index: Word) -> Word {
        match condition {
            Graph::TRUE => self.select(then, index),
            Graph::FALSE => self.select(otherwise, index),
            _ => {
                let (then, otherwise) = (self.select(then, index), self.select(otherwise, index));
                self.ite(condition, then, otherwise)
            }
        }
    }
}
