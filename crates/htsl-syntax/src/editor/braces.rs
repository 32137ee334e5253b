//! Finds by the indentation which `{` lacks its `}`. The parser would notice only much later, after many false errors.

use super::lexemes::Lexeme;
use crate::{SourceFile, Span};

/// A text in which each block is closed.
pub struct Closed {
    pub source: SourceFile,
    /// Each `{` that was not closed, and the offset of the `}` that it has now.
    pub supplied: Vec<(Span, usize)>,
}

/// `None` unless the blocks that end too early by their indentation are just as many as the `}` that are missing.
/// The `tokens` of `source` are without its comments.
pub fn close_blocks(source: &SourceFile, tokens: &[Lexeme<'_>]) -> Option<Closed> {
    let text = source.text();
    let count = |brace: &str| tokens.iter().filter(|token| token.word == brace).count();
    let missing = count("{").checked_sub(count("}")).filter(|missing| *missing > 0)?;
    let (mut mended, mut supplied) = (text.as_bytes().to_vec(), Vec::new());
    // Each `{` that is open, with the indentation of its statement.
    let mut open: Vec<(Span, usize)> = Vec::new();
    let (mut line_indent, mut statement_indent, mut starts_statement, mut end) = (0, 0, true, 0);
    for token in tokens {
        if let Some((_, indent)) = text[end..token.span.start].rsplit_once('\n') {
            line_indent = indent.len();
            let ends_block = |(_, own): &mut (Span, usize)| match &*token.word {
                "{" => false,
                "}" => line_indent < *own,
                _ => line_indent <= *own,
            };
            while let Some((brace, _)) = open.pop_if(ends_block) {
                *mended.get_mut(end).filter(|byte| byte.is_ascii_whitespace())? = b'}';
                supplied.push((brace, end));
                (end, starts_statement) = (end + 1, true);
            }
        }
        if starts_statement {
            statement_indent = line_indent;
        }
        match &*token.word {
            "{" => open.push((token.span, statement_indent)),
            "}" => _ = open.pop(),
            _ => {}
        }
        (end, starts_statement) = (token.span.end, matches!(&*token.word, ";" | "{" | "}"));
    }
    let source = SourceFile::new(source.name(), String::from_utf8_lossy(&mended));
    (supplied.len() == missing).then_some(Closed { source, supplied })
}
