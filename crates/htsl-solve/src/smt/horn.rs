//! Linear Horn clauses, solved by Spacer. Its answers are proposals: callers check them.

use htsl_syntax::{Op, Sort, Term, Var};

use super::Solver;
use super::z3::Logic;
use crate::logic::is_product;
use crate::{Budget, Stop};

/// An unknown condition on some variables.
pub struct Relation {
    /// The variables.
    pub parameters: Vec<Var>,
}

/// `premise && condition -> conclusion`, for all values of the variables.
pub struct Clause {
    /// A relation, on its own parameters.
    pub premise: Option<usize>,
    /// A formula.
    pub condition: Term,
    /// A relation and its arguments; `false` if absent.
    pub conclusion: Option<(usize, Vec<Term>)>,
}

/// How Spacer widens what it learns. Each way solves problems on which the other diverges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Generalisation {
    /// Each lemma by itself.
    Local,
    /// Also across similar lemmas, which Z3 calls global guidance. Used for linear integer clauses only.
    Global,
}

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
