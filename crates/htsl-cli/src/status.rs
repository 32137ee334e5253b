//! How a command ends.

use std::io;

use htsl_core::{Diagnostic, SourceFile};

use crate::diagnostics;
use crate::worker::Stopped;

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    /// Also for a file that is not formatted, and for an editor that leaves without a word.
    Violated = 1,
    BadInput = 2,
    Unknown = 3,
    /// No property is violated or unknown, but the results could not all be written.
    Unwritten = 4,
    /// What a shell reports for a process that SIGPIPE ends.
    ClosedPipe = 141,
}

/// Why a command ends without its results.
pub enum Failure {
    /// The diagnostics, and the files that their spans index.
    Input(Vec<Diagnostic>, Vec<SourceFile>),
    /// A limit or a signal came before the input was loaded.
    Unloaded(Stopped),
    Output(io::Error),
}

impl Failure {
    /// Says what went wrong, and gives the status for it.
    pub fn report(self) -> Status {
        match self {
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return Status::ClosedPipe,
            Failure::Output(error) => diagnostics::print_error(format!("cannot write the output: {error}")),
            Failure::Unloaded(stopped) => {
                diagnostics::print_error(format!("cannot load the input: {}", stopped.cause()));
                return Status::Unknown;
            }
            Failure::Input(found, files) => diagnostics::print(&found, &files),
        }
        Status::BadInput
    }
}

impl From<Diagnostic> for Failure {
    /// For a diagnostic without a span.
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Input(vec![diagnostic], Vec::new())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}
