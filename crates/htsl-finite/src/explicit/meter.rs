//! Counts the engine's work and memory, and stops it when either runs out.

use std::cell::Cell;

use feasibility::{Budget, Stop};

/// Work is passed on to the budget in lumps of this many tenths of a unit.
const LUMP: usize = 1000;

pub struct Meter<'a> {
    pub budget: &'a Budget,
    /// For an estimate of the tables' contents; their spare room comes on top.
    most_bytes: usize,
    bytes: Cell<usize>,
    tenths: Cell<usize>,
    spent: Cell<usize>,
}

/// The memory of one table, or of a few. It is given back when this is dropped.
pub struct Account<'a> {
    meter: &'a Meter<'a>,
    bytes: usize,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget, most_bytes: usize) -> Meter<'a> {
        // Tables index their words with 32 bits.
        let most_bytes = most_bytes.min(u32::MAX as usize / 2);
        Meter { budget, most_bytes, bytes: Cell::new(0), tenths: Cell::new(0), spent: Cell::new(0) }
    }

    /// Accounts for work, in tenths of the budget's unit.
    pub fn work(&self, tenths: usize) -> Result<(), Stop> {
        self.tenths.set(self.tenths.get() + tenths);
        if self.tenths.get() - self.spent.get() >= LUMP {
            let unspent = self.tenths.get() - self.spent.replace(self.tenths.get());
            self.budget.spend(unspent as u64 / 10)?;
        }
        Ok(())
    }

    /// All the work so far.
    pub fn tenths(&self) -> usize {
        self.tenths.get()
    }

    /// Accounts for memory that stays in use.
    pub fn keep(&self, bytes: usize) -> Result<(), Stop> {
        self.bytes.set(self.bytes.get() + bytes);
        if self.bytes.get() > self.most_bytes {
            Err(Stop::because("too many states to enumerate"))
        } else {
            Ok(())
        }
    }

    pub fn account(&'a self) -> Account<'a> {
        Account { meter: self, bytes: 0 }
    }

    pub fn is_half_full(&self) -> bool {
        self.bytes.get() > self.most_bytes / 2
    }
}

impl Account<'_> {
    /// Says how much memory is in use now.
    pub fn set(&mut self, bytes: usize) -> Result<(), Stop> {
        self.meter.bytes.set(self.meter.bytes.get() - std::mem::replace(&mut self.bytes, bytes));
        self.meter.keep(bytes)
    }
}

impl Drop for Account<'_> {
    fn drop(&mut self) {
        _ = self.set(0);
    }
}
