//! One trace as the scheduler sees it: places, and the moves between them.

use std::collections::BTreeSet;

use htsl_core::{Term, Var};
use htsl_solve::Stop;
use progaut::symbolic::{Link, System, Transition};
use progaut::{NodeIndex, ProgramAutomaton};

use super::step::{Move, Place};
use super::threads::Threads;

const LARGEST_STRIDE: usize = 8;

/// A trace whose moves are to be put into an order.
pub struct Trace(Shape);

enum Shape {
    Sequential(System),
    Threaded(Threads),
}

impl Trace {
    /// A trace whose moves are the links of `system`.
    pub fn sequential(system: System) -> Trace {
        Trace(Shape::Sequential(system))
    }

    /// The threads of `automaton`, which keep their places in `counters`. What neither a guard nor an `observed`
    /// variable depends on is left out. All terms are normal. `None` if a move holds a loop, or if a
    /// thread never ends: every order reaches the same states, and only the way to an end is simpler in some.
    pub fn threaded(automaton: &ProgramAutomaton, counters: &[Var], observed: &[Var]) -> Option<Trace> {
        let threads = Threads::new(automaton, counters, observed)?;
        threads.can_all_end().then_some(Trace(Shape::Threaded(threads)))
    }

    /// Whether it has a thread that can move without ending a step.
    pub fn has_silent_threads(&self) -> bool {
        matches!(&self.0, Shape::Threaded(threads) if threads.has_silent_move())
    }

    /// The trace with fewer runs, which still reaches a `bad` state if it did.
    pub(super) fn towards(mut self, bad: Term) -> Trace {
        if let Shape::Threaded(threads) = &mut self.0 {
            threads.drop_busy_waits(bad);
        }
        self
    }

    /// Its system, unless it has threads.
    pub(super) fn system(&self) -> Option<System> {
        if let Shape::Sequential(system) = &self.0 { Some(system.clone()) } else { None }
    }

    pub(super) fn has_threads(&self) -> bool {
        matches!(self.0, Shape::Threaded(_))
    }

    pub(super) fn entry(&self) -> Place {
        match &self.0 {
            Shape::Sequential(_) => (System::ENTRY, Vec::new()),
            Shape::Threaded(threads) => (threads.entry.index(), vec![Term::int(0); threads.counters.len()]),
        }
    }

    pub(super) fn name(&self, (at, counters): &Place) -> String {
        match &self.0 {
            Shape::Sequential(system) => system.name(*at).to_owned(),
            Shape::Threaded(threads) => threads.name(NodeIndex::new(*at), counters),
        }
    }

    /// `condition` with what `place` says of the counters put in.
    pub(super) fn at(&self, (_, counters): &Place, condition: Term) -> Term {
        match &self.0 {
            Shape::Sequential(_) => condition,
            Shape::Threaded(threads) => threads.reading(counters).apply(condition),
        }
    }

    /// The moves from `place`, where this is the trace with that `number`. No move ends a step unless `has_steps`.
    pub(super) fn moves(
        &self,
        number: usize,
        (at, counters): &Place,
        has_steps: bool,
    ) -> Result<Vec<Move>, Stop> {
        let system = match &self.0 {
            Shape::Sequential(system) => system,
            Shape::Threaded(threads) => {
                return threads.moves(number, NodeIndex::new(*at), counters, has_steps);
            }
        };
        let own = |index: &usize| {
            let link = &system.links()[*index];
            Move {
                id: (number, *index),
                worker: (number, None),
                transition: link.transition.clone(),
                target: (link.target, Vec::new()),
                ends_step: link.marked && has_steps,
                ends_round: is_round(link),
            }
        };
        Ok(system.outgoing(*at).iter().map(own).collect())
    }

    /// Whether neither of the moves with these numbers changes where the other starts or ends.
    pub(super) fn are_concurrent(&self, one: usize, other: usize) -> bool {
        matches!(&self.0, Shape::Threaded(threads) if threads.are_concurrent(one, other))
    }

    /// The threads that have a loop, each with the small constants above one by which it moves a variable that it tests.
    pub(super) fn loops(&self) -> Vec<(Option<usize>, BTreeSet<usize>)> {
        match &self.0 {
            Shape::Sequential(system) if system.has_silent_cycle() => {
                vec![(
                    None,
                    strides(
                        system
                            .links()
                            .iter()
                            .filter(|link| is_round(link))
                            .map(|link| &link.transition)
                            .collect(),
                    ),
                )]
            }
            Shape::Sequential(_) => Vec::new(),
            Shape::Threaded(threads) => threads
                .looping()
                .into_iter()
                .map(|thread| (Some(thread), strides(threads.transitions(thread))))
                .collect(),
        }
    }
}

fn is_round(link: &Link) -> bool {
    link.source == link.target && !link.marked
}

fn strides(transitions: Vec<&Transition>) -> BTreeSet<usize> {
    let tested = Term::variables_of(transitions.iter().map(|transition| transition.guard()));
    let updates = transitions.iter().flat_map(|transition| transition.updates());
    let counted = updates.filter(|(var, _)| var.sort().is_number() && tested.contains(var));
    let changes = counted.flat_map(|(var, value)| [*value - var.term(), var.term() - *value]);
    let sizes = changes.filter_map(|change| usize::try_from(change.as_int()?).ok());
    sizes.filter(|stride| (2..=LARGEST_STRIDE).contains(stride)).collect()
}
