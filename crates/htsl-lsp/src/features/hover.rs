//! What a name is, with its type.

use serde_json::{Value, json};

use super::description::{comment, declaration};
use super::vocabulary::{FUNCTIONS, function_name};
use crate::project::Project;
use crate::protocol::Position;

pub fn hover(project: &Project, position: Position) -> Option<Value> {
    let names = project.names();
    let token = names.tokens.name_at(0, project.main().offset(position))?;
    let mut parts = Vec::new();
    for id in names.resolve(token) {
        parts.push(as_code(&declaration(project, &names, id)));
        parts.push(as_plain_text(&comment(project, &names, id)));
    }
    if parts.is_empty() {
        let (usage, meaning) =
            FUNCTIONS.iter().find(|(usage, _)| function_name(usage) == names.tokens.word(token))?;
        parts = vec![as_code(usage), (*meaning).to_owned()];
    }
    parts.retain(|part| !part.is_empty());
    let range = project.main().range(names.tokens.span(token));
    Some(json!({"contents": {"kind": "markdown", "value": parts.join("\n\n")}, "range": range}))
}

/// A line that starts with a name cannot end the block.
fn as_code(line: &str) -> String {
    format!("```htsl\n{}\n```", line.replace('\n', " "))
}

/// A comment is no Markdown, so none of it may become a link or an image.
fn as_plain_text(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*_[]<>#|&~".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
