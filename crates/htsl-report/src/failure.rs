//! Where and why a counterexample fails.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

/// The most values that a sentence lists.
const MOST_LISTED: usize = 8;

/// See [`hypercheck::Failure`].
#[derive(Serialize, Deserialize)]
pub struct Failure {
    pub step: Option<usize>,
    pub subformula: Option<String>,
    pub causes: Vec<Cause>,
    pub settled_by: Option<usize>,
}

/// See [`hypercheck::Cause`].
#[derive(Serialize, Deserialize)]
pub struct Cause {
    /// An index into the traces.
    pub trace: usize,
    /// 0 for the initial state, and `n + 1` for step `n`.
    pub row: usize,
    pub variable: String,
    pub is_chosen: bool,
    /// `x[A] = 3`, as the property names the variable; for an array, that for the elements that matter.
    pub equations: String,
}

impl Cause {
    pub fn role(&self) -> &'static str {
        if self.is_chosen { "chosen" } else { "read" }
    }
}

impl Failure {
    /// Sentences to stand under the table.
    pub fn sentences(&self) -> Vec<String> {
        let (chosen, read): (Vec<&Cause>, Vec<&Cause>) =
            self.causes.iter().partition(|cause| cause.is_chosen);
        let mut sentences = Vec::new();
        match (&self.subformula, self.step) {
            (Some(subformula), Some(step)) => {
                // What an eventuality reads is a whole column of the table. A `next` reads just one row further.
                let is_momentary = !read.is_empty() && read.iter().all(|cause| cause.row <= step + 2);
                let values =
                    if is_momentary { format!(": {}", listed(&read, Some(step + 1))) } else { String::new() };
                sentences.push(format!("`{subformula}` is false at step {step}{values}."));
            }
            (_, Some(_)) if !read.is_empty() => {
                sentences.push(format!("No partner can match {}.", listed(&read, None)))
            }
            _ => {}
        }
        if !chosen.is_empty() {
            sentences.push(format!("The cause: {}.", listed(&chosen, None)));
        }
        sentences
    }

    pub fn blames(&self, trace: usize, row: usize, variable: &str) -> bool {
        self.causes.iter().any(|cause| (cause.trace, cause.row, &*cause.variable) == (trace, row, variable))
    }
}

/// `x = 1, y = 2 at step 3; x = 2 at step 4`. A list that is all about the `understood` row does not name it.
/// A long one keeps its end, which is nearest to the failure.
fn listed(causes: &[&Cause], understood: Option<usize>) -> String {
    let (earlier, shown) = causes.split_at(causes.len().saturating_sub(MOST_LISTED));
    let rows: Vec<&[&Cause]> = shown.chunk_by(|one, next| one.row == next.row).collect();
    let of_row = |causes: &&[&Cause]| {
        let values: Vec<&str> = causes.iter().map(|cause| cause.equations.as_str()).collect();
        let when = match causes[0].row {
            row if rows.len() == 1 && Some(row) == understood => String::new(),
            0 => " at the start".to_owned(),
            row => format!(" at step {}", row - 1),
        };
        values.join(", ") + &when
    };
    let mut text = rows.iter().map(of_row).collect::<Vec<_>>().join("; ");
    if !earlier.is_empty() {
        _ = write!(text, "; and {} more before these", earlier.len());
    }
    text
}
