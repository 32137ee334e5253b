//! `htsl fmt`: each file is laid out in place, and a failure with one costs the others nothing.

use std::path::Path;

use htsl_core::{Diagnostic, MAX_FILE_BYTES, SourceFile};
use htsl_smv::Format;

use crate::arguments::Fmt;
use crate::input::bytes;
use crate::status::{Failure, Status};
use crate::{output, terminal};

pub fn fmt(arguments: &Fmt) -> Result<Status, Failure> {
    let mut status = Status::Success;
    for path in &arguments.files {
        match format_file(path, arguments.check) {
            Ok(Status::Success) => {}
            Ok(other) if status == Status::Success => status = other,
            Ok(_) => {}
            Err(failure @ Failure::Output(_)) => return Err(failure),
            Err(failure) => status = failure.report(),
        }
    }
    Ok(status)
}

fn format_file(path: &Path, only_check: bool) -> Result<Status, Failure> {
    let (name, before) = bytes::read(path, MAX_FILE_BYTES as u64)?;
    let source = SourceFile::decode(&name, &before)?;
    if Format::of(&source).is_some() {
        return Err(
            Diagnostic::error(None, format!("cannot format `{name}`: it is not an `.htsl` file")).into()
        );
    }
    let text = htsl_format::format(&source).map_err(|error| Failure::Input(vec![error], vec![source]))?;
    let after = encoded_like(&before, &text);
    if only_check {
        if after != before {
            terminal::print_data(format!("{name}\n").as_bytes())?;
            return Ok(Status::Violated);
        }
    } else if path == Path::new("-") {
        terminal::print_data(&after)?;
    } else if after != before {
        output::replace(path, &after)?;
    }
    Ok(Status::Success)
}

/// `text` in UTF-8, with the byte-order mark and the first line end of `original`.
fn encoded_like(original: &[u8], text: &str) -> Vec<u8> {
    const MARK: &str = "\u{feff}";
    let mark = if original.starts_with(MARK.as_bytes()) { MARK } else { "" };
    let first_line = original.split(|byte| *byte == b'\n').next().unwrap_or_default();
    let line_end = if first_line.ends_with(b"\r") || first_line.ends_with(b"\r\0") { "\r\n" } else { "\n" };
    [mark, &text.replace('\n', line_end)].concat().into_bytes()
}
