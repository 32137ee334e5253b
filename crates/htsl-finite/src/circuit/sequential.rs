//! Gates with latches, constraints and goals.

use feasibility::{Budget, Stop};
use htsl_problem::circuit::{Bit, CircuitProof, Gate, Latch, Stage};
use rustc_hash::FxHashMap;

use super::gates::Gates;
use super::words::Word;

/// A run starts with every latch clear, and meets the constraints in all its steps. It is fair if it meets each goal
/// in infinitely many.
#[derive(Clone)]
pub struct Circuit {
    pub gates: Gates,
    pub latches: Vec<Latch>,
    pub constraints: Vec<Bit>,
    pub goals: Vec<Bit>,
}

impl Circuit {
    pub fn new() -> Circuit {
        Circuit { gates: Gates::new(), latches: Vec::new(), constraints: Vec::new(), goals: Vec::new() }
    }

    /// New latches, which stay clear unless they are [connected](Self::connect).
    pub fn latches(&mut self, count: usize) -> Word {
        let latch = |_| {
            let now = self.gates.add(Gate::Latch(self.latches.len()));
            self.latches.push(Latch { now, next: Bit::FALSE });
            now
        };
        (0..count).map(latch).collect()
    }

    pub fn connect(&mut self, latches: &[Bit], next: &[Bit]) {
        for (now, next) in latches.iter().zip(next) {
            if let Gate::Latch(index) = self.gates.list()[now.gate()] {
                self.latches[index].next = *next;
            }
        }
    }

    /// A new latch that says whether `bit` was true in some earlier step, and the same for this step included.
    pub fn once(&mut self, bit: Bit) -> Latch {
        let now = self.latches(1)[0];
        let next = self.gates.or(now, bit);
        self.connect(&[now], &[next]);
        Latch { now, next }
    }

    pub fn require(&mut self, when: Bit, condition: Bit) {
        let constraint = self.gates.or(!when, condition);
        if constraint != Bit::TRUE {
            self.constraints.push(constraint);
        }
    }

    /// Simplifies by the latches that no inputs can set, as three-valued simulation shows. The runs stay the same.
    pub fn propagate_constants(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut leaves: Vec<Option<bool>> =
            self.gates.list().iter().map(|gate| (*gate != Gate::Input).then_some(false)).collect();
        loop {
            budget.spend(1 + leaves.len() as u64 / 200)?;
            let values = self.gates.simulate(|gate| leaves[gate]);
            let mut is_stable = true;
            for Latch { now, next } in &self.latches {
                if values[next.gate()] != Some(next.is_negated()) {
                    is_stable &= leaves[now.gate()].take().is_none();
                }
            }
            if is_stable {
                self.rewrite(|_, gate, bit| values[gate].map_or(bit, |value| Bit::TRUE.signed(value)));
                return Ok(());
            }
        }
    }

    /// Makes each latch take a new input, which constraints tie to what it took before. The runs stay the same.
    pub fn make_relational(&mut self) {
        let inputs = self.gates.inputs(self.latches.len());
        // Whatever reads a latch's next value can read its input instead.
        let mut stand_ins = FxHashMap::default();
        for (Latch { next, .. }, input) in self.latches.iter().zip(&inputs) {
            if !matches!(self.gates.list()[next.gate()], Gate::False | Gate::Latch(_)) {
                stand_ins.insert(next.gate(), input.signed(!next.is_negated()));
            }
        }
        let mut ties = Vec::new();
        self.rewrite(|gates, gate, bit| {
            let stand_in = stand_ins.get(&gate).copied().unwrap_or(bit);
            ties.push(!gates.xor(stand_in, bit));
            stand_in
        });
        for (latch, input) in self.latches.iter_mut().zip(inputs) {
            ties.push(!self.gates.xor(input, latch.next));
            latch.next = input;
        }
        self.constraints.extend(ties.into_iter().filter(|tie| *tie != Bit::TRUE));
    }

    /// Builds each gate again, from what `replace` has made of its operands. The old gates stay.
    fn rewrite(&mut self, mut replace: impl FnMut(&mut Gates, usize, Bit) -> Bit) {
        let mut new: Vec<Bit> = Vec::new();
        for index in 0..self.gates.list().len() {
            let bit = match self.gates.list()[index] {
                Gate::And([one, other]) => self.gates.and(one.within(&new), other.within(&new)),
                Gate::Ite([test, then, otherwise]) => {
                    self.gates.ite(test.within(&new), then.within(&new), otherwise.within(&new))
                }
                Gate::False | Gate::Input | Gate::Latch(_) => Bit::of_gate(index),
            };
            new.push(replace(&mut self.gates, index, bit));
        }
        let nexts = self.latches.iter_mut().map(|latch| &mut latch.next);
        for bit in nexts.chain(&mut self.constraints).chain(&mut self.goals) {
            *bit = bit.within(&new);
        }
        self.constraints.retain(|constraint| *constraint != Bit::TRUE);
    }

    pub fn into_proof(self, invariant: Bit, stages: Vec<Stage>) -> CircuitProof {
        let Circuit { gates, latches, constraints, .. } = self;
        CircuitProof { gates: gates.list().to_vec(), latches, constraints, invariant, stages }
    }
}
