//! Which variables belong to one thread, and which threads are copies of each other. It only steers the provers.

use std::collections::BTreeMap;

use feasibility::ThreadVariables;
use htsl_core::{Substitution, Term, Var};
use progaut::{ProgramAutomaton, Statement};
use rustc_hash::{FxHashMap, FxHashSet};

/// With more threads, none counts as a copy.
const MOST_COMPARED: usize = 32;

/// The threads of `automaton` that have one of the `counters`, which are by the threads' numbers.
pub(crate) fn of(automaton: &ProgramAutomaton, counters: &[Option<Var>]) -> Vec<ThreadVariables> {
    let graph = automaton.graph();
    let mut owners: FxHashMap<Var, Option<usize>> = FxHashMap::default();
    let mut in_order = Vec::new();
    for edge in graph.edge_indices().filter(|edge| automaton.source(*edge) != automaton.entry()) {
        for var in graph[edge].statements.iter().filter_map(assigned) {
            let owner = owners.entry(var).or_insert_with(|| {
                in_order.push(var);
                automaton.thread(edge)
            });
            *owner = owner.filter(|thread| automaton.thread(edge) == Some(*thread));
        }
    }
    let mut written: BTreeMap<usize, Vec<Var>> = BTreeMap::new();
    for var in in_order.into_iter().filter(|var| !counters.contains(&Some(*var))) {
        if let Some(thread) = owners[&var] {
            written.entry(thread).or_default().push(var);
        }
    }
    let mut threads: Vec<ThreadVariables> = Vec::new();
    for (number, counter) in counters.iter().enumerate() {
        let Some(counter) = *counter else { continue };
        let variables = [counter].into_iter().chain(written.remove(&number).unwrap_or_default()).collect();
        let mut thread = ThreadVariables { variables, original: counter };
        let mut originals = threads.iter().filter(|other| other.original == other.variables[0]);
        if counters.len() <= MOST_COMPARED
            && let Some(other) =
                originals.find(|other| can_swap(automaton, &other.variables, &thread.variables))
        {
            thread.original = other.original;
        }
        threads.push(thread);
    }
    threads
}

fn assigned(statement: &Statement) -> Option<Var> {
    if let Statement::Assign(var, _) = statement { Some(*var) } else { None }
}

/// Whether the program has the same statements once the variables of `one` and `other` have changed places.
fn can_swap(automaton: &ProgramAutomaton, one: &[Var], other: &[Var]) -> bool {
    if !one.iter().map(|var| var.sort()).eq(other.iter().map(|var| var.sort())) {
        return false;
    }
    let pairs = one.iter().zip(other).flat_map(|(one, other)| [(*one, other.term()), (*other, one.term())]);
    let mut swap: Substitution = pairs.collect();
    let statements = automaton.graph().edge_weights().flat_map(|edge| &edge.statements);
    let terms = |statement: &Statement| {
        assigned(statement).map(Var::term).into_iter().chain(statement.terms()).collect()
    };
    let all: FxHashSet<Vec<Term>> = statements.map(terms).collect();
    all.iter().all(|terms| all.contains(&terms.iter().map(|term| swap.apply(*term)).collect::<Vec<_>>()))
}
