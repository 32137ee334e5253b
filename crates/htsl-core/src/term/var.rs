//! Variables.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::OnceLock;

use rustc_hash::FxBuildHasher;

use super::intern::{Interner, scramble};
use super::{Kind, Sort, Term};

/// A variable: a name and a type, perhaps on a trace, perhaps one of several numbered copies.
///
/// Its [kind](VarKind) says what it is for. Variables of two kinds differ even if they have one name.
#[derive(Clone, Copy)]
pub struct Var(&'static Data);

/// What a variable is for. Its name is only for show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum VarKind {
    /// A cell or an input of a program.
    Program,
    /// A cell that holds a value between two actions of one statement.
    Temporary,
    /// A cell that keeps what another was before the step, while the step overwrites that.
    Old,
    /// A cell that holds which member of a set the next assignment takes.
    Pick,
    /// Any other cell that a front end adds for its own bookkeeping.
    Bookkeeping,
    /// A value that a step chooses freely.
    Choice,
    /// Stands for every index of an array.
    Index,
    /// The location of a system, as a number.
    Location,
    /// Whether an accepting step has been taken.
    Mark,
    /// Whether a state is a position of the traces.
    Position,
    /// A variable's value at the position before.
    Previous,
    /// A variable's value once its program has ended.
    FinalValue,
    /// State that a check adds, such as a flag for fairness.
    Ghost,
    /// A solver's own unknown, or a copy in an unrolling.
    Unknown,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Clone, Copy)]
struct Identity {
    name: &'static str,
    trace: Option<&'static str>,
    copy: u32,
    sort: Sort,
    kind: VarKind,
}

struct Data {
    identity: Identity,
    hash: u64,
    term: OnceLock<Term>,
}

static NAMES: Interner<String> = Interner::new();
static VARIABLES: Interner<Data> = Interner::new();

impl Var {
    /// The variable of a program with this name and type.
    pub fn new(name: &str, sort: Sort) -> Var {
        Var::of_kind(VarKind::Program, name, sort)
    }

    /// The variable with this kind, name and type.
    pub fn of_kind(kind: VarKind, name: &str, sort: Sort) -> Var {
        Var::intern(Identity { name: NAMES.intern(name.to_owned()), trace: None, copy: 0, sort, kind })
    }

    fn intern(identity: Identity) -> Var {
        // The hash orders terms, and that order does not depend on kinds.
        let Identity { name, trace, copy, sort, kind: _ } = identity;
        let hash = scramble(FxBuildHasher.hash_one((name, trace, copy, sort)));
        Var(VARIABLES.intern(Data { identity, hash, term: OnceLock::new() }))
    }

    /// The built-in cell that shows that a program has ended.
    pub fn done() -> Var {
        Var::new("done", Sort::Bool)
    }

    /// `x[trace]`
    pub fn on_trace(self, trace: &str) -> Var {
        Var::intern(Identity { trace: Some(NAMES.intern(trace.to_owned())), ..self.0.identity })
    }

    /// The variable as its program knows it.
    pub fn without_trace(self) -> Var {
        Var::intern(Identity { trace: None, ..self.0.identity })
    }

    /// The copy with this number; copy 0 is the variable itself.
    pub fn with_copy(self, copy: u32) -> Var {
        Var::intern(Identity { copy, ..self.0.identity })
    }

    /// The name, without trace or copy.
    pub fn name(self) -> &'static str {
        self.0.identity.name
    }

    /// What the variable is for.
    pub fn kind(self) -> VarKind {
        self.0.identity.kind
    }

    /// The trace that the variable is on.
    pub fn trace(self) -> Option<&'static str> {
        self.0.identity.trace
    }

    /// Which copy this is.
    pub fn copy(self) -> u32 {
        self.0.identity.copy
    }

    /// The variable's type.
    pub fn sort(self) -> Sort {
        self.0.identity.sort
    }

    /// The variable as a term.
    pub fn term(self) -> Term {
        *self.0.term.get_or_init(|| Term::intern(Kind::Var(self), self.sort(), 1, self.bit()))
    }

    pub(super) fn bit(self) -> u64 {
        1 << (self.0.hash >> 58)
    }
}

impl PartialEq for Data {
    fn eq(&self, other: &Data) -> bool {
        self.identity == other.identity
    }
}

impl Eq for Data {}

impl Hash for Data {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Var) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Var {}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

/// By name, then trace, then copy.
impl Ord for Var {
    fn cmp(&self, other: &Var) -> Ordering {
        if self == other { Ordering::Equal } else { self.0.identity.cmp(&other.0.identity) }
    }
}

impl PartialOrd for Var {
    fn partial_cmp(&self, other: &Var) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        if self.copy() != 0 {
            write!(f, "@{}", self.copy())?;
        }
        self.trace().map_or(Ok(()), |trace| write!(f, "[{trace}]"))
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
