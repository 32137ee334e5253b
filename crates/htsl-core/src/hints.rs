//! What the user offers towards a proof. All of it is a candidate, and never to be trusted.

use crate::{Span, Term};

/// What the user believes true at every position: what follows `using`, or an `invariant`.
///
/// An `invariant` gives one for each trace of its program, and for each call and thread that it is written out for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hint {
    /// A Boolean term over the variables on the property's traces. For an `invariant` among the statements it says that
    /// `claim` is true if a thread stands there; within an `atomic` block none does at a position, so it is `true`.
    pub term: Term,
    /// How it is written.
    pub text: String,
    /// Where.
    pub span: Span,
    /// Where an `invariant` among the statements stands.
    pub station: Option<Station>,
    /// What is written; without a station, `term`.
    pub claim: Term,
}

/// A lexicographic rank: what follows `decreases`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rank {
    /// `int` terms over the variables on the property's traces, the most significant first.
    pub terms: Vec<Term>,
    /// How it is written.
    pub text: String,
    /// Where.
    pub span: Span,
    /// The start of the loop's body, between two visits to which it falls. Without one, it is for the property's wait.
    pub station: Option<Station>,
    /// The whole of that loop.
    pub loop_span: Option<Span>,
}

/// A place among the statements of a program, whose body is then an [automaton](crate::Body::Automaton).
///
/// In a thread of a [family](crate::Family), the condition and what is said there read the family's index: they speak
/// of any one thread, whose number that holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Station {
    /// The trace whose program it lies in.
    pub trace: String,
    /// An index into the automaton's locations. Threads share one, except within an `atomic` block.
    pub location: usize,
    /// That the thread stands here, given the location.
    pub condition: Term,
    /// An index into [`Program::threads`](crate::Program::threads); 0 without `par`.
    pub thread: usize,
}

impl Hint {
    /// The hint `term`, written as `text` at `span`.
    pub fn new(term: Term, text: impl Into<String>, span: Span) -> Hint {
        Hint { term, text: text.into(), span, station: None, claim: term }
    }
}

impl Rank {
    /// The rank `terms` for a property, written as `text` at `span`.
    pub fn new(terms: Vec<Term>, text: impl Into<String>, span: Span) -> Rank {
        Rank { terms, text: text.into(), span, station: None, loop_span: None }
    }
}

impl Station {
    /// Where `thread` stands if its program is at `location` and `condition` is true. Its trace is yet to be named.
    pub fn new(location: usize, condition: Term, thread: usize) -> Station {
        Station { trace: String::new(), location, condition, thread }
    }
}
