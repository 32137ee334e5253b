//! All states of a program, and the two questions that the test asks of them.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::Hash;

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

const MOST_STATES: usize = 1500;

/// Sets of states are compared up to this many pairs, the shortest sequences first.
const MOST_PAIRS: usize = 300;

/// What a property can see at one position.
pub type Position = Vec<i64>;

#[derive(Clone)]
pub struct Edge<State> {
    pub target: State,
    /// `None` unless a step ends here.
    pub position: Option<Position>,
    /// The obligations of fairness that this edge does not meet. A run is fair unless one is owed for ever.
    pub owed: BTreeSet<u64>,
}

/// The edges that leave each state. State 0 is the first.
pub struct Graph(Vec<Vec<Edge<usize>>>);

impl Graph {
    /// `None` if there are too many states.
    pub fn explore<State: Clone + Eq + Hash>(
        first: State,
        successors: impl Fn(&State) -> Vec<Edge<State>>,
    ) -> Option<Graph> {
        let (mut states, mut numbers, mut edges) =
            (vec![first.clone()], HashMap::from([(first, 0)]), Vec::new());
        while let Some(state) = states.get(edges.len()) {
            let numbered = successors(state).into_iter().map(|Edge { target, position, owed }| {
                let target = *numbers.entry(target).or_insert_with_key(|state| {
                    states.push(state.clone());
                    states.len() - 1
                });
                Edge { target, position, owed }
            });
            edges.push(numbered.collect());
            if states.len() > MOST_STATES {
                return None;
            }
        }
        Some(Graph(edges))
    }

    /// A sequence of positions that only one of the two graphs has.
    pub fn difference(&self, other: &Graph) -> Option<Vec<Position>> {
        let first = (BTreeSet::from([0]), BTreeSet::from([0]));
        let (mut seen, mut pairs) = (HashSet::from([first.clone()]), vec![(first, Vec::new())]);
        for index in 0..MOST_PAIRS {
            let ((own, others), before) = pairs.get(index)?.clone();
            let (own, others) = (self.steps(own), other.steps(others));
            for position in own.keys().chain(others.keys()) {
                let sequence = [&before[..], std::slice::from_ref(position)].concat();
                let Some(pair) = own.get(position).cloned().zip(others.get(position).cloned()) else {
                    return Some(sequence);
                };
                pairs.extend(seen.insert(pair.clone()).then_some((pair, sequence)));
            }
        }
        None
    }

    /// The positions that one step from `states` can show, each with the states that it leads to.
    fn steps(&self, mut states: BTreeSet<usize>) -> BTreeMap<Position, BTreeSet<usize>> {
        let (mut pending, mut steps) = (Vec::from_iter(states.clone()), BTreeMap::<_, BTreeSet<_>>::new());
        while let Some(state) = pending.pop() {
            for edge in &self.0[state] {
                match &edge.position {
                    Some(position) => drop(steps.entry(position.clone()).or_default().insert(edge.target)),
                    None => pending.extend(states.insert(edge.target).then_some(edge.target)),
                }
            }
        }
        steps
    }

    /// Whether some fair run with infinitely many steps shows only `wanted` positions from some point on.
    pub fn can_settle(&self, wanted: &dyn Fn(&Position) -> bool) -> bool {
        self.lasting(wanted).contains(&true)
    }

    /// For each state, whether a fair run with infinitely many steps starts there and shows only `wanted` positions.
    fn lasting(&self, wanted: &dyn Fn(&Position) -> bool) -> Vec<bool> {
        let all = self
            .0
            .iter()
            .enumerate()
            .flat_map(|(source, edges)| edges.iter().map(move |edge| (source, edge)));
        let kept = all.filter(|(_, edge)| edge.position.as_ref().is_none_or(wanted));
        let graph = DiGraph::<(), (), usize>::from_edges(kept.map(|(source, edge)| (source, edge.target)));
        let mut lasting = vec![false; self.0.len()];
        // A component comes after those that it leads to.
        for component in tarjan_scc(&graph) {
            let states: HashSet<usize> = component.iter().map(|node| node.index()).collect();
            let edges = states
                .iter()
                .flat_map(|state| &self.0[*state])
                .filter(|edge| edge.position.as_ref().is_none_or(wanted));
            let (within, leaving): (Vec<_>, Vec<_>) = edges.partition(|edge| states.contains(&edge.target));
            let is_starved = |obligation: &u64| within.iter().all(|edge| edge.owed.contains(obligation));
            let lasts = within.iter().any(|edge| edge.position.is_some())
                && !within[0].owed.iter().any(is_starved)
                || leaving.iter().any(|edge| lasting[edge.target]);
            states.iter().for_each(|state| lasting[*state] = lasts);
        }
        lasting
    }

    /// The first `length` positions of each execution. With a `place`, they are thinned by what they show there.
    pub fn openings(&self, length: usize, place: Option<usize>) -> BTreeSet<Vec<Position>> {
        let executes = self.lasting(&|_| true);
        let stays: Vec<Vec<bool>> = place
            .iter()
            .flat_map(|place| (0..3).map(move |value| self.lasting(&|position| position[*place] == value)))
            .collect();
        let (mut openings, mut seen) = (BTreeSet::new(), HashSet::new());
        let mut pending: Vec<(usize, Vec<Position>)> = vec![(0, Vec::new())];
        while let Some((state, shown)) = pending.pop() {
            if !executes[state] || !seen.insert((state, shown.clone())) {
                continue;
            }
            if shown.len() == length {
                openings.insert(shown);
                continue;
            }
            let compared = place.zip(shown.last());
            if let Some((place, last)) = compared
                && stays[last[place] as usize][state]
            {
                openings.insert(shown.iter().chain(std::iter::repeat(last)).take(length).cloned().collect());
            }
            for edge in &self.0[state] {
                let is_new =
                    |position: &Position| compared.is_none_or(|(place, last)| last[place] != position[place]);
                pending.push((
                    edge.target,
                    shown.iter().cloned().chain(edge.position.clone().filter(is_new)).collect(),
                ));
            }
        }
        openings
    }

    pub fn shows(&self, wanted: impl Fn(&Position) -> bool) -> bool {
        self.0.iter().flatten().filter_map(|edge| edge.position.as_ref()).any(wanted)
    }

    pub fn without_fairness(mut self) -> Graph {
        self.0.iter_mut().flatten().for_each(|edge| edge.owed.clear());
        self
    }
}
