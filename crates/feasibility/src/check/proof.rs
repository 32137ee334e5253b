//! A checked proof that a system accepts no run, as data.

use std::sync::Arc;

use htsl_core::Term;
use htsl_solve::{Budget, Stop};
use progaut::symbolic::System;

use super::obligation::Obligation;
use super::partial::{PartialProof, ProofStep, Ranking, first_failure, solver};
use crate::question::{Fairness, Question};

/// The invariants and ranking functions that leave a system no accepted run.
#[derive(Clone)]
pub struct Proof(Arc<Parts>);

#[derive(Clone)]
struct Parts {
    question: Question,
    invariants: Vec<Term>,
    steps: Vec<ProofStep>,
}

/// One step of a proof after its invariants, with a term for each location that it speaks of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// A function that never rises to zero or above, and so falls from there only finitely often.
    Rank(Vec<(usize, Term)>),
    /// A region that a run never leaves, and in which the goal of this fairness condition is never met.
    Unfair(Fairness, Vec<(usize, Term)>),
}

impl PartialProof {
    /// The whole proof, if no component is left.
    pub(crate) fn finished(&self) -> Option<Proof> {
        self.components().is_empty().then(|| Proof::new(self.question(), self.invariants(), self.steps()))
    }
}

impl Proof {
    fn new(question: &Question, invariants: &[Term], steps: &[ProofStep]) -> Proof {
        Proof(Arc::new(Parts {
            question: question.clone(),
            invariants: invariants.to_vec(),
            steps: steps.to_vec(),
        }))
    }

    /// The system that the proof is about. It accepts a run if the one that was asked about does, and may have
    /// more locations or fewer variables.
    pub fn system(&self) -> &System {
        &self.0.question.system
    }

    /// For each location, what holds whenever a run is there, for every value of an [index](crate::index_variable).
    pub fn invariants(&self) -> &[Term] {
        &self.0.invariants
    }

    /// The steps after the invariants, in order. Each may rely on the earlier ones having run out.
    pub fn progress(&self) -> Vec<Progress> {
        let listed = |terms: &Ranking| terms.iter().map(|(at, term)| (*at, *term)).collect();
        let step = |step: &ProofStep| match step {
            ProofStep::Rank(_, ranking) => Some(Progress::Rank(listed(ranking))),
            ProofStep::Starve(_, index, regions) => {
                Some(Progress::Unfair(self.0.question.fairness[*index], listed(regions)))
            }
            _ => None,
        };
        self.0.steps.iter().filter_map(step).collect()
    }

    /// The ranking functions, each once.
    pub fn ranking_functions(&self) -> Vec<Term> {
        let mut seen = rustc_hash::FxHashSet::default();
        let ranks = self
            .progress()
            .into_iter()
            .flat_map(|step| if let Progress::Rank(ranks) = step { ranks } else { Vec::new() });
        ranks.map(|(_, rank)| rank).filter(|rank| seen.insert(*rank)).collect()
    }

    /// The [scope](Question::scope) of the question that it answers.
    pub fn scope(&self) -> &[String] {
        &self.0.question.scope
    }

    /// Formulas that no values satisfy, which shows that the cases of a split cover all states.
    pub fn covers(&self) -> &[Term] {
        &self.0.question.covers
    }

    /// `term`, a part of the proof, over the variables of the system that was asked about.
    pub fn spelled_out(&self, term: Term) -> Term {
        self.0.question.spelled_out(term)
    }

    /// The queries that the proof rests on; `None` if even they would not prove it, which is a bug.
    pub fn obligations(&self) -> Option<Vec<Obligation>> {
        PartialProof::obligations(&self.0.question, &self.0.invariants, &self.0.steps)
    }

    /// The same argument with other `invariants` and with other terms in its `progress`, if that checks.
    pub fn revised(
        &self,
        invariants: &[Term],
        progress: &[Progress],
        budget: &Budget,
    ) -> Result<Option<Proof>, Stop> {
        let (mut steps, mut revisions) = (self.0.steps.clone(), progress.iter());
        for step in &mut steps {
            if let ProofStep::Rank(_, terms) | ProofStep::Starve(_, _, terms) = step {
                let Some(Progress::Rank(revised) | Progress::Unfair(_, revised)) = revisions.next() else {
                    return Ok(None);
                };
                *terms = revised.iter().copied().collect();
            }
        }
        let Some(obligations) = PartialProof::obligations(&self.0.question, invariants, &steps) else {
            return Ok(None);
        };
        let mut invariants = invariants.to_vec();
        invariants[System::ENTRY] = true.into();
        let failure = first_failure(obligations, &invariants, &mut solver(budget)?)?;
        Ok(failure.is_none().then(|| Proof::new(&self.0.question, &invariants, &steps)))
    }

    /// The proof without each part of an invariant that the rest can do without, as far as `allowance` reaches.
    pub fn minimised(&self, allowance: u64, budget: &Budget) -> Result<Proof, Stop> {
        let Parts { question, invariants, steps } = &*self.0;
        let (end, mut solver) = (budget.spent().saturating_add(allowance), solver(budget)?);
        let mut invariants = invariants.clone();
        loop {
            let before = invariants.clone();
            for at in (0..invariants.len()).rev().filter(|at| !before[*at].is_false()) {
                let mut parts = invariants[at].conjuncts();
                parts.sort_by_key(|part| std::cmp::Reverse(part.size()));
                let mut position = 0;
                while position < parts.len() && budget.spent() < end {
                    let mut weaker = invariants.clone();
                    weaker[at] = Term::and([&parts[..position], &parts[position + 1..]].concat());
                    budget.spend(5 * question.system.links().len() as u64)?;
                    // What looks behind a link reads the invariants of other locations.
                    let everywhere = steps.iter().any(|step| matches!(step, ProofStep::Behind(_)));
                    let affected = |obligation: &Obligation| everywhere || obligation.source == at;
                    let obligations = PartialProof::obligations(question, &weaker, steps);
                    let failure = obligations
                        .map(|all| first_failure(all.into_iter().filter(affected), &weaker, &mut solver));
                    if let Some(Some(None)) = failure.map(Stop::tolerate).transpose()? {
                        invariants = weaker;
                        parts.remove(position);
                    } else {
                        position += 1;
                    }
                }
            }
            if invariants == before {
                break;
            }
        }
        let checked = Stop::tolerate(self.revised(&invariants, &self.progress(), budget))?;
        Ok(checked.flatten().unwrap_or_else(|| self.clone()))
    }
}
