//! Goes on after a syntax error, by mending the text and parsing it again.
//!
//! A repair overwrites bytes and moves none, so every span of the mended text is one of the original. It supplies a
//! `;` or a `}`, puts `*` for the test of a block, or blanks the statement out. So it needs no rule in the grammar.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::braces::close_blocks;
use super::lexemes::{Class, Lexeme, lexemes};
use crate::{Diagnostic, SourceFile};

/// Each costs a parse of the text up to its place.
const MOST_REPAIRS: usize = 40;

/// Reserved words that stand only at the top level.
const ITEM_WORDS: [&str; 3] = ["program", "automaton", "property"];

/// The text of a file, on its way to one that parses.
pub struct Recovery {
    file: usize,
    pub source: SourceFile,
    pub errors: Vec<Diagnostic>,
    /// The words that were blanked out.
    pub lost_words: FxHashSet<String>,
    repairs: usize,
    /// The offsets of the `}` that were supplied by the indentation.
    supplied: Vec<usize>,
    /// Where the parser stops if it only stumbles over the last repair.
    echo: Option<usize>,
    has_broken_off: bool,
    /// Whether no further repair would help.
    pub is_hopeless: bool,
}

impl Recovery {
    /// `source` has the index `file`.
    pub fn new(file: usize, source: &SourceFile) -> Recovery {
        let (errors, lost_words, repairs, supplied, echo, has_broken_off, is_hopeless) = Default::default();
        let source = source.clone();
        Recovery { file, source, errors, lost_words, repairs, supplied, echo, has_broken_off, is_hopeless }
    }

    /// Mends the text for the parser's first `error` in it.
    pub fn repair(&mut self, error: Diagnostic) {
        let source = self.source.clone();
        let mut tokens = lexemes(self.file, source.text());
        tokens.retain(|token| token.class != Class::Comment);
        self.repairs += 1;
        if self.repairs == 1
            && let Some(closed) = close_blocks(&source, &tokens)
        {
            for (brace, offset) in closed.supplied {
                self.errors.push(Diagnostic::error(brace, "this `{` is not closed"));
                self.supplied.push(offset);
            }
            self.source = closed.source;
            return;
        }
        let (Some(span), Some(last)) = (error.span, tokens.len().checked_sub(1)) else {
            // A file that has only become empty is not to be called so.
            self.errors.extend(self.errors.is_empty().then_some(error));
            self.is_hopeless = true;
            return;
        };
        let at = tokens.partition_point(|token| token.span.end <= span.start).min(last);
        let mut site = Site { text: source.text().as_bytes().to_vec(), tokens: &tokens, at };
        let is_echo = self.supplied.contains(&span.start)
            || self.echo == Some(span.start)
            || (!self.errors.is_empty() && site.follows_stray_brace());
        // A declaration among statements may only be there since a block is open, and then so is each later one.
        let is_declaration = matches!(site.word(at), "cell" | "input" | "proc" | "def" | "requires");
        self.is_hopeless = self.repairs > MOST_REPAIRS
            || (is_declaration && site.depth(tokens.len()) > 0 && !self.errors.is_empty());
        if self.is_hopeless {
            return;
        }
        if !site.supply_end(&error) {
            let lost = site.blank_out();
            self.lost_words.extend(tokens[lost.clone()].iter().map(|token| token.word.to_string()));
            self.echo = tokens.get(lost.end).filter(|next| is_sequel(next)).map(|next| next.span.start);
        }
        self.source = SourceFile::new(source.name(), String::from_utf8_lossy(&site.text));
        // A text that breaks off lacks the end of each statement and block that is open there.
        let repeats = self.errors.last().is_some_and(|earlier| earlier.span == error.span)
            || (at == last && std::mem::replace(&mut self.has_broken_off, true));
        if !is_echo && !repeats {
            self.errors.push(error);
        }
    }
}

/// Whether `token` makes no sense without what stands before it.
fn is_sequel(token: &Lexeme<'_>) -> bool {
    token.class == Class::Fixed && matches!(&*token.word, "}" | "else" | "and")
}

/// The surroundings of an error.
struct Site<'a> {
    text: Vec<u8>,
    tokens: &'a [Lexeme<'a>],
    /// The token that the error points at.
    at: usize,
}

