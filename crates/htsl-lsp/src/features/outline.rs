//! The items of a document, each with its members.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::description::signature;
use crate::names::{Kind, Scope, SymbolId};
use crate::project::Project;

pub fn outline(project: &Project) -> Vec<Value> {
    let (names, text) = (project.names(), project.main());
    let entry = |id: SymbolId, children: Vec<Value>| {
        let symbol = names.symbol(id);
        json!({
            "name": names.name(id),
            "detail": signature(project, &names, id).trim_start_matches([':', ' ']),
            "kind": symbol_kind(symbol.kind),
            "range": text.range(names.tokens.span_of(&symbol.extent)),
            "selectionRange": text.range(names.tokens.span(symbol.token)),
            "children": children,
        })
    };
    let (mut items, mut members) = (Vec::new(), FxHashMap::<SymbolId, Vec<Value>>::default());
    for (id, symbol) in names.symbols().filter(|(_, symbol)| names.tokens.span(symbol.token).file == 0) {
        match symbol.scope {
            Scope::Everywhere => items.push(id),
            Scope::Within(owner) => members.entry(owner).or_default().push(entry(id, Vec::new())),
            Scope::Tokens(_) | Scope::Quantified(_) => {}
        }
    }
    items.into_iter().map(|id| entry(id, members.remove(&id).unwrap_or_default())).collect()
}

/// The protocol's `SymbolKind`.
fn symbol_kind(kind: Kind) -> u8 {
    match kind {
        Kind::Program => 2,
        Kind::Property => 7,
        Kind::Field => 8,
        Kind::Enum => 10,
        Kind::Callable | Kind::Definition => 12,
        Kind::Variable | Kind::Local | Kind::Trace(_) => 13,
        Kind::Constant => 14,
        Kind::Place => 20,
        Kind::EnumValue => 22,
        Kind::Record => 23,
    }
}
