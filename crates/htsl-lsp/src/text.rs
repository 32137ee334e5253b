//! A text, and the way between its byte offsets and the editor's positions.

use std::fs::File;
use std::io::Read;

use htsl_syntax::{MAX_FILE_BYTES, SourceFile, Span};

use crate::protocol::{Change, Location, Position, Range, Uri};

/// A document or a file. Its lines end in `\n`, which changes no position.
#[derive(Clone)]
pub struct Text {
    pub uri: Uri,
    pub source: SourceFile,
    line_starts: Vec<usize>,
}

impl Text {
    pub fn new(uri: Uri, text: &str) -> Text {
        // The front end would drop a byte-order mark, which the editor counts. This is a blank of the same length.
        let text =
            text.strip_prefix('\u{feff}').map_or_else(|| text.to_owned(), |rest| format!("\u{2060}{rest}"));
        let source = SourceFile::new(uri.name(), text);
        let later_starts = source.text().match_indices('\n').map(|(at, _)| at + 1);
        Text { line_starts: [0].into_iter().chain(later_starts).collect(), uri, source }
    }

    /// The file at `uri`, if that is one and can be read as text.
    pub fn read(uri: Uri) -> Option<Text> {
        let path = uri.path().filter(|path| path.is_file())?;
        let mut bytes = Vec::new();
        File::open(path).ok()?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).ok()?;
        Some(Text::new(uri, SourceFile::decode("", &bytes).ok()?.text()))
    }

    /// Whether its file has this text.
    pub fn is_saved(&self) -> bool {
        Text::read(self.uri.clone()).is_some_and(|saved| saved.as_str() == self.as_str())
    }

    pub fn as_str(&self) -> &str {
        self.source.text()
    }

    pub fn changed(&self, change: &Change) -> Text {
        let Some(range) = change.range else { return Text::new(self.uri.clone(), &change.text) };
        let start = self.offset(range.start);
        let end = self.offset(range.end).max(start);
        Text::new(self.uri.clone(), &[&self.as_str()[..start], &change.text, &self.as_str()[end..]].concat())
    }

    /// A position past the end of its line or of the text is that end, and one within a character is its start.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.line_starts.get(position.line) else { return self.as_str().len() };
        let mut units = 0;
        for (offset, character) in self.as_str()[start..].char_indices() {
            units += character.len_utf16();
            if units > position.character || character == '\n' {
                return start + offset;
            }
        }
        self.as_str().len()
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|start| *start <= offset) - 1;
        let start = self.line_starts[line];
        let before = self.as_str()[start..].char_indices().take_while(|(at, _)| start + at < offset);
        Position { line, character: before.map(|(_, character)| character.len_utf16()).sum() }
    }

    pub fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    pub fn location(&self, span: Span) -> Location {
        Location { uri: self.uri.clone(), range: self.range(span) }
    }

    /// The line with this number from 1, without the blanks around it.
    pub fn range_of_line(&self, number: usize) -> Option<Range> {
        let start = *self.line_starts.get(number.checked_sub(1)?)?;
        let line = self.as_str()[start..].split('\n').next()?.trim_end();
        let indent = line.len() - line.trim_start().len();
        Some(Range { start: self.position(start + indent), end: self.position(start + line.len()) })
    }
}
