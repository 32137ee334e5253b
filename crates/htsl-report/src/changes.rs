//! What a step changes, down to single elements and fields.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::datum::{ArrayDatum, Datum};
use crate::executions::{Execution, History};

/// With more changed elements than this, a variable is given whole.
const MOST_ELEMENTS: usize = 12;

/// What has happened to a variable, or to a part of it such as `grant[1][0]`.
pub struct Change<'a> {
    pub variable: &'a History,
    place: String,
    verb: Verb,
    value: &'a Datum,
}

#[derive(Clone, Copy)]
enum Verb {
    Becomes,
    /// For an element of a sequence or a member of a set.
    Gains,
    Loses,
}

impl Change<'_> {
    /// `show` gives the text of a value.
    pub fn text(&self, show: impl Fn(&Datum) -> String) -> String {
        let verb = match self.verb {
            Verb::Becomes => "=",
            Verb::Gains => "gains",
            Verb::Loses => "loses",
        };
        format!("{} {verb} {}", self.place, show(self.value))
    }
}

/// The changes in `row` that are worth telling; for row 0, the first values.
pub fn changes(trace: &Execution, row: usize) -> Vec<Change<'_>> {
    let mut changes = Vec::new();
    for variable in trace.variables.iter().filter(|variable| variable.is_told_in(row)) {
        let (value, has_changed) = variable.at(row);
        let mut differences = Differences { variable, found: Vec::new() };
        // What a local was before it got this value is of no interest.
        let is_whole = row == 0 || (has_changed && variable.is_local && matches!(value, Datum::Record(_)));
        if has_changed && !is_whole {
            differences.between(variable.at(row - 1).0, value, variable.name.clone());
        }
        if is_whole || differences.found.len() > MOST_ELEMENTS {
            differences.found.clear();
            differences.add(variable.name.clone(), Verb::Becomes, value);
        }
        changes.append(&mut differences.found);
    }
    changes
}

/// Whether all that `step` does is to go round a `loop`, which is a move.
pub fn is_idle(trace: &Execution, step: usize) -> bool {
    matches!(trace.turns_in(step), [only] if only.deeds == "loop") && changes(trace, step + 1).is_empty()
}

struct Differences<'a> {
    variable: &'a History,
    found: Vec<Change<'a>>,
}

impl<'a> Differences<'a> {
    fn add(&mut self, place: String, verb: Verb, value: &'a Datum) {
        self.found.push(Change { variable: self.variable, place, verb, value });
    }

    fn between(&mut self, old: &'a Datum, new: &'a Datum, place: String) {
        match (old, new) {
            _ if old == new || self.found.len() > MOST_ELEMENTS => {}
            (Datum::Array(old), Datum::Array(new)) if new.is_complete || old.otherwise == new.otherwise => {
                self.between_arrays(old, new, &place);
            }
            (Datum::Record(old), Datum::Record(new)) => {
                for ((field, old), (_, new)) in old.1.iter().zip(&new.1) {
                    self.between(old, new, format!("{place}.{field}"));
                }
            }
            (Datum::Set(old), Datum::Set(new)) => {
                for (verb, members, others) in [(Verb::Loses, old, new), (Verb::Gains, new, old)] {
                    let others: FxHashSet<&Datum> = others.iter().collect();
                    for member in members.iter().filter(|member| !others.contains(member)) {
                        self.add(place.clone(), verb, member);
                    }
                }
            }
            (Datum::Sequence(before), Datum::Sequence(after)) if before.len() != after.len() => {
                let most = before.len().min(MOST_ELEMENTS);
                let Some(popped) = (0..=most).find(|popped| after.starts_with(&before[*popped..])) else {
                    return self.add(place, Verb::Becomes, new);
                };
                before[..popped].iter().for_each(|element| self.add(place.clone(), Verb::Loses, element));
                after[before.len() - popped..]
                    .iter()
                    .for_each(|element| self.add(place.clone(), Verb::Gains, element));
            }
            _ => self.add(place, Verb::Becomes, new),
        }
    }

    fn between_arrays(&mut self, old: &'a ArrayDatum, new: &'a ArrayDatum, place: &str) {
        // Most entries are the same, and in the same order.
        let kept = old.entries.iter().zip(&new.entries).take_while(|(old, new)| old == new).count();
        let by_index = |array: &'a ArrayDatum| -> FxHashMap<&Datum, &Datum> {
            array.entries[kept..].iter().map(|(index, element)| (index, element)).collect()
        };
        let (was, is) = (by_index(old), by_index(new));
        for (index, element) in &new.entries[kept..] {
            self.between(
                was.get(index).copied().unwrap_or(&old.otherwise),
                element,
                format!("{place}[{index}]"),
            );
        }
        for (index, before) in old.entries[kept..].iter().filter(|(index, _)| !is.contains_key(index)) {
            self.between(before, &new.otherwise, format!("{place}[{index}]"));
        }
    }
}
