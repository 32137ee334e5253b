//! What the text of a program shows of where its runs might be dropped.

use htsl_core::{Source, Term};
use petgraph::Direction;
use petgraph::visit::EdgeFiltered;
use progaut::{Edge, NodeIndex, ProgramAutomaton, Statement};

pub(super) struct Shape {
    /// By location: whether it is not plain that some edge can be taken.
    pub(super) may_block: Vec<bool>,
    /// By location: the number of its strongly connected component of silent edges, if that has a cycle.
    pub(super) silent_loop: Vec<Option<usize>>,
    /// By location: whether neither of these lies ahead, so that every run from there completes steps for ever.
    pub(super) goes_on: Vec<bool>,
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
        let may_block: Vec<bool> = graph.node_indices().map(may_block).collect();
        let mut goes_on = vec![true; graph.node_count()];
        let mut pending: Vec<NodeIndex> = graph
            .node_indices()
            .filter(|at| may_block[at.index()] || silent_loop[at.index()].is_some())
            .collect();
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut goes_on[at.index()], false) {
                pending.extend(graph.neighbors_directed(at, Direction::Incoming));
            }
        }
        Shape { may_block, silent_loop, goes_on }
    }

    pub(super) fn may_spin(&self) -> bool {
        self.silent_loop.iter().any(Option::is_some)
    }

    pub(super) fn always_goes_on(&self) -> bool {
        !self.goes_on.contains(&false)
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
