//! What a step changes, down to single elements.

use crate::datum::Datum;
use crate::executions::{Execution, History};

/// With more changed elements than this, an array is given whole.
const MOST_ELEMENTS: usize = 12;

/// `place` has become `value`. The place is the variable, or an element such as `grant[1][0]`.
pub struct Change<'a> {
    pub variable: &'a History,
    pub place: String,
    pub value: &'a Datum,
}

/// The changes in `row` that are worth telling; for row 0, the first values.
pub fn changes(trace: &Execution, row: usize) -> Vec<Change<'_>> {
    let mut changes = Vec::new();
    for variable in trace.variables.iter().filter(|variable| variable.is_told_in(row)) {
        let (value, has_changed) = variable.at(row);
        let mut places = Vec::new();
        if has_changed {
            differences(variable.at(row - 1).0, value, variable.name.clone(), &mut places);
        }
        if row == 0 || places.len() > MOST_ELEMENTS {
            places = vec![(variable.name.clone(), value)];
        }
        changes.extend(places.into_iter().map(|(place, value)| Change { variable, place, value }));
    }
    changes
}

/// Whether all that `step` does is to go round a `loop`, which is a move.
pub fn is_idle(trace: &Execution, step: usize) -> bool {
    matches!(trace.turns_in(step), [only] if only.deeds == "loop") && changes(trace, step + 1).is_empty()
}

fn differences<'a>(old: &Datum, new: &'a Datum, place: String, found: &mut Vec<(String, &'a Datum)>) {
    match (old, new) {
        _ if old == new || found.len() > MOST_ELEMENTS => {}
        (Datum::Record(old), Datum::Record(new)) if old.1.iter().zip(&new.1).any(|(old, new)| old == new) => {
            for ((_, old), (field, new)) in old.1.iter().zip(&new.1).filter(|(old, new)| old != new) {
                differences(old, new, format!("{place}.{field}"), found);
            }
        }
        (Datum::Array(old), Datum::Array(new)) if new.is_complete || old.otherwise == new.otherwise => {
            // Most entries are the same, and in the same order.
            let kept = old.entries.iter().zip(&new.entries).take_while(|(old, new)| old == new).count();
            let (was, is) = (old.by_index(kept), new.by_index(kept));
            for (index, element) in &new.entries[kept..] {
                let before = was.get(index).copied().unwrap_or(&old.otherwise);
                if before != element {
                    differences(before, element, format!("{place}[{index}]"), found);
                }
            }
            for (index, before) in old.entries[kept..].iter().filter(|(index, _)| !is.contains_key(index)) {
                differences(before, &new.otherwise, format!("{place}[{index}]"), found);
            }
        }
        _ => found.push((place, new)),
    }
}
