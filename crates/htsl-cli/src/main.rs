//! The `htsl` command: arguments, files and worker processes. No other crate prints.
//!
//! Outside the language server, the only thread that this process starts loads the input.
//! Whatever else may take long, grow large or crash runs in a forked
//! [`worker`], which hands back plain data for [`htsl_report`] to render.

#[cfg(not(unix))]
compile_error!("the htsl command needs a Unix system; on Windows, build it under WSL");

mod arguments;
mod code_flags;
mod commands;
mod diagnostics;
mod input;
mod output;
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
        Command::Fmt(fmt) => commands::fmt(fmt),
        Command::Lsp { .. } => Ok(commands::lsp()),
        Command::Completions { shell } => commands::completions(*shell),
    };
    let status = result.unwrap_or_else(Failure::report);
    worker::signals::obey();
    ExitCode::from(status as u8)
}
