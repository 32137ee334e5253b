//! Why a job gave no answer, in words that name the limit that it hit.

use std::time::Duration;
use std::{fmt, io};

use nix::sys::signal::Signal;
use nix::sys::wait::WaitStatus;

use super::child;
use super::limits::{Limits, Size};
use super::system_limits::{self, MappingLimit};

/// The status with which Z3 exits when it is refused memory (`ERR_MEMOUT`).
const Z3_OUT_OF_MEMORY: i32 = 101;

/// The kernel kills by a coarser clock than the one that it reports.
pub const CLOCK_SLACK: Duration = Duration::from_millis(200);

/// How a search says that it was refused a thread.
const WORDS_FOR_NO_THREAD: &str = "no thread could be started";

/// Why a job gave no answer, and how far it had got.
pub struct Stopped {
    pub(super) cause: Cause,
    pub(super) last_progress: String,
}

pub(super) enum Cause {
    Time(Duration),
    Memory(u64),
    ProcessorTime(Duration),
    NoRoom(Option<MappingLimit>),
    NoThread,
    Interrupted(Signal),
    InterruptedEarlier,
    Panic(String),
    Ended(WaitStatus),
    System(io::Error),
}

impl Stopped {
    /// Whether this shows a bug.
    pub fn is_crash(&self) -> bool {
        let was_killed = matches!(self.cause, Cause::Ended(WaitStatus::Signaled(_, Signal::SIGKILL, _)));
        matches!(self.cause, Cause::Panic(_) | Cause::Ended(_)) && !was_killed
    }

    /// Why, without how far.
    pub fn cause(&self) -> impl fmt::Display {
        &self.cause
    }
}

impl Cause {
    /// For a worker that ended without an answer, after `used` of processor time.
    pub fn of_ending(status: WaitStatus, used: Duration, limits: Limits) -> Cause {
        match (status, system_limits::processor_time_limit()) {
            (WaitStatus::Exited(_, child::OUT_OF_MEMORY), _) => Cause::Memory(limits.memory_bytes),
            (WaitStatus::Exited(_, child::NO_THREAD), _) => Cause::NoThread,
            (WaitStatus::Exited(_, system_limits::NO_ROOM | Z3_OUT_OF_MEMORY), _) => {
                Cause::NoRoom(MappingLimit::current())
            }
            (WaitStatus::Exited(_, system_limits::NO_PROCESSOR_TIME), limit) => {
                Cause::ProcessorTime(limit.unwrap_or(used))
            }
            (WaitStatus::Signaled(_, Signal::SIGKILL, _), Some(limit)) if used + CLOCK_SLACK >= limit => {
                Cause::ProcessorTime(limit)
            }
            _ => Cause::Ended(status),
        }
    }

    pub fn of_failed_start(error: io::Error) -> Cause {
        if error.kind() == io::ErrorKind::WouldBlock { Cause::NoThread } else { Cause::System(error) }
    }
}

/// Starts the reason for an `unknown` with the system's limit, if a search was refused memory or a thread.
pub fn name_system_limit(reason: &mut String) {
    let lacked_thread = reason.contains(WORDS_FOR_NO_THREAD);
    let lacked_memory = hypercheck::lacks_memory(reason);
    let cause = match MappingLimit::current() {
        limit @ Some(_) if lacked_thread || lacked_memory => Cause::NoRoom(limit).to_string(),
        None if lacked_thread => Cause::NoThread.to_string(),
        _ => return,
    };
    if !reason.starts_with(&cause) {
        *reason = format!("{cause}; {reason}");
    }
}

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.cause)?;
        if self.last_progress.is_empty() { Ok(()) } else { write!(f, "; {}", self.last_progress) }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cause::Time(limit) => write!(f, "timed out after {} s", limit.as_secs_f64()),
            Cause::Memory(bytes) => write!(f, "reached the memory limit of {}", Size(*bytes)),
            Cause::ProcessorTime(limit) => {
                write!(f, "reached the system's CPU time limit of {} s (ulimit -t)", limit.as_secs())
            }
            Cause::NoRoom(Some(limit)) => write!(f, "reached the system's {limit}"),
            Cause::NoRoom(None) => write!(f, "the system refused more memory"),
            Cause::NoThread => write!(f, "reached the system's limit on processes and threads (ulimit -u)"),
            Cause::Interrupted(Signal::SIGINT) => write!(f, "interrupted"),
            Cause::Interrupted(signal) => write!(f, "interrupted by {signal}"),
            Cause::InterruptedEarlier => write!(f, "interrupted before its turn"),
            Cause::Panic(text) => write!(f, "the checker crashed: {text}"),
            Cause::Ended(WaitStatus::Signaled(_, Signal::SIGKILL, _)) => {
                write!(f, "the checker was killed, perhaps because the system ran out of memory")
            }
            Cause::Ended(WaitStatus::Signaled(_, signal, _)) => {
                write!(f, "the checker crashed with {signal}")
            }
            Cause::Ended(WaitStatus::Exited(_, code)) => write!(f, "the checker crashed with status {code}"),
            Cause::Ended(_) => write!(f, "the checker crashed"),
            Cause::System(error) => write!(f, "the checker's process failed: {error}"),
        }
    }
}
