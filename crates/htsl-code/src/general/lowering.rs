//! From segments to a program of the core language: a location for each cut, and an edge for each way to the next.

use htsl_core::{Declaration, Program, Role, Sort, Source, Term, Var};
use htsl_machine::{EventKind, Machine, Segment};
use htsl_words::{Class, Run, Terms};

use super::lemmas;
use crate::automaton::{Automaton, Edge};
use crate::goals;
use crate::shown::Shown;

/// How a run stops. Each is a cell, which is true from then on.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Normal,
    Fault,
    /// The machine has not followed it further.
    Gap,
}

impl Ending {
    pub fn var(self) -> Var {
        let name = match self {
            Ending::Normal => "has_ended",
            Ending::Fault => "has_failed",
            Ending::Gap => "is_lost",
        };
        Var::new(name, Sort::Bool)
    }
}

/// The cell that says which segment a step has run.
pub fn segment_cell() -> Var {
    Var::new("segment", Sort::Int)
}

/// What a step of the program is.
#[derive(Clone, Copy, PartialEq)]
pub enum Steps {
    /// One segment, so that a trace has all its inputs.
    Segments,
    /// The whole run, so that the engines may align the loops of two as they like. The inputs of the first segment are
    /// frozen cells, and the outputs are cells.
    Whole,
}

pub struct Lowering {
    pub terms: Terms,
    pub automaton: Automaton,
    /// The cells that a property may read.
    pub visible: Vec<Var>,
    pub frozen: Vec<Var>,
    /// What decides which inputs a run takes.
    input_guards: Vec<Term>,
}

impl Lowering {
    pub fn new(machine: &mut Machine, mut terms: Terms, segments: &[Segment], steps: Steps) -> Lowering {
        let (mut edges, mut input_guards) = (Vec::new(), Vec::new());
        let mut visible = vec![Ending::Normal.var(), Ending::Fault.var(), Ending::Gap.var()];
        let ends_step = steps == Steps::Segments;
        for (source, Segment { events, exits, .. }) in segments.iter().enumerate() {
            let outputs = Shown::new(machine, &mut terms, events, Run::First).outputs;
            let graph = &mut machine.graph;
            for exit in exits {
                let mut assignments = Vec::new();
                for (cell, value) in &exit.assignments {
                    let translate = if graph.is_unbounded(*cell) { Terms::integer } else { Terms::of };
                    let [cell, value] =
                        [*cell, *value].map(|word| translate(&mut terms, graph, word, Run::First));
                    assignments.extend(cell.as_var().filter(|_| cell != value).map(|cell| (cell, value)));
                }
                let guard = terms.of(graph, exit.guard, Run::First);
                edges.push(Edge {
                    source,
                    target: Some(exit.target),
                    guard,
                    assignments,
                    ends_step,
                    line: 1,
                });
            }
            for ending in [Ending::Normal, Ending::Fault, Ending::Gap] {
                let is_wanted = match ending {
                    Ending::Normal => goals::is_end,
                    Ending::Fault => goals::is_fault,
                    Ending::Gap => goals::is_gap,
                };
                let guard = goals::any(graph, &mut terms, events, Run::First, is_wanted);
                let mut assignments = vec![(ending.var(), true.into())];
                if ending == Ending::Normal {
                    for (number, parts) in outputs.iter().cloned().enumerate() {
                        let cell = |(name, value): (String, Term)| {
                            (Var::new(&format!("output{number}_{name}"), value.sort()), value)
                        };
                        assignments.extend(parts.into_iter().map(cell));
                    }
                }
                visible.extend(assignments.iter().map(|(cell, _)| *cell));
                edges.push(Edge { source, target: None, guard, assignments, ends_step: true, line: 1 });
            }
            let inputs = events
                .iter()
                .filter(|event| matches!(event.kind, EventKind::Input { .. } | EventKind::Allocation(_)));
            input_guards.extend(inputs.map(|event| terms.of(graph, event.guard, Run::First)));
        }
        edges.retain(|edge| !edge.guard.is_false());
        let (graph, mut frozen) = (&machine.graph, Vec::new());
        for edge in &mut edges {
            edge.guard = edge.guard & lemmas::implied(edge);
            let read = edge.variables();
            let is_of = |var: &&Var, class: fn(Class) -> bool| {
                terms.variable(**var).is_some_and(|variable| class(variable.class))
            };
            let addresses = read.iter().filter(|var| is_of(var, |class| matches!(class, Class::Address(_))));
            edge.guard = edge.guard & terms.axioms(graph, addresses.map(|var| var.term()));
            let is_frozen = |var: &&Var| {
                **var == crate::shown::probe(graph)
                    || (edge.source == 0 && is_of(var, |class| class == Class::Input))
            };
            frozen.extend(read.iter().filter(is_frozen).filter(|_| steps == Steps::Whole));
            edge.assignments.extend(ends_step.then(|| (segment_cell(), Term::int(edge.source))));
        }
        visible.extend(ends_step.then(segment_cell));
        for list in [&mut visible, &mut frozen] {
            list.sort();
            list.dedup();
        }
        let assigned = edges.iter().flat_map(|edge| &edge.assignments).map(|(cell, _)| *cell);
        let cells = assigned.chain(frozen.iter().chain(&visible).copied()).collect();
        Lowering { terms, automaton: Automaton { edges, cells }, visible, frozen, input_guards }
    }

    /// Whether the program has no more runs than the code.
    pub fn is_exact(&self) -> bool {
        let cone = self.automaton.cone(self.visible.iter().map(|cell| cell.term()));
        cone.into_iter().all(|var| self.automaton.is_exact(var, self.terms.variable(var)))
    }

    pub fn program(&self, name: &str) -> Program {
        let roots = self.visible.iter().chain(&self.frozen).map(|cell| cell.term());
        let kept = self.automaton.cone(roots.chain(self.input_guards.iter().copied()));
        let (body, variables) = self.automaton.body(&kept, |_| Source::Any);
        let declaration = |(var, _): (Var, Var)| match self.frozen.contains(&var) {
            true => Declaration::new(var, Role::Cell, Source::Any).frozen(),
            false => Declaration::new(var, Role::Cell, Source::Term(var.sort().zero().into())),
        };
        Program::new(name, variables.into_iter().map(declaration).collect(), body)
    }
}
