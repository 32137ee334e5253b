//! From a name to its declaration, and to its uses.

use crate::protocol::{Location, Position};
use crate::workspace::Project;

pub fn definition(project: &Project, position: Position) -> Option<Vec<Location>> {
    let names = project.names();
    let symbols = names.resolve(names.tokens.name_at(0, project.main().offset(position))?);
    Some(symbols.into_iter().map(|id| project.location(names.tokens.span(names.symbol(id).token))).collect())
}

pub fn references(project: &Project, position: Position, with_declaration: bool) -> Option<Vec<Location>> {
    let names = project.names();
    let mut mentions = names.mentions(names.tokens.name_at(0, project.main().offset(position))?);
    mentions.retain(|token| with_declaration || !names.is_declaration(*token));
    Some(mentions.into_iter().map(|token| project.location(names.tokens.span(token))).collect())
}
