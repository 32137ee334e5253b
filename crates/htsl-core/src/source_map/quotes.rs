//! What the subformulas of a property were written as, so that evidence quotes the user and not a rewriting.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{Atom, Formula, Span, Term};

/// The subformulas that one property remembers have at most this many operators and atoms in all.
const MOST_NODES: usize = 200_000;

/// A quote is cut after this many characters.
const LONGEST_TEXT: usize = 100;

/// The text of each subformula of a property, and of each Boolean part of its atoms.
#[derive(Clone, Debug, Default)]
pub struct Quotes {
    noted: Vec<Noted>,
    texts: FxHashMap<Span, Arc<str>>,
    nodes: usize,
    /// Each range with variable ends, and the name of its index.
    ranges: Vec<(Term, Arc<str>)>,
}

/// A subformula in the user's words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quote {
    /// Its text on one line, cut if it is long. In a range or a `def`, it goes on to say which instance this is, as
    /// in `x < n in below(i) for i = 2`.
    pub text: String,
    /// Where it is written.
    pub span: Span,
}

#[derive(Clone, Debug)]
struct Noted {
    formula: Formula,
    text: Arc<str>,
    span: Span,
    /// The innermost first.
    around: Vec<Around>,
}

/// What has been written out around a subformula.
#[derive(Clone, Debug)]
enum Around {
    /// The use of a definition.
    Use(Arc<str>),
    /// The index of a range, as `i = 2`.
    Index(Arc<str>),
}

impl Quotes {
    /// How `formula` is written, if it is a part of the property or the negation of one.
    pub fn of(&self, formula: &Formula) -> Option<Quote> {
        if let Some(noted) = self.find(formula) {
            return Some(noted.quote(&noted.text));
        }
        let (operator, noted) = match formula {
            Formula::Atom(Atom::Predicate(term)) => ("!", self.find(&predicate(!*term))?),
            Formula::Not(part) => ("!", self.find(part)?),
            Formula::Finally(part) => ("F ", self.find(part)?),
            _ => return None,
        };
        let is_word = noted.text.chars().all(|character| character.is_alphanumeric() || character == '_');
        let text =
            if is_word { format!("{operator}{}", noted.text) } else { format!("{operator}({})", noted.text) };
        Some(noted.quote(&text))
    }

    /// The text of a part of the property that is false wherever `formula` is: of `formula` itself, or else of the
    /// smallest conjunction that has it. The conjuncts of an abbreviation have no text of their own.
    pub fn of_failing(&self, formula: &Formula) -> Option<Quote> {
        if let Some(noted) = self.find(formula) {
            return Some(noted.quote(&noted.text));
        }
        let Some(part) = as_term(formula) else { return self.of(formula) };
        let mut conjunctions: Vec<(Term, &Noted)> =
            self.noted.iter().filter_map(|noted| Some((as_term(&noted.formula)?, noted))).collect();
        conjunctions.sort_by_key(|(whole, noted)| (whole.size(), noted.around.len()));
        match conjunctions.into_iter().find(|(whole, _)| has_conjunct(*whole, part)) {
            Some((_, noted)) => Some(noted.quote(&noted.text)),
            None => self.of(formula),
        }
    }

    /// The use of a definition is preferred to its body.
    fn find(&self, formula: &Formula) -> Option<&Noted> {
        self.noted.iter().filter(|noted| noted.formula == *formula).min_by_key(|noted| noted.around.len())
    }
}

/// What front ends fill it with.
#[doc(hidden)]
impl Quotes {
    /// Notes that `formula` stands at `span`. `text` gives what is written there, on one line.
    pub fn note(&mut self, formula: &Formula, span: Span, text: impl FnOnce() -> String) {
        if self.has_room_for(formula) {
            let text = self.text_at(span, text);
            self.noted.push(Noted { formula: formula.clone(), text, span, around: Vec::new() });
        }
    }

