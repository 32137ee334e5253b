//! One step of Safra's determinisation, with the compact trees and parity condition of Piterman (2006).
//!
//! A word is accepted exactly if the least priority that its steps give infinitely often is even.

/// The priority of a step in which no node dies or succeeds. It is odd.
const UNEVENTFUL: u32 = u32::MAX;

/// The states that runs have reached, sorted into a tree by when the runs last accepted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Tree {
    /// Each state, in order, with the deepest node that holds it.
    pub states: Box<[(u32, u32)]>,
    /// The parent of each node. Nodes are numbered from the oldest, and the root is its own parent.
    pub parents: Box<[u32]>,
}

impl Tree {
    pub fn root(states: &[u32]) -> Tree {
        let mut states: Vec<(u32, u32)> = states.iter().map(|state| (*state, 0)).collect();
        states.sort_unstable();
        states.dedup();
        Tree { states: states.into(), parents: Box::new([0]) }
    }

    /// The next tree and the step's priority. `moves` has each target with the node of its source.
    pub fn after(&self, mut moves: Vec<(u32, u32)>, is_accepting: impl Fn(u32) -> bool) -> (Tree, u32) {
        // Each node gets a youngest child, for its runs that accept now.
        let old = self.parents.len();
        let parents: Vec<usize> = self.parents.iter().map(|parent| *parent as usize).chain(0..old).collect();
        for (state, node) in &mut moves {
            *node += if is_accepting(*state) { old as u32 } else { 0 };
        }
        let rank = post_order(&parents);
        moves.sort_unstable_by_key(|(state, node)| (*state, rank[*node as usize]));
        moves.dedup_by_key(|(state, _)| *state);

        let mut has_own_state = vec![false; parents.len()];
        moves.iter().for_each(|(_, node)| has_own_state[*node as usize] = true);
        let mut alive = has_own_state.clone();
        for node in (1..parents.len()).rev() {
            alive[parents[node]] |= alive[node];
        }

        // A node succeeds when all its states are in its children, and then takes them back.
        let mut priority = UNEVENTFUL;
        let mut absorbs = vec![false; parents.len()];
        let mut numbers = vec![0; parents.len()];
        let mut new_parents = Vec::new();
        for (node, parent) in parents.iter().copied().enumerate() {
            if !alive[node] {
                priority = priority.min(if node < old { 2 * node as u32 + 1 } else { UNEVENTFUL });
            } else if absorbs[parent] {
                (absorbs[node], numbers[node]) = (true, numbers[parent]);
            } else {
                numbers[node] = new_parents.len() as u32;
                new_parents.push(numbers[parent]);
                if !has_own_state[node] {
                    absorbs[node] = true;
                    priority = priority.min(2 * node as u32 + 2);
                }
            }
        }
        let states = moves.into_iter().map(|(state, node)| (state, numbers[node as usize])).collect();
        (Tree { states, parents: new_parents.into() }, priority)
    }
}

/// The place of each node when children come before their parent, and older siblings before younger.
fn post_order(parents: &[usize]) -> Vec<usize> {
    let mut sizes = vec![1; parents.len()];
    for node in (1..parents.len()).rev() {
        sizes[parents[node]] += sizes[node];
    }
    let mut next_free = vec![0; parents.len()];
    let mut ranks = Vec::with_capacity(parents.len());
    for (node, parent) in parents.iter().copied().enumerate() {
        if node != 0 {
            next_free[node] = next_free[parent];
            next_free[parent] += sizes[node];
        }
        ranks.push(next_free[node] + sizes[node] - 1);
    }
    ranks
}
