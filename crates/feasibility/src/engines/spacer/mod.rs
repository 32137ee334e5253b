//! Invariants on demand: asks Spacer to show that what a proof cannot handle is never reached.

mod quotients;

use htsl_core::Term;
use htsl_solve::horn::{Clause, Generalisation, Relation, solve_clauses};
use progaut::symbolic::{Link, System};

use self::quotients::Quotients;
use super::ranking::{self, Depth};
use crate::check::indices::without_indices;
use crate::check::{PartialProof, Proof, solver};
use crate::question::Task;
use htsl_solve::{Budget, Solver, Stop};

/// Alternates between Spacer and ranking functions, with ever more effort.
pub(crate) fn prove(mut proof: PartialProof, budget: &Budget) -> Result<Proof, Stop> {
    let mut solver = solver(budget)?;
    let mut reached: Vec<Goal> = Vec::new();
    let (mut generalisation, mut effort) = (Generalisation::Local, 30_000_u64);
    loop {
        proof.read_lemmas();
        budget.report("no invariant from Spacer");
        let whole = whole_components(&proof);
        let mut goals = whole.clone();
        if proof.question().task() == Task::FairRun {
            goals.extend(ranking::open_paths(&mut proof, &mut solver)?.into_iter().map(|path| vec![path]));
        }
        goals.retain(|goal| !reached.contains(goal));
        if goals.is_empty() {
            return proof.finished().ok_or_else(|| Stop::because("no invariant from Spacer"));
        }
        for goal in goals {
            let effort = if whole.contains(&goal) { effort } else { effort / 8 };
            match Stop::tolerate(exclude(&mut proof, &goal, generalisation, effort, &mut solver))? {
                Some(true) => {
                    reached.push(goal);
                    ranking::rank(&mut proof, Depth::Plain, &mut solver)?;
                    break;
                }
                Some(false) => reached.push(goal),
                None => {}
            }
        }
        if let Some(whole) = proof.finished() {
            return Ok(whole);
        } else if effort > 1 << 36 {
            return Err(Stop::because("no invariant from Spacer"));
        }
        (generalisation, effort) = match generalisation {
            Generalisation::Local => (Generalisation::Global, effort),
            Generalisation::Global => (Generalisation::Local, effort * 3),
        };
    }
}

/// Tries to show each open component's marked links impossible, and says whether it has for some.
pub(crate) fn exclude_components(
    proof: &mut PartialProof,
    effort: u64,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    let mut some = false;
    for goal in whole_components(proof) {
        if Stop::tolerate(exclude(proof, &goal, Generalisation::Local, effort, solver))? != Some(true) {
            break;
        }
        some = true;
    }
    Ok(some)
}

/// Locations, each with a condition that is to be shown false there.
type Goal = Vec<(usize, Term)>;

fn whole_components(proof: &PartialProof) -> Vec<Goal> {
    let goal = |links: &[usize]| {
        let marked = links.iter().filter(|index| proof.link(**index).marked);
        marked.map(|index| (proof.link(*index).source, proof.condition(*index))).collect()
    };
    proof.components().iter().map(|component| goal(component.links())).collect()
}

/// Adds invariants that exclude `goal`. `false` if Spacer says that there are none, or its own are wrong.
fn exclude(
    proof: &mut PartialProof,
    goal: &Goal,
    generalisation: Generalisation,
    effort: u64,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    let system = proof.system();
    let matters = system.reaching(goal.iter().map(|(at, _)| *at));
    let mut quotients = Quotients::new(system.links().iter().flat_map(|link| link.transition.terms()));
    let parameters: Vec<Vec<Term>> =
        proof.question().live_variables(&[]).iter().map(|variables| quotients.with(variables)).collect();
    let relation = |terms: &Vec<Term>| Relation {
        parameters: terms.iter().filter_map(|term| quotients.named(*term).as_var()).collect(),
    };
    let relations: Vec<Relation> = parameters.iter().map(relation).collect();
    let mut clause = |at: usize, condition: Term, conclusion: Option<(usize, Vec<Term>)>| {
        let arguments = conclusion.iter().flat_map(|(_, arguments)| arguments);
        let defined = quotients.definitions(arguments.chain(&parameters[at]).copied().chain([condition]));
        Clause {
            premise: (at != System::ENTRY).then_some(at),
            condition: quotients.named(condition) & defined,
            conclusion: conclusion.map(|(target, arguments)| {
                (target, arguments.into_iter().map(|term| quotients.named(term)).collect())
            }),
        }
    };
    let mut clauses: Vec<Clause> = goal.iter().map(|(at, condition)| clause(*at, *condition, None)).collect();
    for Link { source, target, transition, .. } in system.links().iter().filter(|link| matters[link.target]) {
        let arguments = parameters[*target].iter().map(|term| transition.after(*term)).collect();
        clauses.push(clause(
            *source,
            without_indices(proof.invariants()[*source]) & transition.guard(),
            Some((*target, arguments)),
        ));
    }
    let Some(solution) = solve_clauses(&relations, &clauses, generalisation, effort, solver.budget())? else {
        return Ok(false);
    };
    let invariant =
        |(term, matters): (Term, bool)| if matters { quotients.spelled_out(term) } else { true.into() };
    let proposed: Vec<Term> = solution.into_iter().zip(matters).map(invariant).collect();
    Ok(proof.add_invariants(&proposed, solver)?.is_none())
}
