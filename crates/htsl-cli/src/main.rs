//! The `htsl` command: arguments, files and worker processes. No other crate prints.
//!
//! This process never starts a thread. Whatever may take long, grow large or crash runs in a forked
//! [`worker`], which hands back plain data for [`htsl_report`] to render.

#[cfg(not(unix))]
compile_error!("the htsl command needs a Unix system; on Windows, build it under WSL");

mod arguments;
mod commands;
mod diagnostics;
mod files;
mod input;
mod status;
mod terminal;
mod worker;

use std::process::ExitCode;

use crate::arguments::Command;
use crate::status::Failure;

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