    /// Notes that `formula` is a part of what stands at `span`, and would be written as `text`.
    pub fn note_implied(&mut self, formula: &Formula, span: Span, text: &str) {
        if self.has_room_for(formula) {
            self.noted.push(Noted {
                formula: formula.clone(),
                text: shortened(text),
                span,
                around: Vec::new(),
            });
        }
    }

    /// How many notes there are; a mark for what is noted later.
    pub fn mark(&self) -> usize {
        self.noted.len()
    }

    /// Says that the notes since `mark` are from the body of a definition that is used at `span`.
    pub fn within_use(&mut self, mark: usize, span: Span, text: impl FnOnce() -> String) {
        if mark < self.noted.len() {
            let text = self.text_at(span, text);
            self.surround(mark, &Around::Use(text));
        }
    }

    /// Says that the notes since `mark` are for this value of a range's index.
    pub fn within_range(&mut self, mark: usize, index: &str, value: impl FnOnce() -> String) {
        if mark < self.noted.len() {
            self.surround(mark, &Around::Index(format!("{index} = {}", value()).into()));
        }
    }

    /// Notes what the index of `range`, whose ends are variable, is called.
    pub fn note_index(&mut self, range: Term, name: &str) {
        self.ranges.push((range, name.into()));
    }

    pub fn index_of(&self, range: Term) -> Option<&str> {
        self.ranges.iter().find(|(own, _)| *own == range).map(|(_, name)| &**name)
    }

    /// Follows a change that is made to each predicate of the property.
    pub fn map_predicates(&mut self, change: &mut impl FnMut(Term) -> Term) {
        for noted in &mut self.noted {
            noted.formula.map_predicates(change);
        }
        for (range, _) in self.ranges.iter_mut().filter(|(range, _)| range.sort() == crate::Sort::Bool) {
            *range = change(*range);
        }
    }

    fn surround(&mut self, mark: usize, around: &Around) {
        self.nodes += self.noted.len() - mark;
        for noted in &mut self.noted[mark..] {
            noted.around.push(around.clone());
        }
    }

    fn text_at(&mut self, span: Span, text: impl FnOnce() -> String) -> Arc<str> {
        Arc::clone(self.texts.entry(span).or_insert_with(|| shortened(without_parentheses(&text()))))
    }

    fn has_room_for(&mut self, formula: &Formula) -> bool {
        let mut pending = vec![formula];
        while let Some(part) = pending.pop() {
            if self.nodes >= MOST_NODES {
                return false;
            }
            self.nodes += 1;
            pending.extend(part.parts());
        }
        true
    }
}

impl Noted {
    fn quote(&self, text: &str) -> Quote {
        let mut text = text.to_owned();
        let both_indices =
            |one: &Around, next: &Around| matches!((one, next), (Around::Index(_), Around::Index(_)));
        for group in self.around.chunk_by(both_indices) {
            let texts: Vec<&str> =
                group.iter().rev().map(|(Around::Use(text) | Around::Index(text))| &**text).collect();
            text += if matches!(group[0], Around::Use(_)) { " in " } else { " for " };
            text += &texts.join(", ");
        }
        Quote { text, span: self.span }
    }
}

fn predicate(term: Term) -> Formula {
    Formula::Atom(Atom::Predicate(term))
}

fn as_term(formula: &Formula) -> Option<Term> {
    if let Formula::Atom(Atom::Predicate(term)) = formula { Some(*term) } else { None }
}

fn has_conjunct(whole: Term, part: Term) -> bool {
    let mut found = false;
    Term::walk([whole], |term| {
        found |= term == part;
        !found && term.op() == Some(crate::Op::And)
    });
    found
}

/// `text` without the parentheses that enclose all of it.
fn without_parentheses(mut text: &str) -> &str {
    while let Some(inner) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        let mut depth = 0_usize;
        for byte in inner.bytes() {
            match byte {
                b'(' => depth += 1,
                b')' if depth == 0 => return text,
                b')' => depth -= 1,
                _ => {}
            }
        }
        text = inner.trim();
    }
    text
}

fn shortened(text: &str) -> Arc<str> {
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((cut, _)) => format!("{}…", &text[..cut]).into(),
        None => text.into(),
    }
}
