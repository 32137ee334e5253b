//! Bounds on an `ite` whose branches differ by constants.
//!
//! After sixty `if`s that each add one or two, Z3 would try the paths one by one to learn that the sum has
//! grown. With `x + 1 <= ite(c, x + 1, x + 2) <= x + 2` for each, one linear program shows it.

use htsl_core::{Linear, Op, RBig, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// With fewer, trying the paths is cheaper.
const FEWEST_BRANCHINGS: usize = 10;
const MOST_CLIMBS: usize = 8;

/// A term lies between `base + low` and `base + high`.
#[derive(Clone)]
struct Offset {
    base: Term,
    low: RBig,
    high: RBig,
}

/// Formulas that are true in every state, about the `ite`s among `terms`, which lists parents first.
pub(super) fn bounds_on_branchings(terms: &[Term]) -> Vec<Term> {
    let mut branchings: Vec<Term> = terms
        .iter()
        .rev()
        .copied()
        .filter(|term| term.op() == Some(Op::Ite) && term.sort().is_number())
        .collect();
    if branchings.len() < FEWEST_BRANCHINGS {
        return Vec::new();
    }
    branchings.sort_by_key(|branching| branching.size());
    let mut known: FxHashMap<Term, Offset> = FxHashMap::default();
    let mut inner: FxHashSet<Term> = FxHashSet::default();
    for &branching in &branchings {
        describe(branching, &mut known);
        inner.extend(&branching.arguments()[1..]);
    }
    // One that is only a branch of another needs no bounds of its own.
    let bases: FxHashSet<Term> = known.values().map(|offset| offset.base).collect();
    let bounds = |branching: &Term| {
        let Offset { base, low, high } = known[branching].clone();
        let shifted = |by: RBig| (Linear::of(base) + Linear::from(by)).to_term(base.sort());
        branching.within(shifted(low), shifted(high))
    };
    let wanted = |branching: &&Term| {
        known.contains_key(branching) && (!inner.contains(*branching) || bases.contains(*branching))
    };
    let all: Vec<Term> = branchings.iter().filter(wanted).map(bounds).collect();
    if all.len() < FEWEST_BRANCHINGS { Vec::new() } else { all }
}

/// Notes the offset of `branching` from what its branches have in common, if they have anything.
fn describe(branching: Term, known: &mut FxHashMap<Term, Offset>) {
    let offset = |branch: Term| {
        let sum = Linear::of(branch);
        Offset {
            base: sum.homogeneous().to_term(branch.sort()),
            low: sum.constant().clone(),
            high: sum.constant().clone(),
        }
    };
    let (mut one, mut other) = (offset(branching.arguments()[1]), offset(branching.arguments()[2]));
    for _ in 0..MOST_CLIMBS {
        if one.base == other.base {
            known.insert(
                branching,
                Offset { base: one.base, low: one.low.min(other.low), high: one.high.max(other.high) },
            );
            return;
        }
        if one.base.size() < other.base.size() {
            std::mem::swap(&mut one, &mut other);
        }
        let Some(further) = known.get(&one.base) else { return };
        one = Offset { base: further.base, low: one.low + &further.low, high: one.high + &further.high };
    }
}
