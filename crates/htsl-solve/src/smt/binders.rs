//! Decides formulas with `sum` and `all` over ranges whose ends are no constants.
//!
//! Z3 sees each such term as an unknown function of its ends. With true lemmas about it, *unsatisfiable* is
//! exact. *Satisfiable* is said only where the ranges are short and written out, which is exact too.

use htsl_core::{Linear, Op, Sort, Term, Var, VarKind};
use rustc_hash::FxHashMap;

/// The lengths up to which ranges are written out, in turn, to find a model.
pub(super) const WRITTEN_OUT: [usize; 3] = [2, 6, 24];
const MOST_INSTANCES: usize = 40;

fn ends(binder: Term) -> Option<[Term; 4]> {
    binder.arguments().try_into().ok()
}

/// Formulas that are true in every state, about `binder`. An `all` that is false is so at the index `witness`.
pub(super) fn lemmas(binder: Term, witness: Var) -> Vec<Term> {
    if binder.op() == Some(Op::Every) {
        return vec![binder | !binder.instance(witness.term())];
    }
    let Some([bound, low, high, body]) = ends(binder) else { return Vec::new() };
    if binder.op() == Some(Op::All) {
        return vec![binder | (witness.term().within(low, high) & !binder.instance(witness.term()))];
    }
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

/// What each `all` among `terms` says of the indices that are read or written there. True in every state.
pub(super) fn instances(terms: &[Term]) -> Vec<Term> {
    let accessed = terms.iter().filter(|term| matches!(term.op(), Some(Op::Select | Op::Store)));
    let mut indices: Vec<Term> =
        accessed.map(|term| term.arguments()[1]).filter(|index| index.sort() == Sort::Int).collect();
    indices.extend(terms.iter().filter(|term| is_witness(**term) && term.sort() == Sort::Int));
    indices.sort_unstable();
    indices.dedup();
    indices.truncate(MOST_INSTANCES);
    let mut instances = Vec::new();
    for &binder in terms.iter().filter(|term| term.op() == Some(Op::All)) {
        let Some([_, low, high, _]) = ends(binder) else { continue };
        let at = |index: &Term| (binder & index.within(low, high)).implies(binder.instance(*index));
        instances.extend(indices.iter().chain(&[low, high]).map(at));
    }
    instances
}

const WITNESS: &str = "#witness";

pub(super) fn is_witness(term: Term) -> bool {
    term.as_var().is_some_and(|var| var.name() == WITNESS)
}

/// An index at which `binder` may be false. It is none of `variables`, among which another solver's may be.
pub(super) fn new_witness(binder: Term, variables: &[Var]) -> Var {
    let taken = variables.iter().filter(|var| var.name() == WITNESS).map(|var| var.copy() + 1);
    Var::of_kind(VarKind::Unknown, WITNESS, binder.arguments()[0].sort()).with_copy(taken.max().unwrap_or(0))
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
