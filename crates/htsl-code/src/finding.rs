//! The result of checking one claim, as plain data in the source's terms.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A verdict and its evidence.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    /// The answer.
    pub verdict: Verdict,
    /// What has found it: `sampling`, `unrolling`, `invariants`, or a general engine.
    pub engine: String,
    /// Why the claim holds, a line an entry.
    pub explanation: Vec<String>,
    /// Why the verdict may mislead.
    pub cautions: Vec<Caution>,
}

impl Finding {
    /// The finding of a check that has no answer.
    pub fn unknown(reason: impl Into<String>) -> Finding {
        Finding::new(Verdict::Unknown(reason.into()), "auto")
    }

    pub(crate) fn new(verdict: Verdict, engine: &str) -> Finding {
        Finding { verdict, engine: engine.to_owned(), explanation: Vec::new(), cautions: Vec::new() }
    }
}

/// Whether a claim holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Verdict {
    /// It does.
    Holds,
    /// It does not.
    Violated(Counterexample),
    /// Why nobody could tell, and what to try.
    Unknown(String),
}

/// One run or two that break a claim.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counterexample {
    /// What goes wrong.
    pub message: String,
    /// Where, and the calls that lead there, the innermost first.
    pub stack: Vec<Location>,
    /// The runs.
    pub runs: Vec<Run>,
}

/// What decides one run, and what it does at the place in question.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Run {
    /// What it gets, in order.
    pub inputs: Vec<Input>,
    /// What it does there, where two runs differ.
    pub outcome: Option<String>,
}

/// One value that a run gets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Input {
    /// Who gives it.
    pub giver: Giver,
    /// The variable that gets it, if it has a name.
    pub name: Option<String>,
    /// Its bytes in memory.
    pub bytes: Vec<u8>,
    /// The number that they are, if the variable is one.
    pub number: Option<String>,
    /// Where the run gets it.
    pub location: Option<Location>,
}

/// Who gives a run a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Giver {
    /// The caller of the entry.
    Argument,
    /// `htsl_public`, or `__VERIFIER_nondet_*`.
    Public,
    /// `htsl_secret`.
    Secret,
    /// The C library's allocator, which fails if the one byte is odd.
    Allocator,
}

/// A line of the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    /// The file: as the compiler was given it, or its whole path if that ran in another folder than for the entry.
    pub file: String,
    /// The folder in which the compiler ran.
    pub folder: String,
    /// From 1; 0 where the optimiser has lost it.
    pub line: u32,
    /// From 1; 0 if unknown.
    pub column: u32,
    /// The function whose text it is in.
    pub function: String,
}

impl Location {
    /// The innermost of `stack` that has a line, and is neither in Rust's standard library nor in `htsl-marks`.
    pub fn principal(stack: &[Location]) -> Option<&Location> {
        let is_own = |location: &&Location| {
            let folders = ["/rustc/", "/rustlib/src/", "/htsl-marks"];
            !folders.iter().any(|folder| location.file.contains(folder)) && location.line > 0
        };
        stack.iter().find(is_own).or(stack.first())
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.line == 0 { f.write_str(&self.file) } else { write!(f, "{}:{}", self.file, self.line) }
    }
}

/// A reason why a verdict may mislead.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Caution {
    pub kind: CautionKind,
    pub message: String,
    pub location: Option<Location>,
}

/// The kinds of [`Caution`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CautionKind {
    /// A `select` on a secret, of which the back end may make a branch or an address.
    Select,
    /// A run has a fault, and the claim says nothing of what follows that.
    Fault,
    /// The claim is about nothing: no secret is marked, or every run is discarded.
    Vacuous,
}

impl CautionKind {
    /// Its name in the output.
    pub fn name(self) -> &'static str {
        match self {
            CautionKind::Select => "select",
            CautionKind::Fault => "fault",
            CautionKind::Vacuous => "vacuous",
        }
    }
}
