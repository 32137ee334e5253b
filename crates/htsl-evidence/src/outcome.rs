//! What a check ends with.

use htsl_problem::Engine;

use crate::cautions::{Caution, Existence};
use crate::certificate::Certificate;
use crate::failure::Failure;
use crate::hints::HintReport;
use crate::traces::Traces;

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
    /// For an unknown, how each hint stands, and what breaks the claim.
    pub hints: Vec<HintReport>,
    /// Whether the programs have executions, without which a property holds for no good reason.
    pub execution: Existence,
    /// Where and why a counterexample fails.
    pub failure: Option<Failure>,
    /// The step at which the counterexample to a CTL formula has shown all that it can, if it needs no loop.
    pub last_step: Option<usize>,
    /// The proof for another solver to check, if the options [ask](htsl_problem::Options::certify) and there is one.
    pub certificates: Vec<Certificate>,
}

impl Outcome {
    #[doc(hidden)]
    pub fn unknown(engine: Engine, reason: String) -> Outcome {
        Outcome::new(Verdict::Unknown(reason), engine)
    }

    /// A verdict that has no evidence yet.
    #[doc(hidden)]
    pub fn new(verdict: Verdict, engine: Engine) -> Outcome {
        Outcome {
            verdict,
            engine,
            traces: None,
            explanation: Vec::new(),
            warnings: Vec::new(),
            cautions: Vec::new(),
            hints: Vec::new(),
            execution: Existence::NotSought,
            failure: None,
            last_step: None,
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
