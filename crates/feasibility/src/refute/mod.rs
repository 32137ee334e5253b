//! Finding an accepted run: by simulation, which needs no solver and goes deep, and by unrolling.

mod cycles;
mod drift;
mod lasso;
mod novelty;
mod paths;
mod policies;
mod shorten;
mod simulate;
mod walker;
mod witness;

use progaut::symbolic::System;

pub use self::policies::Policies;
use self::simulate::Simulator;
pub use self::witness::{Event, Witness};
use crate::{Budget, Feasibility, Question, Search, Stop};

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
        while witness.is_none()
            && budget.allows(htsl_solve::Technique::Simulation)
            && budget.spent() < started + HEAD_START
        {
            witness = self.simulator.run_from_entry(budget)?;
        }
        if witness.is_some() {
            log::debug!("simulation has an effect");
        }
        Ok(witness)
    }

    /// The unrolling may also find that all runs are short.
    pub(crate) fn searches(self, question: &Question) -> Vec<Search<Feasibility>> {
        let Refuters { system, simulator } = self;
        // After a bad prefix any continuation will do.
        let is_safety = question.is_safety;
        let later =
            |name: &'static str, share: f64, search: fn(&System, &Budget) -> Result<Witness, Stop>| {
                let system = system.clone();
                Search::new(move |budget| search(&system, budget).map(Feasibility::NonEmpty))
                    .by(htsl_solve::Technique::named(name).unwrap_or(htsl_solve::Technique::Automata))
                    .with_share(share * if is_safety { 0.2 } else { 1.0 })
                    .with_delay(LATE_START)
            };
        let for_relations = question.system.links().iter().any(paths::is_relation).then(|| {
            [
                later("drift", 1.0, drift::by_unrolling),
                later("walks", 3.0, drift::by_walking),
                later("paths", 0.5, |system, budget| {
                    Simulator::new(&paths::resolved(system, budget)?).run_for_ever(budget)
                }),
            ]
        });
        let (second, third) = (simulator.clone(), simulator.clone());
        let novelty = Search::new(move |budget| novelty::search(third, budget).map(Feasibility::NonEmpty));
        let novelty = is_safety
            .then(|| novelty.by(htsl_solve::Technique::Simulation).with_share(0.5).with_delay(LATE_START));
        let simulation = Search::new(move |budget| simulator.run_for_ever(budget).map(Feasibility::NonEmpty));
        let unrolling = Search::new(move |budget| lasso::search(&system, second, budget));
        [
            unrolling.by(htsl_solve::Technique::Unrolling),
            simulation.by(htsl_solve::Technique::Simulation).with_share(if is_safety { 0.3 } else { 0.5 }),
        ]
        .into_iter()
        .chain(novelty)
        .chain(for_relations.into_iter().flatten())
        .collect()
    }
}

#[cfg(test)]
mod tests;
