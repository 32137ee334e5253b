//! What `htsl check --json` says of a property, and where that stands in the text.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::protocol::{Diagnostic, Range, Severity};
use crate::text::Text;

#[derive(Deserialize)]
pub struct Output {
    pub results: Vec<Outcome>,
}

#[derive(Deserialize)]
pub struct Outcome {
    property: String,
    verdict: Verdict,
    seconds: f64,
    reason: Option<String>,
    warnings: Vec<String>,
    cautions: Vec<Caution>,
    #[serde(default)]
    hints: Vec<Hint>,
    failure: Option<Failure>,
    #[serde(default)]
    traces: BTreeMap<String, Trace>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Holds,
    Violated,
    Unknown,
}

#[derive(Deserialize)]
struct Caution {
    kind: String,
    message: String,
    file: String,
    line: usize,
}

#[derive(Deserialize)]
struct Hint {
    state: String,
    message: String,
    file: String,
    line: usize,
    values: BTreeMap<String, String>,
    moves: Vec<String>,
    changes: BTreeMap<String, String>,
    failure: Option<String>,
}

impl Hint {
    fn diagnostic(&self, range: Range) -> Diagnostic {
        let listed = |word: &str, values: &BTreeMap<String, String>| {
            let equations: Vec<String> =
                values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
            (!values.is_empty()).then(|| format!("{word} {}", equations.join(", ")))
        };
        let mut lines = vec![self.message.clone()];
        lines.extend(listed(if self.moves.is_empty() { "at" } else { "from" }, &self.values));
        lines.extend(self.moves.iter().map(|each| format!("move {each}")));
        lines.extend(listed("to", &self.changes).into_iter().chain(self.failure.clone()));
        let severity = match &*self.state {
            "false" => Severity::Error,
            "not-inductive" => Severity::Warning,
            _ => Severity::Information,
        };
        Diagnostic::new(range, severity, lines.join("\n"))
    }
}

#[derive(Deserialize)]
struct Failure {
    step: Option<usize>,
    subformula: Option<String>,
}

#[derive(Deserialize)]
struct Trace {
    lines: Vec<usize>,
}

impl Outcome {
    /// For a lens.
    pub fn summary(&self) -> String {
        let verdict = match self.verdict {
            Verdict::Holds => "✓ holds",
            Verdict::Violated => "✗ violated",
            Verdict::Unknown => "? unknown",
        };
        format!("{verdict} ({:.2} s)", self.seconds)
    }

    /// `name` is where the property is named in `text`. `known` are the messages that the text has anyway.
    pub fn diagnostics(&self, text: &Text, name: Range, known: &[&str]) -> Vec<Diagnostic> {
        let mut found = vec![self.verdict_at(name)];
        found.extend(self.failing_lines(text));
        let range = |file: &str, line: usize| {
            let is_here = file == "<stdin>" || file == text.uri.name();
            text.range_of_line(line).filter(|_| is_here).unwrap_or(name)
        };
        for Caution { kind, message, file, line } in &self.cautions {
            found.push(Diagnostic::new(range(file, *line), Severity::Warning, format!("{kind}: {message}")));
        }
        found.extend(self.hints.iter().map(|hint| hint.diagnostic(range(&hint.file, hint.line))));
        for warning in &self.warnings {
            if !known.contains(&warning.as_str())
                && self.cautions.iter().all(|caution| caution.message != *warning)
            {
                found.push(Diagnostic::new(name, Severity::Warning, warning.clone()));
            }
        }
        found
    }

    fn verdict_at(&self, name: Range) -> Diagnostic {
        let (severity, verdict) = match (self.verdict, &self.failure) {
            (Verdict::Holds, _) => (Severity::Information, "holds".to_owned()),
            (Verdict::Unknown, _) => {
                (Severity::Warning, format!("is unknown: {}", self.reason.as_deref().unwrap_or_default()))
            }
            (Verdict::Violated, Some(Failure { step: Some(step), subformula: Some(part) })) => {
                (Severity::Error, format!("is violated: `{part}` is false at step {step}"))
            }
            (Verdict::Violated, _) => (Severity::Error, "is violated".to_owned()),
        };
        Diagnostic::new(name, severity, format!("`{}` {verdict}", self.property))
    }

    /// One for each line on which some trace ends the failing step.
    fn failing_lines(&self, text: &Text) -> Vec<Diagnostic> {
        let Some(step) = self.failure.as_ref().and_then(|failure| failure.step) else { return Vec::new() };
        let mut by_line: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
        for (name, trace) in &self.traces {
            if let Some(line) = trace.lines.get(step) {
                by_line.entry(*line).or_default().push(name);
            }
        }
        let at_line = |(line, traces): (usize, Vec<&str>)| {
            let message =
                format!("`{}` fails here, at step {step} of {}", self.property, traces.join(" and "));
            Some(Diagnostic::new(text.range_of_line(line)?, Severity::Error, message))
        };
        by_line.into_iter().filter_map(at_line).collect()
    }
}
