//! From a name to its declaration, and to its uses.

use std::collections::BTreeSet;

use crate::project::Project;
use crate::protocol::{Location, Position};
use crate::workspace::Workspace;

pub fn definition(project: &Project, position: Position) -> Option<Vec<Location>> {
    let names = project.names();
    let symbols = names.resolve(names.tokens.name_at(0, project.main().offset(position))?);
    Some(symbols.into_iter().map(|id| project.location(names.tokens.span(names.symbol(id).token))).collect())
}

pub fn references(
    workspace: &Workspace,
    project: &Project,
    position: Position,
    with_declaration: bool,
) -> BTreeSet<Location> {
    let mut found = BTreeSet::new();
    in_each_project(workspace, project, position, |project, token| {
        let names = project.names();
        let mentions =
            names.mentions(token).into_iter().filter(|each| with_declaration || !names.is_declaration(*each));
        found.extend(mentions.map(|each| project.location(names.tokens.span(each))));
    });
    found
}

/// Calls `visit` with the name at `position`, and with its declaration in each other project that imports that.
pub fn in_each_project(
    workspace: &Workspace,
    project: &Project,
    position: Position,
    mut visit: impl FnMut(&Project, usize),
) {
    let Some(token) = project.names().tokens.name_at(0, project.main().offset(position)) else { return };
    visit(project, token);
    for Location { uri, range } in definition(project, position).unwrap_or_default() {
        let Some(path) = uri.path() else { continue };
        for importer in workspace.importers(&path) {
            let Some(file) = importer.file_at(&path) else { continue };
            if let Some(token) =
                importer.names().tokens.name_at(file, importer.texts[file].offset(range.start))
            {
                visit(&importer, token);
            }
        }
    }
}
