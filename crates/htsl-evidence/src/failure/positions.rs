//! Traces as a word: the value of each variable at each position.
//!
//! *Row* 0 is the initial state, and row `n + 1` is step `n`.

use htsl_core::{Atom, Formula, StepReading, Value, Var};
use rustc_hash::FxHashMap;

use super::cause::{Cause, CauseRole};
use super::elements;
use crate::traces::{Continuation, Trace, Traces};
use crate::truth::Truths;

pub(super) struct Positions<'a> {
    pub(super) traces: &'a [Trace],
    pub(super) length: usize,
    /// The step that follows the last one, if the values repeat.
    pub(super) loop_start: Option<usize>,
    /// For each variable `x[A]`, the indices of its trace and of `x`.
    pub(super) slots: FxHashMap<Var, (usize, usize)>,
}

#[derive(Clone, Copy)]
pub(super) struct Fact {
    pub(super) atom: Atom,
    pub(super) step: usize,
    pub(super) truth: bool,
}

impl<'a> Positions<'a> {
    pub(super) fn new(traces: &'a Traces) -> Positions<'a> {
        let mut slots = FxHashMap::default();
        for (index, trace) in traces.traces.iter().enumerate() {
            let variables = trace.variables().iter().enumerate();
            slots.extend(variables.map(|(slot, var)| (var.on_trace(trace.name()), (index, slot))));
        }
        let loop_start = match traces.continuation {
            Continuation::Repeats { loop_start } => Some(loop_start),
            Continuation::Recurs { .. } => None,
        };
        Positions { traces: &traces.traces, length: traces.traces[0].step_count(), loop_start, slots }
    }

    pub(super) fn following(&self, step: usize) -> Option<usize> {
        if step + 1 < self.length { Some(step + 1) } else { self.loop_start }
    }

    /// The steps from `step` on, each once.
    pub(super) fn from(&self, step: usize) -> impl Iterator<Item = usize> + use<> {
        (step..self.length).chain(self.loop_start.unwrap_or(step)..step)
    }

    /// The truth of `formula` and its parts at each step, unless that is too much work.
    pub(super) fn truths(&self, formula: &Formula) -> Option<Truths> {
        Truths::new(formula, self.length, self.loop_start, &|atom, step| self.holds(atom, step).into())
    }

    pub(super) fn holds(&self, atom: Atom, step: usize) -> bool {
        self.holds_with(atom, step, &|trace, row, slot| self.traces[trace].after(row, slot).clone())
    }

    /// The truth of `atom` where `value` gives the value for a trace, a row and a variable, by index.
    pub(super) fn holds_with(
        &self,
        atom: Atom,
        step: usize,
        value: &dyn Fn(usize, usize, usize) -> Value,
    ) -> bool {
        let at = |row: usize| {
            move |var: Var| {
                self.slots
                    .get(&var)
                    .map_or_else(|| var.sort().zero(), |&(trace, slot)| value(trace, row, slot))
            }
        };
        match atom {
            Atom::Predicate(term) => term.evaluate(&at(step + 1)).is_true(),
            Atom::Update { cell, value } => at(step + 1)(cell) == value.evaluate(&at(step)),
        }
    }

    /// The value of each variable at `step`.
    pub(super) fn state(&self, step: usize) -> impl Fn(Var) -> Value {
        move |var| match self.slots.get(&var) {
            Some(&(trace, slot)) => self.traces[trace].value(step, slot).clone(),
            None => var.sort().zero(),
        }
    }

    /// The elements of arrays that the predicates among `facts` read.
    pub(super) fn elements_read(&self, facts: &[Fact]) -> Vec<(Cause, Vec<Value>)> {
        let mut found = Vec::new();
        for fact in facts {
            let Atom::Predicate(term) = fact.atom else { continue };
            for (var, indices) in elements::read_by(term, &self.state(fact.step)) {
                found.extend(self.cause(var, fact.step + 1).map(|cause| (cause, indices)));
            }
        }
        found.sort();
        found.dedup();
        found
    }

    /// The values that `atom` reads at `step`.
    pub(super) fn read_by(&self, atom: Atom, step: usize) -> Vec<Cause> {
        let (now, before) = match atom {
            Atom::Predicate(term) => (term.variables(), Vec::new()),
            Atom::Update { cell, value } => (vec![cell], value.variables()),
        };
        let rows =
            now.into_iter().map(|var| (var, step + 1)).chain(before.into_iter().map(|var| (var, step)));
        rows.filter_map(|(var, row)| self.cause(var, row)).collect()
    }

    /// The values of `trace` that `reading` takes from the two ends of the step that leads to `step`.
    pub(super) fn read_in_step(&self, trace: &str, reading: &StepReading, step: usize) -> Vec<Cause> {
        let start = reading.start.iter().map(|var| (var, step));
        let end = reading.end.iter().map(|var| (var, step + 1));
        start.chain(end).filter_map(|(var, row)| self.cause(var.on_trace(trace), row)).collect()
    }

    /// The value of `var` in `row`, as one that is read; `None` if it is on none of these traces.
    pub(super) fn cause(&self, var: Var, row: usize) -> Option<Cause> {
        let (trace, _) = *self.slots.get(&var)?;
        Some(Cause { step: row.checked_sub(1), trace, variable: var.without_trace(), role: CauseRole::Read })
    }
}
