//! The queries that a proof rests on, in a form that can be solved here or written out for another solver.

use htsl_core::{Term, Var};
use progaut::symbolic::{Link, Transition};

use super::index;

/// Something about one link that no values satisfy, if the proof is right: the invariant of its source, the
/// `condition`, and for [`Claim::Preserves`] the negated invariant of its target, after the `transition`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obligation {
    /// What it shows.
    pub claim: Claim,
    /// The index of the link.
    pub link: usize,
    /// The location that the link leaves.
    pub source: usize,
    /// The location that it enters.
    pub target: usize,
    /// What it does.
    pub transition: Transition,
    /// A formula over the state and the choices.
    pub condition: Term,
    /// Further values of an [index](crate::index_variable) at which the invariant of the source is assumed.
    pub instances: Vec<(Var, Term)>,
}

/// What an [`Obligation`] shows of its link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// It leads from the invariant of its source into that of its target.
    Preserves,
    /// An accepted run takes it only finitely often.
    Impossible,
    /// It raises a ranking function to negative values at most.
    DoesNotRaise,
    /// It stays within a region, and does not meet a fairness goal there.
    Starves,
}

impl Obligation {
    pub(super) fn new(
        claim: Claim,
        index: usize,
        link: &Link,
        condition: Term,
        invariants: &[Term],
    ) -> Obligation {
        let Link { source, target, transition, .. } = link.clone();
        let context = || {
            let concluded = (claim == Claim::Preserves).then(|| transition.after(invariants[target]));
            [condition].into_iter().chain(concluded).collect()
        };
        let instances = index::instances(invariants[source], context);
        Obligation { claim, link: index, source, target, transition, condition, instances }
    }

    /// All of it as one formula, given each location's invariant.
    pub fn formula(&self, invariants: &[Term]) -> Term {
        let assumed = invariants[self.source];
        let instances = self.instances.iter().map(|(index, value)| assumed.substitute(*index, *value));
        let refuted =
            (self.claim == Claim::Preserves).then(|| !self.transition.after(invariants[self.target]));
        Term::and([assumed, self.condition].into_iter().chain(instances).chain(refuted))
    }
}
