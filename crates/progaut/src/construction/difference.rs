//! The difference of two Büchi automata: the traces of one that the other does not accept.
//!
//! It is exact. Only the part of the [`Complement`] that the first automaton's traces reach is built, but
//! that can be exponential in the second.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::{GaveUp, Letter, Limits, StepAutomaton};
use crate::{Buchi, Complement, ComplementState, Exploration, LazyBuchi, Transition};

/// The paper's `kept` ∖ `removed`, without the states that accept nothing.
pub fn difference(
    kept: &StepAutomaton,
    removed: &StepAutomaton,
    limits: Limits,
) -> Result<StepAutomaton, GaveUp> {
    let numbers: FxHashMap<&Letter, u32> = kept.alphabet.iter().zip(0..).collect();
    let letters = removed.alphabet.iter().map(|letter| numbers.get(letter).copied()).collect();
    let same: Vec<u32> = kept.alphabet.iter().map(|letter| numbers[letter]).collect();
    let work = Cell::new(0);
    let translated = Translated { buchi: &removed.buchi, letters, work: &work };
    let mut complement = Complement::new(translated, &[0], removed.buchi.strength());
    // The flag says that `kept` has accepted since the result last did.
    let mut result = Exploration::new((0, ComplementState::INITIAL, false), false);
    while let Some((state, rest, flag)) = result.next_state() {
        for Transition { letter, target } in kept.buchi.transitions(state) {
            let flag = kept.buchi.is_accepting(*target) || (flag && !rest.is_accepting());
            for next in complement.successors(rest, same[*letter as usize])? {
                result.add_transition(*letter, (*target, next, flag), flag && next.is_accepting());
            }
            let size = result.automaton().transition_count() + complement.bytes() / 64;
            limits.charge(1 + work.take() / 32, size)?;
        }
    }
    Ok(kept.with_states(result.finish(|(state, ..)| kept.name(state))))
}

/// An automaton that reads another's letters.
struct Translated<'a> {
    buchi: &'a Buchi,
    letters: Vec<Option<u32>>,
    work: &'a Cell<usize>,
}

impl LazyBuchi for Translated<'_> {
    type Error = GaveUp;

    fn successors(&mut self, state: u32, letter: u32, targets: &mut Vec<u32>) -> Result<(), GaveUp> {
        let transitions = self.buchi.transitions(state);
        self.work.set(self.work.get() + transitions.len());
        let matching = transitions.iter().filter(|each| self.letters[each.letter as usize] == Some(letter));
        targets.extend(matching.map(|transition| transition.target));
        Ok(())
    }

    fn is_accepting(&self, state: u32) -> bool {
        self.buchi.is_accepting(state)
    }
}
