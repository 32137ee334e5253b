//! Boolean functions as a graph of shared gates.

use std::ops::Not;

use htsl_problem::circuit::{Bit, Gate};
use htsl_syntax::Var;
use rustc_hash::FxHashMap;

/// A gate comes after those that it reads.
#[derive(Clone)]
pub struct Gates {
    list: Vec<Gate>,
    known: FxHashMap<Gate, Bit>,
    /// The inputs and latches that hold a variable's value, the least significant first.
    pub named: Vec<(Name, Vec<Bit>)>,
}

/// A variable, and which of the choices for it in a step is meant. Its latches count as the first.
pub type Name = (Var, usize);

impl Gates {
    pub fn new() -> Gates {
        Gates { list: vec![Gate::False], known: FxHashMap::default(), named: Vec::new() }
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

    /// The value of every gate, given that of each input and latch by the index of its gate. `None` is unknown.
    pub fn simulate(&self, leaf: impl Fn(usize) -> Option<bool>) -> Vec<Option<bool>> {
        let mut values: Vec<Option<bool>> = Vec::with_capacity(self.list.len());
        for (index, gate) in self.list.iter().enumerate() {
            let value = |bit: Bit| Some(values[bit.gate()]? != bit.is_negated());
            let ite = |operands: [Bit; 3]| match operands.map(value) {
                [Some(true), known, _] | [Some(false), _, known] => known,
                [None, then, otherwise] if then == otherwise => then,
                [None, ..] => None,
            };
            values.push(match *gate {
                Gate::False => Some(false),
                Gate::Input | Gate::Latch(_) => leaf(index),
                Gate::And([one, other]) => ite([one, other, Bit::FALSE]),
                Gate::Ite(operands) => ite(operands),
            });
        }
        values
    }

    pub fn evaluate(&self, leaf: impl Fn(usize) -> bool) -> Vec<bool> {
        self.simulate(|gate| Some(leaf(gate))).into_iter().flatten().collect()
    }
}
