//! One round of removing infeasible accepting cycles.
//!
//! For a cycle ϱ that cannot run for ever, only the traces that end in ϱ^ω go, never its edges: two such
//! cycles may well alternate for ever. So the result keeps every feasible trace. Simple cycles can be
//! exponentially many; the shortest are tried, and the traces of the others stay.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{GaveUp, Limits, StepAutomaton, flatten};
use crate::buchi::Components;
use crate::{Buchi, Exploration, Statement, Transition};

/// The most cycles that one round asks about.
const MOST_CYCLES: usize = 128;
/// The most paths that it follows to find them.
const MOST_PATHS: usize = 50_000;

/// The paper's P_C, or `None` if no cycle is shown to be infeasible.
///
/// `may_run_for_ever` gets all the statements of a cycle. It answers `false` only if from *every* state
/// they can be repeated only finitely often.
pub fn remove_infeasible_cycles(
    automaton: &StepAutomaton,
    mut may_run_for_ever: impl FnMut(&[Statement]) -> Result<bool, GaveUp>,
    limits: Limits,
) -> Result<Option<StepAutomaton>, GaveUp> {
    let mut infeasible = Vec::new();
    for cycle in short_accepting_cycles(&automaton.buchi, limits)? {
        let letters = cycle.iter().map(|letter| automaton.letter(*letter));
        if !may_run_for_ever(&flatten(letters, &automaton.inputs))? {
            infeasible.push(cycle);
        }
    }
    (!infeasible.is_empty()).then(|| without_endings(automaton, &infeasible, limits)).transpose()
}

/// The words of simple cycles through an accepting state, shortest first, and none a rotation of another.
fn short_accepting_cycles(buchi: &Buchi, limits: Limits) -> Result<Vec<Vec<u32>>, GaveUp> {
    let components = Components::of(buchi);
    // A tree of paths: each entry has the entry before it, and the transition from there.
    let mut paths: Vec<(Option<usize>, Transition)> = Vec::new();
    let mut pending = VecDeque::new();
    for root in buchi.states().filter(|state| components.accepts_at(buchi, *state)) {
        pending.push_back((root, None));
    }
    let (mut cycles, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((root, end)) = pending.pop_front() {
        let mut path: Vec<Transition> =
            std::iter::successors(end, |entry: &usize| paths[*entry].0).map(|entry| paths[entry].1).collect();
        path.reverse();
        limits.charge(1 + path.len() / 16, 0)?;
        for transition in buchi.transitions(path.last().map_or(root, |last| last.target)) {
            let target = transition.target;
            if target == root {
                let word: Vec<u32> = path.iter().chain([transition]).map(|each| each.letter).collect();
                let rotations = (0..word.len()).map(|cut| [&word[cut..], &word[..cut]].concat());
                if seen.insert(rotations.min()) {
                    cycles.push(word);
                }
                if cycles.len() == MOST_CYCLES {
                    return Ok(cycles);
                }
            } else if paths.len() < MOST_PATHS
                && components.joins(root, target)
                // A cycle is found from its first accepting state.
                && !(buchi.is_accepting(target) && target < root)
                && path.iter().all(|each| each.target != target)
            {
                pending.push_back((root, Some(paths.len())));
                paths.push((end, *transition));
            }
        }
    }
    Ok(cycles)
}

/// The difference of `automaton` and the paper's automata A_ϱ, built directly.
///
/// After an accepting state, a run watches every place in every cycle that its letters could be following.
/// It may accept again once it has left them all.
pub(super) fn without_endings(
    automaton: &StepAutomaton,
    cycles: &[Vec<u32>],
    limits: Limits,
) -> Result<StepAutomaton, GaveUp> {
    type Places = Vec<(usize, usize)>;
    let buchi = &automaton.buchi;
    let mut places_of: FxHashMap<u32, Places> = FxHashMap::default();
    for (cycle, word) in cycles.iter().enumerate() {
        for (position, letter) in word.iter().enumerate() {
            places_of.entry(*letter).or_default().push((cycle, position));
        }
    }
    let accepts =
        |state: u32, watched: &Places| state != 0 && watched.is_empty() && buchi.is_accepting(state);
    let mut size = 0;
    let mut result = Exploration::new((0, Places::new()), false);
    while let Some((state, watched)) = result.next_state() {
        for Transition { letter, target } in buchi.transitions(state) {
            let candidates = places_of.get(letter).filter(|_| accepts(state, &watched)).unwrap_or(&watched);
            let mut followed: Places = candidates
                .iter()
                .filter(|(cycle, position)| cycles[*cycle][*position] == *letter)
                .map(|(cycle, position)| (*cycle, (position + 1) % cycles[*cycle].len()))
                .collect();
            followed.sort_unstable();
            size += 1 + followed.len() / 4;
            limits.charge(1 + candidates.len() / 16, size)?;
            let accepting = accepts(*target, &followed);
            result.add_transition(*letter, (*target, followed), accepting);
        }
    }
    Ok(automaton.with_states(result.finish(|(state, _)| automaton.name(state))))
}
