//! Finding an accepted run: by simulation, which needs no solver and goes deep, and by unrolling.

mod cycles;
mod lasso;
mod policies;
mod shorten;
mod simulate;
mod witness;

use progaut::symbolic::System;

pub use self::policies::Policies;
use self::simulate::Simulator;
pub use self::witness::{Event, Witness};
use crate::{Budget, Feasibility, Search, Stop};

/// The work that simulation gets before the solver is started.
const HEAD_START: u64 = 600;

/// The searches for a run that one system accepts.
pub(crate) struct Refuters {
    system: System,
    simulator: Simulator,
}

impl Refuters {
    pub(crate) fn new(system: &System) -> Refuters {
        Refuters { system: system.clone(), simulator: Simulator::new(system) }
    }

    /// A few short simulations. They often spare the start of a solver.
    pub(crate) fn glance(&mut self, budget: &Budget) -> Result<Option<Witness>, Stop> {
        let (started, mut witness) = (budget.spent(), None);
        while witness.is_none() && budget.spent() < started + HEAD_START {
            witness = self.simulator.run_from_entry(budget)?;
        }
        Ok(witness)
    }

    /// The unrolling may also find that all runs are short.
    pub(crate) fn searches(self) -> [Search<Feasibility>; 2] {
        let Refuters { system, mut simulator } = self;
        let simulate = move |budget: &Budget| loop {
            if let Some(witness) = simulator.run_from_entry(budget)? {
                return Ok(Feasibility::NonEmpty(witness));
            }
        };
        [Search::new(move |budget| lasso::search(&system, budget)), Search::new(simulate).with_share(0.5)]
    }
}

#[cfg(test)]
mod tests;
