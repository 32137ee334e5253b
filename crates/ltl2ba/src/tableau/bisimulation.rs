//! Merges states that agree on acceptance and have equally written edges to merged states.
//!
//! Partition refinement, quadratic at worst. The language is kept.

use rustc_hash::FxHashMap;

use crate::buchi::{DraftState, join_parallel, trim};

/// Automata with more moves are left as they are.
const MOST_MOVES: usize = 2000;

/// The quotient of an automaton whose initial state is 0, and the quotient's initial state.
pub(super) fn quotient(mut draft: Vec<DraftState>) -> (Vec<DraftState>, usize) {
    if draft.iter().map(|state| state.moves.len()).sum::<usize>() > MOST_MOVES {
        return (draft, 0);
    }
    trim(&mut draft);
    let mut classes = vec![0; draft.len()];
    loop {
        let mut numbers = FxHashMap::default();
        let mut merged = Vec::new();
        let mut refined = Vec::new();
        for (state, DraftState { accepting, moves }) in draft.iter().enumerate() {
            let moves: Vec<_> = moves.iter().map(|(cube, target)| (cube.clone(), classes[*target])).collect();
            let edges: Vec<_> = join_parallel(moves.iter().cloned())
                .into_iter()
                .map(|edge| (edge.label, edge.target))
                .collect();
            refined.push(*numbers.entry((classes[state], *accepting, edges)).or_insert_with(|| {
                merged.push(DraftState { accepting: *accepting, moves });
                merged.len() - 1
            }));
        }
        // Classes are numbered by their first state, so equal partitions are equal lists.
        if refined == classes {
            return (merged, classes[0]);
        }
        classes = refined;
    }
}
