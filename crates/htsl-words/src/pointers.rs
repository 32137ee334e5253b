//! Pointers. One is an object and an offset for as long as it can be, and only becomes a number when its bits are used.
//!
//! Pointers into two objects are never equal, and none is null: no object lies where another ends, or has lain. Nor does
//! one start in the last quarter of the memory, so that no offset of a real object wraps.

use crate::graph::Node;
use crate::{Class, Facts, Graph, Op, Word, mask};

/// A variable, a function or an allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(pub u32);

#[derive(Clone, Copy)]
pub(crate) struct Placement {
    /// Its address, if that is known.
    address: Option<u64>,
    alignment: u64,
    /// It has at least so many bytes.
    pub least_size: u64,
}

/// One place at which a pointer may point.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// When it does. Exactly one target's condition is true.
    pub condition: Word,
    /// `None` where the pointer is a plain number, such as null.
    pub object: Option<ObjectId>,
    /// The offset, or that number.
    pub offset: Word,
}

impl Graph {
    /// Makes `object` known, with at least `least_size` bytes. Objects are numbered from 0 without gaps.
    pub fn place(&mut self, object: ObjectId, least_size: u64, alignment: u64, address: Option<u64>) {
        match self.placements.get_mut(object.0 as usize) {
            Some(old) => {
                (old.least_size, old.alignment) =
                    (least_size.min(old.least_size), alignment.min(old.alignment));
                old.address = address;
            }
            None => self.placements.push(Placement { address, alignment, least_size }),
        }
    }

    /// No allocation is as large as this.
    pub fn size_limit(&self) -> u64 {
        1 << (self.pointer_width() - 1).min(47)
    }

    /// The address of `object`, as a number.
    pub fn address(&mut self, object: ObjectId) -> Word {
        let Placement { address, alignment, .. } = self.placements[object.0 as usize];
        if let Some(address) = address {
            return self.size(address);
        }
        let range = Facts::within(4096, (3 << (self.pointer_width() - 2)) - 1)
            .with_zeros(alignment.trailing_zeros().min(30));
        let name = format!("address{}", object.0);
        self.variable(
            name,
            Class::Address(object),
            self.pointer_width(),
            Facts { has_address: true, ..range },
        )
    }

    /// The pointer to `offset` in `object`.
    pub fn pointer(&mut self, object: ObjectId, offset: Word) -> Word {
        let range = Facts { has_address: true, ..Facts::any(self.pointer_width()) };
        self.add(Node::Pointer(object, offset), self.pointer_width(), range)
    }

    /// Whether `word` may point into an object.
    pub fn is_pointer(&self, word: Word) -> bool {
        matches!(self.node(word), Node::Pointer(..) | Node::Choice(..))
    }

    /// The object and the offset, if `word` always points into one object.
    pub fn as_pointer(&self, word: Word) -> Option<(ObjectId, Word)> {
        if let Node::Pointer(object, offset) = self.node(word) { Some((object, offset)) } else { None }
    }

    /// Where `word` may point, each object once.
    pub fn targets(&mut self, mut word: Word) -> Vec<Target> {
        let (mut targets, mut remaining) = (Vec::new(), Graph::TRUE);
        let target = |graph: &Graph, condition, leaf| match graph.as_pointer(leaf) {
            Some((object, offset)) => Target { condition, object: Some(object), offset },
            None => Target { condition, object: None, offset: leaf },
        };
        while let Node::Choice(condition, pointer, rest) = self.node(word) {
            let (holds, fails) = (self.and(remaining, condition), self.not(condition));
            targets.push(target(self, holds, pointer));
            (word, remaining) = (rest, self.and(remaining, fails));
        }
        targets.push(target(self, remaining, word));
        targets
    }

    /// The pointer with these targets, of which there is at least one. Only the last may be a number, and its
    /// condition is not read.
    pub fn pointer_to_targets(&mut self, targets: &[Target]) -> Word {
        let mut whole = None;
        for target in targets.iter().rev() {
            let leaf = target.object.map_or(target.offset, |object| self.pointer(object, target.offset));
            whole = Some(match (whole, target.condition) {
                (None, _) | (_, Graph::TRUE) => leaf,
                (Some(rest), Graph::FALSE) => rest,
                (Some(rest), condition) => self.add(
                    Node::Choice(condition, leaf, rest),
                    self.pointer_width(),
                    Facts::any(self.pointer_width()),
                ),
            });
        }
        whole.unwrap_or_else(|| self.size(0))
    }

    pub(crate) fn choose_pointer(&mut self, condition: Word, then: Word, otherwise: Word) -> Word {
        let (firsts, seconds) = (self.targets(then), self.targets(otherwise));
        let mut objects: Vec<Option<ObjectId>> =
            firsts.iter().chain(&seconds).map(|target| target.object).collect();
        objects.sort_by(|left, right| right.cmp(left));
        objects.dedup();
        let mut targets = Vec::new();
        for object in objects {
            let [first, second] =
                [&firsts, &seconds].map(|side| side.iter().find(|target| target.object == object));
            let [when_first, when_second] =
                [first, second].map(|side| side.map_or(Graph::FALSE, |side| side.condition));
            let offsets: Vec<Word> = first.into_iter().chain(second).map(|side| side.offset).collect();
            let offset = self.ite(condition, offsets[0], offsets[offsets.len() - 1]);
            targets.push(Target { condition: self.ite(condition, when_first, when_second), object, offset });
        }
        self.pointer_to_targets(&targets)
    }

