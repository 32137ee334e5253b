//! What the searches have met that may explain an end without an answer.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::lock;

/// A kind of obstacle, the most telling first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Clue {
    /// The system has refused memory or a thread.
    Resources,
    /// A run was found that cannot be shown.
    Unreplayable,
    /// A formula is still being translated, or could not be.
    Formula,
    /// The cheap provers have found no ranking function for some loop.
    OpenLoop,
}

/// The first text for each kind of obstacle, with the number of searches that have it now. Clones share them.
#[derive(Clone, Debug, Default)]
pub struct Clues(Arc<Mutex<BTreeMap<Clue, (usize, String)>>>);

impl Clues {
    /// Notes an obstacle.
    pub fn note(&self, clue: Clue, text: impl Into<String>) {
        lock(&self.0).entry(clue).or_insert((0, text.into())).0 += 1;
    }

    /// Takes back one note of this kind.
    pub fn withdraw(&self, clue: Clue) {
        lock(&self.0).entry(clue).and_modify(|(count, _)| *count = count.saturating_sub(1));
    }

    /// The first obstacle that still stands.
    pub fn most_telling(&self) -> Option<(Clue, String)> {
        lock(&self.0).iter().find(|(_, (count, _))| *count > 0).map(|(clue, (_, text))| (*clue, text.clone()))
    }
}

/// Whether `reason` has the words in which Z3 or Spot say that they were refused memory.
pub fn lacks_memory(reason: &str) -> bool {
    ["out of memory", "memout", "bad_alloc"].iter().any(|words| reason.contains(words))
}
