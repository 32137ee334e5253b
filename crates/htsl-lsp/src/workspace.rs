//! The documents that are open, and the files around them.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::project::{Project, identity};
use crate::protocol::Uri;
use crate::text::Text;

/// The search for importing files looks at so many entries of folders.
const MOST_ENTRIES: usize = 50_000;

pub struct Workspace {
    /// The folder that the editor has open.
    root: Option<PathBuf>,
    documents: BTreeMap<Uri, Document>,
}

struct Document {
    text: Text,
    version: Option<i64>,
    /// Made when it is first needed, so that a burst of edits is looked at once.
    project: OnceCell<Project>,
}

impl Workspace {
    pub fn new(root: Option<PathBuf>) -> Workspace {
        Workspace { root, documents: BTreeMap::new() }
    }

    pub fn text(&self, uri: &Uri) -> Option<&Text> {
        self.documents.get(uri).map(|document| &document.text)
    }

    pub fn version(&self, uri: &Uri) -> Option<i64> {
        self.documents.get(uri)?.version
    }

    pub fn project(&self, uri: &Uri) -> Option<&Project> {
        let document = self.documents.get(uri)?;
        Some(document.project.get_or_init(|| self.load(document.text.clone())))
    }

    /// Opens or changes a document. Gives the documents whose meaning may have changed with it.
    pub fn set(&mut self, text: Text, version: Option<i64>) -> Vec<Uri> {
        let uri = text.uri.clone();
        self.documents.insert(uri.clone(), Document { text, version, project: OnceCell::new() });
        self.outdate(uri)
    }

    /// Gives the documents whose meaning may have changed.
    pub fn close(&mut self, uri: &Uri) -> Vec<Uri> {
        self.documents.remove(uri);
        self.outdate(uri.clone())
    }

    fn outdate(&mut self, changed: Uri) -> Vec<Uri> {
        let (path, mut outdated) = (changed.path(), vec![changed]);
        for (uri, document) in &mut self.documents {
            if document.project.get().zip(path.as_deref()).is_some_and(|(project, path)| project.needs(path))
            {
                document.project.take();
                outdated.push(uri.clone());
            }
        }
        outdated
    }

    /// The project of each file that imports `path`, at any remove. They are sought among the open documents and under
    /// the root, or without one under the file's own folder.
    pub fn importers(&self, path: &Path) -> Vec<Project> {
        let mut paths: Vec<PathBuf> = self.documents.keys().filter_map(Uri::path).collect();
        paths.extend(self.root.as_deref().or(path.parent()).map(models_under).unwrap_or_default());
        paths.iter_mut().for_each(|each| *each = identity(each));
        paths.sort();
        paths.dedup();
        let texts = paths.iter().filter_map(|each| self.read(each));
        let importing = texts.filter(|text| !htsl_syntax::imports(0, &text.source).is_empty());
        importing.map(|text| self.load(text)).filter(|project| project.file_at(path) > Some(0)).collect()
    }

    fn load(&self, main: Text) -> Project {
        Project::load(main, |path| self.read(path))
    }

    /// As the editor has it, or else as the disk does. `path` has no links.
    fn read(&self, path: &Path) -> Option<Text> {
        let is_there = |text: &&Text| text.uri.path().is_some_and(|own| identity(&own) == path);
        let open = self.documents.values().map(|document| &document.text).find(is_there);
        open.cloned().or_else(|| Text::read(Uri::of_path(path)))
    }
}

/// The `.htsl` files, nearest first, outside hidden folders and links to folders.
fn models_under(root: &Path) -> Vec<PathBuf> {
    let (mut folders, mut models) = (vec![root.to_owned()], Vec::new());
    let (mut next, mut entries_left) = (0, MOST_ENTRIES);
    while let Some(folder) = folders.get(next).cloned() {
        for entry in folder.read_dir().into_iter().flatten().flatten().take(entries_left) {
            entries_left -= 1;
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) && !is_hidden {
                folders.push(entry.path());
            } else if entry.path().extension().is_some_and(|extension| extension == "htsl") {
                models.push(entry.path());
            }
        }
        next += 1;
    }
    models
}
