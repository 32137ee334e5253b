//! Invariants and ranking functions from templates, in turn, from the cheap ones to the rich.

use htsl_core::Term;
use htsl_solve::{Budget, Solver, Stop};

use super::clauses::{self, Indices};
use super::houdini::{self, Precision};
use super::ranking::{self, Depth};
use super::spacer;
use crate::check::{PartialProof, Proof, solver};
use crate::question::Task;

/// Plain induction, where the claim and the user's hints hold everywhere. It mostly fails at its first query.
pub(crate) fn try_hints(proof: &mut PartialProof, effort: u64, budget: &Budget) -> Result<(), Stop> {
    let question = proof.question();
    if !question.is_safety || question.hints.is_empty() || proof.components().is_empty() {
        return Ok(());
    }
    let mut proposed = Vec::new();
    for live in question.live_variables(&[]) {
        let is_live = |hint: &&Term| hint.variables().iter().all(|var| live.binary_search(var).is_ok());
        proposed.push(Term::and(question.hints.iter().filter(is_live).copied()));
    }
    for link in proof.components().iter().flat_map(|component| component.links()) {
        proposed[proof.link(*link).source] = false.into();
    }
    Stop::tolerate(proof.add_invariants(&proposed, &mut Solver::new(budget)?.with_effort(effort))).map(drop)
}

/// The *opening*: cheap invariants and plain ranking functions, which settle most systems.
pub(crate) fn open(proof: &mut PartialProof, budget: &Budget) -> Result<(), Stop> {
    if proof.components().is_empty() {
        return Ok(());
    }
    let mut solver = solver(budget)?;
    let is_safety = proof.question().task() == Task::Safety;
    if !is_safety {
        ranking::rank(proof, Depth::Guesses, &mut solver)?;
    }
    houdini::strengthen(proof, Precision::Intervals, &[], &mut solver)?;
    ranking::rank(proof, if is_safety { Depth::Guesses } else { Depth::Plain }, &mut solver)
}

/// Relational invariants, and ranking arguments that go through several phases.
pub(crate) fn prove(mut proof: PartialProof, budget: &Budget) -> Result<Proof, Stop> {
    let (mut solver, sums) = (solver(budget)?, houdini::sum_guesses(proof.system()));
    let depth = if proof.question().is_safety { Depth::Guesses } else { Depth::Phases };
    for (precision, hints) in
        [(Precision::Compound, &[][..]), (Precision::Octagons, &sums), (Precision::Rich, &[])]
    {
        if precision == Precision::Compound && proof.question().task() != Task::Safety {
            continue;
        }
        houdini::strengthen(&mut proof, precision, hints, &mut solver)?;
        let mut ranked = proof.clone();
        ranking::rank(&mut ranked, depth, &mut solver)?;
        if let Some(whole) = ranked.finished() {
            return Ok(whole);
        }
    }
    Err(Stop::because("no invariant or ranking function from the templates"))
}

/// Like [`prove`], after the ranking functions that can be read off the guards.
pub(crate) fn prove_from_guesses(mut proof: PartialProof, budget: &Budget) -> Result<Proof, Stop> {
    ranking::rank(&mut proof, Depth::Guesses, &mut solver(budget)?)?;
    proof.finished().map_or_else(|| prove(proof, budget), Ok)
}

/// Learns clauses, and drops the links that they rule out.
pub(crate) fn by_clauses(mut proof: PartialProof, indices: Indices, budget: &Budget) -> Result<Proof, Stop> {
    clauses::strengthen(&mut proof, indices, budget)?;
    ranking::rank(&mut proof, Depth::Guesses, &mut solver(budget)?)?;
    proof.finished().ok_or(Stop::GaveUp)
}

/// Tries to finish `proof` with `hints` among the candidates, and then with `effort` for Spacer and for clauses.
pub(crate) fn with_hints(
    proof: &mut PartialProof,
    hints: &[Term],
    effort: u64,
    budget: &Budget,
) -> Result<(), Stop> {
    const FOR_CLAUSES: u64 = 60_000;
    let mut solver = solver(budget)?;
    for precision in [Precision::Intervals, Precision::Octagons] {
        houdini::strengthen(proof, precision, hints, &mut solver)?;
        ranking::rank(proof, Depth::Plain, &mut solver)?;
        if proof.components().is_empty() || effort == 0 {
            return Ok(());
        }
    }
    spacer::exclude_components(proof, effort, &mut solver)?;
    ranking::rank(proof, Depth::Plain, &mut solver)?;
    if !proof.components().is_empty() && proof.question().has_arrays() {
        let mut shared = proof.clone();
        budget.attempt(FOR_CLAUSES + effort, move |budget| {
            clauses::strengthen(&mut shared, Indices::Quantified, budget)
        })?;
        proof.read_lemmas();
        ranking::rank(proof, Depth::Guesses, &mut solver)?;
    }
    Ok(())
}
