//! Refutes by a finite prefix: are there universal runs of d steps that no existential runs can follow
//! with the body's automaton still alive?
//!
//! Silent loops are under-approximated on the universal side and over-approximated on the existential
//! side, and a partner's prefix need not extend to an execution. All that only makes partners easier to
//! have. The universal prefix does have to extend, which `feasibility` shows.

use std::convert::Infallible;
use std::sync::Arc;

use feasibility::racers::Racer;
use feasibility::{Budget, Feasibility, Stop};
use htsl_solve::Clue;
use progaut::Approximation;
use progaut::symbolic::System;

use htsl_problem::Problem;
use htsl_problem::finding::{Finding, NoPartner};
use htsl_problem::prefix::{Prefix, PrefixSearch};
use htsl_problem::steps::{ClosedForms, Side};

/// How often silent loops are unrolled in each of the racing searches.
const UNROLLINGS: [usize; 4] = [2, 8, 40, 256];
/// How many prefixes of one depth may turn out not to extend before the search goes deeper.
const TRIES_PER_DEPTH: usize = 4;

pub(crate) fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    budget.clues().note(Clue::Formula, "");
    problem.satisfying()?;
    budget.clues().withdraw(Clue::Formula);
    let (unrolled, played) = (Arc::clone(problem), Arc::clone(problem));
    budget.race(vec![
        Racer::AllPrefixes.running(move |budget| ClosedForms::race(&unrolled, budget, search)),
        Racer::Plays.running(move |budget| play(&played, budget)),
    ])
}

/// Tries one prefix, which simulation finds. That goes deeper than a solver does.
fn play(problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
    let [universal, existential] = Side::both(problem, Approximation::Under, ClosedForms::All, budget)?;
    let (steps, answers) =
        (universal.steps(UNROLLINGS[1], budget)?, existential.steps(UNROLLINGS[1], budget)?);
    let mut search = PrefixSearch::new(&steps, &answers, problem.satisfying()?, budget)?;
    let prefix = search.lost_by_greed()?.ok_or(Stop::GaveUp)?;
    refutation(problem, &steps, &mut search, &prefix, budget)?.ok_or(Stop::GaveUp)
}

/// The counterexample that begins with `prefix`, if that is shown to go on.
fn refutation(
    problem: &Problem,
    steps: &System,
    search: &mut PrefixSearch,
    prefix: &Prefix,
    budget: &Budget,
) -> Result<Option<Finding>, Stop> {
    let Some(Feasibility::NonEmpty(witness)) =
        extension(problem, steps, prefix, 50_000 * search.depth() as u64, budget)?
    else {
        return Ok(None);
    };
    Ok(Some(Finding::Refuted(witness.into(), NoPartner::FailsBy(search.first_failure(prefix)?))))
}

fn search(problem: &Arc<Problem>, forms: ClosedForms, budget: &Budget) -> Result<Finding, Stop> {
    let [universal, existential] = Side::both(problem, Approximation::Under, forms, budget)?;
    if universal.is_exact() && existential.is_exact() {
        return deepen(problem, [&universal, &existential], 0, budget);
    }
    let sides = Arc::new([universal, existential]);
    let level = |(level, rounds): (u8, usize)| {
        let (problem, sides) = (Arc::clone(problem), Arc::clone(&sides));
        Racer::LoopRounds(level).running(move |budget| deepen(&problem, sides.each_ref(), rounds, budget))
    };
    budget.race((0..).zip(UNROLLINGS).map(level).collect())
}

/// Searches ever deeper, with each silent loop unrolled `rounds` times.
fn deepen(
    problem: &Problem,
    [universal, existential]: [&Side; 2],
    rounds: usize,
    budget: &Budget,
) -> Result<Finding, Stop> {
    let steps = universal.steps(rounds, budget)?;
    let mut search =
        PrefixSearch::new(&steps, &existential.steps(rounds, budget)?, problem.satisfying()?, budget)?;
    let unrolled =
        if rounds == 0 { String::new() } else { format!(" with {rounds} rounds of each silent loop") };
    while search.deepen()? {
        for _ in 0..TRIES_PER_DEPTH {
            let Some(prefix) = search.unmatched()? else { break };
            match refutation(problem, &steps, &mut search, &prefix, budget)? {
                Some(finding) => return Ok(finding),
                None => search.reject(&prefix),
            }
        }
        budget.report(format!(
            "found no prefix of up to {} steps that settles a violation{unrolled}",
            search.depth()
        ));
    }
    Err(Stop::because(format!(
        "found no prefix that settles a violation, and no run has {} steps{unrolled}",
        search.depth()
    )))
}

/// Whether `steps` has a fair run that begins with `prefix`.
fn extension(
    problem: &Problem,
    steps: &System,
    prefix: &Prefix,
    allowance: u64,
    budget: &Budget,
) -> Result<Option<Feasibility>, Stop> {
    let successors = |at: &Option<usize>| {
        Ok::<_, Infallible>(match *at {
            None => vec![(prefix.transition.clone(), false, Some(prefix.location))],
            Some(at) => {
                steps.links_from(at).map(|link| (link.transition.clone(), true, Some(link.target))).collect()
            }
        })
    };
    let Ok(system) =
        System::explore(None, |at| steps.name(at.unwrap_or(System::ENTRY)).to_owned(), successors);
    let question = problem.question(&system, None, budget)?;
    budget.attempt(allowance, move |budget| question.check(budget))
}
