//! A process-wide table that keeps one copy of each value.

use std::collections::HashSet;
use std::hash::{BuildHasher, Hash};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxBuildHasher;

const SHARDS: usize = 32;

/// Split into shards so that threads seldom wait for each other.
pub(super) struct Interner<T: 'static> {
    shards: [Mutex<HashSet<&'static T, FxBuildHasher>>; SHARDS],
}

impl<T: Hash + Eq> Interner<T> {
    pub(super) const fn new() -> Self {
        Interner { shards: [const { Mutex::new(HashSet::with_hasher(FxBuildHasher)) }; SHARDS] }
    }

    pub(super) fn intern(&self, value: T) -> &'static T {
        let shard = (FxBuildHasher.hash_one(&value) >> 40) as usize % SHARDS;
        let mut table = self.shards[shard].lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = table.get(&value) {
            return known;
        }
        let stored = Box::leak(Box::new(value));
        table.insert(stored);
        stored
    }
}

/// Spreads a weak hash over all bits, so that hashes of hashes stay apart.
pub(super) fn scramble(hash: u64) -> u64 {
    let hash = (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    hash ^ (hash >> 29)
}
