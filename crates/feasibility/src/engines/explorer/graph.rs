//! The states of a small scope, as a graph that grows in three [ways](Growth).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use htsl_solve::{Budget, Stop};
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::novelty::Novelty;
use super::stepper::{State, Stepper, Taken};
use crate::check::{Step, Witness};

/// The most successors of a state by one link, and the most ways to make its choices that are tried for them.
const BREADTH: (usize, usize) = (128, 512);
const WALK: usize = 8;
/// Each walk from a state puts its next one off by as much as this many steps of depth would.
const PATIENCE: usize = 8;
/// The graph stops growing at about this many values and links, which take some 20 bytes each.
const LARGEST: usize = 3_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Growth {
    /// Breadth first, which finds shallow bugs and short lassos.
    Nearest,
    /// Likewise, but all states with small numbers before any with a greater one.
    Smallest,
    /// By short walks from the [novel](super::novelty) states.
    Novel,
}

type Queue<Key> = BinaryHeap<Reverse<(Key, NodeIndex)>>;

struct Node {
    state: State,
    /// The node from which it was first reached.
    parent: Option<NodeIndex>,
    depth: usize,
    is_expanded: bool,
}

pub(super) struct Graph {
    graph: DiGraph<Node, Taken>,
    numbers: FxHashMap<State, NodeIndex>,
    size: usize,
    nearest: Queue<usize>,
    smallest: Queue<(u64, usize)>,
    novel: Queue<usize>,
    novelty: Novelty,
}

impl Graph {
    pub(super) fn new() -> Graph {
        let mut graph = DiGraph::new();
        let entry =
            graph.add_node(Node { state: State::default(), parent: None, depth: 0, is_expanded: false });
        let (numbers, size, smallest) = Default::default();
        let (nearest, novel) = ([Reverse((0, entry))].into(), [Reverse((0, entry))].into());
        Graph { graph, numbers, size, nearest, smallest, novel, novelty: Novelty::up_to(u64::MAX) }
    }

    pub(super) fn is_full(&self) -> bool {
        self.size + self.novelty.pair_count() / 2 > LARGEST
    }

    fn add(&mut self, source: NodeIndex, taken: Taken, state: State, stepper: &Stepper) -> NodeIndex {
        let target = *self.numbers.entry(state).or_insert_with_key(|state| {
            self.size += 6 + state.values.iter().map(|value| 1 + value.entries().len()).sum::<usize>();
            let depth = self.graph[source].depth + 1;
            let node = self.graph.add_node(Node {
                state: state.clone(),
                parent: Some(source),
                depth,
                is_expanded: false,
            });
            self.nearest.push(Reverse((depth, node)));
            self.smallest.push(Reverse(((stepper.magnitude(state), depth), node)));
            node
        });
        if !self.graph.edges_connecting(source, target).any(|edge| edge.weight().link == taken.link) {
            self.size += 3 + taken.choices.len();
            self.graph.add_edge(source, target, taken);
        }
        target
    }

    /// Grows a little, and gives a node that a marked link leads to. It gives up if no node is left to go on from.
    pub(super) fn grow(
        &mut self,
        growth: Growth,
        stepper: &mut Stepper,
        budget: &Budget,
    ) -> Result<Option<NodeIndex>, Stop> {
        loop {
            let source = match growth {
                Growth::Nearest => self.nearest.pop().ok_or(Stop::GaveUp)?.0.1,
                Growth::Smallest => self.smallest.pop().ok_or(Stop::GaveUp)?.0.1,
                Growth::Novel => return self.walk(stepper, budget),
            };
            if !std::mem::replace(&mut self.graph[source].is_expanded, true) {
                return self.expand(source, stepper, budget);
            }
        }
    }

