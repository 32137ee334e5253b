//! The values and the names of the direct interpreter.

use std::collections::BTreeMap;

use crate::tree::{Condition, Number, Place};

/// What is missing is zero.
pub type Memory = BTreeMap<Address, i64>;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Address {
    Cell(&'static str),
    Element(i64),
    /// An element of `q`, by its distance from the front.
    Queued(i64),
    Length,
    /// 1 for a member of `s`.
    Member(i64),
    /// The thread, the height of its stack, and the number of names in scope.
    Local(u64, usize, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Binding {
    Index(i64),
    At(Address),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Scope {
    pub names: Vec<(&'static str, Binding)>,
    /// The `i` of the nearest `par i` around the statement or its call.
    pub thread_index: Option<i64>,
}

pub fn stored(mut memory: Memory, address: Address, value: i64) -> Memory {
    memory.insert(address, value);
    memory.retain(|_, value| *value != 0);
    memory
}

impl Scope {
    pub fn with(&self, name: &'static str, binding: Binding) -> Scope {
        Scope { names: [&self.names[..], &[(name, binding)]].concat(), thread_index: self.thread_index }
    }

    pub fn binding(&self, place: &Place, memory: &Memory) -> Binding {
        match place {
            Place::Element(index) => Binding::At(Address::Element(self.value(index, memory) % 2)),
            Place::Name(name) => self
                .names
                .iter()
                .rfind(|(known, _)| known == name)
                .map_or(Binding::At(Address::Cell(name)), |found| found.1),
        }
    }

    pub fn address(&self, place: &Place, memory: &Memory) -> Address {
        let Binding::At(address) = self.binding(place, memory) else { panic!("an index is assigned") };
        address
    }

    pub fn value(&self, number: &Number, memory: &Memory) -> i64 {
        match number {
            Number::Literal(value) => *value,
            Number::Sum(parts) => (self.value(&parts[0], memory) + self.value(&parts[1], memory)) % 3,
            Number::Read(place) => match self.binding(place, memory) {
                Binding::Index(value) => value,
                Binding::At(address) => memory.get(&address).copied().unwrap_or(0),
            },
        }
    }

    /// The ways that `test` can go.
    pub fn outcomes(&self, test: &Condition, memory: &Memory) -> Vec<bool> {
        if matches!(test, Condition::Either) { vec![true, false] } else { vec![self.holds(test, memory)] }
    }

    pub fn holds(&self, condition: &Condition, memory: &Memory) -> bool {
        match condition {
            Condition::Either => true,
            Condition::Equal(left, right) => self.value(left, memory) == self.value(right, memory),
            Condition::Unequal(left, right) => self.value(left, memory) != self.value(right, memory),
        }
    }
}

pub fn read(memory: &Memory, address: Address) -> i64 {
    memory.get(&address).copied().unwrap_or(0)
}

pub fn pushed(memory: &Memory, value: i64) -> Memory {
    let length = read(memory, Address::Length);
    stored(stored(memory.clone(), Address::Queued(length), value), Address::Length, length + 1)
}

/// Without the front of `q`.
pub fn popped(memory: &Memory) -> Memory {
    let length = read(memory, Address::Length);
    let shorter = stored(memory.clone(), Address::Length, length - 1);
    (0..length)
        .fold(shorter, |after, at| stored(after, Address::Queued(at), read(memory, Address::Queued(at + 1))))
}

pub fn members(memory: &Memory) -> Vec<i64> {
    (0..2).filter(|member| read(memory, Address::Member(*member)) == 1).collect()
}
