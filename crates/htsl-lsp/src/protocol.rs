//! The parts of the Language Server Protocol 3.17 that the server reads, and those that it keeps before it sends them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde::{Deserialize, Serialize};

/// The name of a document, as the editor spells it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Uri(String);

/// `character` counts UTF-16 code units. Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    pub line: usize,
    pub character: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Location {
    pub uri: Uri,
    pub range: Range,
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Diagnostic {
    pub range: Range,
    severity: u8,
    source: &'static str,
    pub message: String,
    pub related_information: Vec<Related>,
}

#[derive(Clone, Serialize)]
pub struct Related {
    pub location: Location,
    pub message: String,
}

/// The protocol numbers diagnostics and messages alike.
#[derive(Clone, Copy)]
pub enum Severity {
    Error = 1,
    Warning = 2,
    Information = 3,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TextEdit {
    pub range: Range,
    pub new_text: String,
}

#[derive(Serialize)]
pub struct Command {
    pub title: String,
    pub command: &'static str,
    /// A document, and the name of a property in it.
    pub arguments: (Uri, String),
}

/// The parameters of every request and notification about a document. Each has only some of the fields.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DocumentParams {
    pub text_document: TextDocument,
    #[serde(default)]
    pub position: Position,
    #[serde(default)]
    pub range: Range,
    #[serde(default)]
    pub new_name: String,
    #[serde(default)]
    pub context: Context,
    #[serde(default)]
    pub content_changes: Vec<Change>,
}

#[derive(Deserialize)]
pub struct TextDocument {
    pub uri: Uri,
    pub version: Option<i64>,
    #[serde(default)]
    pub text: String,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Context {
    #[serde(default)]
    pub include_declaration: bool,
}

/// Without a range it replaces the whole text.
#[derive(Deserialize)]
pub struct Change {
    pub range: Option<Range>,
    pub text: String,
}

#[derive(Deserialize)]
pub struct CommandParams {
    pub command: String,
    pub arguments: (Uri, String),
}

impl Uri {
    /// `path` is absolute.
    pub fn of_path(path: &Path) -> Uri {
        const ESCAPED: &AsciiSet =
            &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
        Uri(format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED)))
    }

    /// `None` for a document that is no local file, such as one that was never saved.
    pub fn path(&self) -> Option<PathBuf> {
        let rest = self.0.strip_prefix("file:")?;
        let path = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
        let bytes: Vec<u8> = percent_decode_str(path).collect();
        path.starts_with('/').then(|| OsStr::from_bytes(&bytes).into())
    }

    /// What a message calls the document.
    pub fn name(&self) -> String {
        self.path().map_or_else(|| self.0.clone(), |path| path.display().to_string())
    }
}

impl Range {
    pub fn touches_lines_of(self, other: Range) -> bool {
        self.start.line <= other.end.line && other.start.line <= self.end.line
    }
}

impl Diagnostic {
    pub fn new(range: Range, severity: Severity, message: String) -> Diagnostic {
        Diagnostic {
            range,
            severity: severity as u8,
            source: "htsl",
            message,
            related_information: Vec::new(),
        }
    }
}
