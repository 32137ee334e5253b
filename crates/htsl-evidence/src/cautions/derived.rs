//! Automata derived from a program's, whose accepted runs are those that the program drops.
//!
//! A derived automaton has no inputs: its edges refresh them by statements, so that it may end steps
//! where the program does not.

use std::hash::Hash;

use feasibility::{Budget, Event, Feasibility, Stop};
use htsl_syntax::{Source, Term, Value};
use indexmap::IndexSet;
use petgraph::visit::EdgeFiltered;
use progaut::symbolic::{Abandoned, Encoding, System};
use progaut::{Edge, EdgeIndex, Interpreter, Location, NodeIndex, ProgramAutomaton, Statement};

use crate::Trace;

/// A longer run is not written down.
const MOST_MOVES: usize = 200_000;

/// What the text of a program shows of where its runs might be dropped.
pub(super) struct Shape {
    /// By location: whether it is not plain that some edge can be taken.
    pub(super) may_block: Vec<bool>,
    /// By location: the number of its strongly connected component of silent edges, if that has a cycle.
    pub(super) silent_loop: Vec<Option<usize>>,
}

impl Shape {
    pub(super) fn of(automaton: &ProgramAutomaton) -> Shape {
        let graph = automaton.graph();
        let may_block = |at: NodeIndex| {
            !Term::or(automaton.edges_from(at).map(|edge| sufficient_guard(&graph[edge]))).is_true()
        };
        let mut silent_loop = vec![None; graph.node_count()];
        let silent = EdgeFiltered::from_fn(graph, |edge| !edge.weight().observes);
        for (number, component) in petgraph::algo::kosaraju_scc(&silent).iter().enumerate() {
            let has_cycle = component.len() > 1
                || graph.edges_connecting(component[0], component[0]).any(|edge| !edge.weight().observes);
            component.iter().for_each(|at| silent_loop[at.index()] = has_cycle.then_some(number));
        }
        Shape { may_block: graph.node_indices().map(may_block).collect(), silent_loop }
    }

    pub(super) fn may_spin(&self) -> bool {
        self.silent_loop.iter().any(Option::is_some)
    }

    pub(super) fn may_block_or_spin(&self) -> bool {
        self.may_spin() || self.may_block.contains(&true)
    }
}

/// A condition on the state before `edge` under which it can be taken.
fn sufficient_guard(edge: &Edge) -> Term {
    let mut has_assigned = false;
    Term::and(edge.statements.iter().map(|statement| {
        let needed = match *statement {
            _ if !statement.may_block() => true.into(),
            Statement::Assume(condition) => condition.normalised(),
            Statement::Assign(_, Source::Within(low, high)) => low.normalised().at_most(high.normalised()),
            Statement::Assign(..) => true.into(),
        };
        let needed = if has_assigned { needed.is_true().into() } else { needed };
        has_assigned |= matches!(statement, Statement::Assign(..));
        needed
    }))
}

/// An automaton whose locations are `Key`s, numbered in order. The first is the entry.
pub(super) struct Derived<Key> {
    pub(super) automaton: ProgramAutomaton,
    pub(super) keys: IndexSet<Key>,
}

/// An accepted run of a derived automaton, in which the accepting locations come last and for ever.
pub(super) struct Run<Key> {
    /// The program's steps before the first accepting location.
    pub(super) path: Trace,
    /// The last location before that one, and the values there.
    pub(super) last: (Key, Vec<Value>),
    /// The first line, in the text, of one round of the run's endless part.
    pub(super) looping_line: u32,
}

impl<Key: Clone + Eq + Hash> Derived<Key> {
    /// The part that `entry` reaches. Each location is named by its number.
    pub(super) fn explore(
        original: &ProgramAutomaton,
        entry: Key,
        is_accepting: impl Fn(&Key) -> bool,
        mut edges: impl FnMut(&Key) -> Vec<(Edge, Key)>,
        budget: &Budget,
    ) -> Result<Derived<Key>, Stop> {
        let mut automaton = ProgramAutomaton::new(original.variables().to_vec(), Vec::new());
        let mut keys = IndexSet::from([entry]);
        let mut source = 0;
        while let Some(key) = keys.get_index(source).cloned() {
            for (edge, key) in edges(&key) {
                let size: u32 = edge
                    .statements
                    .iter()
                    .flat_map(|each| each.terms())
                    .map(|term| term.size().min(10_000))
                    .sum();
                // This pays for the encoding too, which cannot be stopped.
                budget.spend(20 + 2 * u64::from(size))?;
                let accepting = is_accepting(&key);
                let (target, is_new) = keys.insert_full(key);
                if is_new {
                    automaton.add_location(Location { name: target.to_string(), accepting });
                }
                automaton.add_edge(NodeIndex::new(source), NodeIndex::new(target), edge);
            }
            source += 1;
        }
        Ok(Derived { automaton, keys })
    }

    pub(super) fn system(&self) -> System {
        System::encode(&self.automaton, &Encoding::default())
    }

    /// An accepted run, taken in the interpreter. `name` is for its trace.
    pub(super) fn accepted_run(&self, name: &str, budget: &Budget) -> Result<Option<Run<Key>>, Stop> {
        let Feasibility::NonEmpty(witness) = feasibility::check(&self.system(), budget)? else {
            return Ok(None);
        };
        let graph = self.automaton.graph();
        let mut interpreter = Interpreter::new(&self.automaton);
        let mut path = Trace::new(name, self.automaton.variables());
        let (mut last, mut moves, mut rounds, mut looping_line) = (None, 0, 0, u32::MAX);
        let mut end = Err(Stop::because("the run is too long"));
        _ = witness.unfold(&mut |event| {
            let Event::Move(_, next) = event else {
                rounds += 1;
                if rounds == 2 {
                    end = Ok(());
                }
                return if rounds == 2 { Err(Abandoned) } else { Ok(()) };
            };
            let (source, edge) = (interpreter.location(), &graph[next.edge]);
            if last.is_none() && graph[self.automaton.target(next.edge)].accepting {
                last = Some((self.keys[source.index()].clone(), interpreter.values().to_vec()));
            }
            if let Err(blocked) = interpreter.take(&next) {
                end = Err(Stop::fault(format!("the path of a caution does not replay: {blocked}")));
                return Err(Abandoned);
            }
            if last.is_none() && (edge.observes || source == self.automaton.entry()) {
                path.record(edge.observes.then_some(edge.line), interpreter.values());
            }
            if rounds > 0 {
                looping_line = looping_line.min(edge.line);
            }
            moves += 1;
            if moves > MOST_MOVES { Err(Abandoned) } else { Ok(()) }
        });
        end.map(|()| last.map(|last| Run { path, last, looping_line }))
    }
}

/// `edge` of `automaton` with the refresh of the inputs spelt out.
pub(super) fn copied(automaton: &ProgramAutomaton, edge: EdgeIndex) -> Edge {
    Edge { statements: automaton.effect(edge).collect(), ..automaton.graph()[edge] }
}

/// An edge that ends a step, and does nothing but need `condition`.
pub(super) fn observing(condition: Term) -> Edge {
    Edge { statements: vec![Statement::Assume(condition)], observes: true, line: u32::MAX }
}

/// Words for the end of `path`.
pub(super) fn after(path: &Trace) -> String {
    path.step_count().checked_sub(1).map_or("from its start".to_owned(), |step| format!("after step {step}"))
}
