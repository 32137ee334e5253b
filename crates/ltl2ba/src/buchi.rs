//! State-based Büchi automata, in the trimmed form that both translators deliver.

use std::collections::BTreeMap;

use crate::components::Components;
use crate::{Label, Literal};

/// A Büchi automaton on the states `0..state_count()`: a run accepts if it meets accepting states
/// infinitely often.
///
/// Every state is reachable and can reach an accepting cycle, except that the empty language has one
/// non-accepting state without edges. A state on no cycle accepts exactly if all its successors do, so
/// if all states on cycles accept, then all states do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Buchi {
    states: Vec<State>,
}

/// A transition, which reads one letter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The letters that may be read.
    pub label: Label,
    /// The state that follows.
    pub target: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct State {
    accepting: bool,
    edges: Vec<Edge>,
}

/// A state as a translator finds it: perhaps useless, and with one move for each cube.
#[derive(Clone, Debug, Default)]
pub(crate) struct DraftState {
    pub accepting: bool,
    pub moves: Vec<(Vec<Literal>, usize)>,
}

impl Buchi {
    /// The number of states, at least one.
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The state in which every run starts.
    pub fn initial(&self) -> usize {
        0
    }

    /// Whether `state` is accepting.
    pub fn is_accepting(&self, state: usize) -> bool {
        self.states[state].accepting
    }

    /// The edges that leave `state`, at most one for each target.
    pub fn edges(&self, state: usize) -> &[Edge] {
        &self.states[state].edges
    }

    /// Trims `draft`, joins parallel moves, and numbers the states breadth first.
    pub(crate) fn from_draft(mut draft: Vec<DraftState>, initial: usize) -> Buchi {
        let useful = trim(&mut draft);
        if !useful[initial] {
            return Buchi { states: vec![State::default()] };
        }
        let mut order = vec![initial];
        let mut numbers = vec![None; draft.len()];
        numbers[initial] = Some(0);
        let mut states = Vec::new();
        while let Some(&old) = order.get(states.len()) {
            let DraftState { accepting, moves } = std::mem::take(&mut draft[old]);
            let mut edges = join_parallel(moves.into_iter());
            // Spot's own numbering depends on its earlier calls; this order does not.
            edges.sort_by(|a, b| a.label.cmp(&b.label));
            for edge in &mut edges {
                edge.target = *numbers[edge.target].get_or_insert_with(|| {
                    order.push(edge.target);
                    order.len() - 1
                });
            }
            edges.sort_by_key(|edge| edge.target);
            states.push(State { accepting, edges });
        }
        Buchi { states }
    }
}

impl DraftState {
    fn targets(&self) -> impl Iterator<Item = usize> {
        self.moves.iter().map(|&(_, target)| target)
    }
}

/// One edge for each target, in the order of the targets.
pub(crate) fn join_parallel(moves: impl Iterator<Item = (Vec<Literal>, usize)>) -> Vec<Edge> {
    let mut cubes_by_target: BTreeMap<usize, Vec<Vec<Literal>>> = BTreeMap::new();
    moves.for_each(|(cube, target)| cubes_by_target.entry(target).or_default().push(cube));
    cubes_by_target.into_iter().map(|(target, cubes)| Edge { label: Label::new(cubes), target }).collect()
}

/// Says which states can reach an accepting cycle, and drops the moves into all others. Also settles
/// the acceptance of states on no cycle, which the language does not depend on.
pub(crate) fn trim(draft: &mut [DraftState]) -> Vec<bool> {
    let components = Components::new(draft.len(), |state| draft[state].targets());
    let mut useful = vec![false; draft.len()];
    for members in &components.members {
        let first = members[0];
        let has_cycle = members.len() > 1 || draft[first].targets().any(|target| target == first);
        let is_useful = members.iter().any(|&state| {
            (has_cycle && draft[state].accepting) || draft[state].targets().any(|target| useful[target])
        });
        members.iter().for_each(|&state| useful[state] = is_useful);
        members.iter().for_each(|&state| draft[state].moves.retain(|&(_, target)| useful[target]));
        if !has_cycle {
            let successors_accept = draft[first].targets().all(|target| draft[target].accepting);
            draft[first].accepting = successors_accept;
        }
    }
    useful
}
