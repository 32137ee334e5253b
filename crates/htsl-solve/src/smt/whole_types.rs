//! Decides formulas with an `all` over a whole type.
//!
//! Z3 sees each as an unknown Boolean. With true lemmas about it, *unsatisfiable* is exact. *Satisfiable* is said only of
//! values in which every array is a finite table, and under which the formulas evaluate to true.

use std::collections::BTreeSet;

use htsl_core::{ArrayValue, Linear, Op, RBig, Sort, Term, Value};
use progaut::symbolic::Valuation;

/// How often the instances of one `all` are searched for further ones.
pub(super) const MOST_NESTED: usize = 3;
/// How often values that fail give new instances.
pub(super) const MOST_REFINEMENTS: usize = 4;
/// The instances of one round. Past that, each `all` gets its share.
const MOST_INSTANCES: usize = 1_500;

/// An index that stands for all at which a table has no entry.
fn far(sort: Sort) -> Option<Value> {
    Value::from_integer(1_000_003.into(), sort).filter(|_| sort.is_number())
}

/// The numbers at which `terms` read or write an array, and the witnesses among them.
pub(super) fn indices(terms: &[Term]) -> Vec<Term> {
    let accessed = terms.iter().filter(|term| matches!(term.op(), Some(Op::Select | Op::Store)));
    let witnesses = terms.iter().copied().filter(|term| super::binders::is_witness(*term));
    let mut seen = BTreeSet::new();
    let all = witnesses.chain(accessed.map(|term| term.arguments()[1]));
    all.filter(|index| index.sort().is_number() && seen.insert(*index)).collect()
}

/// What each of `binders` says far away, at `indices`, and next to what its value is compared with. True in every state.
pub(super) fn instances(binders: &[Term], indices: &[Term]) -> Vec<Term> {
    let mut instances = Vec::new();
    for &binder in binders {
        let &[bound, body] = binder.arguments() else { continue };
        let (mut points, mut offsets) = (Vec::from_iter(far(bound.sort()).map(Term::from)), BTreeSet::new());
        let one = Term::from(Value::from_integer(1.into(), bound.sort()).unwrap_or(Value::Bool(true)));
        Term::walk([body], |part| {
            match (part.op(), part.arguments()) {
                (Some(Op::Select), &[_, index]) => offsets.extend(root(index, bound)),
                (Some(Op::Eq | Op::Le | Op::Lt), &[left, right]) if left.sort() == bound.sort() => {
                    points.extend(
                        root(left - right, bound).into_iter().flat_map(|root| [root - one, root, root + one]),
                    );
                }
                _ => {}
            }
            part.depends_on(bound)
        });
        offsets.insert(bound.sort().zero().into());
        for index in indices.iter().filter(|index| index.sort() == bound.sort()) {
            points.extend(offsets.iter().map(|offset| *index + *offset));
        }
        points.truncate((MOST_INSTANCES / binders.len()).max(2));
        instances.extend(points.into_iter().map(|point| binder.implies(binder.instance(point))));
    }
    instances
}

/// The closed term that `bound` must be for `term` to be zero, if `term` has it as a summand.
fn root(term: Term, bound: Term) -> Option<Term> {
    if term.sort() != bound.sort() {
        return None;
    }
    let sum = Linear::of(term);
    let (_, factor) = sum.summands().iter().find(|(summand, _)| *summand == bound)?;
    let root = if *factor > RBig::ZERO { bound - term } else { bound + term };
    root.is_closed().then_some(root)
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
