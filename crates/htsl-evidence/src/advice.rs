//! What to tell the user should an invariant stay unknown: which step breaks the induction, and what to do about it.

use feasibility::{Budget, Solver, Stop};
use htsl_core::{Origin, Term, Var};
use htsl_solve::Clue;
use progaut::symbolic::{LongLoops, System, Valuation};

use crate::legible::show;
use htsl_problem::Problem;
use htsl_problem::invariance::Invariance;

const EFFORT: u64 = 200_000;
const MOST_LINKS: usize = 200;
const MOST_VALUES: usize = 8;

pub fn report(problem: &Problem, budget: &Budget) -> Result<(), Stop> {
    let Some(invariance) = problem.invariance() else { return Ok(()) };
    let mut steps = problem.universal_system(budget)?;
    if steps.links().len() > MOST_LINKS {
        return Ok(());
    }
    if !steps.has_silent_cycle() {
        steps = steps.stepwise(0, LongLoops::Dropped);
    }
    let mut solver = Solver::new(budget)?.with_effort(EFFORT);
    if let Some(advice) = broken_induction(problem, &invariance, &steps, &mut solver)? {
        budget.clues().note(Clue::BrokenInduction, advice);
    }
    Ok(())
}

/// A state from which a step ends outside the claim, although neither the claim nor a simple invariant rules it out.
fn broken_induction(
    problem: &Problem,
    invariance: &Invariance,
    steps: &System,
    solver: &mut Solver,
) -> Result<Option<String>, Stop> {
    let Invariance { always, claim, .. } = *invariance;
    let invariants = feasibility::invariants(steps, &claim.variables(), solver.budget())?;
    for link in steps.links().iter().filter(|link| link.marked && link.source != System::ENTRY) {
        let is_position = steps.links().iter().all(|earlier| earlier.target != link.source || earlier.marked);
        let breaks = link.transition.guard() & link.transition.after(always & !claim);
        let before = if is_position { always & claim } else { true.into() };
        let Some(model) = solver.solve(Term::and([invariants[link.source], before, breaks]))? else {
            continue;
        };
        let mut variables = deciding(breaks, &model);
        variables.retain(|var| problem.names.origin(*var).is_some_and(is_named_by_the_user));
        variables.truncate(MOST_VALUES);
        if variables.is_empty() {
            return Ok(None);
        }
        let value = |var: &Var| {
            format!("{} = {}", show(problem, var.term()), problem.names.value(*var, &model.get(*var)))
        };
        let state = variables.iter().map(value).collect::<Vec<_>>().join(", ");
        let harm = if problem.negated { "meets what the formula asks for" } else { "breaks the claim" };
        return Ok(Some(format!(
            "a step from a state with {state} {harm}; {}",
            next_step(problem, &variables)
        )));
    }
    Ok(None)
}

fn is_named_by_the_user(origin: Origin) -> bool {
    origin.is_column() || matches!(origin, Origin::Parameter | Origin::Quantified)
}

/// How the user can rule out a state of these `variables`.
fn next_step(problem: &Problem, variables: &[Var]) -> String {
    let local = variables.iter().find(|var| problem.names.origin(**var) == Some(Origin::Local));
    match (problem.takes_hints, local) {
        (true, None) => "if no run gets there, rule it out with a `using` hint".to_owned(),
        (true, Some(local)) => {
            format!(
                "if no run gets there, rule it out with an `invariant` in the program, where `{}` is in scope",
                local.name()
            )
        }
        (false, _) if problem.negated => "try smaller ranges, or more time".to_owned(),
        (false, _) => "if no run gets there, add to the claim what rules it out".to_owned(),
    }
}

/// The variables on the path that `model` takes through `formula`.
fn deciding(formula: Term, model: &Valuation) -> Vec<Var> {
    let mut cube = feasibility::Cube::new(model);
    cube.require(formula);
    let mut variables = Term::variables_of(cube.literals().iter().copied());
    variables.sort();
    variables
}
