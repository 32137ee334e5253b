//! The tokens of some files in one list, with their brackets paired even where the text is broken.

use htsl_syntax::Span;
use htsl_syntax::editor::{Class, Lexeme, lexemes};

pub struct Tokens<'a> {
    list: Vec<Lexeme<'a>>,
    /// For an opening bracket, the index of the token that closes it, or before which it should have been closed.
    closers: Vec<usize>,
    /// For each file, the index of its first token; and then the length of the list.
    file_starts: Vec<usize>,
}

impl<'a> Tokens<'a> {
    pub fn new(texts: &[&'a str]) -> Tokens<'a> {
        let mut tokens = Tokens { list: Vec::new(), closers: Vec::new(), file_starts: vec![0] };
        for (file, text) in texts.iter().enumerate() {
            let start = tokens.list.len();
            tokens
                .list
                .extend(lexemes(file, text).into_iter().filter(|lexeme| lexeme.class != Class::Comment));
            tokens.pair_brackets(start);
            tokens.file_starts.push(tokens.list.len());
        }
        tokens
    }

    fn pair_brackets(&mut self, start: usize) {
        let end = self.list.len();
        self.closers.resize(end, end);
        let mut open: Vec<usize> = Vec::new();
        for index in start..end {
            let word = &*self.list[index].word;
            let starts_item = matches!(word, "program" | "automaton" | "property");
            // No parenthesis reaches past a statement, and no brace past an item.
            while let Some(&inner) = open.last()
                && (starts_item || matches!(word, ";" | "{" | "}") && self.list[inner].word != "{")
            {
                self.closers[inner] = index;
                open.pop();
            }
            let closes = |inner: &mut usize| {
                matches!((&*self.list[*inner].word, word), ("{", "}") | ("(" | "[", ")" | "]"))
            };
            if let Some(inner) = open.pop_if(closes) {
                self.closers[inner] = index;
            } else if matches!(word, "(" | "[" | "{") {
                open.push(index);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// The indices of the tokens of each file.
    pub fn files(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.file_starts.windows(2).map(|ends| ends[0]..ends[1])
    }

    /// Empty past the end.
    pub fn word(&self, index: usize) -> &str {
        self.list.get(index).map_or("", |token| &token.word)
    }

    /// The word so many tokens before this index; empty before the start.
    pub fn word_before(&self, index: usize, distance: usize) -> &str {
        index.checked_sub(distance).map_or("", |before| self.word(before))
    }

    pub fn is_name(&self, index: usize) -> bool {
        self.list.get(index).is_some_and(|token| token.class == Class::Name)
    }

    pub fn span(&self, index: usize) -> Span {
        self.list[index].span
    }

    /// From the first of these tokens to the last, of which there is at least one.
    pub fn span_of(&self, indices: &std::ops::Range<usize>) -> Span {
        let first = self.span(indices.start);
        first.to(self.span(indices.end.clamp(indices.start + 1, self.file_starts[first.file + 1]) - 1))
    }

    /// Where the bracket at `open` ends.
    pub fn closer(&self, open: usize) -> usize {
        self.closers[open]
    }

    /// The index after the token at `index`, and after all that it encloses.
    pub fn skip(&self, index: usize) -> usize {
        let closer = match self.word(index) {
            "(" | "[" | "{" => self.closer(index),
            _ => return index + 1,
        };
        let is_closed = matches!((self.word(index), self.word(closer)), ("{", "}") | ("(" | "[", ")" | "]"));
        closer + usize::from(is_closed)
    }

    /// The first of `words` among `within` that no bracket encloses, or else the end of `within`.
    pub fn find(&self, within: std::ops::Range<usize>, words: &[&str]) -> usize {
        let mut index = within.start;
        while index < within.end && !words.contains(&self.word(index)) {
            index = self.skip(index);
        }
        index.min(within.end)
    }

    /// The index of the first token that starts at this offset of the first file, or later.
    pub fn first_from(&self, offset: usize) -> usize {
        self.list[..self.file_starts[1]].partition_point(|token| token.span.start < offset)
    }

    /// The name that holds this offset of `file`, or ends there.
    pub fn name_at(&self, file: usize, offset: usize) -> Option<usize> {
        let next = self.list.partition_point(|token| (token.span.file, token.span.end) < (file, offset));
        (next..self.len().min(next + 2)).find(|index| {
            self.is_name(*index) && self.span(*index).file == file && self.span(*index).start <= offset
        })
    }
}
