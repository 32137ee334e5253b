//! The traces and the automaton of the negated body as one sequential circuit.

use feasibility::{Budget, Stop};
use htsl_syntax::{Atom, Term};

use super::blast::{Blaster, Valuation, unsuitable};
use super::gates::{Bit, Gate, Gates};
use super::step::Step;
use super::words::{self, Word};
use crate::automaton::innermost_automaton;
use htsl_problem::Problem;
use htsl_problem::finding::Run;

/// A run starts with every latch clear. It is a counterexample if `constraint` holds in all its steps, and each of
/// `goals` in infinitely many.
#[derive(Clone)]
pub struct Circuit {
    pub gates: Gates,
    pub latches: Vec<Latch>,
    /// The latch that the first step sets.
    pub started: Bit,
    pub constraint: Bit,
    /// The first is that the automaton accepts.
    pub goals: Vec<Bit>,
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub struct Latch {
    pub now: Bit,
    pub next: Bit,
}

impl Circuit {
    pub fn new(problem: &Problem, budget: &Budget) -> Result<Circuit, Stop> {
        let predicate =
            |atom: &Atom| if let Atom::Predicate(term) = atom { Ok(*term) } else { Err(unsuitable()) };
        let atoms: Vec<Term> = problem.atoms.iter().map(predicate).collect::<Result<_, _>>()?;
        let fairness: Vec<_> = problem.traces.iter().flat_map(|trace| &trace.fairness).collect();
        let read = Term::variables_of(
            fairness.iter().flat_map(|each| [each.premise, each.goal]).chain(atoms.clone()),
        );

        let (gates, latches, goals, steps) = (Gates::new(), Vec::new(), Vec::new(), Vec::new());
        let mut circuit =
            Circuit { gates, latches, started: Bit::FALSE, constraint: Bit::TRUE, goals, steps };
        circuit.started = circuit.latches(1)[0];
        circuit.connect(&[circuit.started], &[Bit::TRUE]);
        let mut shown = Valuation::default();
        for trace in &problem.traces {
            let own = read.iter().filter(|var| var.trace() == Some(&trace.name));
            let observed: Vec<_> = own.map(|var| var.without_trace()).collect();
            let (step, after) = Step::add(&mut circuit, trace, &observed, budget)?;
            shown.extend(after.into_iter().map(|(var, bits)| (var.on_trace(&trace.name), bits)));
            circuit.steps.push(step);
        }

        let mut blaster = Blaster::new(&mut circuit.gates, shown, budget);
        let atoms: Vec<Bit> =
            atoms.into_iter().map(|term| blaster.condition(term)).collect::<Result<_, _>>()?;
        let both = |each: &feasibility::Fairness| {
            Ok([blaster.condition(each.premise)?, blaster.condition(each.goal)?])
        };
        let fairness: Vec<[Bit; 2]> = fairness.into_iter().map(both).collect::<Result<_, Stop>>()?;
        circuit.add_automaton(&innermost_automaton(problem, budget)?, &atoms);
        fairness.into_iter().for_each(|[premise, goal]| circuit.add_fairness(premise, goal));
        log::debug!(
            "a circuit of {} gates and {} latches",
            circuit.gates.list().len(),
            circuit.latches.len()
        );
        Ok(circuit)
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

    pub fn require(&mut self, condition: Bit) {
        self.constraint = self.gates.and(self.constraint, condition);
    }

    /// The run that takes steps with these values of the gates, and then those from `loop_start` for ever.
    pub fn run(&self, steps: &[Vec<bool>], loop_start: usize) -> Run {
        let moves = |steps: &[Vec<bool>]| {
            let mut moves = Vec::new();
            for values in steps {
                for (trace, step) in self.steps.iter().enumerate() {
                    moves.extend(step.moves(values).map(|each| (trace, each)));
                }
            }
            moves
        };
        Run::lasso(moves(&steps[..loop_start]), moves(&steps[loop_start..]))
    }

    /// Inputs guess the automaton's next state.
    fn add_automaton(&mut self, automaton: &ltl2ba::Buchi, atoms: &[Bit]) {
        let count = automaton.state_count();
        let now = self.latches(words::width(&count.saturating_sub(1).into()));
        let next = self.gates.inputs(now.len());
        self.connect(&now, &next);
        let gates = &mut self.gates;
        let [is_now, is_next] = [&now, &next].map(|word| {
            let code = |state: usize| {
                words::constant(&((state + count - automaton.initial()) % count).into(), word.len())
            };
            (0..count).map(|state| gates.are_equal(word, &code(state))).collect::<Vec<_>>()
        });
        let mut moves = Vec::new();
        for (state, is_source) in is_now.into_iter().enumerate() {
            for edge in automaton.edges(state) {
                let literal = |literal: &ltl2ba::Literal| atoms[literal.atom].signed(literal.positive);
                let cubes: Vec<Bit> =
                    edge.label.cubes().iter().map(|cube| gates.all(cube.iter().map(literal))).collect();
                let label = gates.any(cubes);
                moves.push(gates.all([is_source, is_next[edge.target], label]));
            }
        }
        self.goals.push(
            gates.any((0..count).filter(|state| automaton.is_accepting(*state)).map(|state| is_next[state])),
        );
        let can_move = gates.any(moves);
        self.require(can_move);
    }

    /// A run may give up the premise for good at any time, and then need not reach the goal.
    fn add_fairness(&mut self, premise: Bit, goal: Bit) {
        if premise == Bit::TRUE {
            return self.goals.push(goal);
        }
        let (before, now) = (self.latches(1), self.gates.inputs(1));
        let given_up = self.gates.or(before[0], now[0]);
        self.connect(&before, &[given_up]);
        let is_broken = self.gates.and(given_up, premise);
        self.require(!is_broken);
        self.goals.push(self.gates.or(goal, given_up));
    }

    /// Adds latches that collect the goals while `counts` holds, and gives the step in which all have been met.
    /// They start again after it.
    pub fn add_round(&mut self, counts: Bit) -> Bit {
        let (goals, before) = match self.goals[..] {
            [only] => return self.gates.and(only, counts),
            _ => (self.goals.clone(), self.latches(self.goals.len())),
        };
        // Nothing counts before the automaton accepts, which keeps most states as they were.
        let mut is_open = counts;
        let mut met = Word::new();
        for (goal, before) in goals.into_iter().zip(&before) {
            let now = self.gates.and(goal, is_open);
            met.push(self.gates.or(*before, now));
            is_open = met[0];
        }
        let is_complete = self.gates.all(met.iter().copied());
        let next: Word = met.into_iter().map(|met| self.gates.and(met, !is_complete)).collect();
        self.connect(&before, &next);
        is_complete
    }
}
