//! Decides formulas with `sum` and `all` over ranges whose ends are no constants.
//!
//! Z3 sees each such term as an unknown function of its ends. With true lemmas about it, *unsatisfiable* is
//! exact. *Satisfiable* is said only where the ranges are short and written out, which is exact too.

use htsl_core::{Linear, Op, Term};
use rustc_hash::FxHashMap;

/// The lengths up to which ranges are written out, in turn, to find a model.
pub(super) const WRITTEN_OUT: [usize; 3] = [2, 6, 24];
/// The rounds of [instances](super::instances) that are tried before each of those.
pub(super) const ROUNDS_BEFORE: [usize; 3] = [1, 0, 2];

fn ends(binder: Term) -> Option<[Term; 4]> {
    binder.arguments().try_into().ok()
}

/// Formulas that are true in every state, about `binder` if it is a sum.
pub(super) fn lemmas(binder: Term) -> Vec<Term> {
    let (Some(Op::Sum), Some([bound, low, high, body])) = (binder.op(), ends(binder)) else {
        return Vec::new();
    };
    let zero = Term::from(binder.sort().zero());
    let over = |high: Term, body: Term| Term::simplified(Op::Sum, &[bound, low, high, body]);
    let mut lemmas = vec![high.less_than(low).implies(binder.equals(zero))];
    // A loop that adds up one element a round moves the upper end by one. Ends only ever get nearer to `n - 1`.
    if high.as_value().is_none() && (0..=4).any(|offset| *Linear::of(high).constant() == offset.into()) {
        let last = low.at_most(high).ite(binder.instance(high), zero);
        lemmas.push(binder.equals(over(high - Term::int(1), body) + last));
    }
    let Some(array) = changed_array(bound, body) else { return lemmas };
    let reading = |other: Term| {
        let read = |part: Term| part.op() == Some(Op::Select) && part.arguments() == [array, bound];
        // A closed part may be a sum of its own, whose bound value only has the same name.
        let mut replace = |part: Term| match part.is_closed() {
            true => Some(part),
            false => read(part).then(|| Term::simplified(Op::Select, &[other, bound])),
        };
        body.rewrite(&mut FxHashMap::default(), &mut replace)
    };
    match (array.op(), array.arguments()) {
        (Some(Op::Ite), &[test, then, otherwise]) => {
            lemmas.push(binder.equals(test.ite(over(high, reading(then)), over(high, reading(otherwise)))));
        }
        // The two bodies agree at every other index.
        (Some(Op::Store), &[inner, index, _]) => {
            let before = Term::apply(Op::Sum, [bound, low, high, reading(inner)]).instance(index);
            let change = index.within(low, high).ite(binder.instance(index) - before, zero);
            lemmas.push(binder.equals(over(high, reading(inner)) + change));
        }
        _ => {}
    }
    lemmas
}

/// A `store` or an `ite` that `body` reads at `bound`, outside any further binder.
fn changed_array(bound: Term, body: Term) -> Option<Term> {
    let (mut found, mut nested) = (None, false);
    Term::walk([body], |part| {
        nested |= !part.is_closed() && part.op().is_some_and(Op::is_binder);
        if let (Some(Op::Select), &[array, index]) = (part.op(), part.arguments())
            && index == bound
            && array.is_closed()
            && matches!(array.op(), Some(Op::Store | Op::Ite))
        {
            found = found.or(Some(array));
        }
        !part.is_closed()
    });
    found.filter(|_| !nested)
}

/// That the range of `binder` has at most `length` integers, and what its value then is.
pub(super) fn written_out(binder: Term, length: usize) -> Term {
    let Some([_, low, high, _]) = ends(binder) else { return (binder.op() == Some(Op::Every)).into() };
    let indices = (0..length).map(|offset| low + Term::int(offset));
    let value = if binder.op() == Some(Op::All) {
        Term::and(indices.map(|index| index.at_most(high).implies(binder.instance(index))))
    } else {
        let zero = Term::from(binder.sort().zero());
        indices.fold(zero, |sum, index| sum + index.at_most(high).ite(binder.instance(index), zero))
    };
    high.less_than(low + Term::int(length)) & binder.equals(value)
}
