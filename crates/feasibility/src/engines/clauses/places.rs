//! Variables and arrays that hold a *place*: one of a few constants, in whose order a thread or a mode mostly moves on.

use htsl_core::{Op, Term, Value, Var};
use progaut::symbolic::System;
use rustc_hash::{FxHashMap, FxHashSet};

/// The values of each integer, or array of integers, that only ever gets constants, if it has several.
pub(super) fn places(system: &System) -> FxHashMap<Var, Vec<Term>> {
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

/// Bounds on `holder`, which has one of `places`. They take in those that `literal` allows, and on either side all
/// up to the first that is not empty.
pub(super) fn widest_stretch(
    literal: Term,
    holder: Term,
    places: &[Term],
    is_empty: &mut impl FnMut(&Term) -> bool,
) -> [Term; 2] {
    let allows = |place: &Term| {
        literal.rewrite(&mut [(holder, *place)].into_iter().collect(), &mut |_| None).is_true()
    };
    let (Some(first), Some(last)) = (places.iter().position(allows), places.iter().rposition(allows)) else {
        return [literal, true.into()];
    };
    if !places[first..last].iter().all(allows) {
        return [literal, true.into()];
    }
    let mut is_taken = |place: &&Term| !is_empty(&holder.equals(**place));
    let above = places[..first].iter().rfind(&mut is_taken).map(|place| place.less_than(holder));
    let below = places[last + 1..].iter().find(is_taken).map(|place| holder.less_than(*place));
    let mut bounds = above.into_iter().chain(below);
    [(); 2].map(|()| bounds.next().unwrap_or(true.into()))
}
