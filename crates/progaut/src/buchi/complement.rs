//! The complement of a Büchi automaton, on the fly.
//!
//! A weak automaton is complemented by the breakpoint construction of Miyano and Hayashi (1984), with up
//! to 3ⁿ states; where all states accept, that is the subset construction. Any other is made a
//! deterministic parity automaton (see `safra`), with up to n!² states, and the complement guesses the odd
//! priority that is the least to recur.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::safra::Tree;

/// A Büchi automaton whose transitions are worked out when they are asked for.
pub trait LazyBuchi {
    /// Why the work may stop.
    type Error;

    /// Appends the states that follow `state` on `letter` to `targets`.
    fn successors(&mut self, state: u32, letter: u32, targets: &mut Vec<u32>) -> Result<(), Self::Error>;

    /// Whether `state` is accepting.
    fn is_accepting(&self, state: u32) -> bool;

    /// Whether every word is known to be accepted from `state`. This only saves work.
    fn accepts_everything(&self, _state: u32) -> bool {
        false
    }
}

/// What is known of an automaton's cycles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// Every accepting run ends up among accepting states alone.
    Weak,
    /// Nothing.
    General,
}

/// The Büchi automaton of the words that another one rejects.
#[derive(Debug)]
pub struct Complement<A> {
    automaton: A,
    strength: Strength,
    trees: IndexSet<Tree, FxBuildHasher>,
    /// The tree and the priority that follow a tree on a letter; none where every word is accepted.
    known: FxHashMap<(u32, u32), Option<(u32, u32)>>,
    entries: usize,
}

/// A state of a [`Complement`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ComplementState {
    tree: u32,
    /// The priority below which none may come any more; 0 until one is guessed.
    floor: u32,
    accepting: bool,
}

impl ComplementState {
    /// Where every run of a complement starts.
    pub const INITIAL: ComplementState = ComplementState { tree: 0, floor: 0, accepting: false };

    /// Whether the state is accepting.
    pub fn is_accepting(self) -> bool {
        self.accepting
    }
}

impl<A: LazyBuchi> Complement<A> {
    /// The complement of `automaton`, whose runs start in any of the `initial` states.
    pub fn new(automaton: A, initial: &[u32], strength: Strength) -> Complement<A> {
        let trees = IndexSet::from_iter([Tree::root(initial)]);
        Complement { automaton, strength, trees, known: FxHashMap::default(), entries: 0 }
    }

    /// The states that follow `state` on `letter`: at most two.
    pub fn successors(
        &mut self,
        state: ComplementState,
        letter: u32,
    ) -> Result<impl Iterator<Item = ComplementState> + use<A>, A::Error> {
        let mut targets = [None, None];
        if let Some((tree, priority)) = self.follow(state.tree, letter)? {
            let rejects = priority % 2 == 1;
            let with = |floor, accepting| Some(ComplementState { tree, floor, accepting });
            if self.strength == Strength::Weak || self.trees[tree as usize].states.is_empty() {
                targets[0] = with(0, rejects);
            } else if state.floor == 0 {
                targets = [with(0, false), with(priority, true).filter(|_| rejects)];
            } else if priority >= state.floor {
                targets[0] = with(state.floor, priority == state.floor);
            }
        }
        Ok(targets.into_iter().flatten())
    }

    /// The states in which the complemented automaton can be after a word that leads to `state`.
    pub fn reached(&self, state: ComplementState) -> impl ExactSizeIterator<Item = u32> {
        self.trees[state.tree as usize].states.iter().map(|(state, _)| *state)
    }

    /// The automaton that is complemented.
    pub fn inner_mut(&mut self) -> &mut A {
        &mut self.automaton
    }

    /// Roughly how many bytes the tables hold.
    pub fn bytes(&self) -> usize {
        8 * self.entries + 112 * self.trees.len() + 24 * self.known.capacity()
    }

    fn follow(&mut self, tree: u32, letter: u32) -> Result<Option<(u32, u32)>, A::Error> {
        if let Some(known) = self.known.get(&(tree, letter)) {
            return Ok(*known);
        }
        let source = &self.trees[tree as usize];
        let mut moves = Vec::new();
        let mut targets = Vec::new();
        for (state, node) in &source.states {
            self.automaton.successors(*state, letter, &mut targets)?;
            moves.extend(targets.drain(..).map(|target| (target, *node)));
        }
        let is_accepting = |state| self.automaton.is_accepting(state);
        let result = if moves.iter().any(|(state, _)| self.automaton.accepts_everything(*state)) {
            None
        } else {
            let (target, priority) = match self.strength {
                Strength::Weak => after_breakpoint_step(source, moves, is_accepting),
                Strength::General => source.after(moves, is_accepting),
            };
            let entries = target.states.len() + target.parents.len();
            let (target, is_new) = self.trees.insert_full(target);
            self.entries += if is_new { entries } else { 0 };
            Some((target as u32, priority))
        };
        self.known.insert((tree, letter), result);
        Ok(result)
    }
}

/// Node 1 holds the runs that have been accepting ever since it was last empty, and node 0 the others.
/// The priority is odd when it is empty again.
fn after_breakpoint_step(
    source: &Tree,
    mut moves: Vec<(u32, u32)>,
    is_accepting: impl Fn(u32) -> bool,
) -> (Tree, u32) {
    let none_watched = |states: &[(u32, u32)]| states.iter().all(|(_, node)| *node == 0);
    let restarts = none_watched(&source.states);
    for (state, node) in &mut moves {
        *node = u32::from((restarts || *node == 1) && is_accepting(*state));
    }
    moves.sort_unstable_by_key(|(state, node)| (*state, std::cmp::Reverse(*node)));
    moves.dedup_by_key(|(state, _)| *state);
    let priority = if none_watched(&moves) { 1 } else { 2 };
    (Tree { states: moves.into(), parents: Box::default() }, priority)
}
