//! A text as its tokens and comments, each with the gap before it.

use htsl_syntax::editor::{Class, Lexeme, lexemes};

pub struct Piece<'a> {
    pub gap: Gap,
    /// As it is written.
    pub text: &'a str,
    lexeme: Lexeme<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    Nothing,
    Space,
    Break,
    BlankLine,
}

/// With the gaps that the text has.
pub fn pieces(text: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    let mut end = 0;
    for lexeme in lexemes(0, text) {
        let between = &text[end..lexeme.span.start];
        let gap = match between.matches('\n').count() {
            0 if between.is_empty() => Gap::Nothing,
            0 => Gap::Space,
            1 => Gap::Break,
            _ => Gap::BlankLine,
        };
        end = lexeme.span.end;
        pieces.push(Piece { gap, text: &text[lexeme.span.start..end], lexeme });
    }
    pieces
}

impl Piece<'_> {
    pub fn class(&self) -> Class {
        self.lexeme.class
    }

    pub fn is_comment(&self) -> bool {
        self.class() == Class::Comment
    }

    /// The usual spelling of a keyword or a symbol; empty for anything else.
    pub fn symbol(&self) -> &str {
        if self.class() == Class::Fixed { &self.lexeme.word } else { "" }
    }

    pub fn starts_line(&self) -> bool {
        self.gap >= Gap::Break
    }
}
