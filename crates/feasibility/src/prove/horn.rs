//! Invariants on demand: asks Spacer to show that what a proof cannot handle is never reached.

use htsl_syntax::Term;
use progaut::symbolic::System;

use super::ranking::{self, Depth};
use super::residue::Residue;
use super::{Proof, solver};
use crate::smt::{Clause, Relation, solve_clauses};
use crate::{Budget, Solver, Stop};

/// Alternates between Spacer and ranking functions, with ever more effort.
pub(super) fn prove(mut residue: Residue, budget: &Budget) -> Result<Proof, Stop> {
    let mut solver = solver(budget)?;
    let mut reached: Vec<Goal> = Vec::new();
    let mut effort: u64 = 100_000;
    loop {
        if let Some(proof) = residue.proof() {
            return Ok(proof);
        }
        budget.report("no invariant from Spacer");
        let whole = whole_components(&residue);
        let paths = ranking::open_paths(&mut residue, &mut solver)?.into_iter().map(|path| vec![path]);
        let goals: Vec<Goal> =
            whole.iter().cloned().chain(paths).filter(|goal| !reached.contains(goal)).collect();
        if goals.is_empty() {
            return residue.proof().ok_or_else(|| Stop::because("no invariant from Spacer"));
        }
        for goal in goals {
            let effort = if whole.contains(&goal) { effort } else { effort / 8 };
            match Stop::tolerate(exclude(&mut residue, &goal, effort, &mut solver))? {
                Some(true) => {
                    reached.push(goal);
                    ranking::rank(&mut residue, Depth::Plain, &mut solver)?;
                    break;
                }
                Some(false) => reached.push(goal),
                None => {}
            }
        }
        if effort > 1 << 36 {
            return Err(Stop::because("no invariant from Spacer"));
        }
        effort *= 3;
    }
}

/// Tries to show each open component's marked links impossible, and says whether it has for some.
pub(super) fn exclude_components(
    residue: &mut Residue,
    effort: u64,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    let mut some = false;
    for goal in whole_components(residue) {
        if Stop::tolerate(exclude(residue, &goal, effort, solver))? != Some(true) {
            break;
        }
        some = true;
    }
    Ok(some)
}

/// Locations, each with a condition that is to be shown false there.
type Goal = Vec<(usize, Term)>;

fn whole_components(residue: &Residue) -> Vec<Goal> {
    let goal = |links: &[usize]| {
        let marked = links.iter().filter(|index| residue.link(**index).marked);
        marked.map(|index| (residue.link(*index).source, residue.condition(*index))).collect()
    };
    residue.components().iter().map(|component| goal(component.links())).collect()
}

/// Adds invariants that exclude `goal`. `false` if Spacer says that there are none, or its own are wrong.
fn exclude(residue: &mut Residue, goal: &Goal, effort: u64, solver: &mut Solver) -> Result<bool, Stop> {
    let system = residue.system();
    let matters = system.reaching(goal.iter().map(|(at, _)| *at));
    let relations: Vec<Relation> =
        system.live_variables(&[]).into_iter().map(|parameters| Relation { parameters }).collect();
    let premise = |at: usize| (at != System::ENTRY).then_some(at);
    let steps = system.links().iter().filter(|link| matters[link.target]).map(|link| Clause {
        premise: premise(link.source),
        condition: residue.invariants()[link.source] & link.transition.guard(),
        conclusion: Some((
            link.target,
            relations[link.target].parameters.iter().map(|var| link.transition.next_value(*var)).collect(),
        )),
    });
    let queries = goal.iter().map(|(at, condition)| Clause {
        premise: premise(*at),
        condition: *condition,
        conclusion: None,
    });
    let clauses: Vec<Clause> = steps.chain(queries).collect();
    let Some(mut solution) = solve_clauses(&relations, &clauses, effort, solver.budget())? else {
        return Ok(false);
    };
    (0..solution.len()).filter(|at| !matters[*at]).for_each(|at| solution[at] = true.into());
    residue.add_invariants(&solution, solver)
}
