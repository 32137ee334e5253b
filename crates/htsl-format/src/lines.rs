//! Indents each line, and aligns the comments at the ends of lines that follow each other.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::piece::{Gap, Piece};

const INDENT: &str = "  ";

/// Deeper levels are not indented further, or else the text would grow with the square of its depth.
const MOST_INDENTS: usize = 40;

pub struct Line<'a> {
    /// The indices of its pieces.
    pub pieces: Range<usize>,
    follows_blank_line: bool,
    /// With its indentation.
    code: String,
    /// The `//` comment after the code.
    comment: Option<&'a str>,
}

impl Line<'_> {
    pub fn code_width(&self) -> usize {
        self.code.rsplit('\n').next().unwrap_or_default().width()
    }
}

/// A bracket that is open.
#[derive(Clone, Copy)]
struct Bracket {
    /// The indentation of a line that starts within it.
    inside: usize,
    is_brace: bool,
}

const TOP_LEVEL: Bracket = Bracket { inside: 0, is_brace: true };

pub fn lay_out<'a>(pieces: &[Piece<'a>]) -> Vec<Line<'a>> {
    let mut lines: Vec<Line<'a>> = Vec::new();
    let mut brackets: Vec<Bracket> = Vec::new();
    let mut indent = 0;
    let mut is_within_statement = false;
    let mut is_in_list = false;
    for (index, piece) in pieces.iter().enumerate() {
        let bracket = brackets.last().copied().unwrap_or(TOP_LEVEL);
        let symbol = piece.symbol();
        match lines.last_mut() {
            Some(line) if !piece.starts_line() => {
                line.pieces.end += 1;
                if piece.text.starts_with("//") {
                    line.comment = Some(piece.text);
                } else {
                    line.code.extend([if piece.gap == Gap::Space { " " } else { "" }, piece.text]);
                }
            }
            _ => {
                indent = match symbol {
                    ")" | "]" | "}" => bracket.inside.saturating_sub(1),
                    "{" => bracket.inside,
                    _ => bracket.inside + usize::from(bracket.is_brace && is_within_statement && !is_in_list),
                };
                lines.push(Line {
                    pieces: index..index + 1,
                    follows_blank_line: index > 0 && piece.gap == Gap::BlankLine,
                    code: INDENT.repeat(indent.min(MOST_INDENTS)) + piece.text,
                    comment: None,
                });
            }
        }
        match symbol {
            "(" | "[" => brackets.push(Bracket { inside: indent + 1, is_brace: false }),
            "{" => brackets.push(Bracket { inside: bracket.inside + 1, is_brace: true }),
            ")" | "]" | "}" => _ = brackets.pop(),
            _ => {}
        }
        if brackets.is_empty() && !is_within_statement {
            is_in_list = matches!(piece.text, "enum" | "record");
        }
        if !piece.is_comment() {
            is_within_statement = !matches!(symbol, ";" | "{" | "}");
        }
    }
    lines
}

pub fn text(lines: &[Line<'_>]) -> String {
    let mut text = String::new();
    let are_aligned = |one: &Line<'_>, next: &Line<'_>| {
        one.comment.is_some() && next.comment.is_some() && !next.follows_blank_line
    };
    for group in lines.chunk_by(are_aligned) {
        let column = group.iter().map(Line::code_width).max().unwrap_or(0) + 1;
        for line in group {
            if line.follows_blank_line {
                text.push('\n');
            }
            text += &line.code;
            if let Some(comment) = line.comment {
                text += &" ".repeat(column - line.code_width());
                text += comment;
            }
            text.push('\n');
        }
    }
    text
}
