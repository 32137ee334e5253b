//! From segments to edges over integers, which keep the cells of the globals up to date at the end of each step.

use htsl_core::{Term, Var};
use htsl_machine::{Event, EventKind, Machine, Place, Segment};
use htsl_words::{Graph, Numbers, Sign, Word};
use rustc_hash::FxHashSet;

use super::globals::Column;
use crate::automaton::Edge;
use crate::goals;

pub struct Translation<'a, 'p> {
    pub machine: &'a mut Machine<'p>,
    pub numbers: Numbers,
    segments: &'a [Segment],
    columns: &'a [Column],
    /// The names of the machine's cells that a column stands for.
    replaced: FxHashSet<String>,
}

impl<'a, 'p> Translation<'a, 'p> {
    pub fn new(machine: &'a mut Machine<'p>, segments: &'a [Segment], columns: &'a [Column]) -> Self {
        let (mut roots, mut assignments) = (Vec::new(), Vec::new());
        for segment in segments {
            for event in &segment.events {
                roots.push(event.guard);
                if let EventKind::LastValues(values) = &event.kind {
                    roots.extend(values);
                }
            }
            for exit in &segment.exits {
                roots.extend(exit.values.iter().chain([&exit.guard]));
                assignments.extend(&exit.assignments);
            }
            roots.extend(&segment.first_values);
        }
        let numbers = Numbers::new(&machine.graph, &roots, &assignments);
        let mut translation =
            Translation { machine, numbers, segments, columns, replaced: FxHashSet::default() };
        columns
            .iter()
            .filter(|column| column.is_scalar())
            .for_each(|column| translation.replace_cell(column));
        translation
    }

    /// Lets `column` stand for the machine's own cell of that place, if the two are equal at every cut. No engine then has
    /// to find that out.
    fn replace_cell(&mut self, column: &Column) {
        let (graph, place, segments) = (&self.machine.graph, column.places.start, self.segments);
        let Some(cell) = segments
            .iter()
            .map(|segment| segment.first_values[place])
            .find(|word| graph.as_variable(*word).is_some())
        else {
            return;
        };
        let name = |word: Word| graph.as_variable(word).map(|variable| &variable.name);
        let is_equal = segments.iter().all(|segment| {
            segment.exits.iter().all(|exit| {
                let value = exit.values[place];
                let mut own = exit.assignments.iter().filter(|(other, _)| name(*other) == name(cell));
                (exit.ends_step || value == segment.first_values[place])
                    && own.all(|(other, own)| {
                        *own == value && (column.sign.is_some() || graph.facts(*other).high <= 1)
                    })
            })
        });
        let is_cell =
            graph.as_variable(cell).is_some_and(|variable| variable.class == htsl_words::Class::Cell);
        if let Some(name) =
            name(cell).filter(|_| is_cell && is_equal && !self.numbers.is_bit_vector(graph, cell))
        {
            let term = column.declaration.var.term();
            match column.sign {
                Some(sign) => self.numbers.define(name, term, sign),
                None => self.numbers.define(name, term.ite(Term::int(1), Term::int(0)), Sign::Unsigned),
            }
            self.replaced.insert(name.clone());
        }
    }

    /// Each column with its value before the first step.
    pub fn first_values(&mut self) -> Vec<(Var, Term)> {
        self.numbers.assume(&mut self.machine.graph, Graph::TRUE);
        self.shown(&self.segments[0].first_values)
    }

    fn shown(&mut self, values: &[Word]) -> Vec<(Var, Term)> {
        let (graph, numbers) = (&mut self.machine.graph, &mut self.numbers);
        let assignment = |column: &Column| {
            let term = |word: &Word| match column.sign {
                Some(sign) => numbers.integer(graph, *word, sign),
                None => numbers.bit(graph, *word),
            };
            (column.declaration.var, column.value(values[column.places.clone()].iter().map(term).collect()))
        };
        self.columns.iter().map(assignment).collect()
    }

    /// A run that has a fault sets the cell `faulted`, and one that is not followed sets `lost`.
    pub fn edges(&mut self, [faulted, lost]: [Var; 2], line: impl Fn(&Machine, Place) -> u32) -> Vec<Edge> {
        let mut edges = Vec::new();
        for (source, segment) in self.segments.iter().enumerate() {
            for exit in &segment.exits {
                let guard = self.numbers.assume(&mut self.machine.graph, exit.guard);
                let mut assignments = self.assignments(&exit.assignments);
                if exit.ends_step {
                    assignments.extend(self.shown(&exit.values));
                }
                let (target, line) = (Some(exit.target), line(self.machine, exit.place));
                edges.push(Edge { source, target, guard, assignments, ends_step: exit.ends_step, line });
            }
            for Event { guard, place, kind, .. } in &segment.events {
                let flag = match kind {
                    EventKind::LastValues(_) => Var::done(),
                    _ if goals::is_fault(kind) => faulted,
                    _ if goals::is_gap(kind) => lost,
                    _ => continue,
                };
                let guard = self.numbers.assume(&mut self.machine.graph, *guard);
                let mut assignments = vec![(flag, true.into())];
                if let EventKind::LastValues(values) = kind {
                    assignments.extend(self.shown(values));
                }
                edges.push(Edge {
                    source,
                    target: None,
                    guard,
                    assignments,
                    ends_step: true,
                    line: line(self.machine, *place),
                });
            }
        }
        edges.retain(|edge| !edge.guard.is_false());
        edges.iter_mut().for_each(|edge| edge.assignments.retain(|(cell, value)| cell.term() != *value));
        edges
    }

    fn assignments(&mut self, words: &[(Word, Word)]) -> Vec<(Var, Term)> {
        let (graph, mut assignments) = (&mut self.machine.graph, Vec::new());
        for &(cell, value) in words {
            if graph.as_variable(cell).is_some_and(|variable| !self.replaced.contains(&variable.name)) {
                let [cell, value] = self.numbers.assignment(graph, cell, value);
                assignments.extend(cell.as_var().map(|cell| (cell, value)));
            }
        }
        assignments
    }
}
