//! Fair termination: does a system accept a run?
//!
//! [`check()`] races provers against refuters on a [`System`]. A [`Proof`] comes from one small module that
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

mod check;
mod control;
mod engines;
mod passes;
mod plan;
mod question;
#[doc(hidden)]
pub mod racers;
#[cfg(test)]
mod testing;

use htsl_core::{Term, Var};
use progaut::symbolic::System;

#[doc(hidden)]
pub use crate::question::has_relation;
pub use check::indices::index_variable;
pub use check::{Claim, Event, Feasibility, Obligation, Progress, Proof, Witness};
pub use engines::explorer::Policies;
pub use htsl_solve::{
    Budget, Cube, Elimination, Limits, Search, Solver, Stop, Unrolling, eliminate, skolem_terms, solver_name,
    supervise,
};
pub use passes::modes::partitioned;
pub use question::{Fairness, Question};
// These serve `hypercheck`, and may change in any release.
#[doc(hidden)]
pub use {
    check::{conjunction, has_binder},
    passes::modes::has_modes,
    passes::schedule::{Order, Scheduler, Trace},
    plan::simulate,
    question::{Task, ThreadVariables},
};

use check::{PartialProof, solver};
use engines::houdini::{self, Precision};

/// Decides whether `system` accepts a run, by a race of [`prove`] against simulation and unrolling.
pub fn check(system: &System, budget: &Budget) -> Result<Feasibility, Stop> {
    Question::from(system.clone()).check(budget)
}

/// Searches for a proof that `system` accepts no run. It is quicker on a [reduced](System::reduced) system.
pub fn prove(system: &System, budget: &Budget) -> Result<Proof, Stop> {
    Question::from(system.clone()).prove(budget)
}

/// A proof by the first, cheap attempt of [`prove`] alone, if that has one.
pub fn prove_briefly(system: &System, budget: &Budget) -> Result<Option<Proof>, Stop> {
    let mut proof = PartialProof::new(&system.clone().into());
    engines::templates::open(&mut proof, budget)?;
    Ok(proof.finished())
}

/// Checked invariants of `system`, one a location: the `candidates` that hold there, affine equalities and bounds.
#[doc(hidden)]
pub fn inductive_part(system: &System, candidates: &[Term], budget: &Budget) -> Result<Vec<Term>, Stop> {
    let mut proof = PartialProof::new(&system.clone().into());
    houdini::strengthen(&mut proof, Precision::Intervals, candidates, &mut solver(budget)?)?;
    Ok(proof.invariants().to_vec())
}

/// A proof that `system` accepts no run, from what is `said` of each location. Where that is not inductive, the
/// [`inductive_part`] of each list of `candidates` joins in, one after the other.
#[doc(hidden)]
pub fn prove_as_said(
    system: &System,
    said: &[Term],
    candidates: &[Vec<Term>],
    budget: &Budget,
) -> Result<Proof, Stop> {
    let (mut proof, mut said) = (PartialProof::new(&system.clone().into()), said.to_vec());
    system.links().iter().filter(|link| link.marked).for_each(|link| said[link.source] = false.into());
    for candidates in candidates {
        if Stop::tolerate(proof.add_invariants(&said, &mut Solver::new(budget)?))?
            .is_some_and(|failure| failure.is_none())
        {
            break;
        }
        houdini::strengthen(&mut proof, Precision::Intervals, candidates, &mut solver(budget)?)?;
    }
    proof.finished().ok_or(Stop::GaveUp)
}

/// Checked invariants of `system`, one a location: affine equalities, bounds, and atoms of its guards.
/// They speak of the variables that can reach a guard or are `observed`.
pub fn invariants(system: &System, observed: &[Var], budget: &Budget) -> Result<Vec<Term>, Stop> {
    let mut proof = PartialProof::new(&system.clone().into());
    let hints: Vec<Term> = observed.iter().map(|var| var.term()).collect();
    houdini::strengthen(&mut proof, Precision::Octagons, &hints, &mut solver(budget)?)?;
    Ok(proof.invariants().to_vec())
}
