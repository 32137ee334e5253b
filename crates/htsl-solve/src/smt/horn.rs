//! Linear Horn clauses, solved by Spacer. Its answers are proposals: callers check them.

use htsl_core::{Op, Sort, Term};

pub use super::clauses::{Clause, Generalisation, Relation};
use super::solver::Solver;
use super::z3::Logic;
use crate::atoms::is_product;
use crate::{Budget, Stop};

/// A term for each relation that should make every clause true, or `None` if Spacer says there is none.
pub fn solve_clauses(
    relations: &[Relation],
    clauses: &[Clause],
    mut generalisation: Generalisation,
    effort: u64,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Stop> {
    let arguments = clauses
        .iter()
        .flat_map(|clause| &clause.conclusion)
        .flat_map(|(_, arguments)| arguments.iter().copied());
    Term::walk(clauses.iter().map(|clause| clause.condition).chain(arguments), |part| {
        if !matches!(part.sort(), Sort::Bool | Sort::Int)
            || is_product(part)
            || matches!(part.op(), Some(Op::Div | Op::Rem))
        {
            generalisation = Generalisation::Local;
        }
        true
    });
    let mut solver = Solver::for_logic(budget, Logic::Horn(generalisation))?.with_effort(effort);
    budget.spend(2_000)?;
    solver.with_context(|context, handle| context.assert_clauses(handle, relations, clauses))?;
    if !solver.check()? {
        return Ok(None);
    }
    solver.with_context(|context, handle| context.relations(handle, relations)).map(Some)
}
