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
use crate::{Budget, Search, Stop};

/// The work that simulation gets before the solver is started.
const HEAD_START: u64 = 1_000;

/// Searches for a run that `system` accepts. It is quicker on a [reduced](System::reduced) system.
pub fn refute(system: &System, budget: &Budget) -> Result<Witness, Stop> {
    if system.accepting_components(0..system.links().len()).is_empty() {
        return Err(Stop::because(""));
    }
    let mut simulator = Simulator::new(system);
    let started = budget.spent();
    while budget.spent() < started + HEAD_START {
        if let Some(witness) = simulator.run_from_entry(budget)? {
            return Ok(witness);
        }
    }
    let system = system.clone();
    let simulate = move |budget: &Budget| loop {
        if let Some(witness) = simulator.run_from_entry(budget)? {
            return Ok(witness);
        }
    };
    budget.race(vec![
        Search::new(move |budget| lasso::search(&system, budget)),
        Search::new(simulate).with_share(0.5),
    ])
}