impl Site<'_> {
    /// Empty past the end.
    fn word(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| &token.word)
    }

    /// How many braces are open before the token with this index.
    fn depth(&self, index: usize) -> isize {
        let count =
            |brace: &str| self.tokens[..index].iter().filter(|token| token.word == brace).count() as isize;
        count("{") - count("}")
    }

    /// Whether the error is outside all items only because one of them has lost a `{`.
    fn follows_stray_brace(&self) -> bool {
        let starts_item = ITEM_WORDS.contains(&self.word(self.statement_start()));
        self.depth(self.at) <= 0 && self.depth(self.tokens.len()) < 0 && !starts_item
    }

    /// Writes the `;` or `}` that `error` calls missing, if there is a blank for it.
    fn supply_end(&mut self, error: &Diagnostic) -> bool {
        let at_end = error.span.is_some_and(|span| span.start >= self.tokens[self.at].span.end);
        let (end, previous) = if error.message.starts_with("missing `;`") {
            (b';', self.at)
        } else if error.message.starts_with("missing `}`") {
            (b'}', if at_end { self.at } else { self.at.saturating_sub(1) })
        } else {
            return false;
        };
        let place = self.tokens[previous].span.end;
        match self.text.get(place) {
            None => self.text.push(end),
            Some(byte) if byte.is_ascii_whitespace() => self.text[place] = end,
            Some(_) => return false,
        }
        true
    }

    /// Blanks out at least one token, and gives the indices of those that are gone.
    fn blank_out(&mut self) -> Range<usize> {
        let start = self.statement_start();
        let header_end = self.next_of(self.at, &[";", "{", "}"]);
        let test = (start..header_end).find(|index| matches!(self.word(*index), "if" | "while" | "when"));
        if let Some(keyword) = test
            && self.word(header_end) == "{"
            && keyword < self.at
            && keyword + 1 < header_end
            && (keyword + 2 < header_end || self.word(keyword + 1) != "*")
        {
            self.blank(keyword + 1..header_end);
            self.text[self.tokens[keyword + 1].span.start] = b'*';
            return keyword + 1..header_end;
        }
        let mut lost = start..self.statement_end(header_end);
        if lost.is_empty() {
            lost = self.enclosing_statement();
        }
        self.blank(lost.clone());
        lost
    }

    fn statement_start(&self) -> usize {
        self.start_before(self.at)
    }

    fn start_before(&self, index: usize) -> usize {
        (0..index).rfind(|index| matches!(self.word(*index), ";" | "{" | "}")).map_or(0, |end| end + 1)
    }

    /// The first of `words` from `start` on; or the next item, or the end of the text.
    fn next_of(&self, start: usize, words: &[&str]) -> usize {
        let stops = |index: &usize| words.contains(&self.word(*index)) || self.starts_later_item(*index);
        (start..self.tokens.len()).find(stops).unwrap_or(self.tokens.len())
    }

    fn starts_later_item(&self, index: usize) -> bool {
        index > self.at && ITEM_WORDS.contains(&self.word(index)) && matches!(self.word(index + 2), "{" | ":")
    }

    /// Where the statement ends whose first `;`, `{` or `}` has this index.
    fn statement_end(&self, header_end: usize) -> usize {
        match self.word(header_end) {
            ";" => header_end + 1,
            "{" => {
                let end = self.block_end(header_end);
                if self.word(end) == ";" { end + 1 } else { end }
            }
            _ => header_end,
        }
    }

    /// The index after the `}` that closes the `{` at `open`.
    fn block_end(&self, open: usize) -> usize {
        let (mut depth, mut index) = (1, open);
        while depth > 0 {
            index = self.next_of(index + 1, &["{", "}"]);
            match self.word(index) {
                "{" => depth += 1,
                "}" => depth -= 1,
                _ => return index,
            }
        }
        index + 1
    }

    /// For an error at a `}`: the statement whose block it ends too early, or else the `}` alone.
    fn enclosing_statement(&self) -> Range<usize> {
        let mut depth = 1;
        for index in (0..self.at).rev() {
            depth += i32::from(self.word(index) == "}") - i32::from(self.word(index) == "{");
            if depth == 0 {
                return self.start_before(index)..self.at + 1;
            }
        }
        self.at..self.at + 1
    }

    fn blank(&mut self, indices: Range<usize>) {
        for token in &self.tokens[indices] {
            self.text[token.span.start..token.span.end].fill(b' ');
        }
    }
}
