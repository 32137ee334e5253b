//! The queries that a proof rests on, in a form that can be solved here or written out for another solver.

use htsl_core::{Op, Term, Var};
use progaut::symbolic::{Link, Transition};

use super::indices::{accesses, by_indices, candidates, instance, tuples};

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
    /// The same for several indices at once.
    pub tuples: Vec<Vec<(Var, Term)>>,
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
        let (mut instances, mut all_tuples) = (Vec::new(), Vec::new());
        let lemmas = by_indices(invariants[source]);
        if !lemmas.is_empty() {
            let concluded =
                if claim == Claim::Preserves { transition.after(invariants[target]) } else { true.into() };
            let context = accesses([condition, concluded]);
            for lemma in lemmas.into_values() {
                for tuple in tuples(&candidates(lemma, &context)) {
                    match tuple[..] {
                        [(index, value)] if index.term() == value => {}
                        [single] => instances.push(single),
                        _ => all_tuples.push(tuple),
                    }
                }
            }
        }
        Obligation {
            claim,
            link: index,
            source,
            target,
            transition,
            condition,
            instances,
            tuples: all_tuples,
        }
    }

    /// All of it as one formula, given each location's invariant.
    pub fn formula(&self, invariants: &[Term]) -> Term {
        self.concluding(invariants[self.target], invariants)
    }

    /// Formulas whose disjunction is that one. Each `all` that is to be shown has its own, since the witnesses of one would
    /// only multiply the instances for another.
    pub(super) fn cases(&self, invariants: &[Term]) -> Vec<Term> {
        let conclusion = if self.claim == Claim::Preserves { invariants[self.target] } else { true.into() };
        let (quantified, plain): (Vec<Term>, Vec<Term>) =
            conclusion.conjuncts().into_iter().partition(|part| has_binder(*part));
        [Term::and(plain)]
            .into_iter()
            .chain(quantified)
            .map(|part| self.concluding(part, invariants))
            .collect()
    }

    fn concluding(&self, conclusion: Term, invariants: &[Term]) -> Term {
        let mut parts = vec![invariants[self.source], self.condition];
        let lemmas = by_indices(invariants[self.source]);
        for tuple in
            self.instances.iter().map(std::slice::from_ref).chain(self.tuples.iter().map(Vec::as_slice))
        {
            let indices: Vec<Var> = tuple.iter().map(|(index, _)| *index).collect();
            parts.extend(lemmas.get(&indices).map(|lemma| instance(*lemma, tuple)));
        }
        if self.claim == Claim::Preserves {
            parts.push(!self.transition.after(conclusion));
        }
        Term::and(parts)
    }
}

/// Whether `term` has a `sum` or an `all`.
#[doc(hidden)]
pub fn has_binder(term: Term) -> bool {
    let mut found = false;
    Term::walk([term], |part| {
        found |= part.op().is_some_and(Op::is_binder);
        !found
    });
    found
}
