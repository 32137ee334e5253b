//! Guarded assignments between the cuts of some code, and the body of a program that they make.

use std::collections::BTreeMap;

use htsl_core::{Action, AutomatonEdge, Body, Source, Term, Var};
use htsl_words::{Class, Variable};
use rustc_hash::FxHashSet;

/// One edge, whose assignments happen at once.
pub struct Edge {
    pub source: usize,
    /// `None` is the end.
    pub target: Option<usize>,
    pub guard: Term,
    pub assignments: Vec<(Var, Term)>,
    pub ends_step: bool,
    pub line: u32,
}

impl Edge {
    pub fn variables(&self) -> Vec<Var> {
        Term::variables_of(self.assignments.iter().map(|(_, value)| *value).chain([self.guard]))
    }
}

/// It starts at location 0, and at its end observes for ever.
pub struct Automaton {
    pub edges: Vec<Edge>,
    /// The variables that keep their values from edge to edge. Every other is chosen anew by the edge that reads it.
    pub cells: FxHashSet<Var>,
}

impl Automaton {
    /// The variables whose values may decide a guard, or that of one of `roots`.
    pub fn cone(&self, roots: impl IntoIterator<Item = Term>) -> FxHashSet<Var> {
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

    /// Whether `var`, which stands for `meaning`, adds no runs to those of the code. It does if it keeps its value there
    /// and is chosen anew here: an address, the unwritten bytes of a large object, or those of a long copy.
    pub fn is_exact(&self, var: Var, meaning: Option<&Variable>) -> bool {
        match meaning {
            Some(variable) => !matches!(variable.class, Class::Address(_) | Class::Unwritten),
            None => self.cells.contains(&var),
        }
    }

    /// The body over the variables of the cone `kept`, in which a choice takes what `values` gives. With it come all its
    /// variables, each with the one of `kept` whose values it has.
    pub fn body(&self, kept: &FxHashSet<Var>, values: impl Fn(Var) -> Source) -> (Body, BTreeMap<Var, Var>) {
        let locations = self.edges.iter().flat_map(|edge| edge.target.into_iter().chain([edge.source]));
        let end = locations.max().unwrap_or(0) + 1;
        let last_line = self.edges.iter().find(|edge| edge.target.is_none()).map_or(1, |edge| edge.line);
        let mut variables = kept.iter().map(|var| (*var, *var)).collect();
        let mut edges = vec![AutomatonEdge::new(end, end, vec![Action::Observe], last_line)];
        for edge in &self.edges {
            let assignments: Vec<(Var, Term)> =
                edge.assignments.iter().copied().filter(|(cell, _)| kept.contains(cell)).collect();
            let read = Term::variables_of(assignments.iter().map(|(_, value)| *value).chain([edge.guard]));
            let chosen = read.into_iter().filter(|var| !self.cells.contains(var));
            let mut actions: Vec<Action> = chosen.map(|var| Action::Assign(var, values(var))).collect();
            actions.push(Action::Assume(edge.guard));
            actions.extend(in_sequence(assignments, &mut variables));
            actions.extend(edge.ends_step.then_some(Action::Observe));
            edges.push(AutomatonEdge::new(edge.source, edge.target.unwrap_or(end), actions, edge.line));
        }
        let locations = (0..=end).map(|number| format!("cut{number}")).collect();
        (Body::Automaton { locations, initial: vec![0], edges }, variables)
    }
}

/// `assignments`, one after another. A value waits in a new variable if a later one still reads its cell.
fn in_sequence(assignments: Vec<(Var, Term)>, variables: &mut BTreeMap<Var, Var>) -> Vec<Action> {
    let (mut actions, mut delayed) = (Vec::new(), Vec::new());
    for (index, (cell, value)) in assignments.iter().copied().enumerate() {
        if assignments[index + 1..].iter().any(|(_, later)| later.mentions(cell)) {
            let next = Var::new(&format!("{}'next", cell.name()), cell.sort());
            variables.insert(next, cell);
            actions.push(Action::Assign(next, Source::Term(value)));
            delayed.push(Action::Assign(cell, Source::Term(next.term())));
        } else {
            actions.push(Action::Assign(cell, Source::Term(value)));
        }
    }
    actions.extend(delayed);
    actions
}