    /// `pointer`, with `new` in place of its target in `object`.
    pub fn retargeted(&mut self, pointer: Word, object: ObjectId, new: Target) -> Word {
        let mut others = self.targets(pointer);
        others.retain(|target| target.object != Some(object));
        let replacement = self.pointer_to_targets(&[new]);
        if others.is_empty() {
            return replacement;
        }
        let rest = self.pointer_to_targets(&others);
        self.ite(new.condition, replacement, rest)
    }

    /// `pointer` moved by `bytes`, within whatever object it belongs to.
    pub fn offset(&mut self, pointer: Word, bytes: Word) -> Word {
        let bytes = self.numeric(bytes);
        match self.node(pointer) {
            Node::Pointer(object, offset) => {
                let offset = self.binary(Op::Add, offset, bytes);
                self.pointer(object, offset)
            }
            Node::Choice(condition, then, otherwise) => {
                let choice = Node::Choice(condition, self.offset(then, bytes), self.offset(otherwise, bytes));
                self.add(choice, self.pointer_width(), Facts::any(self.pointer_width()))
            }
            _ => self.binary(Op::Add, pointer, bytes),
        }
    }

    /// The bits of `word`, which then no longer belongs to an object.
    pub fn numeric(&mut self, word: Word) -> Word {
        match self.node(word) {
            Node::Pointer(object, offset) => {
                let address = self.address(object);
                self.binary(Op::Add, address, offset)
            }
            Node::Choice(condition, then, otherwise) => {
                let (then, otherwise) = (self.numeric(then), self.numeric(otherwise));
                self.ite(condition, then, otherwise)
            }
            _ => self.bounded(word),
        }
    }

    /// `op` on two words, of which at least one is a pointer.
    pub(crate) fn on_pointers(&mut self, op: Op, left: Word, right: Word) -> Word {
        for (choice, is_left) in [(left, true), (right, false)] {
            if let Node::Choice(condition, then, otherwise) = self.node(choice) {
                let mut on =
                    |case| if is_left { self.binary(op, case, right) } else { self.binary(op, left, case) };
                let (then, otherwise) = (on(then), on(otherwise));
                return self.ite(condition, then, otherwise);
            }
        }
        let exact = match (self.as_pointer(left), self.as_pointer(right)) {
            (Some(left), Some(right)) => self.on_two_pointers(op, left, right),
            (Some(pointer), None) => self.on_pointer_and_number(op, pointer, right),
            (None, Some(pointer)) if op.commutes() => self.on_pointer_and_number(op, pointer, left),
            _ => None,
        };
        exact.unwrap_or_else(|| {
            let (left, right) = (self.numeric(left), self.numeric(right));
            self.binary(op, left, right)
        })
    }

    fn on_two_pointers(&mut self, op: Op, left: (ObjectId, Word), right: (ObjectId, Word)) -> Option<Word> {
        let offsets = self.facts(left.1).join(self.facts(right.1));
        match op {
            Op::Equal | Op::Sub if left.0 == right.0 => Some(self.binary(op, left.1, right.1)),
            Op::Less if left.0 == right.0 && offsets.high <= mask(self.pointer_width() - 2) => {
                Some(self.binary(op, left.1, right.1))
            }
            Op::Equal if !offsets.has_address => Some(Graph::FALSE),
            _ => None,
        }
    }

    /// Arithmetic on the bits of a pointer stays with its object, unless it may lead to another.
    fn on_pointer_and_number(
        &mut self,
        op: Op,
        (object, offset): (ObjectId, Word),
        number: Word,
    ) -> Option<Word> {
        let Placement { alignment, least_size, .. } = self.placements[object.0 as usize];
        let (known, ones) = (self.value(number), mask(self.pointer_width()));
        if self.facts(number).has_address {
            return None;
        }
        let moved = match (op, known) {
            (Op::Equal, Some(0)) if !self.facts(offset).has_address => return Some(Graph::FALSE),
            (Op::And, Some(bits)) if bits < alignment.into() => return Some(self.binary(op, offset, number)),
            (Op::And, Some(bits)) if ones - bits < alignment.into() => self.binary(op, offset, number),
            (Op::And, Some(bits)) if ones - bits < 4096 => {
                let address = self.address(object);
                let whole = self.binary(Op::Add, address, offset);
                let rounded = self.binary(op, whole, number);
                self.binary(Op::Sub, rounded, address)
            }
            (Op::Add | Op::Sub, _) => self.binary(op, offset, number),
            _ => return None,
        };
        self.value(moved).is_none_or(|moved| moved <= least_size.into()).then(|| self.pointer(object, moved))
    }
}
