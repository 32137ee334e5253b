//! The affine hull of some states: all linear equations that they satisfy, modulo 2ⁿ for words of n bits
//! (Müller-Olm and Seidl, *Analysis of Modular Arithmetic*, ESOP 2005).

use std::collections::BTreeMap;

use htsl_core::{IBig, Linear, RBig, Sort, Term, Value};
use htsl_solve::atoms::number_term;
use progaut::symbolic::Valuation;

/// Sums that are zero in every state so far, by the width of their words; `None` is for numbers.
pub(crate) struct Hull(BTreeMap<Option<usize>, Vec<Linear>>);

impl Hull {
    /// The hull of one state, over the given terms, which are numbers or words.
    pub(crate) fn of(terms: impl Iterator<Item = Term>, state: &Valuation) -> Hull {
        let mut sums: BTreeMap<Option<usize>, Vec<Linear>> = BTreeMap::new();
        for term in terms {
            let width = if let Sort::BitVec(width) = term.sort() { Some(width.into()) } else { None };
            sums.entry(width).or_default().push(Linear::new([(term, RBig::ONE)], -number(term, state)));
        }
        Hull(sums)
    }

    /// Takes in `state`, and says whether that cost an equation.
    pub(crate) fn include(&mut self, state: &Valuation) -> bool {
        let value = |sum: &Linear| {
            let summands = sum.summands().iter();
            summands
                .fold(sum.constant().clone(), |total, (term, factor)| total + number(*term, state) * factor)
        };
        let mut changed = false;
        for (width, sums) in &mut self.0 {
            let errors: Vec<RBig> = sums.iter().map(value).collect();
            changed |= match width {
                None => eliminate(sums, errors),
                Some(width) => eliminate_modulo(sums, &errors, *width),
            };
        }
        changed
    }

    pub(crate) fn equations(&self) -> impl Iterator<Item = Term> + '_ {
        self.0.iter().flat_map(|(width, sums)| {
            sums.iter().map(move |sum| match width {
                None => number_term(sum).equals(number_term(sum).sort().zero().into()),
                Some(_) => word_equation(sum),
            })
        })
    }

    /// Keeps the equations for which `keep` says so, in the order of [`equations`](Self::equations).
    pub(super) fn retain(&mut self, mut keep: impl FnMut() -> bool) {
        self.0.values_mut().for_each(|sums| sums.retain(|_| keep()));
    }
}

/// Gives up one of the `sums` whose value is an error, to cancel the errors of the others.
fn eliminate(sums: &mut Vec<Linear>, mut errors: Vec<RBig>) -> bool {
    let wrong = (0..errors.len()).filter(|index| !errors[*index].is_zero());
    let Some(pivot) = wrong.min_by_key(|index| sums[*index].summands().len()) else { return false };
    let (lost, lost_error) = (sums.remove(pivot), errors.remove(pivot));
    for (sum, error) in sums.iter_mut().zip(errors).filter(|(_, error)| !error.is_zero()) {
        *sum = (sum.clone() - lost.clone() * &(error / &lost_error)).primitive();
    }
    true
}

/// The same modulo `2 ^ width`, where the error with the fewest factors of two divides the others.
fn eliminate_modulo(sums: &mut Vec<Linear>, errors: &[RBig], width: usize) -> bool {
    let mut errors: Vec<IBig> = errors.iter().map(|error| near_zero(error.floor(), width)).collect();
    let wrong = (0..errors.len())
        .filter_map(|at| Some((errors[at].trailing_zeros()?, sums[at].summands().len(), at)));
    let Some((twos, _, pivot)) = wrong.min() else { return false };
    let (lost, odd) = (sums.remove(pivot), errors.remove(pivot) >> twos);
    // Each round of Newton's method doubles the bits that are right.
    let inverse =
        (0..=width.ilog2()).fold(IBig::ONE, |guess, _| near_zero(&guess * (2 - &odd * &guess), width));
    let reduced = |exact: Linear| {
        let small = |number: &RBig| RBig::from(near_zero(number.floor(), width));
        Linear::new(
            exact.summands().iter().map(|(term, factor)| (*term, small(factor))),
            small(exact.constant()),
        )
    };
    for (sum, error) in sums.iter_mut().zip(errors).filter(|(_, error)| !error.is_zero()) {
        *sum = reduced(sum.clone() - lost.clone() * &RBig::from((error >> twos) * &inverse));
    }
    // The lowest bits of the lost equation are still right.
    sums.push(reduced(lost * &RBig::from(IBig::ONE << (width - twos))));
    sums.retain(|sum| !sum.summands().is_empty());
    true
}

/// The number of least magnitude that is congruent to `number` modulo `2 ^ width`.
fn near_zero(number: IBig, width: usize) -> IBig {
    let half = IBig::ONE << (width - 1);
    ((number + &half) & ((IBig::ONE << width) - IBig::ONE)) - half
}

fn word_equation(sum: &Linear) -> Term {
    let Some(sort) = sum.summands().first().map(|(term, _)| term.sort()) else { return true.into() };
    let word =
        |number: RBig| Term::from(Value::from_integer(number.floor(), sort).unwrap_or_else(|| sort.zero()));
    let (mut left, mut right) = (word(RBig::ZERO), word(-sum.constant()));
    for (term, factor) in sum.summands() {
        if *factor > RBig::ZERO {
            left = left + word(factor.clone()) * *term;
        } else {
            right = right + word(-factor) * *term;
        }
    }
    left.equals(right)
}

pub(super) fn number(term: Term, state: &Valuation) -> RBig {
    match state.evaluate(term) {
        Value::BitVec(_, bits) => bits.into(),
        value => value.to_rational().unwrap_or_default(),
    }
}
