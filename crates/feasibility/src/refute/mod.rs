//! Finding an accepted run: by simulation, which needs no solver and goes deep, and by unrolling.

mod cycles;
mod drift;
mod lasso;
mod paths;
mod policies;
mod shorten;
mod simulate;
mod witness;

use progaut::symbolic::System;

use self::drift::Motion;
pub use self::policies::Policies;
use self::simulate::Simulator;
pub use self::witness::{Event, Witness};
use crate::{Budget, Feasibility, Search, Stop};

/// The work that simulation gets before the solver is started.
const HEAD_START: u64 = 600;

/// The searches for rarer kinds of run leave this much work to the others.
const LATE_START: u64 = 60_000;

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
        while witness.is_none() && budget.allows("simulation") && budget.spent() < started + HEAD_START {
            witness = self.simulator.run_from_entry(budget)?;
        }
        Ok(witness)
    }

    /// The unrolling may also find that all runs are short.
    pub(crate) fn searches(self) -> Vec<Search<Feasibility>> {
        let Refuters { system, simulator } = self;
        let later = |name: &'static str, search: fn(&System, &Budget) -> Result<Witness, Stop>| {
            let system = system.clone();
            Search::new(move |budget| search(&system, budget).map(Feasibility::NonEmpty))
                .named(name)
                .with_delay(LATE_START)
        };
        let mut searches = vec![
            Search::new(move |budget| simulator.run_for_ever(budget).map(Feasibility::NonEmpty))
                .named("simulation")
                .with_share(0.5),
            later("drift", |system, budget| drift::search(system, &[Motion::Drift], budget)),
            later("decay", |system, budget| drift::search(system, &[Motion::Drift, Motion::Decay], budget)),
            later("paths", |system, budget| {
                Simulator::new(&paths::resolved(system, budget)?).run_for_ever(budget)
            })
            .with_share(0.5),
        ];
        searches.insert(0, Search::new(move |budget| lasso::search(&system, budget)).named("unrolling"));
        searches
    }
}

#[cfg(test)]
mod tests;
