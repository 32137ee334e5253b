//! Sequential circuits, and the proof that one has no fair run.

use std::ops::Not;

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

#[derive(Clone, Copy)]
pub struct Latch {
    pub now: Bit,
    pub next: Bit,
}

/// Shows that no run of a circuit meets the goals of all [`stages`](Self::stages) infinitely often.
///
/// A run starts with every latch clear, and never leaves the invariant. There it passes through the stages and never
/// goes back. The states of the last stage are none, so some goal is not met again.
pub struct CircuitProof {
    /// A gate comes after those that it reads.
    pub gates: Vec<Gate>,
    pub latches: Vec<Latch>,
    /// What holds in every step.
    pub constraints: Vec<Bit>,
    /// It reads only latches.
    pub invariant: Bit,
    pub stages: Vec<Stage>,
}

/// Some states that no step leaves. A step that meets `goal` leads there from the stage before, or from anywhere in
/// the invariant if this stage is the first.
#[derive(Clone, Copy)]
pub struct Stage {
    pub goal: Bit,
    /// It reads only latches.
    pub states: Bit,
}

impl Bit {
    pub const FALSE: Bit = Bit(0);
    pub const TRUE: Bit = Bit(1);

    pub fn of_gate(gate: usize) -> Bit {
        Bit(2 * gate as u32)
    }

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
    pub fn within<T: Copy + Not<Output = T>>(self, values: &[T]) -> T {
        if self.is_negated() { !values[self.gate()] } else { values[self.gate()] }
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
            Gate::False | Gate::Input | Gate::Latch(_) => &[],
        }
    }
}

/// The indices of the gates that `bits` depend on, in rising order.
pub fn cone(gates: &[Gate], bits: impl IntoIterator<Item = Bit>) -> Vec<usize> {
    let mut is_read = vec![false; gates.len()];
    for bit in bits {
        is_read[bit.gate()] = true;
    }
    for (index, gate) in gates.iter().enumerate().rev() {
        for operand in gate.operands() {
            is_read[operand.gate()] |= is_read[index];
        }
    }
    (0..gates.len()).filter(|index| is_read[*index]).collect()
}
