//! The nodes, each stored once.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::pointers::Placement;
use crate::{Facts, ObjectId, Op, mask};

/// A word, a pointer or an array of bytes. Only the [`Graph`] that made it can read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word(pub(crate) u32);

impl Word {
    /// What sets it apart from the other words of its graph.
    pub fn number(self) -> u32 {
        self.0
    }
}

/// The width that an array of bytes counts as having.
pub(crate) const ARRAY: u8 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// The low and the high half.
    Constant(u64, u64),
    Variable(u32),
    Binary(Op, Word, Word),
    Ite(Word, Word, Word),
    /// From this bit up.
    Extract(Word, u8),
    ZeroExtend(Word),
    SignExtend(Word),
    /// The high part, and the low one.
    Concat(Word, Word),
    /// The same value, which no longer counts as a secret.
    Released(Word),
    /// The halves of an integer that does not fit its width.
    Integer(u64, u64),
    /// An operator on two integers, which does not wrap.
    Exact(Op, Word, Word),
    /// Whether an unbounded integer fits its width.
    Fits(Word),
    /// The low bits of an unbounded integer.
    Bits(Word),
    /// So many bytes into an object.
    Pointer(ObjectId, Word),
    /// The first pointer if the condition is true, and else the second, which may also be a number or one more choice.
    Choice(Word, Word, Word),
    /// The byte of an array variable at an index.
    Select(Word, Word),
    /// The array with this byte everywhere.
    Filled(Word),
    /// An array, an index and the new byte there.
    Store(Word, Word, Word),
    /// The array whose byte 0 is that of the first at this index.
    Shifted(Word, Word),
    /// The first array, but from a start and for a length the second.
    Splice(Word, Word, Word, Word),
}

impl Node {
    pub(crate) fn parts(self) -> impl Iterator<Item = Word> {
        use Node::*;
        let (parts, count) = match self {
            Constant(..) | Integer(..) | Variable(_) => ([Graph::FALSE; 4], 0),
            Extract(a, _) | ZeroExtend(a) | SignExtend(a) | Released(a) | Pointer(_, a) | Filled(a) => {
                ([a; 4], 1)
            }
            Fits(a) | Bits(a) => ([a; 4], 1),
            Binary(_, a, b) | Exact(_, a, b) | Concat(a, b) | Select(a, b) | Shifted(a, b) => {
                ([a, b, b, b], 2)
            }
            Ite(a, b, c) | Choice(a, b, c) | Store(a, b, c) => ([a, b, c, c], 3),
            Splice(a, b, c, d) => ([a, b, c, d], 4),
        };
        parts.into_iter().take(count)
    }
}

/// What a variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// A value that a mark gives.
    Input,
    /// `undef`, or a small object before it is written.
    Arbitrary,
    /// The bytes of a large object before they are written, or the bits of a pointer whose object has ended.
    Unwritten,
    /// Where an object lies.
    Address(ObjectId),
    /// A part of the state at the head of a loop.
    Cell,
}

/// An unknown. Two with one name and width are the same to a solver.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct Variable {
    pub name: String,
    pub class: Class,
    /// 0 for an array of bytes.
    pub width: u8,
    pub facts: Facts,
}

/// Words. Equal nodes are one, and none is ever removed.
pub struct Graph {
    nodes: IndexSet<(Node, u8), FxBuildHasher>,
    facts: Vec<Facts>,
    pub(crate) variables: IndexSet<Variable, FxBuildHasher>,
    pub(crate) placements: Vec<Placement>,
    pub(crate) selections: rustc_hash::FxHashMap<(Word, Word), Word>,
    /// That every unbounded integer fits whose bits have been taken of late.
    pub(crate) all_fit: Word,
    pointer_width: u8,
}

impl Graph {
    /// The bit 0.
    pub const FALSE: Word = Word(0);
    /// The bit 1.
    pub const TRUE: Word = Word(1);

    /// A graph for pointers and indices of this width.
    pub fn new(pointer_width: u8) -> Graph {
        let mut graph = Graph {
            nodes: IndexSet::default(),
            facts: Vec::new(),
            variables: IndexSet::default(),
            placements: Vec::new(),
            selections: Default::default(),
            all_fit: Graph::TRUE,
            pointer_width,
        };
        graph.constant(1, 0);
        graph.constant(1, 1);
        graph
    }

    /// The bits of a pointer, and of an index.
    pub fn pointer_width(&self) -> u8 {
        self.pointer_width
    }

    /// The bits of a word; 0 for an array.
    pub fn width(&self, word: Word) -> u8 {
        self.nodes[word.0 as usize].1
    }

    /// What is known of `word`. For an array, only the flags say anything.
    pub fn facts(&self, word: Word) -> Facts {
        self.facts[word.0 as usize]
    }

    pub(crate) fn node(&self, word: Word) -> Node {
        self.nodes[word.0 as usize].0
    }

    /// The number that `word` is, if it is a constant.
    pub fn value(&self, word: Word) -> Option<u128> {
        let Node::Constant(low, high) = self.node(word) else { return None };
        Some(u128::from(high) << 64 | u128::from(low))
    }

    /// Whether `word` is a number, or an array with one number everywhere.
    pub fn is_constant(&self, word: Word) -> bool {
        self.value(if let Node::Filled(byte) = self.node(word) { byte } else { word }).is_some()
    }

    /// The variable that `word` is, if it is one.
    pub fn as_variable(&self, word: Word) -> Option<&Variable> {
        if let Node::Variable(number) = self.node(word) {
            Some(&self.variables[number as usize])
        } else {
            None
        }
    }

    /// `value` modulo two to the `width`.
    pub fn constant(&mut self, width: u8, value: u128) -> Word {
        let value = value & mask(width);
        self.insert(Node::Constant(value as u64, (value >> 64) as u64), width, Facts::within(value, value))
    }

    /// A number as wide as a pointer.
    pub fn size(&mut self, value: u64) -> Word {
        self.constant(self.pointer_width, value.into())
    }

    /// An unknown of which `facts` are true. With the width 0, it is an array of bytes.
    pub fn variable(&mut self, name: impl Into<String>, class: Class, width: u8, facts: Facts) -> Word {
        // A solver is only told a variable's range and its zeros.
        let facts = Facts { bits: mask(128 - facts.high.leading_zeros() as u8), ..facts };
        let (number, _) = self.variables.insert_full(Variable { name: name.into(), class, width, facts });
        self.insert(Node::Variable(number as u32), width, facts)
    }

    pub(crate) fn insert(&mut self, node: Node, width: u8, facts: Facts) -> Word {
        let (index, is_new) = self.nodes.insert_full((node, width));
        if is_new {
            self.facts.push(facts);
        }
        Word(index as u32)
    }

    /// `node`, which is in `range` and has the flags of its parts.
    pub(crate) fn add(&mut self, node: Node, width: u8, range: Facts) -> Word {
        let range = range.tightened();
        if width != ARRAY && range.low == range.high {
            return self.constant(width, range.low);
        }
        let mut facts = range;
        for part in node.parts().map(|part| self.facts(part)) {
            facts.is_secret |= part.is_secret;
            facts.has_address |= part.has_address;
            facts.depth = facts.depth.max(part.depth.saturating_add(1));
        }
        self.insert(node, width, facts)
    }

    /// `word`, as a value that is known to be the same in two runs that are compared. A pointer stays as it is.
    pub fn released(&mut self, word: Word) -> Word {
        let facts = self.facts(word);
        if !facts.is_secret || self.is_pointer(word) {
            return word;
        }
        self.insert(Node::Released(word), self.width(word), Facts { is_secret: false, ..facts })
    }
}
