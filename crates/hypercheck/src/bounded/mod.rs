//! Refutes by a finite prefix: are there universal runs of d steps that no existential runs can follow
//! with the body's automaton still alive?
//!
//! Silent loops are under-approximated on the universal side and over-approximated on the existential
//! side, and a partner's prefix need not extend to an execution. All that only makes partners easier to
//! have. The universal prefix does have to extend, which `feasibility` shows.

mod prefix;

use std::convert::Infallible;
use std::sync::Arc;

use feasibility::{Budget, Feasibility, Stop};
use progaut::symbolic::System;

use self::prefix::{Prefix, PrefixSearch};
use crate::problem::{Finding, Problem};
use crate::replay;
use crate::steps::{Approximation, ClosedForms, Side};

const MOST_ROUNDS: usize = 256;
/// How many prefixes of one depth may turn out not to extend before the search goes deeper.
const TRIES_PER_DEPTH: usize = 4;

pub(crate) fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    budget.report("the formula's automaton was not built");
    problem.satisfying()?;
    budget.report("");
    ClosedForms::race(problem, budget, search)
}

fn search(problem: &Arc<Problem>, forms: ClosedForms, budget: &Budget) -> Result<Finding, Stop> {
    let [universal, existential] = Side::both(problem, Approximation::Under, forms, budget)?;
    let exact = universal.is_exact() && existential.is_exact();
    let mut rounds = 2;
    loop {
        let steps = universal.steps(rounds, budget)?;
        let mut search =
            PrefixSearch::new(&steps, &existential.steps(rounds, budget)?, problem.satisfying()?, budget)?;
        let deepest =
            if exact || rounds >= MOST_ROUNDS { usize::MAX } else { 2 + rounds.ilog2() as usize * 2 };
        while search.depth() < deepest {
            if !search.deepen()? {
                if deepest < usize::MAX {
                    break;
                }
                return Err(Stop::because(format!(
                    "no counterexample: no universal run has {} steps",
                    search.depth()
                )));
            }
            for _ in 0..TRIES_PER_DEPTH {
                let Some(prefix) = search.unmatched()? else { break };
                match extension(&steps, &prefix, 50_000 * search.depth() as u64, budget)? {
                    Some(Feasibility::NonEmpty(witness)) => {
                        let explanation = explanation(problem, search.first_failure(&prefix)?);
                        return Ok(Finding::Refuted(
                            replay::witness(problem, &witness, budget)?,
                            explanation,
                        ));
                    }
                    _ => search.reject(&prefix),
                }
            }
            let unrolled =
                if exact { String::new() } else { format!(" and {rounds} rounds of each silent loop") };
            budget.report(format!("no counterexample within {} steps{unrolled}", search.depth()));
        }
        rounds *= 4;
    }
}

/// Whether `steps` has an accepted run that begins with `prefix`.
fn extension(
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
    budget.attempt(allowance, move |budget| feasibility::check(&system, budget))
}

fn explanation(problem: &Problem, step: usize) -> Vec<String> {
    if problem.existential().is_empty() {
        return Vec::new();
    }
    vec![format!("{}: the last one fails at step {step}", problem.no_partner())]
}
