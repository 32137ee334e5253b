//! The queries that a proof rests on, in a form that can be solved here or written out for another solver.

use std::collections::VecDeque;

use htsl_core::{Op, Sort, Term, Var};
use htsl_solve::{Solver, Stop};
use progaut::symbolic::{Link, Transition, Valuation};
use rustc_hash::FxHashSet;

use super::indices::{accesses, by_indices, candidates, instance, tuples};

/// An invariant with so many conjuncts is shown case by case.
const MANY_PARTS: usize = 200;
const MOST_SPLITS: usize = 256;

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

    /// Values that satisfy it, if there are any. Each `all` that is to be shown has a query of its own, since the
    /// witnesses of one would only multiply the instances for another.
    pub(super) fn failure(
        &self,
        invariants: &[Term],
        solver: &mut Solver,
    ) -> Result<Option<Valuation>, Stop> {
        let conclusion = if self.claim == Claim::Preserves { invariants[self.target] } else { true.into() };
        let (quantified, plain): (Vec<Term>, Vec<Term>) =
            conclusion.conjuncts().into_iter().partition(|part| has_binder(*part));
        let mut failure = if plain.len() < MANY_PARTS {
            solver.solve(self.concluding(Term::and(plain), invariants))?
        } else {
            solver.scoped(|solver| self.failure_by_choices(Term::and(plain), invariants, solver))?
        };
        for part in quantified {
            if failure.is_none() {
                failure = solver.solve(self.concluding(part, invariants))?;
            }
        }
        Ok(failure)
    }

    /// Asks for each way to make the first choices. With the thread known, most parts of the `conclusion` stay as they
    /// are, and need no proof.
    fn failure_by_choices(
        &self,
        conclusion: Term,
        invariants: &[Term],
        solver: &mut Solver,
    ) -> Result<Option<Valuation>, Stop> {
        let premise = self.concluding(false.into(), invariants);
        let known: FxHashSet<Term> = premise.conjuncts().into_iter().collect();
        solver.assert(premise)?;
        let (mut pending, mut splits) =
            (VecDeque::from([(self.transition.clone(), Term::from(true))]), 0..MOST_SPLITS);
        while let Some((transition, decided)) = pending.pop_front() {
            let open = transition.choices().iter().find(|choice| choice.sort() == Sort::Bool);
            if let Some(&choice) = open.filter(|_| splits.next().is_some()) {
                let case = |truth: bool| {
                    (transition.resolved([(choice, truth.into())]), decided & choice.term().signed(truth))
                };
                pending.extend([true, false].map(case));
                continue;
            }
            let mut parts = transition.after(conclusion).conjuncts();
            solver.budget().spend(parts.len() as u64)?;
            parts.retain(|part| !known.contains(part));
            if let Some(model) = solver.solve(decided & !Term::and(parts))? {
                return Ok(Some(model));
            }
        }
        Ok(None)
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
