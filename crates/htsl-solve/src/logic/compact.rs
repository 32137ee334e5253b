//! A formula as a few short cubes, so that a fixpoint's terms do not grow with each round.

use htsl_core::Term;

use super::Cube;
use crate::{Solver, Stop};

/// A disjunction of cubes that equals `formula` where the assertions of `solver` hold. `None` if it would need more
/// than `most_cubes`.
pub fn compacted(solver: &mut Solver, formula: Term, most_cubes: usize) -> Result<Option<Term>, Stop> {
    let mut cubes: Vec<Term> = Vec::new();
    while let Some(model) = solver.solve(formula & !Term::or(cubes.iter().copied()))? {
        if cubes.len() == most_cubes || !model.satisfies(formula) {
            return Ok(None);
        }
        let mut cube = Cube::new(&model);
        cube.require(formula);
        let mut literals = Term::and(cube.literals().iter().copied()).conjuncts();
        literals.sort_by_key(|literal| std::cmp::Reverse(literal.size()));
        solver.scoped(|solver| {
            solver.assert(!formula)?;
            let (mut kept, mut stride) = (0, literals.len().div_ceil(2));
            // Most literals can go, so several are tried at once.
            while kept < literals.len() {
                let rest = [&literals[..kept], &literals[literals.len().min(kept + stride)..]].concat();
                match (solver.excludes(Term::and(rest.iter().copied()))?, stride) {
                    (true, _) => literals = rest,
                    (false, 1) => (kept, stride) = (kept + 1, 2),
                    (false, _) => stride /= 2,
                }
            }
            Ok(())
        })?;
        cubes.push(Term::and(literals));
    }
    Ok(Some(Term::or(cubes)))
}
