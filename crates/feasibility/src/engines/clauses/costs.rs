//! How far-fetched a predicate is. Of the cubes that would do, the cheapest is guessed.

use htsl_core::{Linear, Op, RBig, Term, Value};
use htsl_solve::atoms::comparison;
use rustc_hash::FxHashSet;

use super::Indices;
use super::kinds::Kinds;
use crate::check::indices::{Access, accesses, indices_of, is_index};

/// The costs of a predicate that the system tests, that a template gives, and that a preimage has brought.
pub(super) const TESTED: f32 = 1.0;
pub(super) const TEMPLATE: f32 = 1.2;
pub(super) const LEARNT: f32 = 1.4;
/// That of two arrays that [agree at a distance](super::distances), before the price of the shifted read.
pub(super) const ALIGNED: f32 = 0.6;
/// A dearer predicate serves only for a preimage that has it.
pub(super) const DEAREST_GUESS: f32 = 2.5;
/// What it adds to be part of a wrong guess.
pub(super) const BLAME: f32 = 0.15;
/// To compare with a number that the system does not have.
const ODD_NUMBER: f32 = 1.5;
/// To read an array where the system does not, if an index variable could stand there.
const ODD_READ: f32 = 2.5;
/// To read beside an index variable.
const SHIFTED_READ: f32 = 0.8;
/// To tie an index variable to one term of the state, after which the clause is about one element again.
const PINNED_INDEX: f32 = 0.7;
/// To say more of [opaque](Kinds::is_opaque) values than that two are equal.
const OF_AN_OPAQUE_VALUE: f32 = 0.8;
/// To say by how much exactly two numbers differ, and to compare a sum that is no difference.
const EXACT_DISTANCE: f32 = 1.0;
const LONG_SUM: f32 = 1.0;
/// For each earlier cube that has compared the same sum with an odd number, or read the same array at an odd place.
pub(super) const CREEPING: f32 = 1.0;
/// For each unit of a distance between two numbers, beyond the first; and for each subterm.
const DISTANCE: f32 = 0.25;
const SUBTERM: f32 = 0.02;

/// What is usual in a system.
pub(super) struct Costs {
    constants: FxHashSet<RBig>,
    /// The indices that it uses; `None` where there are no index variables.
    indices: Option<FxHashSet<Term>>,
}

impl Costs {
    pub(super) fn new(terms: &[Term], mode: Indices) -> Costs {
        let near =
            numbers_in(terms.iter().copied()).into_iter().flat_map(|own| [&own - RBig::ONE, -&own, own]);
        let used = || accesses(terms.iter().copied()).iter().map(|access| access.index).collect();
        Costs {
            constants: (-2..=2).map(RBig::from).chain(near).collect(),
            indices: (mode == Indices::Quantified).then(used),
        }
    }

    /// The cost of `atom`, whose source costs `base`. `None` if it computes with opaque values.
    pub(super) fn of(&self, atom: Term, base: f32, kinds: &Kinds) -> Option<f32> {
        let (is_opaque, is_odd, distance) = (kinds.is_opaque(atom), self.is_odd(atom), distance(atom));
        let compared = comparison(atom).map(|(op, sum, _)| (op, sum.op() == Some(Op::Add)));
        if kinds.mixes_opaque_values(atom) && base > TESTED {
            return None;
        }
        if is_opaque && (is_odd || (matches!(compared, Some((_, true))) && distance.is_none())) {
            return None;
        }
        let is_guess = base > TESTED;
        let is_exact_distance =
            distance.is_some_and(|own| own > 0.0) && matches!(compared, Some((Op::Eq, _)));
        let surcharges = [
            (is_odd, ODD_NUMBER),
            (self.has_odd_read(atom), ODD_READ),
            (accesses([atom]).iter().any(is_shifted), SHIFTED_READ),
            (pins_an_index(atom), PINNED_INDEX),
            (is_guess && is_opaque && compared.is_some_and(|own| own != (Op::Eq, true)), OF_AN_OPAQUE_VALUE),
            (is_guess, DISTANCE * (distance.unwrap_or(0.0) - 1.0).clamp(0.0, 4.0)),
            (is_guess && is_exact_distance && accesses([atom]).is_empty(), EXACT_DISTANCE),
            (is_guess && distance.is_none() && matches!(compared, Some((_, true))), LONG_SUM),
            (true, SUBTERM * atom.size().min(24) as f32),
        ];
        Some(base + surcharges.iter().filter(|(is_due, _)| *is_due).map(|(_, amount)| amount).sum::<f32>())
    }

    /// Whether `term` has a number that the system does not.
    pub(super) fn is_odd(&self, term: Term) -> bool {
        numbers_in([term]).iter().any(|number| !self.constants.contains(number))
    }

    /// What cubes would creep along if they had `atom` and then its neighbours: the summands of a sum, or an array.
    pub(super) fn track(&self, atom: Term) -> Option<Term> {
        if self.has_odd_read(atom) {
            return accesses([atom]).first().map(|access| access.array.term());
        }
        // Without index variables there is no better way along an array, and the search is to give up.
        let is_stuck =
            self.indices.is_none() && accesses([atom]).iter().any(|access| self.is_odd(access.index));
        let (_, sum, _) = comparison(atom).filter(|_| self.is_odd(atom) && !is_stuck)?;
        Linear::of(sum)
            .summands()
            .iter()
            .map(|(summand, _)| *summand)
            .filter(|summand| summand.sort() == sum.sort())
            .reduce(|all, summand| all + summand)
    }

    pub(super) fn has_odd_read(&self, term: Term) -> bool {
        let Some(usual) = &self.indices else { return false };
        let is_odd =
            |index: Term| index.op().is_some() && indices_of(index).is_empty() && !usual.contains(&index);
        accesses([term]).iter().any(|access| is_odd(access.index))
    }
}

/// The magnitude of the constant, if `atom` compares a difference with one.
pub(super) fn distance(atom: Term) -> Option<f32> {
    let (_, sum, bound) = comparison(atom)?;
    let is_difference = matches!(Linear::of(sum).summands(), [(_, one), (_, other)] if *one == -other);
    is_difference.then(|| bound.to_f32_fast().abs())
}

fn pins_an_index(atom: Term) -> bool {
    let Some((Op::Eq, sum, _)) = comparison(atom) else { return false };
    let sum = Linear::of(sum);
    let mut indexed = sum.summands().iter().filter(|(summand, _)| !indices_of(*summand).is_empty());
    matches!((indexed.next(), indexed.next()), (Some((only, _)), None) if only.as_var().is_some())
}

fn is_shifted(access: &Access) -> bool {
    access.index.op() == Some(Op::Add)
        && access.index.arguments().iter().any(|part| part.as_var().is_some_and(is_index))
}

fn numbers_in(terms: impl IntoIterator<Item = Term>) -> Vec<RBig> {
    let mut numbers = Vec::new();
    Term::walk(terms, |part| {
        numbers.extend(part.as_value().and_then(Value::to_rational));
        true
    });
    numbers
}
