//! A program's control flow, from checked [`Code`] to the core language, in time linear in the code.
//!
//! Code that the core can say as it is stays [structured](Body::Structured). Any other becomes an automaton with an edge
//! for each move. Without threads, each place in the code is a location. With threads there is one location, and each
//! thread has a counter.

mod code;
mod fairness;
mod locations;
mod points;
mod schedule;
mod sequential;
mod structured;

pub use self::code::{Alternative, Code, CodeKind, CountingTests, Guarded};
pub use self::locations::track_location;
use self::points::{Arc, Points};
use crate::taken::TakenNames;
use crate::{
    Action, AutomatonEdge, Body, Declaration, Enumeration, Origin, Program, Role, Site, Sort, Source, Term,
    Type, Var,
};

/// What the expansion must know beside the code.
pub struct Plan {
    /// Whether the text has an `observe`. If not, each move is a step.
    pub observes: bool,
    /// The head of the program, and its closing brace.
    pub start: Site,
    pub end: Site,
    /// Each before those that it starts, and these right after it. The first is the program's own.
    pub threads: Vec<ThreadPlan>,
    /// The label of each [labelled block](CodeKind::Labelled).
    pub labelled: Vec<String>,
}

pub struct ThreadPlan {
    pub name: String,
    pub parent: Option<usize>,
    /// Whether a `fair par` starts it.
    pub is_fair: bool,
    pub line: u32,
    /// How many blocks of `par { … } and { … }` it has started, which is how those are numbered.
    pub blocks_started: usize,
}

impl ThreadPlan {
    pub fn main(line: u32) -> ThreadPlan {
        ThreadPlan { name: "main".to_owned(), parent: None, is_fair: false, line, blocks_started: 0 }
    }
}

/// What a property may ask of the control flow.
#[derive(Default)]
pub struct Exposed {
    /// For each labelled block, that the next move of some thread lies in it.
    pub at: Vec<Term>,
    /// `None` if the program has no `await`.
    pub deadlocked: Option<Var>,
}

/// Makes `code` the body of `program`, and adds the cells, prologue, threads and fairness that it needs.
pub fn expand(code: &[Code], plan: &Plan, names: &mut TakenNames, program: &mut Program) -> Exposed {
    if let Some(statements) = structured::statements(code, plan, &program.source_map) {
        program.body = Body::Structured(statements);
        return Exposed::default();
    }
    let points = Points::new(code, plan, std::sync::Arc::make_mut(&mut program.source_map));
    let mut builder =
        Builder { plan, names, program, locations: Vec::new(), edges: Vec::new(), deadlocked: None };
    let (initial, at) = if plan.threads.len() > 1 {
        schedule::build(&points, &mut builder)
    } else {
        sequential::build(&points, &mut builder)
    };
    // An automaton without any `observe` would make a step of each edge.
    if !builder.edges.iter().any(|edge| edge.actions.contains(&Action::Observe)) {
        let end = builder.location("end");
        builder.edge(end, end, ending().to_vec(), plan.end);
    }
    let Builder { locations, edges, deadlocked, .. } = builder;
    program.body = Body::Automaton { locations, initial: vec![initial], edges };
    Exposed { at, deadlocked }
}

/// An automaton in the making.
struct Builder<'a> {
    plan: &'a Plan,
    names: &'a mut TakenNames,
    program: &'a mut Program,
    locations: Vec<String>,
    edges: Vec<AutomatonEdge>,
    deadlocked: Option<Var>,
}

impl Builder<'_> {
    fn location(&mut self, name: impl Into<String>) -> usize {
        self.locations.push(name.into());
        self.locations.len() - 1
    }

    /// A location that is named after its place in the text.
    fn location_at(&mut self, site: Site) -> usize {
        self.location(self.program.source_map.describe(site))
    }

    fn edge(&mut self, source: usize, target: usize, actions: Vec<Action>, site: Site) {
        self.edges.push(AutomatonEdge::at(source, target, actions, site, &self.program.source_map));
    }

    fn variable(&mut self, name: &str, sort: Sort) -> Var {
        Var::new(&self.names.fresh(name), sort)
    }

    fn declare(&mut self, var: Var, initial: Term, origin: Origin, written_type: Type) {
        self.program.declarations.push(
            Declaration::new(var, Role::Cell, Source::Term(initial)).standing_for(origin, written_type),
        );
    }

    /// A Boolean cell that is false at the start of each step.
    fn flag(&mut self, name: &str, origin: Origin) -> Var {
        let var = self.variable(name, Sort::Bool);
        self.declare(var, false.into(), origin, Type::BOOL);
        self.program.prologue.push(set(var, false));
        var
    }

    /// Whether a step ends with `arc`.
    fn ends_step(&self, arc: &Arc, points: &Points) -> bool {
        arc.observes || !self.plan.observes && !points[arc.target].is_within_move()
    }

    /// What ends a step in which no thread can move, where `condition` says that this is so.
    fn deadlock(&mut self, condition: Term) -> Vec<Action> {
        let deadlocked = self.deadlocked.unwrap_or_else(|| self.flag("deadlocked", Origin::Deadlocked));
        self.deadlocked = Some(deadlocked);
        vec![Action::Assume(condition), set(deadlocked, true), Action::Observe]
    }
}

fn set(var: Var, value: impl Into<Term>) -> Action {
    Action::Assign(var, Source::Term(value.into()))
}

/// `assume condition;`, unless that is plainly true.
fn assumed(condition: Term) -> Option<Action> {
    (!condition.is_true()).then_some(Action::Assume(condition))
}

/// What each step of a program that has ended does.
fn ending() -> [Action; 2] {
    [set(Var::done(), true), Action::Observe]
}

/// The type of a counter whose values from `first` on have these names.
fn counter_type(first: i64, names: impl IntoIterator<Item = String>) -> Type {
    Enumeration::new("place", (first..).zip(names)).into()
}
