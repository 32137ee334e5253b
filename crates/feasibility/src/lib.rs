//! Fair termination: does a system accept a run?
//!
//! [`check`] races provers against refuters on a [`System`]. A [`Proof`] comes from one small module that
//! checks each invariant and ranking function with plain SMT queries, or from an unrolling that the solver
//! shows to have no run. A [`Witness`] comes from a module that runs it on concrete values.
//!
//! ```
//! use std::{num::NonZeroUsize, time::Duration};
//!
//! use feasibility::{Feasibility, Limits, check, supervise};
//! use progaut::symbolic::{Encoding, System};
//!
//! let text = "automaton countdown { cell n: int = *; initial q; q -> q { assume n > 0; n--; } }";
//! let specification = htsl_syntax::parse(text).expect("a valid file");
//! let system = System::encode(&progaut::lower(&specification.programs[0]), &Encoding::default());
//!
//! let limits = Limits { timeout: Duration::from_secs(60), jobs: NonZeroUsize::MIN };
//! let answer = supervise(limits, &mut |_| {}, move |budget| check(&system, budget));
//! assert!(matches!(answer, Ok(Feasibility::Empty(_))));
//! ```

mod prove;
mod question;
mod refute;
mod rewrite;
#[cfg(test)]
mod testing;

use progaut::symbolic::System;

pub use htsl_solve::{
    Budget, Cube, Elimination, Limits, Search, Solver, Stop, Unrolling, eliminate, skolem_terms, solver_name,
    supervise,
};
pub use prove::{Claim, Obligation, Progress, Proof, index_variable, invariants, prove, prove_briefly};
pub use question::{Fairness, Question};
pub use refute::{Event, Policies, Witness};
pub use rewrite::partitioned;
// These serve `hypercheck`, and may change in any release.
#[doc(hidden)]
pub use {
    prove::conjunction,
    rewrite::{Preference, Threads},
};

/// Whether a system accepts a run. Where that stays open, the answer is a [`Stop`].
#[derive(Clone)]
pub enum Feasibility {
    /// It accepts none.
    Empty(Proof),
    /// It accepts this one.
    NonEmpty(Witness),
}

/// Decides whether `system` accepts a run, by a race of [`prove`] against simulation and unrolling.
pub fn check(system: &System, budget: &Budget) -> Result<Feasibility, Stop> {
    Question::from(system.clone()).check(budget)
}

impl Question {
    /// Decides whether there is such a run, by a race of [`prove`](Question::prove) against simulation and unrolling.
    pub fn check(&self, budget: &Budget) -> Result<Feasibility, Stop> {
        let question = self.reduced();
        log::trace!("is a run accepted by:\n{:?}", question.system);
        if question.system.links().is_empty() {
            return question.prove(budget).map(Feasibility::Empty);
        }
        let mut refuters = refute::Refuters::new(&question.with_flags());
        if let Some(witness) = refuters.glance(budget)? {
            return Ok(Feasibility::NonEmpty(witness));
        }
        let refutations = refuters.searches(&question);
        let proof = Search::new(move |budget| question.prove(budget).map(Feasibility::Empty));
        budget.race([proof].into_iter().chain(refutations).collect())
    }
}
