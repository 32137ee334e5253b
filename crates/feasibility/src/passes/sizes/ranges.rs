//! Conjunctions that say one thing of each index in a long range, as `all(i in 0..999: …)` does once written out.

use std::collections::BTreeMap;

use htsl_core::{IBig, Op, Sort, Term, Var, VarKind, with_stack};

/// A shorter conjunction is better left as it is.
const SHORTEST: usize = 12;

/// That `body` is true for each value of `index` from `low` to `high`.
pub(super) struct Range {
    pub(super) index: Var,
    pub(super) low: IBig,
    pub(super) high: IBig,
    pub(super) body: Term,
}

/// Ranges, and the rest of `parts`. Their conjunction is that of `parts`.
pub(super) fn rolled_up(parts: &[Term]) -> (Vec<Range>, Vec<Term>) {
    if parts.len() < SHORTEST {
        return (Vec::new(), parts.to_vec());
    }
    let (mut ranges, mut rest) = (Vec::new(), Vec::new());
    let mut by_index: BTreeMap<IBig, Vec<Term>> = BTreeMap::new();
    for &part in parts {
        match least_index(part) {
            Some(index) => by_index.entry(index).or_default().push(part),
            None => rest.push(part),
        }
    }
    let index = Var::of_kind(VarKind::Unknown, "#each", Sort::Int);
    while let Some((middle, own)) = by_index.iter().nth(by_index.len() / 2) {
        let (middle, first) = (middle.clone(), own[0]);
        let offset = index.term() - Term::int(middle.clone());
        let neighbours = by_index.get(&(&middle + 1)).into_iter().flatten();
        let guesses = neighbours.filter_map(|next| between(first, *next, offset));
        // Only an instance that is one of the parts counts, so a wrong guess does no harm.
        let reach = |body: Term, direction: i8| {
            let is_part = |at: &IBig| {
                by_index
                    .get(at)
                    .is_some_and(|own| own.contains(&body.substitute(index, Term::int(at.clone()))))
            };
            std::iter::successors(Some(middle.clone()), |at| Some(at + direction)).take_while(is_part).last()
        };
        let range = |body: Term| Some(Range { index, low: reach(body, -1)?, high: reach(body, 1)?, body });
        let Some(range) =
            guesses.filter_map(range).find(|range| &range.high - &range.low >= IBig::from(SHORTEST - 1))
        else {
            break;
        };
        for (at, own) in by_index.range_mut(range.low.clone()..=range.high.clone()) {
            let instance = range.body.substitute(index, Term::int(at.clone()));
            own.retain(|part| *part != instance);
        }
        by_index.retain(|_, own| !own.is_empty());
        ranges.push(range);
    }
    rest.extend(by_index.into_values().flatten());
    (ranges, rest)
}

/// The least constant index at which `part` reads an array.
fn least_index(part: Term) -> Option<IBig> {
    let mut indices = Vec::new();
    Term::walk([part], |inner| {
        indices.extend((inner.op() == Some(Op::Select)).then(|| inner.arguments()[1].as_int()).flatten());
        !inner.op().is_some_and(Op::is_binder)
    });
    indices.into_iter().min().cloned()
}

/// A guess at a term that is `one` where `offset` is zero, and `next` where it is one.
fn between(one: Term, next: Term, offset: Term) -> Option<Term> {
    if one == next {
        return Some(one);
    }
    if one.as_int().is_some() && next.as_int().is_some() {
        return Some(one + (next - one) * offset);
    }
    let op = one.op().filter(|op| Some(*op) == next.op() && !op.is_binder() && one.size() <= 200)?;
    let mut others = next.arguments().to_vec();
    let is_commutative = matches!(op, Op::And | Op::Or | Op::Add | Op::Eq);
    let partner = |own: &Term| {
        let candidates = others.iter().take(if is_commutative { usize::MAX } else { 1 }).enumerate();
        let (place, general) = candidates
            .filter_map(|(place, other)| Some((place, with_stack(|| between(*own, *other, offset))?)))
            .min_by_key(|(_, general)| general.size())?;
        others.remove(place);
        Some(general)
    };
    let arguments: Vec<Term> = one.arguments().iter().map(partner).collect::<Option<_>>()?;
    (others.is_empty() && one.sort() == next.sort()).then(|| Term::simplified(op, &arguments))
}
