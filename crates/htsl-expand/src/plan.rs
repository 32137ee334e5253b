//! What the expansion is told beside the code, and what it tells in return.

#![allow(missing_docs, reason = "hidden from the documentation")]

use htsl_core::{Family, Site, Station, Term, Var};

/// What the expansion must know beside the code.
pub struct Plan {
    /// Whether the text has an `observe`. If not, each move is a step.
    pub observes: bool,
    /// The head of the program, and its closing brace.
    pub start: Site,
    pub end: Site,
    /// Each before those that it starts, and these right after it. The first is the program's own.
    pub threads: Vec<ThreadPlan>,
    /// Each [labelled block](crate::CodeKind::Labelled).
    pub labelled: Vec<Labelled>,
    /// Whether the body must be an automaton even where statements would do.
    pub needs_automaton: bool,
    /// The cells of the [assertions](crate::CodeKind::Assert), if a run is to stop at one that fails. Without any, an
    /// `assert` is a `skip`.
    pub failures: Vec<Var>,
}

pub struct ThreadPlan {
    pub name: String,
    pub parent: Option<usize>,
    /// Whether a `fair par` starts it.
    pub is_fair: bool,
    /// The family that it stands for, or that it is started within. Families do not nest.
    pub family: Option<Family>,
    pub line: u32,
    /// How many blocks of `par { … } and { … }` it has started, which is how those are numbered.
    pub blocks_started: usize,
}

pub struct Labelled {
    pub label: String,
    /// The family of the thread that enters the block.
    pub family: Option<Family>,
}

impl Labelled {
    /// What it means for this block that a thread of `family`, which is started in it or enters it, meets `condition`.
    pub(crate) fn sees(&self, condition: Term, family: Option<Family>) -> Term {
        match (self.family, family) {
            (None, Some(family)) => family.any(condition),
            _ => condition,
        }
    }
}

impl ThreadPlan {
    pub fn main(line: u32) -> ThreadPlan {
        ThreadPlan {
            name: "main".to_owned(),
            parent: None,
            is_fair: false,
            family: None,
            line,
            blocks_started: 0,
        }
    }
}

/// What a property may ask of the control flow.
#[derive(Default)]
pub struct Exposed {
    /// For each labelled block, that the next move of some thread lies in it. Within a family, it reads the index.
    pub at: Vec<Term>,
    /// `None` if nothing in the program waits.
    pub deadlocked: Option<Var>,
    pub stands: Vec<Stand>,
}

/// Where a [hint](crate::CodeKind::Hint) has come to lie. It may lie at several places, or at none.
pub struct Stand {
    pub hint: usize,
    /// `None` where no move of the thread follows.
    pub station: Option<Station>,
    /// That the thread is there, as a position shows it.
    pub is_there: Term,
}
