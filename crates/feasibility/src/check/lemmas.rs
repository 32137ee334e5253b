//! The store of checked lemmas, which all provers of one question read and add to.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use htsl_core::Term;

/// For each location, the conjunction of all that has been shown to hold there. Clones share it.
///
/// Each addition is inductive relative to some earlier ones, so the whole is inductive too.
#[derive(Clone)]
pub(super) struct Lemmas(Arc<Mutex<Vec<Term>>>);

impl Lemmas {
    pub(super) fn new(locations: usize) -> Lemmas {
        Lemmas(Arc::new(Mutex::new(vec![true.into(); locations])))
    }

    pub(super) fn all(&self) -> Vec<Term> {
        self.locked().clone()
    }

    /// Adds invariants that have been checked.
    pub(super) fn add(&self, checked: &[Term]) {
        for (known, new) in self.locked().iter_mut().zip(checked) {
            *known = *known & *new;
        }
    }

    fn locked(&self) -> MutexGuard<'_, Vec<Term>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
