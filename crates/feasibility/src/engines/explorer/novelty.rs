//! A state is *novel* if it is the first to show some pair of values. Walks from such states get past many unlikely
//! steps, one at a time (Lipovetzky and Geffner, ECAI 2012).

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::stepper::State;

const MOST_FACTS: usize = 96;

/// The pairs that have been seen.
pub(super) struct Novelty {
    pairs: FxHashSet<u64>,
    /// A greater number is no news, and neither is an element at a greater index.
    largest: u64,
    /// The facts of the last state.
    last: Vec<u64>,
}

impl Novelty {
    pub(super) fn up_to(largest: u64) -> Novelty {
        Novelty { pairs: FxHashSet::default(), largest, last: Vec::new() }
    }

    pub(super) fn pair_count(&self) -> usize {
        self.pairs.len()
    }

    /// The [work](htsl_solve::Budget::spend) for one state.
    pub(super) fn cost(&self) -> u64 {
        self.last.len() as u64 / 16
    }

    /// Takes in the pairs of `state`, and says whether one is new.
    pub(super) fn note(&mut self, state: &State) -> bool {
        let (now, count) = (self.facts(state), self.pairs.len());
        for new in now.iter().filter(|fact| !self.last.contains(fact)) {
            self.pairs.extend(now.iter().map(|other| new.wrapping_add(*other)));
        }
        self.last = now;
        self.pairs.len() > count
    }

    /// A hash for the location, for each live number with its value, and for each entry of an array.
    fn facts(&self, state: &State) -> Vec<u64> {
        let mut facts = vec![FxBuildHasher.hash_one(state.at)];
        let mut pending: Vec<_> = state.values.iter().zip(1_u64..).collect();
        while let Some((value, place)) = pending.pop() {
            if value.entries().is_empty() && value.magnitude() <= self.largest {
                facts.push(FxBuildHasher.hash_one((place, value)));
            }
            let room = MOST_FACTS.saturating_sub(facts.len() + pending.len());
            let entries =
                value.entries().iter().filter(|(index, _)| index.magnitude() <= self.largest).take(room);
            pending.extend(entries.map(|(index, element)| (element, FxBuildHasher.hash_one((place, index)))));
        }
        facts.truncate(MOST_FACTS);
        // Sums of these hashes would collide, since they are nearly linear in what they hash.
        facts.iter().map(|hash| fastrand::Rng::with_seed(*hash).u64(..)).collect()
    }
}
