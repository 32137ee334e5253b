//! A text with all that it imports, and what the front end makes of them.

use std::path::{Path, PathBuf};

use htsl_syntax::editor::{Survey, survey};
use htsl_syntax::{Diagnostic, SourceFile, Span};

use crate::names::Names;
use crate::protocol::Location;
use crate::text::Text;

pub struct Project {
    /// The main text comes first. Spans index them.
    pub texts: Vec<Text>,
    pub survey: Survey,
    /// For each text, the `import` of the main one that leads to it.
    pub entrances: Vec<Span>,
    /// The files that it has, and then those that it lacks, without links.
    paths: Vec<Option<PathBuf>>,
}

impl Project {
    /// `read` gives the text at a path.
    pub fn load(main: Text, read: impl Fn(&Path) -> Option<Text>) -> Project {
        let mut paths = vec![main.uri.path().as_deref().map(identity)];
        let (mut texts, mut entrances) = (vec![main], vec![Span::default()]);
        let (mut missing, mut errors) = (Vec::new(), Vec::new());
        let mut file = 0;
        while let Some(importing) = texts.get(file).cloned() {
            let folder =
                importing.uri.path().and_then(|path| Some(path.parent()?.to_owned())).unwrap_or_default();
            for (name, span) in htsl_syntax::imports(file, &importing.source) {
                let path = Some(identity(&folder.join(name)));
                if paths.contains(&path) {
                    continue;
                }
                match path.as_deref().and_then(&read) {
                    Some(text) => {
                        texts.push(text);
                        entrances.push(if file == 0 { span } else { entrances[file] });
                        paths.push(path);
                    }
                    None => {
                        errors.push(Diagnostic::error(span, format!("cannot read `{name}`")));
                        missing.push(path);
                    }
                }
            }
            file += 1;
        }
        paths.append(&mut missing);
        let mut project = Project { survey: survey_of(&texts), texts, entrances, paths };
        if !errors.is_empty() {
            // Whatever the file would have declared is undeclared now.
            project.survey.diagnostics = errors;
        }
        project
    }

    /// The same files with other texts.
    pub fn with_texts(&self, texts: Vec<Text>) -> Project {
        Project {
            survey: survey_of(&texts),
            texts,
            entrances: self.entrances.clone(),
            paths: self.paths.clone(),
        }
    }

    /// The text that the others are there for.
    pub fn main(&self) -> &Text {
        &self.texts[0]
    }

    pub fn needs(&self, path: &Path) -> bool {
        self.paths.contains(&Some(identity(path)))
    }

    /// The index of the text at `path`.
    pub fn file_at(&self, path: &Path) -> Option<usize> {
        let wanted = Some(identity(path));
        self.paths[..self.texts.len()].iter().position(|own| *own == wanted)
    }

    pub fn names(&self) -> Names<'_> {
        Names::new(&self.texts.iter().map(Text::as_str).collect::<Vec<_>>(), &self.survey)
    }

    pub fn location(&self, span: Span) -> Location {
        self.texts[span.file].location(span)
    }

    pub fn excerpt(&self, span: Span) -> &str {
        &self.texts[span.file].as_str()[span.start..span.end]
    }
}

fn survey_of(texts: &[Text]) -> Survey {
    survey(&texts.iter().map(|text| text.source.clone()).collect::<Vec<SourceFile>>())
}

/// The same for all paths to one file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
