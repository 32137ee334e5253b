//! What a machine writes down.

use std::fmt;

use htsl_ir::SiteId;
use htsl_words::{ObjectId, Word};

use crate::CallId;

/// Something that happens on the runs that satisfy `guard`. On each run, events happen in the order of their list.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Event {
    pub guard: Word,
    /// The part of `guard` that is not the path there.
    pub condition: Word,
    pub place: Place,
    pub kind: EventKind,
}

/// An instruction, within a chain of calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct Place {
    pub call: CallId,
    pub site: SiteId,
}

/// What happens.
#[derive(Clone, Debug)]
pub enum EventKind {
    /// The run gets a value from outside.
    Input {
        /// Who gives it.
        source: Source,
        /// The value.
        data: Data,
        /// The pointer to where it is put, if a mark gives it.
        destination: Option<Word>,
    },
    /// An object comes to be.
    Allocation(ObjectId),
    /// An output is seen. The entry's result, or the status of `exit`, is the last.
    Output {
        /// How many outputs come before it.
        number: u32,
        /// And how many declassifications.
        releases: u32,
        /// Its bytes.
        data: Data,
    },
    /// The declassification with this number.
    Release(u32, Data),
    /// Someone who times the run learns this word, which may depend on a secret.
    Observation(Leak, Word),
    /// The condition of a `select` may depend on a secret.
    SecretSelect,
    /// The run is about to end, with these values in the [watched](crate::Machine::watched) places.
    LastValues(Vec<Word>),
    /// The run ends.
    End,
    /// The run is cut off.
    Fault(Fault),
    /// The run gets to this thing, which has no exact meaning here. It is not followed.
    Unsupported(String),
    /// The run passes the bound on a loop, on calls or on steps. It is not followed.
    Bound,
}

/// Who gives a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// The caller of the entry.
    Argument,
    /// `htsl_public`, or `__VERIFIER_nondet_*`.
    Public,
    /// `htsl_secret`.
    Secret,
    /// The allocator: a byte whose lowest bit says whether it fails.
    Allocator,
    /// Chance: `undef`, or the bytes of a new object.
    Chance,
}

/// Some bytes.
#[derive(Clone, Debug)]
pub enum Data {
    /// Those of these words, the lowest first. Each has whole bytes.
    Words(Vec<Word>),
    /// A part of an array.
    #[allow(missing_docs)]
    Array { array: Word, start: Word, length: Word },
}

/// What timing shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leak {
    /// Where a branch, or a call through a pointer, leads.
    Branch,
    /// The address of an access.
    Address,
    /// How many bytes are copied, filled or allocated.
    Length,
    /// An operand of a division.
    Division,
}

/// One word that a run on numbers shows.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Observation {
    /// `None` where the word is declassified.
    pub leak: Option<Leak>,
    pub word: Word,
    pub place: Place,
}

/// Why a run is cut off.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Fault {
    Assertion,
    ReachError,
    /// By the function that starts it.
    Panic(String),
    Trap,
    Unreachable,
    NullPointer,
    Dangling(ObjectId),
    OutOfBounds {
        object: ObjectId,
        offset: Word,
        length: Word,
        size: Word,
    },
    ReadOnly(ObjectId),
    NoFunction,
    BadFree,
    Overflow,
    DivisionByZero,
    WideShift,
    Poison,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Fault::Assertion => "an assertion fails",
            Fault::ReachError => "`reach_error` is called",
            Fault::Panic(function) => return write!(f, "the code panics, by `{function}`"),
            Fault::Trap => "the code traps",
            Fault::Unreachable => "what the code declares impossible happens",
            Fault::NullPointer => "a null pointer is followed",
            Fault::Dangling(_) => "an object is accessed after its end",
            Fault::OutOfBounds { .. } => "an access is out of bounds",
            Fault::ReadOnly(_) => "a constant is written",
            Fault::NoFunction => "what is called is no function",
            Fault::BadFree => "what is freed is no live allocation",
            Fault::Overflow => "signed arithmetic overflows",
            Fault::DivisionByZero => "a number is divided by zero",
            Fault::WideShift => "a shift is as wide as its type, or wider",
            Fault::Poison => "a value is used that an overflow or too wide a shift has left undefined",
        })
    }
}
