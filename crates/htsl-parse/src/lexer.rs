//! Text to tokens. Every spelling of an operator, ASCII or mathematical, becomes the same token.
//!
//! `--` and `<-` are two tokens each, so that `a--b` and `x<-1` are arithmetic. A word of [`OPENERS`] is a
//! keyword or a name by the tokens around it.

use std::borrow::Cow;
use std::sync::LazyLock;

pub use htsl_core::internal::RESERVED;

use crate::ast::Decimal;
use crate::habits::{CHANNEL_HELP, IMPORT_HELP};
use htsl_core::{Diagnostic, RBig, Span, UBig};
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    /// A reserved word or a symbol, in its usual spelling.
    Fixed(&'static str),
    Name(Cow<'a, str>),
    Integer(UBig),
    Decimal(Box<Decimal<'a>>),
    /// What stands between the quotes after `import` or `from`.
    Path(&'a str),
}

/// Words that start an item, a declaration or a statement, or go on with one after a `}`. They are not reserved.
#[rustfmt::skip]
pub const OPENERS: &[&str] = &[
    "const", "enum", "param", "function", "def", "fair", "proc", "var", "for", "choose", "when", "par", "and",
    "atomic", "await", "select", "invariant", "decreases",
];

/// Words that start an item, and are names within any braces.
pub const ITEM_OPENERS: &[&str] = &["import", "record", "axiom", "lemma"];

/// Words that the grammar itself takes as keywords or as names.
pub const AMBIVALENT: &[&str] = &["now", "using", "where", "seq", "set", "ref", "per", "decreases"];

/// Marks that word processors and typesetters put for the `'` in `π'`.
const PRIMES: [char; 2] = ['′', '’'];

#[derive(Clone)]
pub struct Lexer<'a> {
    file: usize,
    text: &'a str,
    position: usize,
    /// Whether the last token was `;`, `{` or `}`, or this is the start of a file.
    at_opening: bool,
    head: Head,
    open_braces: usize,
}

/// How far an item has got that may name files.
#[derive(Clone, Copy, PartialEq)]
enum Head {
    Elsewhere,
    AfterImport,
    AfterProgram,
    AfterProgramName,
    AmongSources,
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Result<(usize, Token<'a>, usize), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let (start, mut token, _) = match self.plain_token()? {
            Ok(plain) => plain,
            error => return Some(error),
        };
        if self.at_opening {
            token = self.keyword(&self.text[start..self.position]).map_or(token, Token::Fixed);
        }
        self.at_opening = matches!(token, Token::Fixed(";" | "{" | "}"));
        match (self.head, &self.text[start..self.position]) {
            (Head::AfterProgramName, "from") => token = Token::Fixed("from"),
            (Head::AmongSources, "entry") => token = Token::Fixed("entry"),
            _ => {}
        }
        self.head = match (self.head, &token) {
            (_, Token::Fixed("import")) => Head::AfterImport,
            (_, Token::Fixed("program")) => Head::AfterProgram,
            (Head::AfterProgram, _) => Head::AfterProgramName,
            (_, Token::Fixed("from")) | (Head::AmongSources, Token::Path(_) | Token::Fixed(",")) => {
                Head::AmongSources
            }
            _ => Head::Elsewhere,
        };
        match token {
            Token::Fixed("{") => self.open_braces += 1,
            Token::Fixed("}") => self.open_braces = self.open_braces.saturating_sub(1),
            _ => {}
        }
        Some(Ok((start, token, self.position)))
    }
}

impl<'a> Lexer<'a> {
    /// For a whole file.
    pub fn new(file: usize, text: &'a str) -> Lexer<'a> {
        Lexer { file, text, position: 0, at_opening: true, head: Head::Elsewhere, open_braces: 0 }
    }

    /// For a text that starts within an item.
    pub fn within_item(self) -> Lexer<'a> {
        Lexer { at_opening: false, ..self }
    }

    /// The keyword that `word`, just read where something may start, is; `None` if it is a name.
    fn keyword(&mut self, word: &str) -> Option<&'static str> {
        let known = |words: &[&'static str]| words.iter().copied().find(|known| *known == word);
        if let (0, Some(opener)) = (self.open_braces, known(ITEM_OPENERS)) {
            return Some(opener);
        }
        let opener = known(OPENERS)?;
        let mut ahead = self.clone();
        let mut next = || ahead.plain_token()?.ok();
        let (first, second) = (next(), next().map(|(_, token, _)| token));
        match (first, second) {
            (
                Some((_, Token::Fixed(":=" | "+=" | "-=" | "++" | "[" | "," | ":" | "->" | "}" | "."), _)),
                _,
            )
            | (Some((_, Token::Fixed("-"), _)), Some(Token::Fixed("-"))) => None,
            (Some((_, Token::Name(word), end)), Some(after)) if opener == "fair" && word == "par" => {
                let starts_threads = match after {
                    Token::Fixed(fixed) => fixed == "{" || AMBIVALENT.contains(&fixed),
                    other => matches!(other, Token::Name(_)),
                };
                if starts_threads {
                    self.position = end;
                }
                Some(if starts_threads { "fair par" } else { opener })
            }
            (Some((_, Token::Fixed("{"), _)), _) if opener == "select" => Some(opener),
            _ if opener == "select" => None,
            _ if opener == "invariant" && self.is_among_declarations() => Some(opener),
            // The checker knows whether a procedure has this name.
            _ if matches!(opener, "invariant" | "decreases") && self.is_before_arguments() => None,
            _ if opener == "decreases" => Some("decreases statement"),
            _ => Some(opener),
        }
    }

    /// Whether a declaration follows this `invariant` and any next to it. No call can stand there.
    fn is_among_declarations(&self) -> bool {
        const MOST_IN_A_ROW: usize = 100;
        let mut ahead = self.clone();
        for _ in 0..MOST_IN_A_ROW {
            let mut tokens = std::iter::from_fn(|| Some(ahead.plain_token()?.ok()?.1));
            let end = tokens.find(|token| matches!(token, Token::Fixed(";" | "{" | "}")));
            match tokens.next().filter(|_| self.open_braces == 1 && end == Some(Token::Fixed(";"))) {
                Some(Token::Name(word)) if word == "invariant" => {}
                Some(Token::Name(word)) => {
                    return matches!(ahead.keyword(&word), Some("def" | "proc" | "fair"));
                }
                other => {
                    return matches!(other, Some(Token::Fixed("cell" | "input" | "requires" | "initial")));
                }
            }
        }
        false
    }

    /// Whether one pair of parentheses is all that is left of the statement.
    fn is_before_arguments(&self) -> bool {
        let (mut ahead, mut depth) = (self.clone(), 0_usize);
        let mut next = || Some(ahead.plain_token()?.ok()?.1);
        loop {
            match next() {
                Some(Token::Fixed("(")) => depth += 1,
                Some(Token::Fixed(")")) if depth == 1 => return next() == Some(Token::Fixed(";")),
                None | Some(Token::Fixed(";" | "{" | "}")) => return false,
                _ if depth == 0 => return false,
                Some(Token::Fixed(")")) => depth -= 1,
                _ => {}
            }
        }
    }

    fn path(&mut self) -> Result<Token<'a>, Diagnostic> {
        let start = self.position;
        self.position += 1;
        let path = self.take_while(|character| character != '"' && character != '\n');
        if !self.rest().starts_with('"') {
            return Err(Diagnostic::error(self.since(start), "this name of a file is never closed")
                .with_help(IMPORT_HELP));
        }
        self.position += 1;
        Ok(Token::Path(path))
    }

    fn plain_token(&mut self) -> Option<<Self as Iterator>::Item> {
        if let Err(error) = self.skip_blanks_and_comments() {
            return Some(Err(error));
        }
        let start = self.position;
        let first = self.rest().chars().next()?;
        let token = if first.is_ascii_digit() {
            self.number()
        } else if first.is_alphabetic() || first == '_' {
            Ok(self.word())
        } else if first == '"' && matches!(self.head, Head::AfterImport | Head::AmongSources) {
            self.path()
        } else {
            self.symbol(first)
        };
        Some(token.map(|token| (start, token, self.position)))
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn since(&self, start: usize) -> Span {
        Span { file: self.file, start, end: self.position }
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        // Most text is ASCII, which needs no decoding.
        let plain = rest.bytes().take_while(|byte| byte.is_ascii() && wanted(char::from(*byte))).count();
        let length = match rest.as_bytes().get(plain) {
            Some(byte) if byte.is_ascii() => plain,
            _ => rest.find(|character| !wanted(character)).unwrap_or(rest.len()),
        };
        self.position += length;
        &rest[..length]
    }

    fn skip_blanks_and_comments(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.take_while(is_blank);
            if self.rest().starts_with("//") {
                self.take_while(|character| character != '\n');
            } else if let Some(inside) = self.rest().strip_prefix("/*") {
                let Some(length) = inside.find("*/") else {
                    let opening = Span { file: self.file, start: self.position, end: self.position + 2 };
                    self.position = self.text.len();
                    return Err(Diagnostic::error(opening, "this comment is never closed")
                        .with_help("end it with `*/`"));
                };
                self.position += length + 4;
            } else {
                return Ok(());
            }
        }
    }

    fn word(&mut self) -> Token<'a> {
        let word = self.take_while(|character| {
            character.is_alphanumeric() || matches!(character, '_' | '\'') || PRIMES.contains(&character)
        });
        static FIXED: LazyLock<FxHashSet<&str>> =
            LazyLock::new(|| RESERVED.iter().chain(AMBIVALENT).copied().collect());
        match FIXED.get(word) {
            Some(reserved) => Token::Fixed(reserved),
            None if !word.is_ascii() && word.contains(PRIMES) => {
                Token::Name(word.replace(PRIMES, "'").into())
            }
            None => Token::Name(word.into()),
        }
    }

    fn number(&mut self) -> Result<Token<'a>, Diagnostic> {
        let start = self.position;
        let in_number = |character: char| character.is_alphanumeric() || character == '_';
        let whole = self.take_while(in_number);
        let token = if matches!(self.rest().as_bytes(), [b'.', b'0'..=b'9', ..]) {
            self.position += 1;
            let fraction = self.take_while(in_number);
            digits(&[whole, fraction].concat(), 10).map(|numerator| {
                let value = RBig::from_parts(numerator.into(), UBig::from(10_u8).pow(fraction.len()));
                Token::Decimal(Box::new(Decimal { text: &self.text[start..self.position], value }))
            })
        } else {
            let value = match whole.split_at_checked(2) {
                Some(("0x" | "0X", rest)) => digits(rest, 16),
                Some(("0b" | "0B", rest)) => digits(rest, 2),
                _ => digits(whole, 10),
            };
            value.map(Token::Integer)
        };
        token.ok_or_else(|| {
            Diagnostic::error(self.since(start), "this is not a number")
                .with_help("numbers look like `42`, `0x2a`, `0b101` or `0.5`; a product needs its `*`")
        })
    }

    fn symbol(&mut self, first: char) -> Result<Token<'a>, Diagnostic> {
        let start = self.position;
        let (symbol, length) = match self.rest().as_bytes() {
            [b'<', b'-', b'>', ..] => (Some("<->"), 3),
            [b'<', b'=', b'>', ..] => (Some("<->"), 3),
            [b'=', b'>', ..] => (Some("->"), 2),
            [b'~', b'>', ..] => (Some("~>"), 2),
            [b'[', b']', ..] => (Some("G"), 2),
            [b'<', b'>', ..] => (Some("F"), 2),
            [b'+', b'=', ..] => (Some("+="), 2),
            [b'-', b'=', ..] => (Some("-="), 2),
            [b'/', b'\\', ..] | [b'\\', b'/', ..] => return Err(self.wedge(first)),
            [b'-', b'>', ..] => (Some("->"), 2),
            [b'<', b'=', ..] => (Some("<="), 2),
            [b'>', b'=', ..] => (Some(">="), 2),
            [b'=', b'=', ..] => (Some("=="), 2),
            [b'!', b'=', ..] => (Some("!="), 2),
            [b':', b'=', ..] => (Some(":="), 2),
            [b'&', b'&', ..] => (Some("&&"), 2),
            [b'|', b'|', ..] => (Some("||"), 2),
            [b'+', b'+', ..] => (Some("++"), 2),
            [b'.', b'.', ..] => (Some(".."), 2),
            _ => (one_character_symbol(first), first.len_utf8()),
        };
        self.position += length;
        symbol.map(Token::Fixed).ok_or_else(|| stray_character(self.since(start), first, self.rest()))
    }

    /// The error for TLA⁺'s `/\` and `\/`.
    fn wedge(&mut self, first: char) -> Diagnostic {
        let start = self.position;
        self.position += 2;
        let (written, meant) =
            if first == '/' { ("/\\", "`&&` for \"and\"") } else { ("\\/", "`||` for \"or\"") };
        Diagnostic::error(self.since(start), format!("`{written}` is not an operator"))
            .with_help(format!("write {meant}"))
    }
}

