//! The common shapes of a body: premises, and then an invariant or a wait that must end.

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

/// Any body, as `initially && G always -> one of the rest`. So `F p` is the premise `G !p`, and no more.
pub struct Premises {
    pub initially: Term,
    pub always: Term,
    rest: Vec<Ltl>,
}

/// `G (request -> F grant)`
pub(crate) struct Wait {
    pub request: Term,
    pub grant: Term,
    /// Whether the programs or the body rule out further runs, which only their far future tells.
    pub is_under_fairness: bool,
}

impl Problem {
    pub fn premises(&self) -> Premises {
        let mut premises = Premises { initially: true.into(), always: true.into(), rest: Vec::new() };
        let mut pending = vec![self.normal_form(&self.body, true)];
        while let Some(part) = pending.pop() {
            match (self.predicate(&part), self.eventuality(&part), part) {
                (Some(excuse), ..) => premises.initially = premises.initially & !excuse,
                (_, Some(excuse), _) => premises.always = premises.always & !excuse,
                (.., Ltl::Or(parts)) => pending.extend(parts),
                (.., part) => premises.rest.push(part),
            }
        }
        premises
    }

    /// The body as an invariant, if it is one and no trace is existential.
    pub fn invariance(&self) -> Option<Invariance> {
        let Premises { initially, always, rest } = self.premises();
        let ([only], []) = (&rest[..], self.existential()) else { return None };
        Some(Invariance { initially, always, claim: self.lasting(only)? })
    }

    /// `p`, if the body is `G p`.
    pub fn lasting_claim(&self) -> Option<Term> {
        self.lasting(&self.normal_form(&self.body, true))
    }

    /// The one wait that the body says will end, if it is no invariant and no trace is existential.
    pub(crate) fn wait(&self) -> Option<Wait> {
        let rest = self.premises().rest;
        let waits: Vec<(Term, Term)> = rest.iter().filter_map(|part| self.response(part)).collect();
        let (request, grant) = match waits[..] {
            [] if self.invariance().is_none() => (true.into(), false.into()),
            [only] => only,
            _ => return None,
        };
        // Where `G F p` would do, a violation has no `p` from some point on, and only that part of it counts.
        let recurring =
            |part: &Ltl| if let Ltl::Globally(inner) = part { self.eventuality(inner) } else { None };
        let ends: Vec<Term> = rest.iter().filter_map(recurring).collect();
        let is_under_fairness = self.has_universal_fairness() || rest.len() > waits.len() + ends.len();
        let grant = grant | Term::or(ends);
        self.existential().is_empty().then_some(Wait { request, grant, is_under_fairness })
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
