//! Random steps of a program in the interpreter, within a small amount of work.

use htsl_core::{Op, Program, Term, Value};
use progaut::{EdgeIndex, Interpreter, NodeIndex, ProgramAutomaton};

use crate::simulation::chooser::Chooser;

/// The work of all runs in search of a dead end, in subterms evaluated.
const ALLOWANCE: usize = 60_000;
const STEPS_PER_RUN: usize = 64;
const TRIES_PER_STEP: usize = 8;
const MOST_EDGES_PER_STEP: usize = 500;
/// The most bits in a number; and in one that may be the end of a `sum` or an `all`, whose range is gone through.
const MOST_BITS: usize = 512;
const MOST_BITS_OF_AN_END: usize = 12;

/// The work of making choices that meet `term`. A quantifier over a whole type is evaluated at many points.
fn cost(term: Term) -> usize {
    const PER_QUANTIFIER: usize = 1_000;
    let mut cost = term.size() as usize;
    Term::walk([term], |part| {
        cost += PER_QUANTIFIER * usize::from(part.op() == Some(Op::Every));
        true
    });
    cost
}

/// Whether some run reaches a position at which every try at a step blocks. That confirms nothing, but makes the
/// search for a deadlock worth a solver.
pub(super) fn meets_dead_end(program: &Program, automaton: &ProgramAutomaton) -> bool {
    let mut walk = Walk::new(program, automaton, &[], ALLOWANCE);
    while walk.has_work_left() {
        walk.restart();
        // The first row is the initial state, and a run that is stuck there has no position.
        for row in 0..=STEPS_PER_RUN {
            match walk.step() {
                Step::Taken => {}
                Step::Stuck if row > 1 => return true,
                Step::Stuck | Step::Abandoned => break,
            }
        }
    }
    false
}

pub(super) struct Walk<'a> {
    automaton: &'a ProgramAutomaton,
    interpreter: Interpreter<'a>,
    chooser: Chooser<'a>,
    most_bits: usize,
    work_left: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Taken,
    /// Every try blocks.
    Stuck,
    /// The step or its numbers are too long, or the work is used up.
    Abandoned,
}

impl<'a> Walk<'a> {
    /// `read` are the terms that the caller will evaluate on the states.
    pub(super) fn new(
        program: &Program,
        automaton: &'a ProgramAutomaton,
        read: &[Term],
        allowance: usize,
    ) -> Walk<'a> {
        let statements = automaton.graph().edge_weights().flat_map(|edge| &edge.statements);
        let mut has_ranges = false;
        Term::walk(statements.flat_map(|each| each.terms()).chain(read.iter().copied()), |part| {
            has_ranges |= matches!(part.op(), Some(Op::Sum | Op::All));
            !has_ranges
        });
        Walk {
            automaton,
            interpreter: Interpreter::new(automaton),
            chooser: Chooser::new(program, automaton, 0),
            most_bits: if has_ranges { MOST_BITS_OF_AN_END } else { MOST_BITS },
            work_left: allowance,
        }
    }

    pub(super) fn location(&self) -> NodeIndex {
        self.interpreter.location()
    }

    pub(super) fn values(&self) -> &[Value] {
        self.interpreter.values()
    }

    pub(super) fn is_true(&self, condition: Term) -> bool {
        self.interpreter.evaluate(condition).is_true()
    }

    pub(super) fn has_work_left(&self) -> bool {
        self.work_left > 0
    }

    pub(super) fn spend(&mut self, work: usize) {
        self.work_left = self.work_left.saturating_sub(work);
    }

    /// Goes back to the entry.
    pub(super) fn restart(&mut self) {
        let zeros: Vec<Value> = self.automaton.variables().iter().map(|var| var.sort().zero()).collect();
        self.interpreter.restore(self.automaton.entry(), &zeros);
    }

    /// From the same state, the same seed gives the same steps.
    pub(super) fn reseed(&mut self, seed: u64) {
        self.chooser.reseed(seed);
    }

    /// Goes on to the next position, or from the entry to an initial state.
    pub(super) fn step(&mut self) -> Step {
        let (location, values) = (self.location(), self.values().to_vec());
        for _ in 0..TRIES_PER_STEP {
            match self.try_step() {
                Step::Stuck => self.interpreter.restore(location, &values),
                other => return other,
            }
        }
        Step::Stuck
    }

    fn try_step(&mut self) -> Step {
        for _ in 0..MOST_EDGES_PER_STEP {
            let is_first = self.location() == self.automaton.entry();
            let taken = self.take_some_edge();
            if !self.has_work_left() {
                return Step::Abandoned;
            }
            let Some(edge) = taken else { return Step::Stuck };
            if self.values().iter().any(|value| value.digits() > self.most_bits) {
                return Step::Abandoned;
            }
            if is_first || self.automaton.graph()[edge].observes {
                return Step::Taken;
            }
        }
        Step::Abandoned
    }

    fn take_some_edge(&mut self) -> Option<EdgeIndex> {
        let (location, values) = (self.location(), self.values().to_vec());
        let mut edges: Vec<EdgeIndex> = self.automaton.edges_from(location).collect();
        self.chooser.shuffle(&mut edges);
        self.spend(1);
        for edge in edges {
            let terms = self.automaton.effect(edge).flat_map(|each| each.terms());
            self.spend(values.len() + terms.map(cost).sum::<usize>());
            if !self.has_work_left() {
                break;
            }
            if self.chooser.take(&mut self.interpreter, edge, None, false).is_some() {
                return Some(edge);
            }
            self.interpreter.restore(location, &values);
        }
        None
    }
}
