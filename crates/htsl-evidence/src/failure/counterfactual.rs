//! Finds the inputs and choices that cause a failure: with other values for them, and all else the same, the
//! programs meet the same premises and the failure goes away (Coenen et al., *Explaining Hyperproperty
//! Violations*, CAV 2022).
//!
//! The other value is that of another trace where there is one, and else a plain one such as zero. Where no
//! single change is enough, a set of them is tried and made minimal.

use htsl_core::{Source, Value, Var};
use progaut::{EdgeIndex, Interpreter, Move, ProgramAutomaton, Statement};

use super::cause::{Cause, CauseRole};
use super::descent::Descent;
use super::positions::{Fact, Positions};
use crate::inquiry::Inquiry;

/// The most moves of all the runs together.
const MOST_MOVES: usize = 40_000;

/// A value that was chosen in a row, with others that it might have been; the first is the most natural.
struct Choice {
    row: usize,
    var: Var,
    others: Vec<Value>,
}

#[derive(PartialEq)]
enum Effect {
    /// A premise is no longer met.
    Incomparable,
    /// The program blocks.
    Impossible,
    StillFails,
    Mended,
}

pub(super) fn choices(inquiry: &Inquiry, positions: &Positions, descent: &Descent) -> Vec<Cause> {
    let Some(last_step) = descent.failing.iter().map(|fact| fact.step).max() else { return Vec::new() };
    let mut causes = Vec::new();
    for (trace, quantified) in inquiry.problem.universal().iter().enumerate() {
        let automaton = &*quantified.automaton;
        let ends_row = |each: &Move| {
            automaton.graph()[each.edge].observes || automaton.source(each.edge) == automaton.entry()
        };
        let rows: Vec<&[Move]> =
            positions.traces[trace].moves().split_inclusive(ends_row).take(last_step + 2).collect();
        if rows.len() < last_step + 2 {
            continue;
        }
        let moves_left = MOST_MOVES / positions.traces.len();
        let mut rerun = Rerun {
            automaton,
            positions,
            descent,
            trace,
            rows,
            interpreter: Interpreter::new(automaton),
            moves_left,
        };
        let cause = |(row, variable): (usize, Var)| Cause {
            step: row.checked_sub(1),
            trace,
            variable,
            role: CauseRole::Chosen,
        };
        causes.extend(rerun.causes().into_iter().map(cause));
    }
    causes
}

/// Runs one trace again with some choices changed.
struct Rerun<'a> {
    automaton: &'a ProgramAutomaton,
    positions: &'a Positions<'a>,
    descent: &'a Descent,
    trace: usize,
    /// The moves that lead to each row, as far as the failure needs.
    rows: Vec<&'a [Move]>,
    interpreter: Interpreter<'a>,
    moves_left: usize,
}

type Change<'a> = (&'a Choice, &'a Value);

