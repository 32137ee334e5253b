//! Makes a step of an outline small, so that a path of them is nearly a conjunction of linear constraints.

use htsl_core::Term;
use htsl_solve::atoms::atoms;
use htsl_solve::{Solver, Stop, Unrolling};
use progaut::symbolic::{Transition, is_choice};
use rustc_hash::FxHashMap;

/// `step` with the outcome put in of each test of one variable that can go only one way after `previous`, and with
/// the equations solved that this lays bare. It has all the runs of `step` that follow `previous`, and no others
/// than `step` has.
pub(super) fn settled(
    step: &Transition,
    previous: &Transition,
    solver: &mut Solver,
) -> Result<Transition, Stop> {
    let mut path = Unrolling::from_zero("#settled");
    path.take(&Transition::havoc(previous.reads().iter().chain(step.reads()).copied()));
    let possible = path.take(previous) & path.take(step);
    let is_test = |atom: &Term| matches!(atom.variables()[..], [only] if !is_choice(only));
    let outcomes = solver.scoped(|solver| {
        solver.assert(possible)?;
        let Some(model) = solver.solve(true.into())? else { return Ok(Vec::new()) };
        let tests = atoms(step.terms()).into_iter().filter(is_test);
        let mut outcomes: Vec<Term> =
            tests.map(|atom| atom.signed(model.satisfies(path.at(2, atom)))).collect();
        while let Some(other) = solver.solve(!path.at(2, Term::and(outcomes.iter().copied())))? {
            let count = outcomes.len();
            outcomes.retain(|outcome| other.satisfies(path.at(2, *outcome)));
            if outcomes.len() == count {
                return Err(Stop::false_model());
            }
        }
        Ok(outcomes)
    })?;
    let mut results: FxHashMap<Term, Term> =
        outcomes.iter().map(|outcome| outcome.literal()).map(|(atom, truth)| (atom, truth.into())).collect();
    let mut put_in = |term: Term| {
        term.rewrite(&mut results, &mut |part| part.op().is_some_and(|op| op.is_binder()).then_some(part))
    };
    Ok(step.rewritten(put_in(step.guard()) & Term::and(outcomes), put_in).with_equations_solved())
}
