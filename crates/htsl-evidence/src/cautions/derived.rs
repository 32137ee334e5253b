//! Automata derived from a program's, whose accepted runs are those that the program drops.
//!
//! A derived automaton has no inputs: its edges refresh them by statements, so that it may end steps
//! where the program does not.

use std::hash::Hash;

use feasibility::{Budget, Event, Feasibility, Stop};
use htsl_core::{Term, Value};
use indexmap::IndexSet;
use progaut::symbolic::{Abandoned, Encoding, System};
use progaut::{Edge, EdgeIndex, Interpreter, Location, Move, NodeIndex, ProgramAutomaton, Statement};

use crate::recording::Recording;
use crate::traces::Trace;

/// A longer run is not written down.
const MOST_MOVES: usize = 200_000;

/// An automaton whose locations are `Key`s, numbered in order. The first is the entry.
pub(super) struct Derived<'a, Key> {
    original: &'a ProgramAutomaton,
    automaton: ProgramAutomaton,
    pub(super) keys: IndexSet<Key>,
    /// By edge: the one of `original` that it copies.
    origins: Vec<Option<EdgeIndex>>,
}

/// An edge for a derived automaton.
pub(super) enum Way {
    /// This edge of the program.
    Copy(EdgeIndex),
    /// The same, made to end a step.
    Observed(EdgeIndex),
    /// Ends a step, and does nothing but need this.
    Observe(Term),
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

impl<'a, Key: Clone + Eq + Hash> Derived<'a, Key> {
    /// The part that `entry` reaches. Each location is named by its number.
    pub(super) fn explore(
        original: &'a ProgramAutomaton,
        entry: Key,
        is_accepting: impl Fn(&Key) -> bool,
        mut edges: impl FnMut(&Key) -> Vec<(Way, Key)>,
        budget: &Budget,
    ) -> Result<Derived<'a, Key>, Stop> {
        let mut automaton = ProgramAutomaton::new(original.variables().to_vec(), Vec::new());
        let mut keys = IndexSet::from([entry]);
        let (mut source, mut origins) = (0, Vec::new());
        while let Some(key) = keys.get_index(source).cloned() {
            for (way, key) in edges(&key) {
                let edge = way.edge(original);
                origins.push(if let Way::Copy(origin) = way { Some(origin) } else { None });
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
        Ok(Derived { original, automaton, keys, origins })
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
        let mut path = Recording::new(name, self.original);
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
            let mut taken = interpreter.take(&next);
            if let (None, Ok(()), Some(edge)) = (&last, taken, self.origins[next.edge.index()]) {
                taken = path.take(&Move { edge, choices: next.choices.clone() }).map(|_| ());
            }
            if let Err(blocked) = taken {
                end = Err(Stop::fault(format!("the path of a caution does not replay: {blocked}")));
                return Err(Abandoned);
            }
            if rounds > 0 {
                looping_line = looping_line.min(edge.line);
            }
            moves += 1;
            if moves > MOST_MOVES { Err(Abandoned) } else { Ok(()) }
        });
        let mut path = path.trace;
        // The moves of a step that never ends are not shown.
        path.truncate(path.step_count());
        end.map(|()| last.map(|last| Run { path, last, looping_line }))
    }
}

impl Way {
    /// The edge, with the refresh of the inputs spelt out.
    fn edge(&self, original: &ProgramAutomaton) -> Edge {
        let copy =
            |edge: EdgeIndex| Edge { statements: original.effect(edge).collect(), ..original.graph()[edge] };
        match *self {
            Way::Copy(edge) => copy(edge),
            Way::Observed(edge) => Edge { observes: true, ..copy(edge) },
            Way::Observe(condition) => {
                Edge { statements: vec![Statement::Assume(condition)], observes: true, line: u32::MAX }
            }
        }
    }
}

/// Words for the end of `path`.
pub(super) fn after(path: &Trace) -> String {
    path.step_count().checked_sub(1).map_or("from its start".to_owned(), |step| format!("after step {step}"))
}
