//! How large a construction may grow, and how to interrupt it.

use std::fmt;

/// The bounds on one operation.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    size: usize,
    keep_going: &'a dyn Fn(u64) -> bool,
}

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GaveUp {
    /// The result would pass the size in the [`Limits`].
    TooLarge,
    /// The caller asked to stop.
    Interrupted,
}

impl<'a> Limits<'a> {
    /// A result may have up to `size` transitions and statements. `keep_going` is told of the work as it
    /// is done, in units of about a microsecond, and interrupts it by answering `false`.
    pub fn new(size: usize, keep_going: &'a dyn Fn(u64) -> bool) -> Limits<'a> {
        Limits { size, keep_going }
    }

    /// Accounts for `work`, after which the result has this `size`.
    pub(super) fn charge(&self, work: usize, size: usize) -> Result<(), GaveUp> {
        if size > self.size {
            Err(GaveUp::TooLarge)
        } else if (self.keep_going)(work as u64) {
            Ok(())
        } else {
            Err(GaveUp::Interrupted)
        }
    }
}

/// A million transitions and statements, and no interruption.
impl Default for Limits<'_> {
    fn default() -> Self {
        Limits::new(1_000_000, &|_| true)
    }
}

impl fmt::Display for GaveUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            GaveUp::TooLarge => "the automaton is too large",
            GaveUp::Interrupted => "the construction was interrupted",
        })
    }
}

impl std::error::Error for GaveUp {}
