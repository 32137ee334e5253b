//! Why a search ends without its answer.

use std::fmt;

/// Why a search ends without its answer. It proves nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time is up, or another search has the answer.
    Cancelled,
    /// The solver failed or could not decide a query, or the search met a limit of its own.
    Inconclusive(String),
    /// The search does not suit the question or has tried all that it can, and has nothing to tell.
    GaveUp,
    /// The search has shown a bug, as when a checker rejects what was taken for certain. It stays on record
    /// among the [`Faults`](crate::Faults).
    Fault(String),
}

impl Stop {
    /// `Ok(None)` in place of an inconclusive end, for a search that has something else to try.
    /// A [fault](Stop::Fault) is not tolerated.
    pub fn tolerate<T>(result: Result<T, Stop>) -> Result<Option<T>, Stop> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(stop @ (Stop::Inconclusive(_) | Stop::GaveUp)) => {
                log::trace!("inconclusive: {stop}");
                Ok(None)
            }
            Err(stop @ (Stop::Cancelled | Stop::Fault(_))) => Err(stop),
        }
    }

    /// An inconclusive end with this reason.
    pub fn because(reason: impl Into<String>) -> Stop {
        Stop::Inconclusive(reason.into())
    }

    /// A [fault](Stop::Fault) with this description.
    pub fn fault(what: impl fmt::Display) -> Stop {
        Stop::Fault(what.to_string())
    }

    /// The end of a search to which the solver has given values that do not satisfy the query.
    #[doc(hidden)]
    #[track_caller]
    pub fn false_model() -> Stop {
        log::debug!("a false model at {}", std::panic::Location::caller());
        Stop::because("Z3 gave a model that is none")
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stop::Cancelled => f.write_str("the time is up"),
            Stop::Inconclusive(reason) => f.write_str(reason),
            Stop::GaveUp => Ok(()),
            Stop::Fault(what) => write!(f, "internal error: {what}"),
        }
    }
}

impl std::error::Error for Stop {}
