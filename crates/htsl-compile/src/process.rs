//! Runs a compiler until a deadline.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::Error;

const POLL: Duration = Duration::from_millis(2);

/// What `command` prints. `advice` says how to get its program, and `scratch` is a folder for its output.
pub fn run(command: &mut Command, scratch: &Path, deadline: Instant, advice: &str) -> Result<String, Error> {
    let program = command.get_program().display().to_string();
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Error::Failed(format!("cannot find `{program}`; {advice}")),
        _ => Error::Failed(format!("cannot run `{program}`: {error}")),
    };
    let (output, errors) = (scratch.join("output"), scratch.join("errors"));
    command
        .stdin(Stdio::null())
        .stdout(File::create(&output).map_err(failed)?)
        .stderr(File::create(&errors).map_err(failed)?);
    let mut child = command.spawn().map_err(failed)?;
    let status = loop {
        if let Some(status) = child.try_wait().map_err(failed)? {
            break status;
        }
        if Instant::now() >= deadline {
            _ = child.kill();
            _ = child.wait();
            return Err(Error::TimeIsUp);
        }
        std::thread::sleep(POLL);
    };
    let text =
        |path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).map_err(failed);
    if status.success() {
        text(output)
    } else {
        Err(Error::Failed(format!("`{program}` failed:\n{}", text(errors)?.trim_end())))
    }
}
