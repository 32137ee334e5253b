//! Program automata: Büchi automata whose letters are statements.

use std::fmt;

use htsl_core::{Op, Site, Source, Term, Var};
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

/// A graph of locations whose edges carry statements.
///
/// A run starts at [`entry`](Self::entry) with every variable at zero. No edge enters that location,
/// and the edges that leave it are silent: they set up the initial state, position −1. Each edge that
/// [observes](Edge::observes) ends a step: the inputs take fresh values, and the state that results is
/// the trace's next position. A run is accepted if infinitely many of its steps end in an accepting
/// location.
#[derive(Clone, Debug)]
pub struct ProgramAutomaton {
    graph: DiGraph<Location, Edge>,
    variables: Vec<Var>,
    inputs: Vec<Input>,
    /// By edge; it may be shorter than the list of edges.
    threads: Vec<Option<usize>>,
    /// Likewise.
    sites: Vec<Option<Site>>,
}

/// A state of a [`ProgramAutomaton`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// What people see.
    pub name: String,
    /// Whether a step that ends here counts towards acceptance. In a program, all do.
    pub accepting: bool,
}

/// A transition of a [`ProgramAutomaton`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    /// What runs, in order.
    pub statements: Vec<Statement>,
    /// Whether a step ends after them.
    pub observes: bool,
    /// The source line, from 1.
    pub line: u32,
}

/// A basic statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Statement {
    /// Stops the run unless the condition holds.
    Assume(Term),
    /// Gives the variable a computed or a chosen value.
    Assign(Var, Source),
}

/// A variable that takes a fresh value at the end of each step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Input {
    /// The variable.
    pub var: Var,
    /// The values that it may take: any, or those of a constant range that is not empty.
    pub values: Source,
}

impl ProgramAutomaton {
    /// An automaton with only its entry location. `variables` lists the inputs too.
    pub fn new(variables: Vec<Var>, inputs: Vec<Input>) -> ProgramAutomaton {
        let mut graph = DiGraph::new();
        graph.add_node(Location { name: "entry".to_owned(), accepting: false });
        ProgramAutomaton { graph, variables, inputs, threads: Vec::new(), sites: Vec::new() }
    }

    /// Adds a location.
    pub fn add_location(&mut self, location: Location) -> NodeIndex {
        self.graph.add_node(location)
    }

    /// Adds an edge. It must not enter the entry, and must be silent if it leaves it.
    pub fn add_edge(&mut self, source: NodeIndex, target: NodeIndex, edge: Edge) -> EdgeIndex {
        debug_assert!(target != self.entry() && !(source == self.entry() && edge.observes));
        self.graph.add_edge(source, target, edge)
    }

    /// Marks `edge` as a move of `thread`, or as part of one.
    pub fn set_thread(&mut self, edge: EdgeIndex, thread: usize) {
        self.threads.resize(self.threads.len().max(edge.index() + 1), None);
        self.threads[edge.index()] = Some(thread);
    }

    /// The thread that `edge` belongs to, as an index into [`htsl_core::Program::threads`].
    pub fn thread(&self, edge: EdgeIndex) -> Option<usize> {
        self.threads.get(edge.index()).copied().flatten()
    }

    /// Says where `edge` comes from.
    pub fn set_site(&mut self, edge: EdgeIndex, site: Site) {
        self.sites.resize(self.sites.len().max(edge.index() + 1), None);
        self.sites[edge.index()] = Some(site);
    }

    /// Where `edge` comes from, in [`htsl_core::Program::source_map`].
    pub fn site(&self, edge: EdgeIndex) -> Option<Site> {
        self.sites.get(edge.index()).copied().flatten()
    }

    /// Where every run starts.
    pub fn entry(&self) -> NodeIndex {
        NodeIndex::new(0)
    }

    /// The locations and edges.
    pub fn graph(&self) -> &DiGraph<Location, Edge> {
        &self.graph
    }

    /// All cells and inputs.
    pub fn variables(&self) -> &[Var] {
        &self.variables
    }

