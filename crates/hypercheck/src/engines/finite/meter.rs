//! Counts the engine's work and memory, and stops it when either runs out.

use std::cell::Cell;

use feasibility::{Budget, Stop};

/// An estimate of the tables' contents; their spare room and the search for a cycle come on top.
const MOST_BYTES: usize = 200 << 20;
/// Work is passed on to the budget in lumps of this many tenths of a unit.
const LUMP: usize = 1000;

pub(super) struct Meter<'a> {
    pub budget: &'a Budget,
    tenths: Cell<usize>,
    bytes: Cell<usize>,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget) -> Meter<'a> {
        Meter { budget, tenths: Cell::new(0), bytes: Cell::new(0) }
    }

    /// Accounts for work, in tenths of the budget's unit.
    pub fn work(&self, tenths: usize) -> Result<(), Stop> {
        self.tenths.set(self.tenths.get() + tenths);
        if self.tenths.get() >= LUMP {
            self.budget.spend(self.tenths.take() as u64 / 10)?;
        }
        Ok(())
    }

    /// Accounts for memory that stays in use.
    pub fn keep(&self, bytes: usize) -> Result<(), Stop> {
        self.bytes.set(self.bytes.get() + bytes);
        self.borrow(0)
    }

    /// Checks that there is room for memory that is not accounted for.
    pub fn borrow(&self, bytes: usize) -> Result<(), Stop> {
        if self.bytes.get() + bytes > MOST_BYTES {
            return Err(Stop::because("too many states to enumerate"));
        }
        Ok(())
    }
}
