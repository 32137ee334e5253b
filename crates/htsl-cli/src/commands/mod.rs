//! One file a subcommand.

mod check;
mod graph;
mod model_errors;
mod simulate;

use std::io::Write;

pub use self::check::check;
pub use self::graph::graph;
pub use self::simulate::simulate;
use crate::{Failure, Status, arguments, terminal};

/// `htsl completions`
pub fn completions(shell: clap_complete::Shell) -> Result<Status, Failure> {
    // The generator panics when a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut arguments::command(), "htsl", &mut script);
    print_data(&script)
}

fn print_data(bytes: &[u8]) -> Result<Status, Failure> {
    let mut out = terminal::plain_output();
    out.write_all(bytes)?;
    out.flush()?;
    Ok(Status::Success)
}
