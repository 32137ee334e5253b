//! `cargo xtask`: the workspace's automation. It drives `htsl` as a process and links none of it.

mod bench;
mod cargo;
mod checker;
mod dist;
mod fuzz;
mod growth;
#[allow(unsafe_code)]
mod process;
mod typing;

use std::process::ExitCode;

use clap::Parser;

/// Benchmarks, fuzzing and packaging for htsl.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check problems with known verdicts; fail on a wrong verdict or a crash
    Bench(bench::Options),
    /// Measure time and memory on generated problems of growing size
    Growth(growth::Options),
    /// Time the language server's diagnostics while a long file is edited
    Typing(typing::Options),
    /// Hold the engines against each other on random problems
    Fuzz(fuzz::Options),
    /// Build a self-contained release archive
    Dist(dist::Options),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Bench(options) => bench::run(&options),
        Task::Growth(options) => growth::run(&options),
        Task::Typing(options) => typing::run(&options),
        Task::Fuzz(options) => fuzz::run(&options),
        Task::Dist(options) => dist::run(&options),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}
