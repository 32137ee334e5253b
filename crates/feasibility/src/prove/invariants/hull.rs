//! The affine hull of some states: all linear equations that they satisfy.

use htsl_core::{Linear, RBig, Term};
use htsl_solve::atoms::number_term;
use progaut::symbolic::Valuation;

/// Sums that are zero in every state so far. Each has a summand that no other has.
pub(in crate::prove) struct Hull(Vec<Linear>);

impl Hull {
    /// The hull of one state, over the given terms, which are numbers.
    pub(in crate::prove) fn of(terms: impl Iterator<Item = Term>, state: &Valuation) -> Hull {
        Hull(terms.map(|term| Linear::new([(term, RBig::ONE)], -number(term, state))).collect())
    }

    /// Takes in `state`, and says whether that cost an equation.
    pub(in crate::prove) fn include(&mut self, state: &Valuation) -> bool {
        let value = |sum: &Linear| {
            sum.summands().iter().fold(sum.constant().clone(), |total, (term, coefficient)| {
                total + number(*term, state) * coefficient
            })
        };
        let mut errors: Vec<RBig> = self.0.iter().map(value).collect();
        let Some(pivot) = (0..errors.len())
            .filter(|index| !errors[*index].is_zero())
            .min_by_key(|index| self.0[*index].summands().len())
        else {
            return false;
        };
        let (lost, lost_error) = (self.0.remove(pivot), errors.remove(pivot));
        for (sum, error) in self.0.iter_mut().zip(errors).filter(|(_, error)| !error.is_zero()) {
            *sum = (sum.clone() - lost.clone() * &(error / &lost_error)).primitive();
        }
        true
    }

    pub(in crate::prove) fn equations(&self) -> impl Iterator<Item = Term> + '_ {
        self.0.iter().map(number_term).map(|sum| sum.equals(sum.sort().zero().into()))
    }

    /// Keeps the equations for which `keep` says so, in the order of [`equations`](Self::equations).
    pub(super) fn retain(&mut self, mut keep: impl FnMut() -> bool) {
        self.0.retain(|_| keep());
    }
}

pub(super) fn number(term: Term, state: &Valuation) -> RBig {
    state.evaluate(term).to_rational().unwrap_or_default()
}