impl Rerun<'_> {
    fn causes(&mut self) -> Vec<(usize, Var)> {
        let choices: Vec<Choice> = (0..self.rows.len()).rev().flat_map(|row| self.choices_in(row)).collect();
        let (mut causes, mut together): (Vec<&Choice>, Vec<Change>) = (Vec::new(), Vec::new());
        for choice in &choices {
            let effects: Vec<Effect> =
                choice.others.iter().map(|other| self.effect(&[(choice, other)])).collect();
            causes.extend(effects.contains(&Effect::Mended).then_some(choice));
            together.extend(
                (matches!(effects.first(), Some(Effect::StillFails | Effect::Impossible)))
                    .then(|| (choice, &choice.others[0])),
            );
        }
        if causes.is_empty() && self.effect(&together) == Effect::Mended {
            for index in (0..together.len()).rev() {
                let change = together.remove(index);
                if self.effect(&together) != Effect::Mended {
                    together.insert(index, change);
                }
            }
            // A set that could not be made minimal would blame the innocent.
            causes.extend(together.iter().map(|(choice, _)| *choice).filter(|_| self.moves_left > 0));
        }
        causes.into_iter().map(|choice| (choice.row, choice.var)).collect()
    }

    /// The choices whose value the row shows.
    fn choices_in(&self, row: usize) -> Vec<Choice> {
        let mut choices: Vec<Choice> = Vec::new();
        for each in self.rows[row] {
            let starred = self.automaton.effect(each.edge).filter_map(|statement| match statement {
                Statement::Assign(var, source @ (Source::Any | Source::Within(..))) => Some((var, source)),
                _ => None,
            });
            for ((var, source), value) in starred.zip(&each.choices) {
                if self.shown(self.trace, row, var) == Some(value)
                    && choices.iter().all(|known| known.var != var)
                {
                    choices.push(Choice { row, var, others: self.others(row, var, source, value) });
                }
            }
        }
        choices
    }

    fn others(&self, row: usize, var: Var, source: Source, value: &Value) -> Vec<Value> {
        let siblings = (0..self.positions.traces.len()).filter(|other| *other != self.trace);
        let mut candidates: Vec<Value> =
            siblings.filter_map(|other| self.shown(other, row, var)).cloned().collect();
        if candidates.is_empty() {
            let ends = match source {
                Source::Within(low, high) => vec![low, high],
                Source::Any | Source::Term(_) => Vec::new(),
            };
            candidates.push(var.sort().zero());
            candidates.extend(ends.iter().filter_map(|end| end.normalised().as_value().cloned()));
            candidates.extend(var.sort().values(2).into_iter().flatten());
            let number = value.to_rational().map_or(0.into(), |number| number.floor());
            candidates.extend(
                [&number - 1, number + 1]
                    .into_iter()
                    .filter_map(|near| Value::from_integer(near, var.sort())),
            );
        }
        let mut others = Vec::new();
        for candidate in candidates {
            if candidate != *value && !others.contains(&candidate) {
                others.push(candidate);
            }
        }
        others
    }

    fn shown(&self, trace: usize, row: usize, var: Var) -> Option<&Value> {
        let trace = &self.positions.traces[trace];
        self.positions.slots.get(&var.on_trace(trace.name())).map(|(_, slot)| trace.after(row, *slot))
    }

    fn effect(&mut self, changes: &[Change]) -> Effect {
        let Some(first) = changes.iter().map(|(choice, _)| choice.row).min() else {
            return Effect::StillFails;
        };
        let Some(states) = self.run(first, changes) else { return Effect::Impossible };
        let value = |trace: usize, row: usize, slot: usize| match row
            .checked_sub(first)
            .filter(|_| trace == self.trace)
        {
            Some(index) => states[index][slot].clone(),
            None => self.positions.traces[trace].after(row, slot).clone(),
        };
        let has_changed = |fact: &Fact| {
            (first..self.rows.len()).contains(&(fact.step + 1))
                && self.positions.holds_with(fact.atom, fact.step, &value) != fact.truth
        };
        if self.descent.supporting.iter().any(has_changed) {
            Effect::Incomparable
        } else if self.descent.failing.iter().any(has_changed) {
            Effect::Mended
        } else {
            Effect::StillFails
        }
    }

    /// The states from row `first` on, with `changes` made.
    fn run(&mut self, first: usize, changes: &[Change]) -> Option<Vec<Vec<Value>>> {
        self.moves_left = self.moves_left.checked_sub(1)?;
        let variables = self.automaton.variables().iter().enumerate();
        let before = |(slot, var): (usize, &Var)| match first {
            0 => var.sort().zero(),
            _ => self.positions.traces[self.trace].after(first - 1, slot).clone(),
        };
        let values: Vec<Value> = variables.map(before).collect();
        self.interpreter.restore(self.automaton.source(self.rows[first][0].edge), &values);
        (first..self.rows.len()).map(|row| self.run_row(row, changes)).collect()
    }

    /// Takes one step: by the moves of the original one where it can, and else by any that are possible.
    fn run_row(&mut self, row: usize, changes: &[Change]) -> Option<Vec<Value>> {
        let (automaton, mut recorded) = (self.automaton, self.rows[row]);
        let trace = &self.positions.traces[self.trace];
        let shown = |var: Var| {
            self.positions
                .slots
                .get(&var.on_trace(trace.name()))
                .map(|(_, slot)| trace.after(row, *slot).clone())
        };
        loop {
            let (location, values) = (self.interpreter.location(), self.interpreter.values().to_vec());
            let same = recorded.iter().position(|each| automaton.source(each.edge) == location);
            let original = same.map(|index| (recorded[index].edge, &recorded[index].choices[..]));
            recorded = &recorded[same.map_or(0, |index| index + 1)..];
            // An edge without a test was open to the original run too, so to take it would be a further change.
            let is_tested = |edge: &EdgeIndex| {
                automaton.graph()[*edge].statements.iter().any(|each| matches!(each, Statement::Assume(_)))
            };
            let others = automaton.edges_from(location).filter(|edge| original.is_none() || is_tested(edge));
            let mut candidates = original.into_iter().chain(others.map(|edge| (edge, &[][..])));
            let edge = loop {
                let (edge, chosen) = candidates.next()?;
                self.moves_left = self.moves_left.checked_sub(1)?;
                let mut chosen = chosen.iter().cloned();
                let choose = |var: Var, _: Option<&(Value, Value)>| {
                    let changed = changes.iter().find(|(choice, _)| (choice.row, choice.var) == (row, var));
                    let before = chosen.next();
                    changed.map(|(_, value)| (*value).clone()).or(before).or_else(|| shown(var))
                };
                if self.interpreter.take_choosing(edge, choose).is_ok() {
                    break edge;
                }
                self.interpreter.restore(location, &values);
            };
            if automaton.graph()[edge].observes || location == automaton.entry() {
                return Some(self.interpreter.values().to_vec());
            }
        }
    }
}
