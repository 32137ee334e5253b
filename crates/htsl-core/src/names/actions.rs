//! Core actions as the statements that they came from.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Names;
use crate::{Action, Op, Origin, Source, Term, Var, VarKind};

/// A value, with the position of the action that reads or chooses it.
type Read = (usize, Source);

/// The temporaries that are set and not yet used.
type Temporaries = FxHashMap<Var, Read>;

impl Names {
    /// The statements that `actions` stand for, without their `;`. Bookkeeping is left out, stores are assignments to
    /// elements again, and what goes through temporaries is one assignment to several places.
    pub fn statements(&self, actions: impl IntoIterator<Item = Action>) -> Vec<String> {
        let (mut statements, mut parts, mut temporaries) = (Vec::new(), Vec::new(), Temporaries::default());
        let mut scratch = Scratch { names: Cow::Borrowed(self), copies: FxHashMap::default() };
        for (position, action) in actions.into_iter().enumerate() {
            statements.extend(scratch.introduce(action));
            let names = &*scratch.names;
            let (var, source) = match action {
                Action::Assign(var, source) => (var, source),
                Action::Assume(condition) => {
                    let is_bookkeeping =
                        condition.variables().iter().any(|var| names.origin(*var) == Some(Origin::Counter));
                    if !is_bookkeeping {
                        statements.push(format!("assume {}", names.term(condition)));
                    }
                    continue;
                }
                Action::Skip | Action::Observe => continue,
            };
            match self.origin(var) {
                Some(Origin::Hidden) if var.kind() == VarKind::Temporary => {
                    _ = temporaries.insert(var, (position, source))
                }
                Some(Origin::Hidden | Origin::Counter) => {}
                Some(Origin::Deadlocked) => {
                    if source == Source::Term(true.into()) {
                        statements.push("deadlocked".to_owned());
                    }
                }
                _ => {
                    for (target, (position, source)) in
                        places(var.term(), (position, source), &mut temporaries)
                    {
                        parts.push((
                            position,
                            names.term(target),
                            names.source(target, source, &mut temporaries),
                        ));
                    }
                    if temporaries.is_empty() {
                        statements.push(assignment(std::mem::take(&mut parts)));
                    }
                    scratch.overwrite(var);
                }
            }
        }
        if !parts.is_empty() {
            statements.push(assignment(parts));
        }
        statements
    }

    /// What `target` is given, which uses up the `temporaries` that it reads.
    fn source(&self, target: Term, source: Source, temporaries: &mut Temporaries) -> String {
        let of = self.type_of(target);
        match source {
            Source::Term(term) => {
                // An arbitrary array over an enum is put together from a choice for each element.
                let choices = term.variables().iter().filter(|var| temporaries.remove(var).is_some()).count();
                if choices > 0 { "*".to_owned() } else { self.typed_term(term, of.as_ref()).text }
            }
            Source::Within(low, high) if of.is_none_or(|of| of.enum_values().is_none()) => {
                format!("* in {}..{}", self.term(low), self.term(high))
            }
            Source::Within(..) | Source::Any => "*".to_owned(),
        }
    }
}

/// Words for the hidden cells that the statements of one edge read.
struct Scratch<'a> {
    names: Cow<'a, Names>,
    /// For each variable, the cell that keeps its [old](VarKind::Old) value.
    copies: FxHashMap<Var, Var>,
}

impl Scratch<'_> {
    /// Names the cell that `action` fills, if it is such a cell, and gives the statement to show for that.
    fn introduce(&mut self, action: Action) -> Option<String> {
        let Action::Assign(cell, source) = action else { return None };
        match (cell.kind(), source) {
            (VarKind::Old, Source::Term(value)) => {
                let original = value.as_var()?;
                let names = self.names.to_mut();
                names.spellings.insert(cell.term(), original.to_string());
                if let Some((_, of)) = names.variables.get(&original).cloned() {
                    names.variables.insert(cell, (Origin::Declared, of));
                }
                self.copies.insert(original, cell);
                None
            }
            (VarKind::Pick, Source::Within(low, high)) => {
                let mut name = "choice".to_owned();
                while self.names.variables.keys().any(|var| var.name() == name) || self.names.has_value(&name)
                {
                    name.push('\'');
                }
                let statement = format!("{name} := * in {}..{}", self.names.term(low), self.names.term(high));
                self.names.to_mut().spellings.insert(cell.term(), name);
                Some(statement)
            }
            _ => None,
        }
    }

    /// From here on, the copy of `var` differs from it.
    fn overwrite(&mut self, var: Var) {
        if let Some(copy) = self.copies.get(&var) {
            self.names.to_mut().spellings.insert(copy.term(), format!("prev({var})"));
        }
    }
}

/// The assignment of these values to these places, in the order in which the values are read.
fn assignment(mut parts: Vec<(usize, String, String)>) -> String {
    parts.sort_by_key(|(position, ..)| *position);
    let (targets, values): (Vec<String>, Vec<String>) =
        parts.into_iter().map(|(_, target, value)| (target, value)).unzip();
    format!("{} := {}", targets.join(", "), values.join(", "))
}

/// The elements of `whole` that `read` changes, each with what it gets; or `whole` itself.
fn places(whole: Term, read: Read, temporaries: &mut Temporaries) -> Vec<(Term, Read)> {
    let (position, Source::Term(mut array)) = read else { return vec![(whole, read)] };
    if let Some(kept) = array.as_var().and_then(|var| temporaries.remove(&var)) {
        return places(whole, kept, temporaries);
    }
    let mut stores = Vec::new();
    while let (Some(Op::Store), &[inner, index, element]) = (array.op(), array.arguments()) {
        stores.push((Term::apply(Op::Select, [whole, index]), (position, Source::Term(element))));
        array = inner;
    }
    if stores.is_empty() || array != whole {
        return vec![(whole, read)];
    }
    stores.into_iter().rev().flat_map(|(element, read)| places(element, read, temporaries)).collect()
}