/// White space, and the characters of no width that come along with pasted text.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{fe0e}' | '\u{fe0f}')
}

fn digits(text: &str, radix: u32) -> Option<UBig> {
    text.chars().all(|digit| digit.is_digit(radix)).then(|| UBig::from_str_radix(text, radix).ok())?
}

fn one_character_symbol(character: char) -> Option<&'static str> {
    Some(match character {
        '{' => "{",
        '}' => "}",
        '(' => "(",
        ')' => ")",
        '[' | '⟦' | '〚' => "[",
        ']' | '⟧' | '〛' => "]",
        ',' => ",",
        ';' => ";",
        ':' => ":",
        '.' => ".",
        '=' => "=",
        '<' => "<",
        '>' => ">",
        '+' => "+",
        '/' => "/",
        '%' => "%",
        '-' | '−' | '–' => "-",
        '*' | '∗' | '×' | '·' | '⋅' => "*",
        '!' | '¬' => "!",
        '&' | '∧' => "&&",
        '|' | '∨' => "||",
        '→' | '⟶' | '⇒' | '⟹' => "->",
        '↝' | '⤳' => "~>",
        '↔' | '⟷' | '⇔' | '⟺' => "<->",
        '↢' | '←' | '⟵' | '↤' => "<-",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '≔' => ":=",
        '∀' => "forall",
        '∃' => "exists",
        '∈' => "in",
        '⊤' => "true",
        '⊥' => "false",
        '□' | '◻' | '☐' => "G",
        '◇' | '◊' | '♢' | '⋄' => "F",
        '○' | '◯' | '⚪' => "X",
        _ => return None,
    })
}

