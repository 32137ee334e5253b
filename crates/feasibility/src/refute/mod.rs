//! Finding an accepted run: by simulation, which needs no solver and goes deep, and by unrolling.

mod cycles;
mod lasso;
mod policies;
mod simulate;
mod witness;

use progaut::symbolic::System;

pub use self::policies::Policies;
use self::simulate::Simulator;
pub use self::witness::{Event, Witness};
use crate::{Budget, Feasibility, Search, Stop};

/// The work that simulation gets before the solver is started.
const HEAD_START: u64 = 1_000;

/// Searches for a run that `system` accepts. It may find on the way that all runs are short.
pub(crate) fn refute(system: &System, budget: &Budget) -> Result<Feasibility, Stop> {
    let mut simulator = Simulator::new(system);
    let started = budget.spent();
    while budget.spent() < started + HEAD_START {
        if let Some(witness) = simulator.run_from_entry(budget)? {
            return Ok(Feasibility::NonEmpty(witness));
        }
    }
    let system = system.clone();
    let simulate = move |budget: &Budget| loop {
        if let Some(witness) = simulator.run_from_entry(budget)? {
            return Ok(Feasibility::NonEmpty(witness));
        }
    };
    budget.race(vec![
        Search::new(move |budget| lasso::search(&system, budget)),
        Search::new(simulate).with_share(0.5),
    ])
}

#[cfg(test)]
mod tests;
