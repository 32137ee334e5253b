//! The front end's errors and warnings.

use crate::project::Project;
use crate::protocol::{Diagnostic, Related, Severity};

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
    let span = found.span.unwrap_or_default();
    let shown = if span.file == 0 { span } else { project.entrances[span.file] };
    let mut diagnostic = Diagnostic::new(project.main().range(shown), severity, message);
    if span.file > 0 {
        let name = project.texts[span.file].uri.name();
        diagnostic.message.insert_str(0, &format!("in `{}`: ", name.rsplit('/').next().unwrap_or_default()));
        diagnostic
            .related_information
            .push(Related { location: project.location(span), message: "here".to_owned() });
    }
    for (span, note) in &found.related {
        diagnostic
            .related_information
            .push(Related { location: project.location(*span), message: note.clone() });
    }
    diagnostic
}