/// `rest` is the text after the character.
fn stray_character(span: Span, character: char, rest: &str) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(character));
    let shown = match character {
        _ if character.is_ascii_graphic() => format!("`{character}`"),
        _ if character.escape_debug().len() == 1 => format!("`{character}` ({code})"),
        _ => code,
    };
    let error = Diagnostic::error(span, format!("unexpected character {shown}"));
    match character {
        '#' if rest.starts_with("define") => {
            error.with_help("write `const N = 3;`, or `def name(x: int) = …;`")
        }
        '#' if rest.starts_with("include") => error.with_help(IMPORT_HELP),
        '?' if rest.split(';').next().is_some_and(|operands| !operands.contains(':')) => {
            error.with_help(CHANNEL_HELP)
        }
        '∉' => error.with_help("write `!(e in s)`"),
        '\\' if rest.starts_with("in") => error.with_help("write `e in s`"),
        '\\' if rest.starts_with(['A', 'E']) => {
            error.with_help("write `all(k in int: p)` or `any(k in 1..n: p)`")
        }
        '#' => error.with_help("a comment starts with `//`"),
        '?' => error.with_help("write `ite(c, a, b)` for `c ? a : b`"),
        '^' => {
            error.with_help("write `bvxor(a, b)` on bit-vectors, `a != b` on Booleans, `x * x` for a square")
        }
        '~' => error.with_help("write `!a` on a Boolean, `bvnot(a)` on a bit-vector"),
        '"' | '\'' => error.with_help("the language has no strings; write names without quotes"),
        _ => error,
    }
}
