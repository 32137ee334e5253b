//! Gates as clauses of a SAT solver, written only as far as they are asked about.

use std::cell::Cell;

pub use batsat::Lit;
use batsat::{Callbacks, SolverInterface, SolverOpts, lbool};
use feasibility::{Budget, Stop};
use htsl_problem::circuit::{Bit, Gate, Latch};

/// The solver stops to account for its work after about this much of it, in decisions times a measure of size.
const WORK_PER_TURN: u64 = 1 << 17;
const PROPAGATIONS_PER_UNIT: u64 = 16;
/// About how much memory a variable takes, with its clauses and the learnt ones.
const BYTES_PER_VARIABLE: usize = 400;

pub struct Sat<'a> {
    solver: batsat::Solver<Turns<'a>>,
    gates: &'a [Gate],
    /// For each copy of the gates, the literal of each that is written.
    copies: Vec<Vec<Option<Lit>>>,
    never: Lit,
    clause: Vec<Lit>,
    charged: u64,
}

/// Lets other searches run in the middle of a hard query.
struct Turns<'a> {
    budget: &'a Budget,
    work: Cell<u64>,
    per_decision: u64,
    is_stopped: Cell<bool>,
}

impl Callbacks for Turns<'_> {
    fn stop(&self) -> bool {
        self.work.set(self.work.get() + self.per_decision);
        if self.work.get() >= WORK_PER_TURN {
            self.is_stopped.set(self.budget.spend(self.work.take() >> 8).is_err());
        }
        self.is_stopped.get()
    }
}

impl<'a> Sat<'a> {
    pub fn new(gates: &'a [Gate], budget: &'a Budget) -> Sat<'a> {
        let turns = Turns { budget, work: Cell::new(0), per_decision: 0, is_stopped: Cell::new(false) };
        let mut solver = batsat::Solver::new(SolverOpts::default(), turns);
        let never = Lit::new(solver.new_var_default(), true);
        let mut sat = Sat { solver, gates, copies: Vec::new(), never, clause: Vec::new(), charged: 0 };
        sat.add_clause([!never]);
        sat
    }

    pub fn fresh(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        BYTES_PER_VARIABLE * self.solver.num_vars() as usize + 8 * self.copies.len() * self.gates.len()
    }

    /// Adds the clause that one of `bits` is true in this copy.
    pub fn require_any(&mut self, copy: usize, bits: impl IntoIterator<Item = Bit>) {
        let clause: Vec<Lit> = bits.into_iter().map(|bit| self.literal(copy, bit)).collect();
        self.add_clause(clause);
    }

    pub fn require_all(&mut self, copy: usize, bits: &[Bit]) {
        bits.iter().for_each(|bit| self.require_any(copy, [*bit]));
    }

    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(literals);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    /// Starts another copy of the gates, in which those of `given` are these literals. Gives its number.
    pub fn add_copy(&mut self, given: impl IntoIterator<Item = (Bit, Lit)>) -> usize {
        let mut copy = vec![None; self.gates.len()];
        copy[Bit::FALSE.gate()] = Some(self.never);
        given.into_iter().for_each(|(bit, literal)| copy[bit.gate()] = Some(literal ^ bit.is_negated()));
        self.copies.push(copy);
        self.copies.len() - 1
    }

    /// Starts a copy for the step after that of the copy `before`, or without one for the first step.
    pub fn add_step(&mut self, latches: &[Latch], before: Option<usize>) -> usize {
        let mut value = |latch: &Latch| before.map_or(self.never, |before| self.literal(before, latch.next));
        let state: Vec<(Bit, Lit)> = latches.iter().map(|latch| (latch.now, value(latch))).collect();
        self.add_copy(state)
    }

    /// The literal for `bit` in this copy.
    pub fn literal(&mut self, copy: usize, bit: Bit) -> Lit {
        if let Some(known) = self.written(copy, bit) {
            return known;
        }
        let mut pending = vec![bit.gate()];
        while let Some(&index) = pending.last() {
            let gate = self.gates[index];
            let count = pending.len();
            pending.extend(
                gate.operands()
                    .iter()
                    .map(|operand| operand.gate())
                    .filter(|operand| self.copies[copy][*operand].is_none()),
            );
            if pending.len() == count {
                pending.pop();
                if self.copies[copy][index].is_none() {
                    self.copies[copy][index] = Some(self.write(copy, gate));
                }
            }
        }
        self.written(copy, bit).unwrap_or(self.never)
    }

    fn written(&self, copy: usize, bit: Bit) -> Option<Lit> {
        self.copies[copy][bit.gate()].map(|literal| literal ^ bit.is_negated())
    }

    fn write(&mut self, copy: usize, gate: Gate) -> Lit {
        let (never, operand) = (self.never, |bit: Bit| self.written(copy, bit).unwrap_or(self.never));
        match gate {
            Gate::And(operands) => match operands.map(operand) {
                [one, other] if one == never || other == never => never,
                [one, other] | [other, one] if one == !never => other,
                [one, other] => {
                    let both = self.fresh();
                    self.add_clause([!both, one]);
                    self.add_clause([!both, other]);
                    self.add_clause([both, !one, !other]);
                    both
                }
            },
            Gate::Ite(operands) => match operands.map(operand) {
                [test, then, otherwise] if test == !never || then == otherwise => then,
                [test, _, otherwise] if test == never => otherwise,
                [test, then, otherwise] => {
                    let result = self.fresh();
                    for (unless, value) in [(!test, then), (test, otherwise)] {
                        self.add_clause([unless, !value, result]);
                        self.add_clause([unless, value, !result]);
                    }
                    result
                }
            },
            _ => self.fresh(),
        }
    }

    /// Whether the clauses and `assumptions` can all be true.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        self.solver.cb_mut().per_decision = 16 + u64::from(self.solver.num_vars().isqrt());
        let answer = self.solver.solve_limited(assumptions);
        let work = self.solver.num_propagations() / PROPAGATIONS_PER_UNIT;
        self.solver.cb().budget.spend(1 + work - std::mem::replace(&mut self.charged, work))?;
        if answer == lbool::UNDEF { Err(Stop::Cancelled) } else { Ok(answer == lbool::TRUE) }
    }

    /// Whether the clauses allow each of `bits` to be true in its copy.
    pub fn allows(&mut self, bits: impl IntoIterator<Item = (usize, Bit)>) -> Result<bool, Stop> {
        let assumptions: Vec<Lit> = bits.into_iter().map(|(copy, bit)| self.literal(copy, bit)).collect();
        self.solve(&assumptions)
    }

    /// The value of `bit` in the last solution; any will do for one that is not written.
    pub fn value(&self, copy: usize, bit: Bit) -> bool {
        self.written(copy, bit)
            .map_or(bit.is_negated(), |literal| self.solver.value_lit(literal) == lbool::TRUE)
    }

    /// Whether this assumption was needed to show that the last query has no solution.
    pub fn was_needed(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_lit(!assumption)
    }
}
