//! The result of checking one property, as plain data.

use hypercheck::Verdict;
use serde::{Deserialize, Serialize};

use crate::executions::Executions;
use crate::failure::Failure;
use crate::hints::Hint;

/// What was found out about a property.
///
/// Its serialised form only serves to pass it between processes of one build. To store it, use
/// [`JsonWriter`](crate::JsonWriter).
#[derive(Serialize, Deserialize)]
pub struct Report {
    /// The answer.
    #[serde(with = "SerialisedVerdict")]
    pub verdict: Verdict,
    /// What the user should know all the same.
    pub warnings: Vec<String>,
    /// Each part of the proof: its name, and an SMT-LIB script.
    pub certificates: Vec<(String, String)>,
    pub(crate) engine: String,
    pub(crate) executions: Option<Executions>,
    pub(crate) explanation: Vec<String>,
    pub(crate) cautions: Vec<Caution>,
    pub(crate) hints: Vec<Hint>,
    /// For a property that holds, the word for whether its programs have executions.
    pub(crate) execution: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Verdict")]
enum SerialisedVerdict {
    Holds,
    Violated,
    Unknown(String),
}

/// See [`hypercheck::Caution`].
#[derive(Serialize, Deserialize)]
pub struct Caution {
    pub kind: String,
    pub message: String,
    /// An index into the input's files.
    pub file: usize,
    pub line: u32,
    pub path: Option<Executions>,
}

impl Report {
    /// The report of a check that was stopped before it had an outcome.
    pub fn unknown(engine: hypercheck::Engine, reason: String) -> Report {
        Report {
            verdict: Verdict::Unknown(reason),
            engine: engine.to_string(),
            executions: None,
            explanation: Vec::new(),
            warnings: Vec::new(),
            cautions: Vec::new(),
            hints: Vec::new(),
            execution: None,
            certificates: Vec::new(),
        }
    }

    /// Leaves only the variables with these names in the text and on the page. JSON keeps all.
    pub fn show_only(&mut self, names: &[String]) {
        let paths = self.cautions.iter_mut().filter_map(|caution| caution.path.as_mut());
        let paths = paths.chain(self.hints.iter_mut().filter_map(|hint| hint.path.as_mut()));
        paths.chain(&mut self.executions).for_each(|executions| executions.pick(names));
    }

    /// Whether there is a reason why the verdict may mislead.
    pub fn has_cautions(&self) -> bool {
        !self.cautions.is_empty()
    }

    pub(crate) fn verdict_word(&self) -> &'static str {
        match self.verdict {
            Verdict::Holds => "holds",
            Verdict::Violated => "violated",
            Verdict::Unknown(_) => "unknown",
        }
    }

    pub(crate) fn failure(&self) -> Option<&Failure> {
        self.executions.as_ref()?.failure.as_ref()
    }

    /// The warnings that are not the message of a caution.
    pub(crate) fn other_warnings(&self) -> impl Iterator<Item = &String> {
        self.warnings
            .iter()
            .filter(|warning| self.cautions.iter().all(|caution| caution.message != **warning))
    }
}
