//! What the searches on concrete values share: choices for each link, and a way to tell states apart.

use std::hash::{Hash, Hasher};

use htsl_core::{Sort, Value, Var};
use progaut::symbolic::System;
use rustc_hash::FxHasher;

use super::Policies;
use super::witness::Position;

/// A run ends when a number has this many digits in base two.
const LONGEST_NUMBER: usize = 600;
/// Or when an array has this many entries more than the system's largest number, of those up to `LARGEST_SIZE`.
const SPARE_ENTRIES: usize = 160;
const LARGEST_SIZE: usize = 20_000;
/// The entries that are copied and hashed in a unit of work.
const ENTRIES_PER_UNIT: usize = 32;

#[derive(Clone)]
pub(super) struct Walker {
    pub(super) system: System,
    pub(super) policies: Policies,
    /// For each location, its live variables.
    pub(super) live: Vec<Vec<Var>>,
    /// For each link, the work of trying it.
    pub(super) cost: Vec<u64>,
    most_entries: usize,
}

impl Walker {
    pub(super) fn new(system: &System) -> Walker {
        let policies = Policies::new(system);
        let sizes = policies.constants().iter().filter_map(|number| usize::try_from(number).ok());
        Walker {
            system: system.clone(),
            most_entries: SPARE_ENTRIES + sizes.filter(|size| *size <= LARGEST_SIZE).max().unwrap_or(0),
            policies,
            live: system.live_variables(&[]),
            cost: system.links().iter().map(|link| 1 + link.transition.size() as u64 / 40).collect(),
        }
    }

    /// The work that large arrays add to a step from `position`.
    pub(super) fn bulk(&self, position: &Position) -> u64 {
        let arrays = self.live[position.at].iter().filter(|var| matches!(var.sort(), Sort::Array(_)));
        let entries = |var: &Var| match position.state.get(*var) {
            Value::Array(array) => array.entries().count(),
            _ => 0,
        };
        (arrays.map(entries).sum::<usize>() / ENTRIES_PER_UNIT) as u64
    }

    /// A hash of the location and the live values; `None` once one has grown too large.
    pub(super) fn fingerprint(&self, position: &Position) -> Option<u64> {
        let mut hasher = FxHasher::with_seed(position.at);
        for value in self.live[position.at].iter().map(|var| position.state.get(*var)) {
            if value.digits() > LONGEST_NUMBER
                || matches!(&value, Value::Array(array) if array.entries().count() >= self.most_entries)
            {
                return None;
            }
            value.hash(&mut hasher);
        }
        Some(hasher.finish())
    }
}
