//! Prints errors and warnings to standard error, with the source underlined.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use htsl_core::{Diagnostic, Severity, SourceFile};

use crate::terminal;

/// How many diagnostics are printed; the rest are counted.
const MOST_PRINTED: usize = 20;

/// Prints `diagnostics`, whose spans index `files`.
pub fn print<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>, files: &[SourceFile]) {
    let mut diagnostics = diagnostics.into_iter();
    for diagnostic in diagnostics.by_ref().take(MOST_PRINTED) {
        let gap = if diagnostic.span.is_some() { "\n" } else { "" };
        terminal::print_to_error(&format!("{}\n{gap}", render(diagnostic, files)));
    }
    if let rest @ 1.. = diagnostics.count() {
        terminal::print_to_error(&format!("… and {rest} more\n"));
    }
}

/// Prints an error that points at no source.
pub fn print_error(message: String) {
    print([&Diagnostic::error(None, message)], &[]);
}

fn render(diagnostic: &Diagnostic, files: &[SourceFile]) -> String {
    let level = if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let primary = diagnostic.span.map(|span| (span.file, AnnotationKind::Primary.span(span.start..span.end)));
    let related = diagnostic.related.iter();
    let related = related
        .map(|(span, note)| (span.file, AnnotationKind::Context.span(span.start..span.end).label(note)));
    let annotations: Vec<_> = primary.into_iter().chain(related).collect();
    let snippets = annotations.chunk_by(|left, right| left.0 == right.0).filter_map(|in_one_file| {
        let file = files.get(in_one_file[0].0)?;
        let annotations = in_one_file.iter().map(|(_, annotation)| annotation.clone());
        Some(Snippet::source(file.text()).path(file.name()).annotations(annotations))
    });
    let group = Group::with_title(level.primary_title(&diagnostic.message)).elements(snippets);
    let renderer = Renderer::styled().term_width(terminal::error_width().max(40));
    match (&diagnostic.help, diagnostic.span) {
        (None, _) => renderer.render(&[group]),
        (Some(help), Some(_)) => renderer.render(&[group.element(Level::HELP.message(help))]),
        // Rendered together, the two would be joined by the margin of a snippet that is not there.
        (Some(help), None) => {
            let help = Group::with_title(Level::HELP.secondary_title(help));
            [group, help].map(|group| renderer.render(&[group])).join("\n")
        }
    }
}
