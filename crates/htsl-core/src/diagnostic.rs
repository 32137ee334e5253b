//! Errors and warnings about the text, as data. Rendering them is the caller's job.

use std::fmt;

/// Something wrong or doubtful in the input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether the input is refused.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where. Without a span the message is about a whole file, and names it.
    pub span: Option<Span>,
    /// What to write instead.
    pub help: Option<String>,
    /// Other places that matter, each with a few words that say why.
    pub related: Vec<(Span, String)>,
}

/// Whether a [`Diagnostic`] stops the input from loading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// A stretch of one file's [text](crate::SourceFile::text). Both ends lie on character boundaries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The file's index among those given to the front end.
    pub file: usize,
    /// The offset of the first byte.
    pub start: usize,
    /// The offset after the last byte.
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

impl Diagnostic {
    /// An error at `span`, or about no place in particular if that is `None`.
    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
        let (span, message) = (span.into(), message.into());
        Diagnostic { severity: Severity::Error, message, span, help: None, related: Vec::new() }
    }

    /// A warning at `span`, or about no place in particular if that is `None`.
    pub fn warning(span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    /// The diagnostic with this advice.
    pub fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// The diagnostic with one more place that matters.
    pub fn with_related(mut self, span: Span, note: impl Into<String>) -> Diagnostic {
        self.related.push((span, note.into()));
        self
    }

    /// Suggests the candidate that `word` most likely stands for, unless there is advice already.
    pub fn with_closest<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(word, candidates) {
            Some(meant) if self.help.is_none() => self.with_help(format!("did you mean `{meant}`?")),
            _ => self,
        }
    }

    /// Gives this advice unless there is some already.
    #[doc(hidden)]
    pub fn or_help(self, help: impl Into<String>) -> Diagnostic {
        if self.help.is_some() { self } else { self.with_help(help) }
    }
}

/// The candidate that is a typing slip away from `word`; the first in the alphabet, in a tie.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_WORD: usize = 100;
    if word.len() > LONGEST_WORD {
        return None;
    }
    let allowed = (word.chars().count() + 1) / 3;
    let word = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.len() <= LONGEST_WORD)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The message alone.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}
