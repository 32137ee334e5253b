//! The automaton that the expansion writes, and the actions that it is made of.

use htsl_core::{
    Action, AutomatonEdge, Declaration, Enumeration, Origin, Program, Role, Site, Sort, Source, Term, Type,
    Var,
};

use crate::plan::{Exposed, Plan};
use crate::points::{Arc, Points};
use crate::taken::TakenNames;

/// An automaton in the making.
pub struct Builder<'a> {
    pub plan: &'a Plan,
    pub names: &'a mut TakenNames,
    pub program: &'a mut Program,
    pub locations: Vec<String>,
    pub edges: Vec<AutomatonEdge>,
    pub exposed: Exposed,
}

impl<'a> Builder<'a> {
    pub fn new(plan: &'a Plan, names: &'a mut TakenNames, program: &'a mut Program) -> Builder<'a> {
        Builder {
            plan,
            names,
            program,
            locations: Vec::new(),
            edges: Vec::new(),
            exposed: Exposed::default(),
        }
    }

    pub fn location(&mut self, name: impl Into<String>) -> usize {
        self.locations.push(name.into());
        self.locations.len() - 1
    }

    /// A location that is named after its place in the text.
    pub fn location_at(&mut self, site: Site) -> usize {
        self.location(self.program.source_map.describe(site))
    }

    pub fn edge(&mut self, source: usize, target: usize, actions: Vec<Action>, site: Site) {
        self.edges.push(AutomatonEdge::at(source, target, actions, site, &self.program.source_map));
    }

    pub fn variable(&mut self, name: &str, sort: Sort) -> Var {
        Var::new(&self.names.fresh(name), sort)
    }

    pub fn declare(&mut self, var: Var, initial: Term, origin: Origin, written_type: Type) {
        self.program.declarations.push(
            Declaration::new(var, Role::Cell, Source::Term(initial)).standing_for(origin, written_type),
        );
    }

    /// A Boolean cell that is false at the start of each step.
    pub fn flag(&mut self, name: &str, origin: Origin) -> Var {
        let var = self.variable(name, Sort::Bool);
        self.declare(var, false.into(), origin, Type::BOOL);
        self.program.prologue.push(set(var, false));
        var
    }

    /// Whether a step ends with `arc`.
    pub fn ends_step(&self, arc: &Arc, points: &Points) -> bool {
        arc.observes || !self.plan.observes && !points[arc.target].is_within_move()
    }

    /// What ends a step in which no thread can move, where `condition` says that this is so.
    pub fn deadlock(&mut self, condition: Term) -> Vec<Action> {
        let deadlocked =
            self.exposed.deadlocked.unwrap_or_else(|| self.flag("deadlocked", Origin::Deadlocked));
        self.exposed.deadlocked = Some(deadlocked);
        vec![Action::Assume(condition), set(deadlocked, true), Action::Observe]
    }
}

pub fn set(var: Var, value: impl Into<Term>) -> Action {
    Action::Assign(var, Source::Term(value.into()))
}

/// `assume condition;`, unless that is plainly true.
pub fn assumed(condition: Term) -> Option<Action> {
    (!condition.is_true()).then_some(Action::Assume(condition))
}

/// What each step of a program that has ended does.
pub fn ending() -> [Action; 2] {
    [set(Var::done(), true), Action::Observe]
}

/// The type of a counter whose values from `first` on have these names.
pub fn counter_type(first: i64, names: impl IntoIterator<Item = String>) -> Type {
    Enumeration::new("place", (first..).zip(names)).into()
}
