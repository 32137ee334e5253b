//! Decides formulas with an `all` over a whole type.
//!
//! Z3 sees each as an unknown Boolean. With [true lemmas](super::instances) about it, *unsatisfiable* is exact. *Satisfiable* is said only of
//! values in which every array is a finite table, and under which the formulas evaluate to true.

use std::collections::BTreeSet;

use htsl_core::{ArrayValue, Sort, Term, Value};
use progaut::symbolic::Valuation;

/// How often values that fail give new instances.
pub(super) const MOST_REFINEMENTS: usize = 4;

/// An index that stands for all at which a table has no entry.
pub(super) fn far(sort: Sort) -> Option<Value> {
    Value::from_integer(1_000_003.into(), sort).filter(|_| sort.is_number())
}

/// `value` with the elements of each array at `indices`, and with its element far away everywhere else.
pub(super) fn projected(value: &Value, indices: &BTreeSet<Value>) -> Value {
    let (Value::Array(array), Sort::Array(sort)) = (value, value.sort()) else { return value.clone() };
    let (default, kept): (&Value, Vec<&Value>) = match far(sort.index) {
        Some(far) => {
            (array.select(&far), indices.iter().filter(|index| index.sort() == sort.index).collect())
        }
        None => (array.default_element(), array.entries().map(|(index, _)| index).collect()),
    };
    let entries = kept.into_iter().map(|index| (index.clone(), projected(array.select(index), indices)));
    ArrayValue::constant(sort.index, projected(default, indices)).with_entries(entries).into()
}

/// The indices at which the arrays of `model` have entries.
pub(super) fn entries(model: &Valuation, variables: &[htsl_core::Var]) -> Vec<Term> {
    let (mut pending, mut indices): (Vec<Value>, _) =
        (variables.iter().map(|var| model.get(*var)).collect(), BTreeSet::new());
    while let Some(value) = pending.pop() {
        let Value::Array(array) = value else { continue };
        indices.extend(array.entries().map(|(index, _)| Term::from(index.clone())));
        pending.extend(array.entries().map(|(_, element)| element).chain([array.default_element()]).cloned());
    }
    indices.into_iter().collect()
}
