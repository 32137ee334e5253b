//! What to tell the user should an invariant stay unknown: how far no counterexample exists, and which step
//! breaks the induction. It decides nothing, and only [reports](Budget::report).

use feasibility::{Budget, Solver, Stop, Unrolling};
use htsl_core::{Term, Var};
use progaut::symbolic::{LongLoops, System, Valuation, is_choice, location_variable};

use crate::legible::show;
use htsl_problem::Problem;
use htsl_problem::invariance::Invariance;

const EFFORT: u64 = 200_000;
const MOST_LINKS: usize = 200;
const MOST_STEPS: usize = 40;
const MOST_VALUES: usize = 10;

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
    let broken = Stop::tolerate(broken_induction(problem, &invariance, &steps, &mut solver))?.flatten();
    budget.report(broken.clone().unwrap_or_default());
    if steps.links().iter().any(|link| !link.marked) {
        return Ok(());
    }
    let (any_link, mut path) =
        (steps.any_link(location_variable("")), Unrolling::from_zero("#safe").naming_large_values());
    for depth in 1..=MOST_STEPS {
        let first = if depth == 1 { invariance.initially } else { true.into() };
        solver.assert(path.take(&any_link) & path.at(depth, first & invariance.always))?;
        if !solver.excludes(!path.at(depth, invariance.claim))? {
            break;
        }
        let known = format!("no counterexample within {depth} step{}", if depth == 1 { "" } else { "s" });
        budget.report([known].into_iter().chain(broken.clone()).collect::<Vec<_>>().join("; "));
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
        let variables = deciding(breaks, &model);
        let values = variables.iter().map(|var| {
            format!("{} = {}", show(problem, var.term()), problem.names.value(*var, &model.get(*var)))
        });
        return Ok((!variables.is_empty()).then(|| {
            format!(
                "the induction breaks at {}: a step from {} ends where the formula is false. If that state cannot be reached, \
                 a `using` hint that relates these variables and is false there may close the proof",
                steps.name(link.source),
                values.collect::<Vec<_>>().join(", "),
            )
        }));
    }
    Ok(None)
}

/// The user's variables on the path that `model` takes through `formula`.
fn deciding(formula: Term, model: &Valuation) -> Vec<Var> {
    let mut cube = feasibility::Cube::new(model);
    cube.require(formula);
    let mut variables = Term::variables_of(cube.literals().iter().copied());
    variables.retain(|var| !is_choice(*var) && !var.name().starts_with('#'));
    variables.sort();
    variables.truncate(MOST_VALUES);
    variables
}
