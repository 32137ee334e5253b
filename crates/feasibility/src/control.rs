//! Which variables are *control*: they hold one of a few constants, as a thread's place or a mode does.

use std::collections::BTreeSet;

use htsl_core::{Op, Sort, Term, Value, Var};
use progaut::symbolic::System;
use rustc_hash::{FxHashMap, FxHashSet};

/// The Booleans, and the variables and arrays that only ever get constants and the values of other such.
pub(crate) fn control_variables(system: &System) -> BTreeSet<Var> {
    let mut values: FxHashMap<Var, Vec<Term>> = FxHashMap::default();
    for (var, value) in system.links().iter().flat_map(|link| link.transition.updates()) {
        values.entry(*var).or_default().push(*value);
    }
    let mut control: BTreeSet<Var> = values.keys().copied().collect();
    let (mut readers, mut data): (FxHashMap<Var, Vec<Var>>, Vec<Var>) = Default::default();
    for (var, values) in values {
        match copied_variables(values) {
            Some(sources) if sources.iter().all(|source| control.contains(source)) => {
                sources.into_iter().for_each(|source| readers.entry(source).or_default().push(var));
            }
            _ => data.push(var),
        }
    }
    while let Some(var) = data.pop() {
        control.remove(&var);
        data.extend(readers.remove(&var).unwrap_or_default());
    }
    control
}

/// The variables that the `pending` values are copies of, where they are no constants; `None` if one is computed.
fn copied_variables(mut pending: Vec<Term>) -> Option<Vec<Var>> {
    let (mut seen, mut variables) = (FxHashSet::default(), Vec::new());
    while let Some(value) = pending.pop() {
        match (value.op(), value.arguments()) {
            _ if value.sort() == Sort::Bool || value.as_value().is_some() || !seen.insert(value) => {}
            (Some(Op::Ite), &[_, one, other]) | (Some(Op::Store), &[one, _, other]) => {
                pending.extend([one, other])
            }
            (Some(Op::Select), &[array, _]) => pending.push(array),
            _ => variables.push(value.as_var()?),
        }
    }
    Some(variables)
}

/// The values of each integer, or array of integers, that only ever gets constants, if it has several.
pub(crate) fn places(system: &System) -> FxHashMap<Var, Vec<Term>> {
    let mut values: FxHashMap<Var, Vec<Term>> = FxHashMap::default();
    for (var, value) in system.links().iter().flat_map(|link| link.transition.updates()) {
        values.entry(*var).or_default().push(*value);
    }
    let constants = |(var, values): (Var, Vec<Term>)| {
        let (mut pending, mut seen, mut constants) = (values, FxHashSet::default(), Vec::new());
        while let Some(value) = pending.pop() {
            match (value.op(), value.arguments()) {
                _ if value == var.term() || !seen.insert(value) => {}
                (Some(Op::Ite), &[_, one, other]) => pending.extend([one, other]),
                (Some(Op::Store), &[array, _, element]) => pending.extend([array, element]),
                _ => match value.as_value()? {
                    Value::Array(table) => {
                        let elements =
                            table.entries().map(|(_, element)| element).chain([table.default_element()]);
                        pending.extend(elements.cloned().map(Term::from));
                    }
                    _ => constants.push((value.as_int()?, value)),
                },
            }
        }
        constants.sort();
        (constants.len() > 2).then(|| (var, constants.into_iter().map(|(_, constant)| constant).collect()))
    };
    values.into_iter().filter_map(constants).collect()
}
