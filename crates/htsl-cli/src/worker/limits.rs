//! The limits that the command line sets.

use std::fmt;
use std::time::Duration;

/// How long after its time-out a job may still answer by itself, with a better reason than ours.
pub const GRACE: Duration = Duration::from_millis(350);

/// What each job may use.
#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    /// Resident memory, not address space: thread stacks reserve far more than they touch.
    pub memory_bytes: u64,
}

/// A number of bytes, shown in whole GiB or MiB.
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            bytes if bytes % (1 << 30) == 0 => write!(f, "{} GiB", bytes >> 30),
            bytes => write!(f, "{} MiB", bytes.div_ceil(1 << 20)),
        }
    }
}
