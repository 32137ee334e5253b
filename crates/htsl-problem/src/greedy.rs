//! The *greedy* partner, which only keeps the body's automaton alive for one more step.
//!
//! It steers the search for a prefix with no partner: a prefix that it can follow has one.

use std::convert::Infallible;

use feasibility::{Budget, Solver, Stop, eliminate};
use htsl_core::{Term, Var};
use progaut::symbolic::{System, Transition};

const MOST_CASES: usize = 48;
const EFFORT: u64 = 30_000;

/// One step of each side and of the automaton, which are taken in this order.
pub(crate) struct Round {
    pub(crate) universal: Transition,
    pub(crate) existential: Transition,
    pub(crate) monitor: Transition,
    /// Whether the automaton has a state left.
    pub(crate) alive: Term,
}

impl Round {
    /// The greedy partner's choices, as terms over the state after the universal step; none if that takes many cases.
    pub(crate) fn greedy_choices(&self, budget: &Budget) -> Result<Vec<(Var, Term)>, Stop> {
        let goal = self.existential.guard() & self.existential.after(self.monitor.after(self.alive));
        let mut solver = Solver::new(budget)?.with_effort(EFFORT);
        let found = Stop::tolerate(eliminate(&mut solver, goal, self.existential.choices(), MOST_CASES))?;
        Ok(found.map(|elimination| elimination.witnesses()).unwrap_or_default())
    }

    /// A system that accepts the plays which the partner with these `choices` loses. Up to the loss, each link is a
    /// round, and has the choices of the universal step.
    pub(crate) fn lost_plays(&self, choices: Vec<(Var, Term)>) -> System {
        let answer = self.existential.resolved(choices).then(&self.monitor);
        let mut successor = self.universal.successor();
        let follows = successor.apply(answer.guard() & answer.after(self.alive));
        let own = self.universal.updates().iter().map(|(var, value)| (*var, *value));
        let answered = answer.updates().iter().map(|(var, value)| (*var, successor.apply(*value)));
        let followed = Transition::new(self.universal.guard() & follows, own.chain(answered));
        let lost = Transition::assume(self.universal.guard() & !follows);
        let successors = |is_lost: &Option<bool>| {
            Ok::<_, Infallible>(match is_lost {
                Some(true) => vec![(Transition::assume(true.into()), true, Some(true))],
                _ => vec![(followed.clone(), false, Some(false)), (lost.clone(), false, Some(true))],
            })
        };
        let Ok(system) = System::explore(None, |_| String::new(), successors);
        system
    }
}
