//! `htsl completions`: a script for a shell.

use crate::status::{Failure, Status};
use crate::{arguments, terminal};

pub fn completions(shell: clap_complete::Shell) -> Result<Status, Failure> {
    // The generator panics when a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut arguments::command(), "htsl", &mut script);
    terminal::print_data(&script)?;
    Ok(Status::Success)
}
