//! Steps that are given as relations, as functions that a simulation can follow.
//!
//! Random choices rarely meet a guard that ties them to the state. Each path through the guard gets terms that do.

use htsl_core::{Sort, Term, Value, Var};
use htsl_solve::skolem_terms;
use progaut::symbolic::{Link, System, is_choice};

use super::cycles::path_of;
use crate::{Budget, Solver, Stop};

const MOST_PATHS: usize = 24;
const FEW: i8 = 16;
const EFFORT: u64 = 50_000;

/// A system with some of the runs of `system`, in which the links that were relations have no choices.
pub(super) fn resolved(system: &System, budget: &Budget) -> Result<System, Stop> {
    let mut solver = Solver::new(budget)?.with_effort(EFFORT);
    let mut replacements = Vec::new();
    for link in system.links() {
        let (mut paths, mut unseen) = (Vec::new(), link.transition.guard() & is_relation(link).into());
        while let Some(model) = solver.solve(unseen)? {
            if paths.len() == MOST_PATHS {
                return Err(Stop::GaveUp);
            }
            let path = path_of(&link.transition, &model);
            unseen = unseen & !path.guard();
            paths.push(link.with(path.resolved(skolem_terms(path.guard(), path.choices(), &model))));
        }
        replacements.push(if paths.is_empty() { vec![link.clone()] } else { paths });
    }
    Ok(system.map_links(|index, _| replacements[index].clone()))
}

/// Whether the link's guard ties a number that it chooses to the state. One among a few constants is easy to hit.
pub(super) fn is_relation(link: &Link) -> bool {
    let parts = link.transition.guard().conjuncts();
    let is_narrow = |choice: Var| {
        let rules_out = |far: Value| {
            parts
                .iter()
                .any(|part| part.variables() == [choice] && !part.evaluate(&|_| far.clone()).is_true())
        };
        choice.sort() == Sort::Int && [FEW, -FEW].into_iter().all(|far| rules_out(Value::Int(far.into())))
    };
    let ties = |part: &Term| {
        let variables = part.variables();
        variables.iter().any(|var| is_choice(*var) && var.sort().is_number() && !is_narrow(*var))
            && !variables.into_iter().all(is_choice)
    };
    parts.iter().any(ties)
}
