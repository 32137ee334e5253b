//! Bytes to text. However an editor saved a file, the lexer sees UTF-8 with `\n` at each line's end.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Diagnostic, MAX_FILE_BYTES, Span};

/// A named text. Its clones share it.
#[derive(Clone, Debug)]
pub struct SourceFile {
    name: Arc<str>,
    text: Arc<str>,
    line_starts: Arc<[usize]>,
}

impl SourceFile {
    /// Takes `text` without its byte-order mark, and with `\n` for each CRLF or CR.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> SourceFile {
        let mut text: String = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        SourceFile { name: name.into().into(), text: text.into(), line_starts }
    }

    /// Reads UTF-8 or UTF-16, with or without a byte-order mark. Stray bytes in UTF-8 are Windows-1252.
    ///
    /// # Errors
    ///
    /// If the bytes are not text, or are more than [`MAX_FILE_BYTES`].
    pub fn decode(name: &str, bytes: &[u8]) -> Result<SourceFile, Diagnostic> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(too_large(name));
        }
        match decode_text(bytes) {
            Some(text) => Ok(SourceFile::new(name, text)),
            None => Err(Diagnostic::error(None, format!("`{name}` is a binary file, not text"))
                .with_help("save it as plain text, in UTF-8 or UTF-16")),
        }
    }

    /// The name to show in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text, which [spans](crate::Span) index.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text at `span`, or as much of its start as any quote needs.
    #[doc(hidden)]
    pub fn excerpt(&self, span: Span) -> &str {
        const MOST_BYTES: usize = 2_000;
        let mut end = span.end.min(span.start + MOST_BYTES);
        while !self.text.is_char_boundary(end) {
            end -= 1;
        }
        &self.text[span.start..end]
    }

    /// The line that holds the byte at `offset`, from 1.
    pub fn line_of(&self, offset: usize) -> u32 {
        u32::try_from(self.line_starts.partition_point(|start| *start <= offset)).unwrap_or(u32::MAX)
    }
}

/// The error for a file of more than [`MAX_FILE_BYTES`].
pub fn too_large(name: &str) -> Diagnostic {
    Diagnostic::error(None, format!("`{name}` is too large: the limit is {} MiB", MAX_FILE_BYTES >> 20))
}

/// The text of a file of any size, read as by [`SourceFile::decode`]; `None` if it is binary.
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let bytes = &bytes[mark..];
    let text = if encoding == UTF_8 {
        utf8_or_windows_1252(bytes)
    } else {
        encoding.decode_without_bom_handling_and_without_replacement(bytes)?.into_owned()
    };
    if is_binary(&text) { None } else { Some(text) }
}

/// Much of any source text is ASCII, so in UTF-16 it has many zeros, nearly all on one side.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros_from = |first: usize| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros_from(0), zeros_from(1));
    let stands_out = |many: usize, few: usize| many > bytes.len() / 16 && many > 4 * few;
    if stands_out(odd, even) {
        UTF_16LE
    } else if stands_out(even, odd) {
        UTF_16BE
    } else {
        UTF_8
    }
}

fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// A stray control character is left to the lexer, which can point at it.
fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| byte.is_ascii_control() && !(b'\t'..=b'\r').contains(byte));
    text.contains('\0') || controls.count() > 2 + text.len() / 32
}
