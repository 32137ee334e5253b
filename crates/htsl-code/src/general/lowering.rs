//! From segments to a program of the core language: a location for each cut, and an edge for each way to the next.

use htsl_core::{Action, AutomatonEdge, Body, Declaration, Program, Role, Sort, Source, Term, Var};
use htsl_machine::{EventKind, Machine, Segment};
use htsl_words::{Class, Run, Terms};
use rustc_hash::FxHashSet;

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

/// One edge, whose assignments happen at once.
pub struct Edge {
    pub source: usize,
    /// `None` is the end.
    pub target: Option<usize>,
    pub guard: Term,
    pub assignments: Vec<(Var, Term)>,
    pub ends_step: bool,
}

pub struct Lowering {
    pub terms: Terms,
    pub edges: Vec<Edge>,
    /// The variables that keep their values from edge to edge. Every other is chosen anew by the edge that reads it.
    pub cells: FxHashSet<Var>,
    /// The cells that a property may read.
    pub visible: Vec<Var>,
    pub frozen: Vec<Var>,
    /// What decides which inputs a run takes.
    input_guards: Vec<Term>,
}

impl Lowering {
    pub fn new(machine: &mut Machine, mut terms: Terms, segments: &[Segment], steps: Steps) -> Lowering {
        let (graph, mut edges, mut input_guards) = (&mut machine.graph, Vec::new(), Vec::new());
        let mut visible = vec![Ending::Normal.var(), Ending::Fault.var(), Ending::Gap.var()];
        let ends_step = steps == Steps::Segments;
        for (source, Segment { events, exits }) in segments.iter().enumerate() {
            for exit in exits {
                let mut assignments = Vec::new();
                for (cell, value) in &exit.assignments {
                    let [cell, value] = [*cell, *value].map(|word| terms.of(graph, word, Run::First));
                    assignments.extend(cell.as_var().filter(|_| cell != value).map(|cell| (cell, value)));
                }
                let guard = terms.of(graph, exit.guard, Run::First);
                edges.push(Edge { source, target: Some(exit.target), guard, assignments, ends_step });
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
                    for (number, parts) in
                        Shown::new(graph, &mut terms, events, Run::First).outputs.into_iter().enumerate()
                    {
                        let cell = |(name, value): (String, Term)| {
                            (Var::new(&format!("output{number}_{name}"), value.sort()), value)
                        };
                        assignments.extend(parts.into_iter().map(cell));
                    }
                }
                visible.extend(assignments.iter().map(|(cell, _)| *cell));
                edges.push(Edge { source, target: None, guard, assignments, ends_step: true });
            }
            let inputs = events
                .iter()
                .filter(|event| matches!(event.kind, EventKind::Input { .. } | EventKind::Allocation(_)));
            input_guards.extend(inputs.map(|event| terms.of(graph, event.guard, Run::First)));
        }
        edges.retain(|edge| !edge.guard.is_false());
        let mut frozen = Vec::new();
        for edge in &mut edges {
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
        Lowering { terms, edges, cells, visible, frozen, input_guards }
    }

    /// The variables whose values may decide a guard, or that of one of `roots`.
    fn cone(&self, roots: impl IntoIterator<Item = Term>) -> FxHashSet<Var> {
        let mut cone: FxHashSet<Var> =
            Term::variables_of(self.edges.iter().map(|edge| edge.guard).chain(roots)).into_iter().collect();
        let mut others: Vec<(Var, Term)> =
            self.edges.iter().flat_map(|edge| edge.assignments.iter().copied()).collect();
        loop {
            let values: Vec<Term> =
                others.extract_if(.., |(cell, _)| cone.contains(cell)).map(|(_, value)| value).collect();
            if values.is_empty() {
                return cone;
            }
            cone.extend(Term::variables_of(values));
        }
    }

    /// Whether the program has no more runs than the code. It may have, if something that keeps its value in the code
    /// is chosen anew by each edge: an address, the unwritten bytes of a large object, or those of a long copy.
    pub fn is_exact(&self) -> bool {
        let is_exact = |var: &Var| match self.terms.variable(*var) {
            Some(variable) => !matches!(variable.class, Class::Address(_) | Class::Unwritten),
            None => self.cells.contains(var),
        };
        self.cone(self.visible.iter().map(|cell| cell.term())).iter().all(is_exact)
    }

    pub fn program(&self, name: &str) -> Program {
        let roots = self.visible.iter().chain(&self.frozen).map(|cell| cell.term());
        let kept = self.cone(roots.chain(self.input_guards.iter().copied()));
        let end = self
            .edges
            .iter()
            .flat_map(|edge| edge.target.into_iter().chain([edge.source]))
            .max()
            .unwrap_or(0)
            + 1;
        let mut variables = kept.clone();
        let mut edges = vec![AutomatonEdge::new(end, end, vec![Action::Observe], 1)];
        for edge in &self.edges {
            let assignments: Vec<(Var, Term)> =
                edge.assignments.iter().copied().filter(|(cell, _)| kept.contains(cell)).collect();
            let read = Term::variables_of(assignments.iter().map(|(_, value)| *value).chain([edge.guard]));
            let chosen = read.into_iter().filter(|var| !self.cells.contains(var));
            let mut actions: Vec<Action> = chosen.map(|var| Action::Assign(var, Source::Any)).collect();
            actions.push(Action::Assume(edge.guard));
            actions.extend(in_sequence(assignments, &mut variables));
            actions.extend(edge.ends_step.then_some(Action::Observe));
            edges.push(AutomatonEdge::new(edge.source, edge.target.unwrap_or(end), actions, 1));
        }
        let mut variables: Vec<Var> = variables.into_iter().collect();
        variables.sort();
        let declaration = |var: Var| match self.frozen.contains(&var) {
            true => Declaration::new(var, Role::Cell, Source::Any).frozen(),
            false => Declaration::new(var, Role::Cell, Source::Term(var.sort().zero().into())),
        };
        let locations = (0..=end).map(|number| format!("cut{number}")).collect();
        Program::new(
            name,
            variables.into_iter().map(declaration).collect(),
            Body::Automaton { locations, initial: vec![0], edges },
        )
    }
}

impl Edge {
    fn variables(&self) -> Vec<Var> {
        Term::variables_of(self.assignments.iter().map(|(_, value)| *value).chain([self.guard]))
    }
}

/// `assignments`, one after another. A value waits in a new variable if a later one still reads its cell.
fn in_sequence(assignments: Vec<(Var, Term)>, variables: &mut FxHashSet<Var>) -> Vec<Action> {
    let (mut actions, mut delayed) = (Vec::new(), Vec::new());
    for (index, (cell, value)) in assignments.iter().copied().enumerate() {
        if assignments[index + 1..].iter().any(|(_, later)| later.mentions(cell)) {
            let next = Var::new(&format!("{}_next", cell.name()), cell.sort());
            variables.insert(next);
            actions.push(Action::Assign(next, Source::Term(value)));
            delayed.push(Action::Assign(cell, Source::Term(next.term())));
        } else {
            actions.push(Action::Assign(cell, Source::Term(value)));
        }
    }
    actions.extend(delayed);
    actions
}
