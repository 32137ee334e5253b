//! Random formulas and words, and the automaton's side of each comparison.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::{Buchi, Ltl};

pub const ATOMS: usize = 3;

/// A word that repeats from `loop_start` on. Bit `i` of a letter is atom `i`.
#[derive(Debug)]
pub struct Word {
    pub letters: Vec<u8>,
    pub loop_start: usize,
}

impl Word {
    pub fn random(rng: &mut Rng) -> Word {
        // Some atoms stay constant, or `G` would hardly ever hold.
        let (always, never) = (rng.u8(..) & rng.u8(..), rng.u8(..) & rng.u8(..));
        let letters: Vec<u8> = (0..rng.usize(1..=6)).map(|_| (rng.u8(..) | always) & !never).collect();
        Word { loop_start: rng.usize(..letters.len()), letters }
    }

    pub fn atom(&self, position: usize, atom: usize) -> bool {
        self.letters[position] >> atom & 1 == 1
    }

    pub fn after(&self, position: usize) -> usize {
        if position + 1 == self.letters.len() { self.loop_start } else { position + 1 }
    }

    pub fn satisfies(&self, formula: &Ltl) -> bool {
        formula
            .holds_on_lasso(self.letters.len(), self.loop_start, |position, atom| self.atom(position, atom))
    }

    pub fn is_accepted_by(&self, automaton: &Buchi) -> bool {
        let successors = |(state, position): (usize, usize)| {
            let edges = automaton.edges(state).iter();
            let enabled = edges.filter(|edge| edge.label.holds(|atom| self.atom(position, atom)));
            enabled.map(|edge| (edge.target, self.after(position))).collect()
        };
        let reached = reachable((automaton.initial(), 0), successors);
        reached
            .into_iter()
            .any(|node| automaton.is_accepting(node.0) && reachable(node, successors).contains(&node))
    }
}

/// The nodes that one or more steps lead to.
pub fn reachable<N: Copy + Ord>(start: N, successors: impl Fn(N) -> Vec<N>) -> BTreeSet<N> {
    let mut seen = BTreeSet::new();
    let mut pending = successors(start);
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            pending.extend(successors(node));
        }
    }
    seen
}

pub fn random_formula(rng: &mut Rng, size: usize) -> Ltl {
    if size <= 1 {
        return match rng.usize(..24) {
            0 => Ltl::True,
            1 => Ltl::False,
            2 => Ltl::And(Vec::new()),
            3 => Ltl::Or(Vec::new()),
            _ => Ltl::Atom(rng.usize(..ATOMS)),
        };
    }
    if size == 2 || rng.bool() {
        let operator = [Ltl::Not, Ltl::Next, Ltl::Finally, Ltl::Globally][rng.usize(..4)];
        return operator(Box::new(random_formula(rng, size - 1)));
    }
    let left_size = rng.usize(1..size - 1);
    let (a, b) = (random_formula(rng, left_size), random_formula(rng, size - 1 - left_size));
    match rng.usize(..8) {
        0 | 1 => Ltl::And(vec![a, b]),
        2 | 3 => Ltl::Or(vec![a, b]),
        other => [Ltl::Iff, Ltl::Until, Ltl::WeakUntil, Ltl::Release][other - 4](Box::new(a), Box::new(b)),
    }
}