    /// The inputs.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// The location that `edge` leaves.
    pub fn source(&self, edge: EdgeIndex) -> NodeIndex {
        self.graph.raw_edges()[edge.index()].source()
    }

    /// The location that `edge` enters.
    pub fn target(&self, edge: EdgeIndex) -> NodeIndex {
        self.graph.raw_edges()[edge.index()].target()
    }

    /// The edges that leave `location`, the one added last first.
    pub fn edges_from(&self, location: NodeIndex) -> impl Iterator<Item = EdgeIndex> + '_ {
        self.graph.edges(location).map(|edge| edge.id())
    }

    /// Everything that taking `edge` does: its statements and, if it observes, the inputs' refresh.
    pub fn effect(&self, edge: EdgeIndex) -> impl DoubleEndedIterator<Item = Statement> + '_ {
        let edge = &self.graph[edge];
        let refreshed = if edge.observes { &self.inputs[..] } else { &[] };
        let refresh = refreshed.iter().map(|input| Statement::Assign(input.var, input.values));
        edge.statements.iter().copied().chain(refresh)
    }

    /// The same graph over the variables `x[trace]`, with every term in normal form.
    pub fn on_trace(&self, trace: &str) -> ProgramAutomaton {
        let rename = |var: Var| var.on_trace(trace);
        let graph = self.graph.map(
            |_, location| location.clone(),
            |_, edge| Edge {
                statements: edge.statements.iter().map(|statement| statement.renamed(rename)).collect(),
                ..*edge
            },
        );
        ProgramAutomaton {
            graph,
            variables: self.variables.iter().copied().map(rename).collect(),
            inputs: self.inputs.iter().map(|input| Input { var: rename(input.var), ..*input }).collect(),
            threads: self.threads.clone(),
            sites: self.sites.clone(),
        }
    }
}

impl Statement {
    /// The terms that the statement evaluates.
    pub fn terms(self) -> impl Iterator<Item = Term> {
        let terms = match self {
            Statement::Assume(term) | Statement::Assign(_, Source::Term(term)) => [Some(term), None],
            Statement::Assign(_, Source::Within(low, high)) => [Some(low), Some(high)],
            Statement::Assign(_, Source::Any) => [None, None],
        };
        terms.into_iter().flatten()
    }

    /// Whether the statement may stop a run. A range does not if it starts at a constant, and ends at a choice
    /// among constants that are no less.
    pub fn may_block(self) -> bool {
        let Statement::Assign(_, Source::Within(low, high)) = self else {
            return matches!(self, Statement::Assume(_));
        };
        let Some(low) = low.as_int() else { return true };
        let (mut pending, mut seen) = (vec![high], rustc_hash::FxHashSet::default());
        while let Some(end) = pending.pop() {
            match (end.op(), end.arguments()) {
                _ if !seen.insert(end) || end.as_int().is_some_and(|end| low <= end) => {}
                (Some(Op::Ite), [_, branches @ ..]) => pending.extend(branches),
                (Some(Op::Add), summands) if low.is_zero() => pending.extend(summands),
                _ => return true,
            }
        }
        false
    }

    /// The statement over other variables, with its terms in normal form.
    pub fn renamed(self, rename: impl Fn(Var) -> Var) -> Statement {
        let term = |term: Term| term.map_variables(|var| rename(var).term());
        match self {
            Statement::Assume(condition) => Statement::Assume(term(condition)),
            Statement::Assign(var, source) => Statement::Assign(
                rename(var),
                match source {
                    Source::Term(value) => Source::Term(term(value)),
                    Source::Any => Source::Any,
                    Source::Within(low, high) => Source::Within(term(low), term(high)),
                },
            ),
        }
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Statement::Assume(condition) => write!(f, "assume {condition}"),
            Statement::Assign(var, Source::Term(value)) => write!(f, "{var} := {value}"),
            Statement::Assign(var, Source::Any) => write!(f, "{var} := *"),
            Statement::Assign(var, Source::Within(low, high)) => write!(f, "{var} := * in {low}..{high}"),
        }
    }
}
