//! What the searches on concrete values share: choices for each link, and a way to tell states apart.

use std::hash::{Hash, Hasher};

use htsl_syntax::{Value, Var};
use progaut::symbolic::System;
use rustc_hash::FxHasher;

use super::Policies;
use super::witness::Position;

/// A run ends when a number has this many digits in base two, or an array this many entries.
const LONGEST_NUMBER: usize = 600;
const MOST_ENTRIES: usize = 160;

#[derive(Clone)]
pub(super) struct Walker {
    pub(super) system: System,
    pub(super) policies: Policies,
    /// For each location, its live variables.
    pub(super) live: Vec<Vec<Var>>,
    /// For each link, the work of trying it.
    pub(super) cost: Vec<u64>,
}

impl Walker {
    pub(super) fn new(system: &System) -> Walker {
        Walker {
            system: system.clone(),
            policies: Policies::new(system),
            live: system.live_variables(&[]),
            cost: system.links().iter().map(|link| 1 + link.transition.size() as u64 / 40).collect(),
        }
    }

    /// A hash of the location and the live values; `None` once one has grown too large.
    pub(super) fn fingerprint(&self, position: &Position) -> Option<u64> {
        let mut hasher = FxHasher::with_seed(position.at);
        for value in self.live[position.at].iter().map(|var| position.state.get(*var)) {
            if value.digits() > LONGEST_NUMBER
                || matches!(&value, Value::Array(array) if array.entries().count() >= MOST_ENTRIES)
            {
                return None;
            }
            value.hash(&mut hasher);
        }
        Some(hasher.finish())
    }
}
