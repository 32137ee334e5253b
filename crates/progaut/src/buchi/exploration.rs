//! Builds the reachable part of an automaton, breadth first, from a description of its states.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Buchi, Transition};

/// A [`Buchi`] automaton under construction, whose states stand for keys of type `K`.
///
/// Take each state from [`next_state`](Self::next_state) and give it its transitions. At any time the
/// automaton so far accepts part of the final language.
#[derive(Clone, Debug)]
pub struct Exploration<K> {
    keys: IndexSet<K, FxBuildHasher>,
    automaton: Buchi,
}

impl<K: Clone + Eq + Hash> Exploration<K> {
    /// Starts with state 0.
    pub fn new(initial: K, accepting: bool) -> Exploration<K> {
        let automaton = Buchi { accepting: vec![accepting], ..Buchi::default() };
        Exploration { keys: IndexSet::from_iter([initial]), automaton }
    }

    /// The oldest state that has not had its turn. It is the source of the transitions added from now on.
    pub fn next_state(&mut self) -> Option<K> {
        let key = self.keys.get_index(self.automaton.starts.len())?.clone();
        self.automaton.starts.push(self.automaton.transitions.len());
        Some(key)
    }

    /// Adds a transition to `target`, which is accepting or not the same each time.
    pub fn add_transition(&mut self, letter: u32, target: K, accepting: bool) {
        let (target, is_new) = self.keys.insert_full(target);
        if is_new {
            self.automaton.accepting.push(accepting);
        }
        debug_assert_eq!(self.automaton.accepting[target], accepting);
        self.automaton.transitions.push(Transition { letter, target: target as u32 });
    }

    /// What `state` stands for.
    pub fn key(&self, state: u32) -> &K {
        &self.keys[state as usize]
    }

    /// The automaton so far.
    pub fn automaton(&self) -> &Buchi {
        &self.automaton
    }

    /// The keys of the states that wait for their turn, oldest first.
    pub(crate) fn waiting(&self) -> impl ExactSizeIterator<Item = &K> {
        self.keys[self.automaton.starts.len()..].iter()
    }

    /// The automaton, and something about each of its states.
    pub(crate) fn finish<T>(self, describe: impl FnMut(K) -> T) -> (Buchi, Vec<T>) {
        (self.automaton, self.keys.into_iter().map(describe).collect())
    }
}
