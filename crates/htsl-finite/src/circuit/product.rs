//! The traces and the automaton of the negated body as one sequential circuit.

use feasibility::{Budget, Stop};
use htsl_problem::circuit::Bit;
use htsl_problem::finding::Run;
use htsl_problem::{Problem, Quantified};
use htsl_syntax::{Atom, Term, Var};

use super::blast::{Blaster, Valuation};
use super::sequential::Circuit;
use super::step::{Step, Wanted};
use super::words;
use crate::automaton::innermost_automaton;

/// The way back from the values of gates to the moves of each trace.
pub struct Steps(Vec<Step>);

/// Where a fairness condition is read. No run meets it infinitely often in one way and not in the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fairness {
    /// In the values that a step leads to.
    OfSteps,
    /// In latches, which are there for its sake if need be.
    OfStates,
}

/// The circuit whose fair runs are the counterexamples. Its first goal is that the automaton accepts.
pub fn product(problem: &Problem, fairness: Fairness, budget: &Budget) -> Result<(Circuit, Steps), Stop> {
    if problem.blocks.len() > 1 {
        return Err(Stop::GaveUp);
    }
    let predicate =
        |atom: &Atom| if let Atom::Predicate(term) = atom { Ok(*term) } else { Err(Stop::GaveUp) };
    let atoms: Vec<Term> = problem.atoms.iter().map(predicate).collect::<Result<_, _>>()?;
    let conditions = problem.traces.iter().flat_map(|trace| &trace.fairness);
    let conditions: Vec<Term> = conditions.flat_map(|each| [each.premise, each.goal]).collect();
    let held = if fairness == Fairness::OfStates { &conditions[..] } else { &[] };
    let Programs { mut circuit, steps, latches, after } =
        Programs::new(&problem.traces, held, &[&atoms[..], &conditions].concat(), budget)?;
    let read_in = if fairness == Fairness::OfStates { &latches } else { &after };
    let conditions = circuit.truths(&conditions, read_in, budget)?;
    let atoms = circuit.truths(&atoms, &after, budget)?;
    circuit.add_automaton(&innermost_automaton(problem, budget)?, &atoms);
    for condition in conditions.chunks(2) {
        circuit.add_fairness(condition[0], condition[1]);
    }
    circuit.propagate_constants(budget)?;
    Ok((circuit, steps))
}

/// Some traces in lock step. The first step leads to position 0.
pub struct Programs {
    pub circuit: Circuit,
    pub steps: Steps,
    /// The latches of the variables that have some, on their traces.
    pub latches: Valuation,
    /// The values after the step.
    pub after: Valuation,
}

impl Programs {
    /// The variables of `held` get latches, and those of `observed` values after the step.
    pub fn new(
        traces: &[Quantified],
        held: &[Term],
        observed: &[Term],
        budget: &Budget,
    ) -> Result<Programs, Stop> {
        let (mut circuit, mut steps) = (Circuit::new(), Vec::new());
        let (mut latches, mut after) = (Valuation::default(), Valuation::default());
        let started = circuit.latches(1)[0];
        circuit.connect(&[started], &[Bit::TRUE]);
        for trace in traces {
            let [held, observed] = [held, &[held, observed].concat()].map(|terms| {
                let read = Term::variables_of(terms.iter().copied()).into_iter();
                read.filter(|var| var.trace() == Some(&trace.name))
                    .map(Var::without_trace)
                    .collect::<Vec<_>>()
            });
            let (step, valuations) =
                Step::add(&mut circuit, started, trace, Wanted { observed: &observed, held: &held }, budget)?;
            for (all, own) in [&mut latches, &mut after].into_iter().zip(valuations) {
                all.extend(own.into_iter().map(|(var, bits)| (var.on_trace(&trace.name), bits)));
            }
            steps.push(step);
        }
        log::debug!(
            "a circuit of {} gates and {} latches",
            circuit.gates.list().len(),
            circuit.latches.len()
        );
        Ok(Programs { circuit, steps: Steps(steps), latches, after })
    }
}

impl Steps {
    /// The run that takes steps with these values of the gates, and then those from `loop_start` for ever.
    pub fn lasso(
        &self,
        steps: impl Iterator<Item = Result<Vec<bool>, Stop>>,
        loop_start: usize,
    ) -> Result<Run, Stop> {
        let (mut stem, mut cycle) = (Vec::new(), Vec::new());
        for (position, values) in steps.enumerate() {
            let (values, moves) = (values?, if position < loop_start { &mut stem } else { &mut cycle });
            for (trace, step) in self.0.iter().enumerate() {
                moves.extend(step.moves(&values).map(|each| (trace, each)));
            }
        }
        Ok(Run::lasso(stem, cycle))
    }
}

impl Circuit {
    /// The gates that say whether each of `terms` is true of `valuation`.
    pub fn truths(
        &mut self,
        terms: &[Term],
        valuation: &Valuation,
        budget: &Budget,
    ) -> Result<Vec<Bit>, Stop> {
        let mut blaster = Blaster::new(&mut self.gates, valuation.clone(), budget);
        terms.iter().map(|term| blaster.condition(*term)).collect()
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
        self.require(Bit::TRUE, can_move);
    }

    /// A run may give up the premise for good at any time, and then need not reach the goal.
    fn add_fairness(&mut self, premise: Bit, goal: Bit) {
        if premise == Bit::TRUE {
            return self.goals.push(goal);
        }
        let gives_up = self.gates.inputs(1)[0];
        let has_given_up = self.once(gives_up).next;
        self.require(has_given_up, !premise);
        self.goals.push(self.gates.or(goal, has_given_up));
    }
}