    fn expand(
        &mut self,
        source: NodeIndex,
        stepper: &mut Stepper,
        budget: &Budget,
    ) -> Result<Option<NodeIndex>, Stop> {
        let state = self.graph[source].state.clone();
        let mut marked = None;
        for link in stepper.system.outgoing(state.at).to_vec() {
            let successors = stepper.successors(&state, link, &mut Vec::new(), BREADTH);
            stepper.pay(1 + successors.len() as u64, budget)?;
            for (taken, next) in successors {
                if stepper.is_too_large(&next) {
                    continue;
                }
                let target = self.add(source, taken, next, stepper);
                if stepper.system.links()[link].marked {
                    marked = Some(target);
                }
            }
        }
        Ok(marked)
    }

    /// Walks on from the next novel node, and gives the node that a marked link leads to, if it takes one.
    fn walk(&mut self, stepper: &mut Stepper, budget: &Budget) -> Result<Option<NodeIndex>, Stop> {
        let Some(Reverse((priority, mut last))) = self.novel.pop() else { return Ok(None) };
        self.novel.push(Reverse((priority + PATIENCE, last)));
        let (mut state, mut unsaved) = (self.graph[last].state.clone(), Vec::new());
        for _ in 0..WALK {
            let mut links = stepper.system.outgoing(state.at).to_vec();
            let successor = stepper.some_successor(&state, &mut links);
            stepper.pay(1 + self.novelty.cost(), budget)?;
            let Some((taken, next)) = successor.filter(|(_, next)| !stepper.is_too_large(next)) else {
                break;
            };
            let is_marked = stepper.system.links()[taken.link].marked;
            unsaved.push((taken, next.clone()));
            state = next;
            if self.novelty.note(&state) || is_marked {
                last = unsaved
                    .drain(..)
                    .fold(last, |source, (taken, next)| self.add(source, taken, next, stepper));
                if is_marked {
                    return Ok(Some(last));
                }
                self.novel.push(Reverse((self.graph[last].depth, last)));
            }
        }
        Ok(None)
    }

    /// The steps from the entry to `end`.
    pub(super) fn way_to(&self, end: NodeIndex, stepper: &Stepper) -> Vec<Step> {
        let mut nodes: Vec<NodeIndex> =
            std::iter::successors(Some(end), |node| self.graph[*node].parent).collect();
        nodes.reverse();
        self.steps(&nodes, stepper)
    }

    /// The steps along `nodes`, by marked links where there are such.
    fn steps(&self, nodes: &[NodeIndex], stepper: &Stepper) -> Vec<Step> {
        let taken = |ends: &[NodeIndex]| {
            let edges = self.graph.edges_connecting(ends[0], ends[1]).map(|edge| edge.weight());
            edges.max_by_key(|taken| stepper.system.links()[taken.link].marked)
        };
        stepper.steps(nodes.windows(2).filter_map(taken))
    }

    /// A lasso through the shallowest marked link that lies on a cycle.
    pub(super) fn lasso(&self, stepper: &Stepper, budget: &Budget) -> Result<Option<Witness>, Stop> {
        budget.spend(1 + self.graph.edge_count() as u64 / 8)?;
        let mut component = vec![0; self.graph.node_count()];
        for (number, nodes) in kosaraju_scc(&self.graph).into_iter().enumerate() {
            nodes.into_iter().for_each(|node| component[node.index()] = number);
        }
        let marked =
            self.graph.raw_edges().iter().filter(|edge| stepper.system.links()[edge.weight.link].marked);
        let cyclic =
            marked.filter(|edge| component[edge.source().index()] == component[edge.target().index()]);
        let Some(edge) = cyclic.min_by_key(|edge| self.graph[edge.source()].depth) else { return Ok(None) };
        let Some((_, back)) = astar(&self.graph, edge.target(), |node| node == edge.source(), |_| 1, |_| 0)
        else {
            return Ok(None);
        };
        let cycle = self.steps(&[&[edge.source()][..], &back].concat(), stepper);
        Ok(Witness::repeating(&stepper.system, &self.way_to(edge.source(), stepper), &cycle))
    }
}
