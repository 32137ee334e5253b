//! The front end's errors and warnings.

use crate::protocol::{Diagnostic, Range, Related, Severity};
use crate::workspace::Project;

/// An empty document has none: it has only just been begun.
pub fn diagnostics(project: &Project) -> Vec<Diagnostic> {
    if project.main().as_str().trim().is_empty() {
        return Vec::new();
    }
    project.survey.diagnostics.iter().map(|found| converted(project, found)).collect()
}

fn converted(project: &Project, found: &htsl_syntax::Diagnostic) -> Diagnostic {
    let severity =
        if found.severity == htsl_syntax::Severity::Error { Severity::Error } else { Severity::Warning };
    let message = match &found.help {
        Some(help) => format!("{}\nhelp: {help}", found.message),
        None => found.message.clone(),
    };
    let range = found.span.map_or(Range::default(), |span| project.main().range(span));
    let mut diagnostic = Diagnostic::new(range, severity, message);
    for (span, note) in &found.related {
        diagnostic
            .related_information
            .push(Related { location: project.location(*span), message: note.clone() });
    }
    diagnostic
}
