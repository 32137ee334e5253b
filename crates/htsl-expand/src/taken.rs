//! Names for what the expansion adds, which must clash with none of the user's.

use rustc_hash::{FxHashMap, FxHashSet};

/// The names that are in use in one name space.
#[derive(Clone, Default)]
pub struct TakenNames {
    names: FxHashSet<String>,
    /// How often each name has been asked for in vain.
    clashes: FxHashMap<String, usize>,
}

impl TakenNames {
    /// Whether `name` was free.
    pub fn take(&mut self, name: &str) -> bool {
        self.names.insert(name.to_owned())
    }

    /// `wanted` if it is free, and else `wanted'`, `wanted'2` and so on.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.take(&name) {
            let clashes = self.clashes.entry(wanted.to_owned()).or_default();
            *clashes += 1;
            name = if *clashes == 1 { format!("{wanted}'") } else { format!("{wanted}'{clashes}") };
        }
        name
    }
}
