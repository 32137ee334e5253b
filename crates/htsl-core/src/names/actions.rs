//! Core actions as the statements that they came from.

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
        for (position, action) in actions.into_iter().enumerate() {
            let (var, source) = match action {
                Action::Assign(var, source) => (var, source),
                Action::Assume(condition) => {
                    let is_bookkeeping =
                        condition.variables().iter().any(|var| self.origin(*var) == Some(Origin::Counter));
                    statements.extend((!is_bookkeeping).then(|| format!("assume {}", self.term(condition))));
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
                    statements.extend((source == Source::Term(true.into())).then(|| "deadlocked".to_owned()))
                }
                _ => {
                    for (target, (position, source)) in
                        places(var.term(), (position, source), &mut temporaries)
                    {
                        parts.push((
                            position,
                            self.term(target),
                            self.source(target, source, &mut temporaries),
                        ));
                    }
                    statements.extend(temporaries.is_empty().then(|| assignment(std::mem::take(&mut parts))));
                }
            }
        }
        statements.extend((!parts.is_empty()).then(|| assignment(parts)));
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
