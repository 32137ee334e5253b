//! Induction over ever more links, with the lemmas so far.

use htsl_solve::{Budget, Solver, Stop};

use crate::check::{Lookback, PartialProof, Proof};

/// A step case that is not refuted with this much work is likely to hold, and goes to the checker.
const EFFORT: u64 = 100_000;
const DEEPEST: usize = 40;

/// Looks for the least k for which no k harmless links are followed by a fatal one, and has that proof checked.
pub(crate) fn prove(mut proof: PartialProof, budget: &Budget) -> Result<Proof, Stop> {
    'afresh: loop {
        proof.read_lemmas();
        budget.spend(20 * proof.system().links().len() as u64)?;
        let lookback = Lookback::new(&proof);
        let (mut path, mut solver) = (lookback.anywhere(), Solver::new(budget)?.with_effort(EFFORT));
        for k in 1..=DEEPEST {
            solver.assert(lookback.lengthen(&mut path))?;
            let fails = Stop::tolerate(solver.is_satisfiable(lookback.ends_fatally(&path)))?;
            if fails != Some(true)
                && let Some(proof) = lookback.proof(k, &mut Solver::new(budget)?)?
            {
                return Ok(proof);
            }
            if fails == Some(false) {
                // A short path is fatal, which is for the refuters to find.
                break;
            }
            budget.report("no proof by induction over several transitions");
            if proof.read_lemmas() {
                continue 'afresh;
            }
        }
        return Err(Stop::GaveUp);
    }
}
