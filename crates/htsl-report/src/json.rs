//! The JSON output. It is written piece by piece, since a trace may have millions of steps and its
//! integers any number of digits.

use std::io::{self, Write};
use std::time::Duration;

use htsl_core::{Diagnostic, Property, Severity, SourceFile, Span};
use hypercheck::Verdict;

use crate::datum::Datum;
use crate::executions::{Execution, Executions, Parameter, Sequel};
use crate::failure::Failure;
use crate::hints::Hint;
use crate::report::{Caution, Report};
use crate::subject::Subject;

/// Writes the object `{"results": […]}`, whose form `docs/command-line.md` gives.
pub struct JsonWriter<'a, W> {
    out: W,
    files: &'a [SourceFile],
    is_empty: bool,
}

const OPENING: &str = "{\"results\": [";

impl<'a, W: Write> JsonWriter<'a, W> {
    /// A writer that has written nothing yet.
    pub fn new(out: W, subject: &'a Subject) -> JsonWriter<'a, W> {
        JsonWriter { out, files: &subject.files, is_empty: true }
    }

    /// Writes and flushes the report of `property`, whose check took `time`.
    pub fn add(&mut self, property: &Property, report: &Report, time: Duration) -> io::Result<()> {
        self.add_named(&property.name, &property.warnings, report, time)
    }

    /// Like [`add`](Self::add), where there may be no property. `warnings` are about its text.
    #[doc(hidden)]
    pub fn add_named(
        &mut self,
        name: &str,
        warnings: &[Diagnostic],
        report: &Report,
        time: Duration,
    ) -> io::Result<()> {
        let out = &mut self.out;
        let separator = if std::mem::take(&mut self.is_empty) { OPENING } else { "," };
        write!(out, "{separator}\n  {{\"property\": {}", quoted(name))?;
        write!(out, ", \"verdict\": \"{}\", \"engine\": {}", report.verdict_word(), quoted(&report.engine))?;
        write!(out, ", \"seconds\": {:.4}", time.as_secs_f64())?;
        if let Verdict::Unknown(reason) = &report.verdict {
            write!(out, ",\n   \"reason\": {}", quoted(reason))?;
        }
        if let Some(execution) = &report.execution {
            write!(out, ", \"execution\": {}", quoted(execution))?;
        }
        let syntax_warnings = warnings.iter().map(|warning| &warning.message);
        write!(out, ",\n   \"warnings\": ")?;
        write_strings(out, syntax_warnings.chain(&report.warnings))?;
        write!(out, ",\n   \"cautions\": [")?;
        write_separated(out, ",", &report.cautions, |out, caution| write_caution(out, caution, self.files))?;
        write!(out, "]")?;
        if !report.hints.is_empty() {
            write!(out, ",\n   \"hints\": [")?;
            write_separated(out, ",", &report.hints, |out, hint| write_hint(out, hint, self.files))?;
            write!(out, "]")?;
        }
        write_failure(out, report)?;
        write!(out, ",\n   \"explanation\": ")?;
        write_strings(out, &report.explanation)?;
        if let Some(executions) = &report.executions {
            write!(out, ",\n   ")?;
            write_parameters(out, executions)?;
            write!(out, "\"traces\": ")?;
            write_executions(out, executions)?;
        }
        out.write_all(b"}")?;
        out.flush()
    }

    /// Ends the object.
    pub fn finish(mut self) -> io::Result<()> {
        if self.is_empty {
            self.out.write_all(OPENING.as_bytes())?;
        }
        self.out.write_all(b"\n]}\n")?;
        self.out.flush()
    }
}

fn write_caution(out: &mut impl Write, caution: &Caution, files: &[SourceFile]) -> io::Result<()> {
    write!(out, "\n    {{\"kind\": {}, \"message\": {}", quoted(&caution.kind), quoted(&caution.message))?;
    write!(out, ", \"file\": {}, \"line\": {}", quoted(files[caution.file].name()), caution.line)?;
    if let Some(path) = &caution.path {
        write!(out, ", \"path\": ")?;
        write_executions(out, path)?;
    }
    out.write_all(b"}")
}

fn write_hint(out: &mut impl Write, hint: &Hint, files: &[SourceFile]) -> io::Result<()> {
    write!(out, "\n    {{\"kind\": {}, \"text\": {}", quoted(&hint.kind), quoted(&hint.text))?;
    write!(out, ", \"file\": {}, \"line\": {}", quoted(files[hint.file].name()), hint.line)?;
    write!(out, ", \"state\": {}, \"message\": {}", quoted(&hint.state), quoted(&hint.heading))?;
    for (key, values) in [("values", &hint.values), ("changes", &hint.changes)] {
        write!(out, ",\n     \"{key}\": {{")?;
        write_separated(out, ", ", values, |out, (name, value)| {
            write!(out, "{}: {}", quoted(name), quoted(value))
        })?;
        write!(out, "}}")?;
    }
    write!(out, ", \"moves\": ")?;
    write_strings(out, &hint.moves)?;
    write!(out, ", \"failure\": {}", serde_json::json!(hint.failure))?;
    if let Some(path) = &hint.path {
        write!(out, ", \"path\": ")?;
        write_executions(out, path)?;
    }
    out.write_all(b"}")
}

/// The keys `failure` and `causes`.
fn write_failure(out: &mut impl Write, report: &Report) -> io::Result<()> {
    let (Some(executions), Some(Failure { step, subformula, causes, .. })) =
        (&report.executions, report.failure())
    else {
        return write!(out, ",\n   \"causes\": []");
    };
    let (step, subformula) = (serde_json::json!(step), serde_json::json!(subformula));
    write!(out, ",\n   \"failure\": {{\"step\": {step}, \"subformula\": {subformula}}},\n   \"causes\": [")?;
    write_separated(out, ",", causes, |out, cause| {
        let (trace, step) = (quoted(&executions.traces[cause.trace].name), cause.row as i64 - 1);
        let (variable, role) = (quoted(&cause.variable), cause.role());
        write!(
            out,
            "\n    {{\"trace\": {trace}, \"step\": {step}, \"variable\": {variable}, \"role\": \"{role}\"}}"
        )
    })?;
    out.write_all(b"]")
}

/// The object that stands for the results when the input is bad.
pub fn write_errors(
    out: &mut impl Write,
    diagnostics: &[Diagnostic],
    files: &[SourceFile],
) -> io::Result<()> {
    write_errors_with_path(out, diagnostics, files, None)
}

/// `path` leads to an error of a model.
pub fn write_errors_with_path(
    out: &mut impl Write,
    diagnostics: &[Diagnostic],
    files: &[SourceFile],
    path: Option<&Executions>,
) -> io::Result<()> {
    out.write_all(b"{\"results\": [], \"errors\": [")?;
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
    write_separated(out, ",", errors, |out, error| {
        write!(out, "\n  {{\"message\": {}", quoted(&error.message))?;
        if let Some(span) = error.span {
            let (file, (line, column)) = (files[span.file].name(), position(span, &files[span.file]));
            write!(out, ", \"file\": {}, \"line\": {line}, \"column\": {column}", quoted(file))?;
        }
        if let Some(path) = path {
            write!(out, ",\n   \"traces\": ")?;
            write_executions(out, path)?;
        }
        out.write_all(b"}")
    })?;
    out.write_all(b"\n]}\n")?;
    out.flush()
}

/// The line and the column at which `span` starts, both from 1.
fn position(span: Span, file: &SourceFile) -> (u32, usize) {
    let before = file.text()[..span.start].chars().rev().take_while(|character| *character != '\n');
    (file.line_of(span.start), before.count() + 1)
}

/// The key `parameters` and a comma, if there are any.
pub fn write_parameters(out: &mut impl Write, executions: &Executions) -> io::Result<()> {
    let parameters = executions.parameters();
    if parameters.is_empty() {
        return Ok(());
    }
    out.write_all(b"\"parameters\": {")?;
    write_separated(out, ", ", parameters, |out, Parameter { name, value, .. }| {
        write!(out, "{}: ", quoted(name))?;
        write_datum(out, value)
    })?;
    out.write_all(b"},\n   ")
}

/// An object with a key for each trace.
pub fn write_executions(out: &mut impl Write, executions: &Executions) -> io::Result<()> {
    out.write_all(b"{")?;
    write_separated(out, ",", executions.named_traces(), |out, (_, trace)| {
        write!(out, "\n    {}: {{", quoted(&trace.name))?;
        write_states(out, trace)?;
        out.write_all(b",\n      \"lines\": [")?;
        write_separated(out, ", ", &trace.lines, |out, line| Ok(serde_json::to_writer(out, line)?))?;
        if !trace.threads.is_empty() {
            out.write_all(b"],\n      \"threads\": [")?;
            write_separated(out, ", ", 0..trace.lines.len(), |out, step| {
                Ok(serde_json::to_writer(out, &trace.thread_ending(step))?)
            })?;
            out.write_all(b"],\n      \"moves\": [")?;
            write_separated(out, ", ", 0..trace.lines.len(), |out, step| write_moves(out, trace, step))?;
        }
        out.write_all(b"],\n      \"loop_start\": ")?;
        write_sequel(out, &executions.sequel, &trace.name)?;
        out.write_all(b"}")
    })?;
    out.write_all(b"}")
}

fn write_moves(out: &mut impl Write, trace: &Execution, step: usize) -> io::Result<()> {
    out.write_all(b"[")?;
    write_separated(out, ", ", trace.moves_in(step), |out, each| {
        write!(out, "{{\"thread\": {}, \"line\": {}}}", quoted(&trace.threads[each.thread]), each.line)
    })?;
    out.write_all(b"]")
}

fn write_states<W: Write>(out: &mut W, trace: &Execution) -> io::Result<()> {
    // For each variable: its key, and its changes from the one in force on.
    let mut cursors: Vec<_> =
        trace.variables.iter().map(|history| (quoted(&history.name) + ": ", &history.changes[..])).collect();
    let mut write_row = |out: &mut W, row: usize| {
        out.write_all(b"{")?;
        write_separated(out, ", ", &mut cursors, |out, (key, changes)| {
            if changes.get(1).is_some_and(|(since, _)| *since == row) {
                *changes = &changes[1..];
            }
            out.write_all(key.as_bytes())?;
            write_datum(out, &changes[0].1)
        })?;
        out.write_all(b"}")
    };
    out.write_all(b"\n      \"initial\": ")?;
    write_row(out, 0)?;
    out.write_all(b",\n      \"steps\": [")?;
    write_separated(out, ",", 1..=trace.lines.len(), |out, row| {
        out.write_all(b"\n        ")?;
        write_row(out, row)
    })?;
    out.write_all(b"]")
}

fn write_sequel(out: &mut impl Write, sequel: &Sequel, trace: &str) -> io::Result<()> {
    match sequel {
        Sequel::Open => out.write_all(b"null"),
        Sequel::Repeats { loop_start } => write!(out, "{loop_start}"),
        Sequel::Recurs { round_start, round_length, condition, drift } => {
            write!(out, "null,\n      \"recurrence\": {{\"round_start\": {round_start}")?;
            let condition = quoted(condition.as_deref().unwrap_or("true"));
            write!(out, ", \"round_length\": {round_length}, \"condition\": {condition}, \"drift\": {{")?;
            write_separated(out, ", ", drift.iter().filter(|drift| drift.trace == trace), |out, drift| {
                write!(out, "{}: ", quoted(&drift.variable))?;
                write_datum(out, &drift.amount)
            })?;
            out.write_all(b"}}")
        }
    }
}

fn write_datum<W: Write>(out: &mut W, datum: &Datum) -> io::Result<()> {
    match datum {
        Datum::Bool(value) => Ok(serde_json::to_writer(out, value)?),
        Datum::Small(number) => Ok(serde_json::to_writer(out, number)?),
        Datum::Large(digits) => out.write_all(digits.as_bytes()),
        Datum::Real(fraction) => write!(out, "\"{fraction}\""),
        Datum::Named(name) => out.write_all(quoted(name).as_bytes()),
        Datum::Record(record) => {
            out.write_all(b"{")?;
            write_separated(out, ", ", &record.1, |out, (name, value)| {
                write!(out, "{}: ", quoted(name))?;
                write_datum(out, value)
            })?;
            out.write_all(b"}")
        }
        Datum::Sequence(elements) => {
            out.write_all(b"[")?;
            write_separated(out, ", ", elements, write_datum)?;
            out.write_all(b"]")
        }
        Datum::Set(members) => {
            out.write_all(b"{\"members\": [")?;
            write_separated(out, ", ", members, write_datum)?;
            out.write_all(b"]}")
        }
        Datum::Array(array) => {
            out.write_all(b"{\"entries\": [")?;
            write_separated(out, ", ", &array.entries, |out, (index, element)| {
                out.write_all(b"[")?;
                write_separated(out, ", ", [index, element], write_datum)?;
                out.write_all(b"]")
            })?;
            out.write_all(b"], \"else\": ")?;
            write_datum(out, &array.otherwise)?;
            out.write_all(b"}")
        }
    }
}

fn write_strings<'a>(out: &mut impl Write, texts: impl IntoIterator<Item = &'a String>) -> io::Result<()> {
    out.write_all(b"[")?;
    write_separated(out, ", ", texts, |out, text| out.write_all(quoted(text).as_bytes()))?;
    out.write_all(b"]")
}

fn write_separated<W: Write, T>(
    out: &mut W,
    separator: &str,
    items: impl IntoIterator<Item = T>,
    mut write_item: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_all(separator.as_bytes())?;
        }
        write_item(out, item)?;
    }
    Ok(())
}

/// `text` as a JSON string.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
