//! The output for people: a line with the verdict, and under it the evidence.

use std::io::{self, Write};
use std::time::Duration;

use htsl_core::Property;
use hypercheck::Verdict;

use crate::layout::Layout;
use crate::report::{Caution, Report};
use crate::style::{BAD, DOUBTFUL, FAINT, GOOD, STRONG};
use crate::subject::Subject;
use crate::table::{is_story, write_executions};

/// Writes reports for people, and a tally if there are several.
///
/// The text has ANSI styles. A stream of the crate `anstream` drops them where colour is off.
pub struct TextWriter<'a, W> {
    out: W,
    subject: &'a Subject,
    layout: Layout,
    verdicts: Vec<&'static str>,
    /// Whether the last result took more than a few lines, so that a blank one should follow.
    needs_gap: bool,
}

impl<'a, W: Write> TextWriter<'a, W> {
    /// A writer that has written nothing yet.
    pub fn new(out: W, subject: &'a Subject, layout: Layout) -> TextWriter<'a, W> {
        TextWriter { out, subject, layout, verdicts: Vec::new(), needs_gap: false }
    }

    /// Writes and flushes the report of `property`, whose check took `time`.
    pub fn add(&mut self, property: &Property, report: &Report, time: Duration) -> io::Result<()> {
        self.add_named(&property.name, report, time)
    }

    /// Like [`add`](Self::add), where there may be no property.
    #[doc(hidden)]
    pub fn add_named(&mut self, name: &str, report: &Report, time: Duration) -> io::Result<()> {
        let out = &mut self.out;
        if std::mem::take(&mut self.needs_gap) {
            writeln!(out)?;
        }
        let word = report.verdict_word();
        let style = match report.verdict {
            Verdict::Holds => GOOD,
            Verdict::Violated => BAD,
            Verdict::Unknown(_) => DOUBTFUL,
        };
        write!(out, "{STRONG}{name}{STRONG:#}: {style}{word}{style:#}")?;
        writeln!(out, " {FAINT}({}, {:.2} s){FAINT:#}", report.engine, time.as_secs_f64())?;
        if let Verdict::Unknown(reason) = &report.verdict {
            writeln!(out, "  {reason}")?;
        }
        for warning in report.other_warnings() {
            writeln!(out, "  {DOUBTFUL}warning{DOUBTFUL:#}: {warning}")?;
        }
        for Caution { kind, message, file, line, path } in &report.cautions {
            if std::mem::take(&mut self.needs_gap) {
                writeln!(out)?;
            }
            writeln!(out, "  {DOUBTFUL}warning[{kind}]{DOUBTFUL:#}: {message}")?;
            writeln!(out, "    {FAINT}--> {}:{line}{FAINT:#}", self.subject.files[*file].name())?;
            if let Some(path) = path {
                writeln!(out)?;
                write_executions(out, path, self.subject, self.layout)?;
                self.needs_gap = true;
            }
        }
        for hint in &report.hints {
            let details = hint.details();
            if std::mem::replace(&mut self.needs_gap, !details.is_empty()) || self.needs_gap {
                writeln!(out)?;
            }
            let file = self.subject.files[hint.file].name();
            writeln!(out, "  {} {FAINT}({file}:{}){FAINT:#}", hint.heading, hint.line)?;
            details
                .iter()
                .try_for_each(|(word, line)| writeln!(out, "    {FAINT}{word:<4}{FAINT:#}  {line}"))?;
            if let Some(path) = &hint.path {
                writeln!(out)?;
                write_executions(out, path, self.subject, self.layout)?;
                self.needs_gap = true;
            }
        }
        if let Some(executions) = &report.executions {
            let title = if report.verdict == Verdict::Holds { "Witness" } else { "Counterexample" };
            let has_failure = report.failure().is_some_and(|failure| failure.step.is_some());
            let legend = match (is_story(executions, self.subject, self.layout), has_failure) {
                (false, false) => " (* marks a change)",
                (false, true) => " (* marks a change, ✗ the failure)",
                (true, false) => "",
                (true, true) => " (✗ marks the failure)",
            };
            writeln!(out, "\n  {title}{FAINT}{legend}{FAINT:#}\n")?;
            write_executions(out, executions, self.subject, self.layout)?;
            self.needs_gap = true;
        }
        if !report.explanation.is_empty() && (self.layout.explain || report.executions.is_some()) {
            if report.executions.is_some() {
                writeln!(out)?;
            }
            report.explanation.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
            self.needs_gap = true;
        }
        self.verdicts.push(word);
        out.flush()
    }

    /// Writes the tally.
    pub fn finish(mut self) -> io::Result<()> {
        if self.verdicts.len() > 1 {
            let tally = ["holds", "violated", "unknown"].into_iter().filter_map(|word| {
                match self.verdicts.iter().filter(|verdict| **verdict == word).count() {
                    0 => None,
                    count @ 2.. if word == "holds" => Some(format!("{count} hold")),
                    count => Some(format!("{count} {word}")),
                }
            });
            let tally = tally.collect::<Vec<_>>().join(", ");
            writeln!(self.out, "\n{} properties: {tally}", self.verdicts.len())?;
        }
        self.out.flush()
    }
}
