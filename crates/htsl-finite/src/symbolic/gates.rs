//! Boolean functions as a graph of shared gates.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bit(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Gate {
    False,
    /// Takes any value in each step.
    Input,
    /// By its index among the circuit's.
    Latch(usize),
    And([Bit; 2]),
    Ite([Bit; 3]),
}

/// A gate comes after those that it reads.
#[derive(Clone)]
pub struct Gates {
    list: Vec<Gate>,
    known: FxHashMap<Gate, Bit>,
}

impl Bit {
    pub const FALSE: Bit = Bit(0);
    pub const TRUE: Bit = Bit(1);

    /// The index of its gate.
    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// The bit if `positive`, else its negation.
    pub fn signed(self, positive: bool) -> Bit {
        Bit(self.0 ^ u32::from(!positive))
    }

    /// Its value, given that of each gate.
    pub fn within(self, values: &[bool]) -> bool {
        values[self.gate()] != self.is_negated()
    }

    pub fn of_gate(gate: usize) -> Bit {
        Bit(2 * gate as u32)
    }
}

impl Not for Bit {
    type Output = Bit;
    fn not(self) -> Bit {
        self.signed(false)
    }
}

impl Gate {
    pub fn operands(&self) -> &[Bit] {
        match self {
            Gate::And(operands) => operands,
            Gate::Ite(operands) => operands,
            _ => &[],
        }
    }
}

impl Gates {
    pub fn new() -> Gates {
        Gates { list: vec![Gate::False], known: FxHashMap::default() }
    }

    pub fn list(&self) -> &[Gate] {
        &self.list
    }

    pub fn add(&mut self, gate: Gate) -> Bit {
        self.list.push(gate);
        Bit::of_gate(self.list.len() - 1)
    }

    fn shared(&mut self, gate: Gate) -> Bit {
        self.known.get(&gate).copied().unwrap_or_else(|| {
            let bit = self.add(gate);
            *self.known.entry(gate).or_insert(bit)
        })
    }

    pub fn and(&mut self, one: Bit, other: Bit) -> Bit {
        match (one.min(other), one.max(other)) {
            (low, high) if low == Bit::FALSE || low == !high => Bit::FALSE,
            (low, high) if low == Bit::TRUE || low == high => high,
            (low, high) => self.shared(Gate::And([low, high])),
        }
    }

    pub fn or(&mut self, one: Bit, other: Bit) -> Bit {
        !self.and(!one, !other)
    }

    pub fn xor(&mut self, one: Bit, other: Bit) -> Bit {
        self.ite(one.min(other), !one.max(other), one.max(other))
    }

    pub fn ite(&mut self, test: Bit, then: Bit, otherwise: Bit) -> Bit {
        match () {
            _ if test.is_negated() => self.ite(!test, otherwise, then),
            _ if test == Bit::FALSE || then == otherwise => otherwise,
            _ if then == Bit::TRUE || then == test => self.or(test, otherwise),
            _ if then == Bit::FALSE || then == !test => self.and(!test, otherwise),
            _ if otherwise == Bit::TRUE || otherwise == !test => self.or(!test, then),
            _ if otherwise == Bit::FALSE || otherwise == test => self.and(test, then),
            _ if then.is_negated() => !self.shared(Gate::Ite([test, !then, !otherwise])),
            _ => self.shared(Gate::Ite([test, then, otherwise])),
        }
    }

    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(Bit::TRUE, |all, bit| self.and(all, bit))
    }

    pub fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(bits.into_iter().map(Not::not))
    }

    /// The value of every gate, given that of each input and latch by the index of its gate.
    pub fn evaluate(&self, leaf: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut values = Vec::with_capacity(self.list.len());
        for (index, gate) in self.list.iter().enumerate() {
            values.push(match *gate {
                Gate::False => false,
                Gate::Input | Gate::Latch(_) => leaf(index),
                Gate::And([one, other]) => one.within(&values) && other.within(&values),
                Gate::Ite([test, then, otherwise]) => {
                    if test.within(&values) { then } else { otherwise }.within(&values)
                }
            });
        }
        values
    }
}
