//! What an editor needs and a check does not: tokens with their comments, every error at once, and types by place.

mod braces;
mod lexemes;
mod recovery;

pub use self::lexemes::{Class, Lexeme, lexemes};
use self::recovery::Recovery;
use crate::check::{self, Notes};
use crate::{Diagnostic, Severity, SourceFile, Span, Type};
use htsl_parse::{self as parse, ast::Item};

/// All that can be told of some files, however broken they are.
#[derive(Default)]
pub struct Survey {
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The name and the place of each property. None are listed if there is an error.
    pub properties: Vec<(String, Span)>,
    notes: Notes,
}

/// Parses and checks `files`. The first imports the others.
pub fn survey(files: &[SourceFile]) -> Survey {
    let mut survey = Survey::default();
    let mut recovered: Vec<Recovery> =
        files.iter().enumerate().map(|(file, source)| Recovery::new(file, source)).collect();
    let mut is_broken = false;
    loop {
        let sources: Vec<SourceFile> = recovered.iter().map(|each| each.source.clone()).collect();
        let (mut items, mut is_mended) = (Vec::new(), false);
        for (file, recovery) in recovered.iter_mut().enumerate().filter(|(_, each)| !each.is_hopeless) {
            match parse::items(file, &sources[file]) {
                Ok(own) => items.extend(own),
                Err(error) => {
                    recovery.repair(error);
                    is_mended = true;
                }
            }
        }
        is_broken |= is_mended;
        if !is_mended {
            if recovered.iter().all(|each| !each.is_hopeless) {
                survey.check(&sources, &own_items(items.into_iter()));
            }
            break;
        }
    }
    if !is_broken {
        return survey;
    }
    let is_lost = |word: &str| recovered.iter().any(|each| each.lost_words.contains(word));
    // What a repair has taken out is missed where it is used.
    let has_lost_names = ["program", "automaton", "import"].into_iter().any(is_lost);
    let is_echo = |span: Span| files[span.file].text().get(span.start..span.end).is_none_or(is_lost);
    survey.diagnostics.retain(|found| !has_lost_names && !found.span.is_none_or(is_echo));
    survey.diagnostics.splice(..0, recovered.into_iter().flat_map(|each| each.errors));
    survey.properties.clear();
    survey
}

/// Without the properties of the files that are imported.
fn own_items<'a>(items: impl Iterator<Item = Item<'a>>) -> Vec<Item<'a>> {
    items.filter(|item| !matches!(item, Item::Property(property) if property.span.file > 0)).collect()
}

/// The first syntax error of `source`, whose span has the file index 0.
pub fn syntax_error(source: &SourceFile) -> Option<Diagnostic> {
    parse::items(0, source).err()
}

impl Survey {
    pub fn error_count(&self) -> usize {
        self.diagnostics.iter().filter(|found| found.severity == Severity::Error).count()
    }

    /// The type of the smallest expression, or of the local's name, that ends where `token` does.
    pub fn type_ending_at(&self, token: Span) -> Option<&Type> {
        self.notes.type_ending_at(token)
    }

    fn check<'a>(&mut self, files: &'a [SourceFile], items: &'a [Item<'a>]) {
        // Only a compiler can tell the variables of code, so its properties get no types here.
        if items.iter().any(|item| matches!(item, Item::Code(_))) {
            let property = |item: &Item<'_>| match item {
                Item::Property(property) => Some((property.name.text.to_string(), property.span)),
                _ => None,
            };
            self.properties = items.iter().filter_map(property).collect();
            return;
        }
        self.notes = Notes::wanted();
        match check::specification(files.into(), 1, items, &[], &[], &mut self.notes) {
            Ok(specification) => {
                self.properties =
                    specification.properties.into_iter().map(|each| (each.name, each.span)).collect();
            }
            Err(errors) => self.diagnostics = errors,
        }
        self.diagnostics.append(&mut self.notes.warnings);
    }
}
