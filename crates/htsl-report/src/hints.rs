//! How each hint of an unknown property stands, as plain data and as lines.

use htsl_core::{Names, Program, Property};
use hypercheck::{HintKind, HintReport, HintState};
use serde::{Deserialize, Serialize};

use crate::datum::Datum;
use crate::executions::Executions;
use crate::from_outcome::path_of;
use crate::style::shortened;
use crate::subject::Subject;

/// The most columns of a hint's text in its heading, and of a line of values.
const WIDEST_HINT: usize = 80;
const WIDEST_LINE: usize = 100;

/// See [`HintReport`].
#[derive(Serialize, Deserialize)]
pub struct Hint {
    pub kind: String,
    pub text: String,
    /// An index into the input's files.
    pub file: usize,
    pub line: u32,
    pub state: String,
    /// All of the above but the place, in words.
    pub heading: String,
    /// Names and values: of the state before the moves, or for a false hint of that in which it fails.
    pub values: Vec<(String, String)>,
    pub moves: Vec<String>,
    /// The variables that the moves change.
    pub changes: Vec<(String, String)>,
    pub failure: Option<String>,
    pub path: Option<Executions>,
}

impl Hint {
    pub fn new(report: &HintReport, property: &Property, subject: &Subject) -> Hint {
        let programs = &subject.specification.programs;
        let traces: Vec<(&str, &Program)> =
            property.prefix.iter().map(|binding| (&*binding.trace, &programs[binding.program])).collect();
        let names = Names::of_property(&subject.specification, property);
        let telling = report
            .breach
            .as_ref()
            .map(|breach| breach.told(&traces, &names, Datum::text_of_columns))
            .unwrap_or_default();
        let text = shortened(&report.text, WIDEST_HINT);
        let name = match report.kind {
            HintKind::Claim => "the claim".to_owned(),
            HintKind::Rank => format!("the rank `{text}`"),
            _ => format!("the hint `{text}`"),
        };
        let state = match report.state {
            HintState::Proved => "is proved",
            HintState::Kept => "is kept by each move, if the others hold",
            HintState::NotInductive => "is not inductive",
            HintState::False => "is false",
            _ => "was not judged",
        };
        Hint {
            kind: report.kind.name().to_owned(),
            text: report.text.clone(),
            file: report.span.file,
            line: subject.files[report.span.file].line_of(report.span.start),
            state: report.state.name().to_owned(),
            heading: format!("{name} {state}"),
            values: telling.before,
            moves: telling.moves,
            changes: telling.after,
            failure: telling.failure,
            path: path_of(&report.path, property, subject),
        }
    }

    /// What stands under the heading: each line with a word before it, or none if it goes on from the last.
    pub fn details(&self) -> Vec<(&'static str, String)> {
        let first = if self.moves.is_empty() { "at" } else { "from" };
        let groups = [
            (first, filled(&self.values)),
            ("move", self.moves.clone()),
            ("to", filled(&self.changes)),
            ("then", Vec::from_iter(self.failure.clone())),
        ];
        let labelled = |(word, lines): (&'static str, Vec<String>)| {
            [word].into_iter().chain(std::iter::repeat("")).zip(lines)
        };
        groups.into_iter().flat_map(labelled).collect()
    }
}

/// The equations, as many on a line as fit.
fn filled(values: &[(String, String)]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for equation in values.iter().map(|(name, value)| format!("{name} = {value}")) {
        match lines.last_mut() {
            Some(line) if line.len() + equation.len() < WIDEST_LINE => *line += &format!(", {equation}"),
            _ => lines.push(equation),
        }
    }
    lines
}
