//! The result of checking one property, as plain data, and its renderings.

mod files;
mod from_outcome;
mod html;
mod interleaving;
pub mod json;
mod remarks;
mod table;
pub mod text;

use serde::{Deserialize, Serialize};

pub use self::files::Files;
pub use self::from_outcome::{executions, first_step};
pub use self::remarks::{Caution, Failure};
pub use self::table::{Layout, write_executions};
use crate::executions::Executions;

/// What a worker found out about a property.
#[derive(Serialize, Deserialize)]
pub struct Report {
    pub verdict: Verdict,
    pub engine: String,
    pub executions: Option<Executions>,
    pub explanation: Vec<String>,
    pub warnings: Vec<String>,
    pub cautions: Vec<Caution>,
    /// Each part of the proof, by name, as an SMT-LIB script.
    pub certificates: Vec<(String, String)>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub enum Verdict {
    Holds,
    Violated,
    Unknown(String),
}

impl Report {
    pub fn unknown(engine: hypercheck::Engine, reason: String) -> Report {
        Report {
            verdict: Verdict::Unknown(reason),
            engine: engine.to_string(),
            executions: None,
            explanation: Vec::new(),
            warnings: Vec::new(),
            cautions: Vec::new(),
            certificates: Vec::new(),
        }
    }

    fn failure(&self) -> Option<&Failure> {
        self.executions.as_ref()?.failure.as_ref()
    }

    /// The warnings that are not the message of a caution.
    fn other_warnings(&self) -> impl Iterator<Item = &String> {
        self.warnings
            .iter()
            .filter(|warning| self.cautions.iter().all(|caution| caution.message != **warning))
    }
}

impl Verdict {
    fn word(&self) -> &'static str {
        match self {
            Verdict::Holds => "holds",
            Verdict::Violated => "violated",
            Verdict::Unknown(_) => "unknown",
        }
    }
}
