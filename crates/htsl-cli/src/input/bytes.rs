//! Reads a file that the command line names.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use htsl_core::Diagnostic;

/// The name to show for `path`, of which `-` is standard input, and its bytes.
///
/// At most one byte past `limit` is read. That is enough for a refusal, even of a stream that never ends.
pub fn read(path: &Path, limit: u64) -> Result<(String, Vec<u8>), Diagnostic> {
    let most = limit.saturating_add(1);
    let mut bytes = Vec::new();
    let (name, result) = if path == Path::new("-") {
        ("<stdin>".to_owned(), io::stdin().take(most).read_to_end(&mut bytes))
    } else {
        (
            path.display().to_string(),
            File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)),
        )
    };
    let Err(error) = result else { return Ok((name, bytes)) };
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::IsADirectory => "it is a directory".to_owned(),
        _ => error.to_string(),
    };
    Err(Diagnostic::error(None, format!("cannot read `{name}`: {cause}")))
}
