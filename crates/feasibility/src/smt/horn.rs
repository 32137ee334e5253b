//! Linear Horn clauses, solved by Spacer. Its answers are proposals: callers check them.

use htsl_syntax::{Term, Var};

use super::Solver;
use super::z3::Logic;
use crate::{Budget, Stop};

/// An unknown condition on some variables.
pub(crate) struct Relation {
    pub(crate) parameters: Vec<Var>,
}

/// `premise && condition -> conclusion`, for all values of the variables.
pub(crate) struct Clause {
    /// A relation, on its own parameters.
    pub(crate) premise: Option<usize>,
    pub(crate) condition: Term,
    /// A relation and its arguments; `false` if absent.
    pub(crate) conclusion: Option<(usize, Vec<Term>)>,
}

/// A term for each relation that should make every clause true, or `None` if Spacer says there is none.
pub(crate) fn solve_clauses(
    relations: &[Relation],
    clauses: &[Clause],
    effort: u64,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Stop> {
    let mut solver = Solver::for_logic(budget, Logic::Horn)?.with_effort(effort);
    budget.spend(2_000)?;
    solver.with_context(|context, handle| context.assert_clauses(handle, relations, clauses))?;
    if !solver.check()? {
        return Ok(None);
    }
    solver.with_context(|context, handle| context.relations(handle, relations)).map(Some)
}
