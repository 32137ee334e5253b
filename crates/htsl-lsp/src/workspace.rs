//! The documents that are open, each with what the front end makes of it.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use htsl_syntax::editor::{Survey, survey};
use htsl_syntax::{SourceFile, Span};

use crate::names::Names;
use crate::protocol::{Location, Uri};
use crate::text::Text;

#[derive(Default)]
pub struct Workspace {
    documents: BTreeMap<Uri, Document>,
}

struct Document {
    text: Text,
    version: Option<i64>,
    /// Made when it is first needed, so that a burst of edits is looked at once.
    project: OnceCell<Project>,
}

/// A text, followed by those whose names it shares. Spans index them.
pub struct Project {
    pub texts: Vec<Text>,
    pub survey: Survey,
}

impl Workspace {
    pub fn text(&self, uri: &Uri) -> Option<&Text> {
        self.documents.get(uri).map(|document| &document.text)
    }

    pub fn version(&self, uri: &Uri) -> Option<i64> {
        self.documents.get(uri)?.version
    }

    pub fn project(&self, uri: &Uri) -> Option<&Project> {
        let document = self.documents.get(uri)?;
        Some(document.project.get_or_init(|| Project::new(vec![document.text.clone()])))
    }

    /// Opens or changes a document. Gives the documents whose meaning may have changed with it.
    pub fn set(&mut self, text: Text, version: Option<i64>) -> Vec<Uri> {
        let uri = text.uri.clone();
        self.documents.insert(uri.clone(), Document { text, version, project: OnceCell::new() });
        vec![uri]
    }

    /// Gives the documents whose meaning may have changed.
    pub fn close(&mut self, uri: &Uri) -> Vec<Uri> {
        self.documents.remove(uri);
        vec![uri.clone()]
    }
}

impl Project {
    pub fn new(texts: Vec<Text>) -> Project {
        let sources: Vec<SourceFile> = texts.iter().map(|text| text.source.clone()).collect();
        Project { survey: survey(&sources), texts }
    }

    /// The text that the others are there for.
    pub fn main(&self) -> &Text {
        &self.texts[0]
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
