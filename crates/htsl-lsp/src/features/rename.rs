//! Renames a symbol, unless some name would then stand for something else.

use std::collections::{BTreeMap, BTreeSet};

use htsl_syntax::Span;
use htsl_syntax::editor::{Class, lexemes};

use super::navigation::in_each_project;
use crate::names::Names;
use crate::project::Project;
use crate::protocol::{Location, Position, Range, TextEdit, Uri};
use crate::text::Text;
use crate::workspace::Workspace;

pub type Edits = BTreeMap<Uri, Vec<TextEdit>>;

/// The name at `position`, if it can be renamed.
pub fn prepare(project: &Project, position: Position) -> Result<Range, String> {
    let names = project.names();
    Ok(project.main().range(names.tokens.span(declared_name(project, &names, position)?)))
}

pub fn rename(
    workspace: &Workspace,
    project: &Project,
    position: Position,
    new_name: &str,
) -> Result<Edits, String> {
    if !matches!(&lexemes(0, new_name)[..], [only] if only.class == Class::Name && only.word == new_name) {
        return Err(format!("`{new_name}` cannot be a name"));
    }
    prepare(project, position)?;
    let (mut places, mut refusal) = (BTreeSet::new(), None);
    in_each_project(workspace, project, position, |project, token| {
        let names = project.names();
        let spans: Vec<Span> =
            names.mentions(token).into_iter().map(|each| names.tokens.span(each)).collect();
        refusal =
            refusal.take().or(refuse_new_meaning(project, &names, &renamed(project, &spans, new_name)).err());
        places.extend(spans.into_iter().map(|span| project.location(span)));
    });
    refusal.map_or(Ok(()), Err)?;
    let mut edits = Edits::new();
    for Location { uri, range } in places {
        edits.entry(uri).or_default().push(TextEdit { range, new_text: new_name.to_owned() });
    }
    Ok(edits)
}

fn declared_name(project: &Project, names: &Names<'_>, position: Position) -> Result<usize, String> {
    let token = names.tokens.name_at(0, project.main().offset(position)).ok_or("there is no name here")?;
    if names.resolve(token).is_empty() {
        return Err(format!("`{}` is not declared in the files", names.tokens.word(token)));
    }
    Ok(token)
}

/// `spans` are in order.
fn renamed(project: &Project, spans: &[Span], new_name: &str) -> Project {
    let mut texts = Vec::new();
    for (file, text) in project.texts.iter().enumerate() {
        let (mut changed, mut copied) = (String::new(), 0);
        for span in spans.iter().filter(|span| span.file == file) {
            changed.extend([&text.as_str()[copied..span.start], new_name]);
            copied = span.end;
        }
        texts.push(Text::new(text.uri.clone(), &(changed + &text.as_str()[copied..])));
    }
    project.with_texts(texts)
}

fn refuse_new_meaning(project: &Project, names: &Names<'_>, after: &Project) -> Result<(), String> {
    if after.survey.error_count() > project.survey.error_count() {
        let is_old = |message: &str| project.survey.diagnostics.iter().any(|old| old.message == message);
        let new = after.survey.diagnostics.iter().find(|found| !is_old(&found.message));
        return Err(format!("that would be an error{}", new.map_or(String::new(), |new| format!(": {new}"))));
    }
    let new_names = after.names();
    let targets = |names: &Names<'_>, token: usize| -> Vec<usize> {
        let symbols = if token < names.tokens.len() { names.resolve(token) } else { Vec::new() };
        symbols.into_iter().map(|id| names.symbol(id).token).collect()
    };
    match (0..names.tokens.len()).find(|token| targets(names, *token) != targets(&new_names, *token)) {
        None => Ok(()),
        Some(token) => {
            let line = project.location(names.tokens.span(token)).range.start.line + 1;
            Err(format!("`{}` in line {line} would then stand for something else", names.tokens.word(token)))
        }
    }
}
