//! The simplest strategy: each existential trace *is* some universal trace of the same program.
//!
//! It approximates nothing, so it works whatever loops the steps hold.

use std::sync::Arc;

use feasibility::{Budget, Search, Stop};

use crate::engines::product;
use crate::problem::{Finding, Problem};

const MOST_WAYS: usize = 4;

/// One search for each way to pick the traces to copy.
pub(super) fn searches(problem: &Arc<Problem>) -> Vec<Search<Finding>> {
    let mut ways: Vec<Vec<usize>> =
        if problem.existential().is_empty() { Vec::new() } else { vec![Vec::new()] };
    for partner in problem.existential() {
        let originals =
            (0..problem.universal_count).filter(|trace| problem.traces[*trace].program == partner.program);
        ways = ways
            .iter()
            .flat_map(|way| originals.clone().map(|original| [&way[..], &[original]].concat()))
            .take(MOST_WAYS)
            .collect();
    }
    let search = |copied: Vec<usize>| {
        let problem = Arc::clone(problem);
        Search::new(move |budget| prove(&problem, &copied, budget))
    };
    ways.into_iter().map(search).collect()
}

fn prove(problem: &Problem, copied: &[usize], budget: &Budget) -> Result<Finding, Stop> {
    let copying = Arc::new(problem.with_copies(copied));
    let Some(Finding::Proved(proof)) =
        budget.attempt(u64::MAX, move |budget| product::run(&copying, budget))?
    else {
        return Err(Stop::because(""));
    };
    let pairs = problem.existential().iter().zip(copied);
    let strategy = pairs.map(|(partner, original)| {
        format!("strategy for {}: do as {} does", partner.name, problem.traces[*original].name)
    });
    Ok(Finding::Proved(strategy.chain(proof).collect()))
}
