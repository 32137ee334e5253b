//! The words that may stand at a place. The editor filters them by what has been typed.

use htsl_syntax::editor::{Class, lexemes};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::description::declaration;
use super::vocabulary::{self, function_name};
use crate::names::{Home, Kind, Names, Space};
use crate::project::Project;
use crate::protocol::Position;

/// The protocol's `CompletionItemKind`.
#[derive(Clone, Copy)]
enum Icon {
    Function = 3,
    Field = 5,
    Variable = 6,
    Module = 9,
    Enum = 13,
    Keyword = 14,
    Reference = 18,
    EnumMember = 20,
    Constant = 21,
    Struct = 22,
}

pub fn completions(project: &Project, position: Position) -> Vec<Value> {
    let offset = project.main().offset(position);
    if is_in_comment(project.main().as_str(), offset) {
        return Vec::new();
    }
    let names = project.names();
    let typed = names.tokens.name_at(0, offset);
    let token = typed.unwrap_or_else(|| names.tokens.first_from(offset));
    let spaces = spaces_at(&names, token, typed.is_some());
    let (mut items, mut seen) = (Vec::new(), FxHashSet::default());
    // Of two with one name, the later is the inner one.
    for (id, symbol) in names.symbols().collect::<Vec<_>>().into_iter().rev() {
        let fits = spaces.contains(&symbol.kind.space())
            && Some(symbol.token) != typed
            && names.is_in_reach(id, token);
        if fits && seen.insert((names.name(id), symbol.kind.space())) {
            items.push(item(names.name(id), icon(symbol.kind), &declaration(project, &names, id)));
        }
    }
    let mut keywords: Vec<&[&str]> = Vec::new();
    if spaces.contains(&Space::Types) {
        keywords.push(vocabulary::TYPES);
    }
    if spaces.contains(&Space::Values) {
        let in_formula = matches!(names.home(token), Home::Property | Home::Definition);
        keywords.push(if in_formula { vocabulary::FORMULA_KEYWORDS } else { vocabulary::STATEMENT_KEYWORDS });
        keywords.push(vocabulary::EXPRESSION_KEYWORDS);
        items.extend(
            vocabulary::FUNCTIONS.iter().map(|(usage, _)| item(function_name(usage), Icon::Function, usage)),
        );
    }
    if !names.is_within_item(token) {
        keywords.push(vocabulary::ITEM_KEYWORDS);
    }
    items.extend(keywords.concat().into_iter().map(|word| item(word, Icon::Keyword, "")));
    items
}

/// The spaces from which the name at `token` may come. Unless it `is_begun`, that token is the one after the cursor.
fn spaces_at(names: &Names<'_>, token: usize, is_begun: bool) -> Vec<Space> {
    let in_property = names.home(token) == Home::Property;
    match (names.space_at(token), names.tokens.word_before(token, 1)) {
        _ if !names.is_within_item(token) => Vec::new(),
        (space @ (Space::Fields | Space::Places), _) => vec![space],
        (Space::Programs, _) => vec![Space::Programs],
        (_, "in") if in_property => vec![Space::Programs, Space::Types, Space::Values, Space::Callables],
        (_, "in") => vec![Space::Types, Space::Values, Space::Callables],
        (Space::Types, _) if is_begun => vec![Space::Types],
        (_, ":" | "[" | "]") => vec![Space::Types, Space::Values, Space::Callables],
        _ => vec![Space::Values, Space::Callables],
    }
}

fn is_in_comment(text: &str, offset: usize) -> bool {
    let before = lexemes(0, &text[..offset]);
    before.last().is_some_and(|last| match last.class {
        Class::Comment => last.word.starts_with("//") && !text[last.span.end..offset].contains('\n'),
        _ => last.word.starts_with("/*"),
    })
}

fn item(label: &str, icon: Icon, detail: &str) -> Value {
    json!({"label": label, "kind": icon as u8, "detail": detail})
}

fn icon(kind: Kind) -> Icon {
    match kind {
        Kind::Program | Kind::Property => Icon::Module,
        Kind::Enum => Icon::Enum,
        Kind::Record => Icon::Struct,
        Kind::EnumValue => Icon::EnumMember,
        Kind::Field => Icon::Field,
        Kind::Constant | Kind::Definition => Icon::Constant,
        Kind::Variable | Kind::Local | Kind::Trace(_) => Icon::Variable,
        Kind::Callable => Icon::Function,
        Kind::Place => Icon::Reference,
    }
}
