//! A symbol in words: its declaration on one line, and the comment that goes with it.

use std::ops::Range;

use crate::names::{Kind, Names, Scope, SymbolId};
use crate::project::Project;

/// A signature is cut after so many tokens.
const MOST_TOKENS: usize = 60;

/// Such as `cell x: int = 3`, or `var n: int` where the text has no type.
pub fn declaration(project: &Project, names: &Names<'_>, id: SymbolId) -> String {
    let keyword = on_one_line(project, names, names.symbol(id).keyword.clone());
    format!("{keyword} {}{}", names.name(id), signature(project, names, id)).trim_start().to_owned()
}

/// What follows the name in a [`declaration`].
pub fn signature(project: &Project, names: &Names<'_>, id: SymbolId) -> String {
    let symbol = names.symbol(id);
    let written = on_one_line(project, names, symbol.signature.clone());
    let inferred = match (symbol.kind, &symbol.scope) {
        (Kind::EnumValue, Scope::Within(of)) => Some(names.name(*of).to_owned()),
        (Kind::Local, _) if written.starts_with("in ") => {
            Some(if written.contains("..") { "int" } else { &written["in ".len()..] }.to_owned())
        }
        (Kind::Local | Kind::Constant | Kind::Definition, _) if !written.starts_with(':') => {
            let type_of = |token: usize| project.survey.type_ending_at(names.tokens.span(token));
            type_of(symbol.token)
                .or_else(|| names.mentions(symbol.token).into_iter().find_map(type_of))
                .map(ToString::to_string)
        }
        _ => None,
    };
    let gap = if written.is_empty() || written.starts_with([':', '(']) { "" } else { " " };
    match inferred {
        Some(of) if written == format!("in {of}") => format!(": {of}"),
        Some(of) => format!(": {of}{gap}{written}"),
        None => format!("{gap}{written}"),
    }
}

fn on_one_line(project: &Project, names: &Names<'_>, tokens: Range<usize>) -> String {
    let mut text = String::new();
    let end = tokens.end.min(names.tokens.len());
    for index in (tokens.start..end).take(MOST_TOKENS) {
        let span = names.tokens.span(index);
        if index > tokens.start && names.tokens.span(index - 1).end < span.start {
            text.push(' ');
        }
        text += project.excerpt(span);
    }
    if end > tokens.start + MOST_TOKENS { text + " …" } else { text }
}

/// The `//` comment at the end of the declaration's line, or else those right above it.
pub fn comment(project: &Project, names: &Names<'_>, id: SymbolId) -> String {
    let symbol = names.symbol(id);
    let extent = names.tokens.span_of(&symbol.extent);
    let text = project.texts[extent.file].as_str();
    let rest_of_line = text[extent.end..].lines().next().unwrap_or_default();
    if let Some(comment) = rest_of_line.trim_start_matches([',', ' ', '\t']).strip_prefix("//") {
        return comment.trim().to_owned();
    }
    let mut lines = text[..extent.start].rsplit('\n').map(str::trim);
    if lines.next() != Some("") {
        return String::new();
    }
    let mut above: Vec<&str> = lines.map_while(|line| line.strip_prefix("//")).map(str::trim).collect();
    above.reverse();
    above.join("\n")
}
