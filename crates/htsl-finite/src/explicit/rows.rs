//! Lists and numbers rows of words, in little more memory than the rows take.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

/// Rows of any length, numbered from zero in the order in which they come.
#[derive(Default)]
pub struct List<T> {
    words: Vec<T>,
    ends: Vec<u32>,
}

impl<T: Copy> List<T> {
    /// Gives the number of the new row.
    pub fn push(&mut self, row: &[T]) -> u32 {
        self.words.extend_from_slice(row);
        self.ends.push(self.words.len() as u32);
        self.ends.len() as u32 - 1
    }

    pub fn get(&self, number: u32) -> &[T] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.words[start as usize..self.ends[number as usize] as usize]
    }

    pub fn len(&self) -> u32 {
        self.ends.len() as u32
    }

    pub fn clear(&mut self) {
        self.words.clear();
        self.ends.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.ends[..])
    }
}

/// A list without repeats.
#[derive(Default)]
pub struct Rows<T> {
    list: List<T>,
    /// Each number with a hash of its row, so that the table grows without reading rows.
    numbers: HashTable<(u32, u32)>,
}

impl<T: Copy + Eq + Hash> Rows<T> {
    /// The number of `row`, and whether it is new.
    pub fn insert(&mut self, row: &[T]) -> (u32, bool) {
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
        let hash = FxBuildHasher.hash_one(row);
        let hash = (hash ^ hash >> 32) as u32;
        let is_row = |entry: &(u32, u32)| entry.1 == hash && self.list.get(entry.0) == row;
        match self.numbers.entry(spread(hash), is_row, |entry| spread(entry.1)) {
            Entry::Occupied(entry) => (entry.get().0, false),
            Entry::Vacant(entry) => (entry.insert((self.list.push(row), hash)).get().0, true),
        }
    }

    pub fn get(&self, number: u32) -> &[T] {
        self.list.get(number)
    }

    pub fn len(&self) -> u32 {
        self.list.len()
    }

    /// Forgets every row, in time that does not depend on how many there once were.
    pub fn clear(&mut self) {
        if self.numbers.capacity() > 64 + 8 * self.numbers.len() {
            self.numbers = HashTable::new();
        }
        self.list.clear();
        self.numbers.clear();
    }

    pub fn bytes(&self) -> usize {
        self.list.bytes() + 10 * self.numbers.capacity()
    }
}
