//! The run that leads to an error of a NuSMV model, such as a value out of range.

use std::io::{self, Write};

use htsl_core::{Diagnostic, Specification, Value, Var};
use hypercheck::Outcome;
use serde::{Deserialize, Serialize};

use crate::executions::Executions;
use crate::from_outcome::{executions, first_step};
use crate::layout::Layout;
use crate::subject::Subject;
use crate::{json, table};

/// A run of a model whose last step has an error.
#[derive(Serialize, Deserialize)]
pub struct ErrorPath(Executions);

impl ErrorPath {
    /// The first error that `find` sees in a state of the counterexample, and the run up to it. `outcome` is that of
    /// the only property of `question`, whose only program is a variant of a model of `subject`.
    pub fn find<T>(
        outcome: &Outcome,
        question: &Specification,
        subject: &Subject,
        find: impl Fn(&dyn Fn(Var) -> Value) -> Option<T>,
    ) -> Option<(T, ErrorPath)> {
        let (step, error) = first_step(outcome, find)?;
        let mut path = executions(outcome.traces.as_ref()?, &question.properties[0], question);
        path.stop_after(step);
        let name = &question.programs[0].name;
        let model = subject.specification.programs.iter().position(|program| program.name == *name);
        for trace in &mut path.traces {
            trace.program = model.unwrap_or_default();
        }
        path.start_models_at_zero(subject);
        Some((error, ErrorPath(path)))
    }

    /// Writes the run as a table.
    pub fn write_text(&self, out: &mut impl Write, subject: &Subject, layout: Layout) -> io::Result<()> {
        let legend = if table::is_story(&self.0, subject, layout) { "" } else { " (* marks a change)" };
        writeln!(out, "  The last step of this run has the error{legend}\n")?;
        table::write_executions(out, &self.0, subject, layout)
    }

    /// Writes the object that stands for the results.
    pub fn write_json(&self, out: &mut impl Write, error: &Diagnostic, subject: &Subject) -> io::Result<()> {
        json::write_errors_with_path(out, std::slice::from_ref(error), &subject.files, Some(&self.0))
    }
}
