//! Counts the engine's work and memory, and stops it when either runs out.

use std::cell::Cell;

use feasibility::{Budget, Stop};
use htsl_problem::{Problem, Quantified};

/// Work is passed on to the budget in lumps of this many tenths of a unit.
const LUMP: usize = 1000;

pub enum Method {
    Enumeration,
    /// Either search with a SAT solver.
    Sat,
    Diagrams,
    /// Diagrams for CTL, beside which little else runs.
    Branching,
}

/// How much memory the contents of a method's tables may take. Unless the types bound the states, the other engines
/// are the likelier ones, and most of it is left to them.
pub fn most_bytes(problem: &Problem, method: Method) -> usize {
    let parts = match (method, problem.traces.iter().all(Quantified::is_bounded)) {
        (Method::Enumeration, true) => 14,
        (Method::Enumeration, false) => 40,
        (Method::Sat, true) => 60,
        (Method::Sat, false) => 200,
        (Method::Branching, _) => 8,
        (Method::Diagrams, true) => 24,
        (Method::Diagrams, false) => 100,
    };
    // Tables index their words with 32 bits.
    (problem.options.memory_bytes / parts).min(u64::from(u32::MAX / 2)) as usize
}

pub struct Meter<'a> {
    pub budget: &'a Budget,
    /// For an estimate of the tables' contents; their spare room comes on top.
    most_bytes: usize,
    /// How a search ends that needs more.
    when_full: Stop,
    bytes: Cell<usize>,
    tenths: Cell<usize>,
    spent: Cell<usize>,
}

/// The memory of one table, or of a few. It is given back when this is dropped.
pub struct Account<'a> {
    pub meter: &'a Meter<'a>,
    bytes: usize,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget, most_bytes: usize, when_full: Stop) -> Meter<'a> {
        Meter {
            budget,
            most_bytes,
            when_full,
            bytes: Cell::new(0),
            tenths: Cell::new(0),
            spent: Cell::new(0),
        }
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

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    /// Accounts for memory that stays in use.
    pub fn keep(&self, bytes: usize) -> Result<(), Stop> {
        self.bytes.set(self.bytes.get() + bytes);
        if self.bytes.get() > self.most_bytes { Err(self.when_full.clone()) } else { Ok(()) }
    }

    pub fn account(&'a self) -> Account<'a> {
        Account { meter: self, bytes: 0 }
    }

    pub fn has_room_for(&self, bytes: usize) -> bool {
        self.bytes.get() + bytes <= self.most_bytes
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
        self.meter.bytes.set(self.meter.bytes.get() - self.bytes);
    }
}
