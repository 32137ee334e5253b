//! How a command ends.

use std::io;

use htsl_syntax::{Diagnostic, SourceFile};

use crate::diagnostics;

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    Violated = 1,
    BadInput = 2,
    Unknown = 3,
    /// What a shell reports for a process that SIGPIPE ends.
    ClosedPipe = 141,
}

/// Why a command ends without its results.
pub enum Failure {
    /// The diagnostics, and the files that their spans index.
    Input(Vec<Diagnostic>, Vec<SourceFile>),
    Output(io::Error),
}

impl Failure {
    /// Says what went wrong, and gives the status for it.
    pub fn report(self) -> Status {
        match self {
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return Status::ClosedPipe,
            Failure::Output(error) => diagnostics::print_error(format!("cannot write the output: {error}")),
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
