//! The result of checking one property, as plain data, and its two renderings.

mod from_outcome;
pub mod json;
mod table;
pub mod text;

use serde::{Deserialize, Serialize};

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
        }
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
