//! Bodies that claim an invariant, perhaps under premises.

use htsl_core::{Term, with_stack};
use ltl2ba::Ltl;

use crate::Problem;

/// The body `initially && G always -> G claim`.
#[derive(Clone, Copy)]
pub struct Invariance {
    pub initially: Term,
    pub always: Term,
    pub claim: Term,
}

impl Problem {
    /// The body in that form, if it has it and no trace is existential.
    pub fn invariance(&self) -> Option<Invariance> {
        let (mut initially, mut always, mut claim) = (Term::from(true), Term::from(true), None);
        let mut pending = vec![self.normal_form(&self.body, true)];
        while let Some(part) = pending.pop() {
            match (self.predicate(&part), part) {
                (Some(excuse), _) => initially = initially & !excuse,
                (_, Ltl::Or(parts)) => pending.extend(parts),
                (_, Ltl::Finally(excuse)) => always = always & !self.predicate(&excuse)?,
                (_, part) if claim.is_none() => claim = Some(self.lasting(&part)?),
                _ => return None,
            }
        }
        self.existential().is_empty().then_some(Invariance { initially, always, claim: claim? })
    }

    /// `p && q` of `G p && G q`.
    fn lasting(&self, formula: &Ltl) -> Option<Term> {
        match formula {
            Ltl::Globally(inner) => self.predicate(inner),
            Ltl::And(parts) => parts
                .iter()
                .try_fold(Term::from(true), |all, part| Some(all & with_stack(|| self.lasting(part))?)),
            _ => None,
        }
    }
}
