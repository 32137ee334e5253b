//! Strongly connected components of a graph on the states `0..count`.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

pub(crate) struct Components {
    /// The states of each component. A component comes after every other that it can reach.
    pub members: Vec<Vec<usize>>,
    /// The component of each state.
    pub of_state: Vec<usize>,
}

impl Components {
    pub fn new<I: Iterator<Item = usize>>(count: usize, successors: impl Fn(usize) -> I) -> Components {
        let mut graph = DiGraph::<(), ()>::with_capacity(count, count);
        let nodes: Vec<NodeIndex> = (0..count).map(|_| graph.add_node(())).collect();
        for state in 0..count {
            graph.extend_with_edges(successors(state).map(|target| (nodes[state], nodes[target])));
        }
        // Unlike petgraph's Tarjan, this does not recurse.
        let members: Vec<Vec<usize>> = kosaraju_scc(&graph)
            .into_iter()
            .map(|component| component.into_iter().map(NodeIndex::index).collect())
            .collect();
        let mut of_state = vec![0; count];
        for (component, states) in members.iter().enumerate() {
            states.iter().for_each(|&state| of_state[state] = component);
        }
        Components { members, of_state }
    }
}
