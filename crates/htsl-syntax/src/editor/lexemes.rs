//! Every stretch of a text that is not blank: its tokens, its comments, and what the lexer refuses.

use std::borrow::Cow;

use crate::Span;
use htsl_parse::lexer::{AMBIVALENT, Lexer, Token, is_blank};

/// A token, a comment, or a stretch that is neither.
#[derive(Clone, Debug)]
pub struct Lexeme<'a> {
    pub class: Class,
    /// A keyword, a symbol or a name in its usual spelling, such as `&&` for `∧`; anything else as it is written.
    pub word: Cow<'a, str>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A keyword or a symbol.
    Fixed,
    /// A name, or a word such as `now` of which only the grammar can tell whether it is one.
    Name,
    Literal,
    Comment,
    Invalid,
}

/// The lexemes of `text`, whose spans get the index `file`.
pub fn lexemes(file: usize, text: &str) -> Vec<Lexeme<'_>> {
    let mut list = List { file, text, lexemes: Vec::new() };
    for token in Lexer::new(file, text) {
        match token {
            Ok((start, Token::Fixed(word), end)) => match word.split_once(' ') {
                Some((first, second)) => {
                    list.add(Class::Fixed, first.into(), start, start + first.len());
                    // The grammar's name for a keyword may have a second word that the text does not.
                    if start + first.len() < end {
                        list.add(Class::Fixed, second.into(), end - second.len(), end);
                    }
                }
                None if AMBIVALENT.contains(&word) && !list.takes_as_keyword(word) => {
                    list.add(Class::Name, word.into(), start, end)
                }
                None => list.add(Class::Fixed, word.into(), start, end),
            },
            Ok((start, Token::Name(name), end)) => list.add(Class::Name, name, start, end),
            Ok((start, _, end)) => list.add(Class::Literal, text[start..end].into(), start, end),
            Err(error) => {
                let Some(Span { start, end, .. }) = error.span else { continue };
                let end = if text[start..].starts_with("/*") { text.len() } else { end };
                list.add(Class::Invalid, text[start..end].into(), start, end);
            }
        }
    }
    list.add_comments_before(text.len());
    list.lexemes
}

struct List<'a> {
    file: usize,
    text: &'a str,
    lexemes: Vec<Lexeme<'a>>,
}

impl<'a> List<'a> {
    fn add(&mut self, class: Class, word: Cow<'a, str>, start: usize, end: usize) {
        self.add_comments_before(start);
        self.lexemes.push(Lexeme { class, word, span: Span { file: self.file, start, end } });
    }

    /// Whether `word`, if it comes next, is one of the keywords that follow a value. No name can stand there.
    fn takes_as_keyword(&self, word: &str) -> bool {
        let mut before = self.lexemes.iter().rev().filter(|lexeme| lexeme.class != Class::Comment);
        let follows_value = before.next().is_some_and(|last| match &*last.word {
            "*" => before.next().is_some_and(|earlier| matches!(&*earlier.word, ":=" | "=" | ",")),
            ")" | "]" | "true" | "false" | "done" | "bool" | "int" | "real" => true,
            _ => last.class != Class::Fixed && last.word != "now",
        });
        follows_value && matches!(word, "where" | "using" | "decreases" | "per")
    }

    /// What lies between the last lexeme and `limit` is blanks and comments.
    fn add_comments_before(&mut self, limit: usize) {
        let after_last = self.lexemes.last().map_or(0, |last| last.span.end);
        let mut rest = self.text.get(after_last..limit).unwrap_or_default().trim_start_matches(is_blank);
        while !rest.is_empty() {
            let length = match rest.strip_prefix("/*") {
                Some(inside) => inside.find("*/").map_or(rest.len(), |length| length + "/**/".len()),
                None => rest.find('\n').unwrap_or(rest.len()),
            };
            let (start, comment) = (limit - rest.len(), rest[..length].trim_end_matches(is_blank));
            let span = Span { file: self.file, start, end: start + comment.len() };
            self.lexemes.push(Lexeme { class: Class::Comment, word: comment.into(), span });
            rest = rest[length..].trim_start_matches(is_blank);
        }
    }
}
