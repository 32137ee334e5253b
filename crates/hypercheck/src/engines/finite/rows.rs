//! Numbers rows of words, all of one width, in little more memory than the rows take.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

/// Distinct rows, numbered from zero in the order in which they come.
pub(super) struct Rows {
    width: usize,
    words: Vec<u32>,
    numbers: HashTable<u32>,
}

impl Rows {
    pub fn new(width: usize) -> Rows {
        Rows { width, words: Vec::new(), numbers: HashTable::new() }
    }

    /// The number of `row`, and whether it is new.
    pub fn insert(&mut self, row: &[u32]) -> (u32, bool) {
        let (words, width, next) = (&self.words, self.width, self.numbers.len() as u32);
        let stored = |number: &u32| &words[*number as usize * width..][..width];
        let rehash = |number: &u32| FxBuildHasher.hash_one(stored(number));
        match self.numbers.entry(FxBuildHasher.hash_one(row), |number| stored(number) == row, rehash) {
            Entry::Occupied(entry) => (*entry.get(), false),
            Entry::Vacant(entry) => {
                entry.insert(next);
                self.words.extend_from_slice(row);
                (next, true)
            }
        }
    }

    pub fn get(&self, number: u32) -> &[u32] {
        &self.words[number as usize * self.width..][..self.width]
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    /// Forgets every row, in time that does not depend on how many there once were.
    pub fn clear(&mut self) {
        if self.numbers.capacity() > 64 + 8 * self.len() {
            *self = Rows::new(self.width);
        }
        self.words.clear();
        self.numbers.clear();
    }

    /// What one row takes.
    pub fn row_bytes(&self) -> usize {
        4 * self.width + 10
    }
}
