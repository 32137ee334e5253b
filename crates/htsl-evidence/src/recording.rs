//! Makes moves in the concrete interpreter and writes them down: the one way from moves to a [`Trace`], for
//! counterexamples and for simulations.

use htsl_core::Value;
use progaut::{Blocked, Interpreter, Move, NodeIndex, ProgramAutomaton};

use crate::traces::{ThreadMove, Trace};

pub(super) struct Recording<'a> {
    automaton: &'a ProgramAutomaton,
    interpreter: Interpreter<'a>,
    pub(super) trace: Trace,
    /// The location in the initial state and after each step.
    pub(super) locations: Vec<NodeIndex>,
    pub(super) within_step: bool,
}

impl<'a> Recording<'a> {
    pub(super) fn new(name: &str, automaton: &'a ProgramAutomaton) -> Recording<'a> {
        let trace = Trace::new(name, automaton.variables());
        Recording {
            automaton,
            interpreter: Interpreter::new(automaton),
            trace,
            locations: Vec::new(),
            within_step: false,
        }
    }

    /// Makes a move, and gives the [`bits`] of the longest value that it has added to the trace.
    pub(super) fn take(&mut self, next: &Move) -> Result<usize, Blocked> {
        self.interpreter.take(next)?;
        self.trace.record_move(next);
        let edge = &self.automaton.graph()[next.edge];
        self.trace.record_line(edge.line);
        if let Some(thread) = self.automaton.thread(next.edge) {
            self.trace.record_thread_move(ThreadMove {
                step: self.trace.step_count(),
                thread,
                line: edge.line,
                ends_step: edge.observes,
            });
        }
        self.within_step = !edge.observes && !self.locations.is_empty();
        if self.within_step {
            return Ok(0);
        }
        self.locations.push(self.interpreter.location());
        let changed = self.trace.record(edge.observes.then_some(edge.line), self.interpreter.values());
        Ok(changed.into_iter().map(Value::digits).max().unwrap_or(0))
    }

    /// The value that each of the automaton's variables has now.
    pub(super) fn values(&self) -> &[Value] {
        self.interpreter.values()
    }

    /// Whether the state after `one` steps is that after `other`.
    pub(super) fn is_same_after(&self, one: usize, other: usize) -> bool {
        let same = |variable: usize| self.trace.after(one, variable) == self.trace.after(other, variable);
        self.locations[one] == self.locations[other] && (0..self.trace.variables().len()).all(same)
    }
}
