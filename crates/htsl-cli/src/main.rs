//! The `htsl` command: arguments, files and rendering. No other crate prints.
//!
//! This process never starts a thread. Whatever may take long, grow large or crash runs in a forked
//! [`worker`], which hands back plain data for [`report`] to print.

#[cfg(not(unix))]
compile_error!("the htsl command needs a Unix system; on Windows, build it under WSL");

mod arguments;
mod commands;
mod diagnostics;
mod executions;
mod input;
mod report;
mod script;
mod terminal;
mod worker;

use std::io;
use std::process::ExitCode;

use htsl_syntax::{Diagnostic, SourceFile};

use crate::arguments::Command;

fn main() -> ExitCode {
    let arguments = arguments::parse();
    terminal::set_up(arguments.color, arguments.verbose);
    let result = match &arguments.command {
        Command::Check(check) => commands::check(check),
        Command::Simulate(simulate) => commands::simulate(simulate),
        Command::Graph(graph) => commands::graph(graph),
        Command::Completions { shell } => commands::completions(*shell),
    };
    ExitCode::from(result.unwrap_or_else(Failure::report) as u8)
}

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Success = 0,
    Violated = 1,
    BadInput = 2,
    Unknown = 3,
    /// What a shell reports for a process that SIGPIPE ends.
    ClosedPipe = 141,
}

/// Why a command ends without its results.
enum Failure {
    /// The diagnostics, and the files that their spans index.
    Input(Vec<Diagnostic>, Vec<SourceFile>),
    Output(io::Error),
}

impl Failure {
    fn report(self) -> Status {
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
