//! What a check ends with.

use std::fmt;

use htsl_syntax::Property;

use crate::{Caution, Certificate, Engine, Failure, Traces};

/// A verdict and its evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer.
    pub verdict: Verdict,
    /// The engine that gave it; for an unknown, the one that was asked for.
    pub engine: Engine,
    /// The outermost block of traces, where they are the evidence: a counterexample to `forall`, or a
    /// witness for `exists`.
    pub traces: Option<Traces>,
    /// Why the verdict is right, a line an entry, in the user's names; details are indented by two
    /// spaces. Beside traces it says why the inner block has no partner for them. Without traces it
    /// gives the proof: invariants, ranking functions, the strategy.
    pub explanation: Vec<String>,
    /// What the user should know all the same, such as that a quantifier ranges over nothing.
    pub warnings: Vec<String>,
    /// Why the verdict may mislead. Each message is among the warnings too.
    pub cautions: Vec<Caution>,
    /// Where and why a counterexample fails.
    pub failure: Option<Failure>,
    /// The proof for another solver to check, if the options [ask](crate::Options::certify) and there is one.
    pub certificates: Vec<Certificate>,
}

impl Outcome {
    pub(crate) fn unknown(engine: Engine, reason: String) -> Outcome {
        let verdict = Verdict::Unknown(reason);
        Outcome {
            verdict,
            engine,
            traces: None,
            explanation: Vec::new(),
            warnings: Vec::new(),
            cautions: Vec::new(),
            failure: None,
            certificates: Vec::new(),
        }
    }
}

/// Whether a property holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It does.
    Holds,
    /// It does not.
    Violated,
    /// No engine could tell; the text says what was tried and how far it got.
    Unknown(String),
}

/// Why a property has no [stages](crate::stage). [`check`](crate::check) refuses none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The quantifiers change between `forall` and `exists` this many times, which is more than once.
    Alternations(usize),
}

impl Refusal {
    /// The reason to refuse `property`, if there is one.
    pub fn of(property: &Property) -> Option<Refusal> {
        let changes =
            property.prefix.windows(2).filter(|pair| pair[0].quantifier != pair[1].quantifier).count();
        (changes > 1).then_some(Refusal::Alternations(changes))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Refusal::Alternations(count) = self;
        write!(f, "the quantifiers alternate {count} times, and at most one alternation is supported")
    }
}

impl std::error::Error for Refusal {}
