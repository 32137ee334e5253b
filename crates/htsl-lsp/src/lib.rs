//! A language server for `.htsl` files; `htsl lsp` runs it.
//!
//! It knows no engine. To check a property it starts `htsl check` and reads the JSON, so a check that grows large or
//! crashes costs the editor nothing.
//!
//! | module | job |
//! | --- | --- |
//! | `transport`, `protocol`, `client` | messages as bytes, as types, and on their way to the editor |
//! | `workspace`, `project` | the texts that are open, and what each imports |
//! | `names` | what each name refers to, from the tokens alone, so that it works on broken text too |
//! | `features` | a file for each kind of request |
//! | `checks` | the checks in the background, and their results |
//! | `server` | the loop that joins them |
//!
//! ```
//! use std::io::{Read, pipe};
//!
//! let messages = [
//!     r#"{"id": 1, "method": "initialize", "params": {}}"#,
//!     r#"{"method": "initialized"}"#,
//!     r#"{"id": 2, "method": "shutdown"}"#,
//!     r#"{"method": "exit"}"#,
//! ];
//! let input = messages.map(|text| format!("Content-Length: {}\r\n\r\n{text}", text.len())).concat();
//! let (mut answers, output) = pipe()?;
//! htsl_lsp::serve(std::io::Cursor::new(input), output, "htsl".into())?;
//!
//! let mut text = String::new();
//! answers.read_to_string(&mut text)?;
//! assert!(text.contains(r#""renameProvider""#));
//! # Ok::<(), std::io::Error>(())
//! ```

mod checks;
mod client;
mod features;
mod names;
mod project;
mod protocol;
mod server;
mod text;
mod transport;
mod workspace;

use std::io::{self, Read, Write};
use std::path::PathBuf;

/// Serves the editor that writes `input` and reads `output`, until it says `exit`. `htsl` is the executable that
/// checks properties.
///
/// # Errors
///
/// If the editor goes away without a `shutdown`, or does not start with `initialize` and `initialized`.
pub fn serve(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    htsl: PathBuf,
) -> io::Result<()> {
    let (connection, writer) = transport::connect(input, output)?;
    let result = server::run(&connection, htsl);
    drop(connection);
    let _ = writer.join();
    result
}
