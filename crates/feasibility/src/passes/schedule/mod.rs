//! The one scheduler: one order of the moves that commute, in place of all. The moves of different traces always
//! commute, and those of a trace's threads where the solver says so.
//!
//! Traces without threads share nothing, so they move at once. Otherwise a move *sleeps* once a move has been taken
//! that it was preferred to and could have come before, and it wakes when one is taken that it could not. Of all ways
//! to order the same moves, the least in the order of preference never takes a sleeping move. So each step of the
//! traces keeps a way to its end, with the same state. See Farzan, Klumpp and Podelski, *Sound Sequentialization for
//! Concurrent Program Verification*, PLDI 2022.
//!
//! The result serves proofs: its runs do not unfold.

mod commutation;
mod orders;
mod step;
mod threads;
mod trace;

use htsl_core::Term;
use htsl_solve::{Budget, Stop};
use progaut::symbolic::{System, Transition};

use self::commutation::Commutation;
pub use self::orders::Order;
use self::orders::{Pace, Turns};
use self::step::{Move, Place};
pub use self::trace::Trace;

const MOST_LOCATIONS: usize = 4_000;
/// A move is split by at most this many conditions under which others sleep.
const MOST_CONDITIONS: usize = 2;

/// Traces, ready to be put into one order or another.
pub struct Scheduler {
    traces: Vec<Trace>,
    /// If there is one, the ends of steps do not count, and the only question is whether such a state is reached.
    bad: Option<Term>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    /// For each trace its place, and whether it has ended its step and waits for the others. None for the bad state.
    places: Vec<(Place, bool)>,
    /// Moves, by their trace and number.
    asleep: Vec<(usize, usize)>,
    /// The group that is next to take a round of a loop.
    turn: usize,
}

impl Scheduler {
    /// For a system whose marked links end the steps of all `traces`, with the same states after them.
    pub fn of_steps(traces: Vec<Trace>) -> Scheduler {
        Scheduler { traces, bad: None }
    }

    /// For a system that accepts a run if `trace` has a finite run to a `bad` state. The order of states is lost.
    pub fn towards(trace: Trace, bad: Term) -> Scheduler {
        Scheduler { traces: vec![trace.towards(bad)], bad: Some(bad) }
    }

    /// Whether some trace has threads.
    pub fn has_threads(&self) -> bool {
        self.traces.iter().any(Trace::has_threads)
    }

    /// The orders that are worth a try, the likelier first.
    pub fn orders(&self) -> Vec<Order> {
        orders::all(&self.traces)
    }

    /// The system in which the moves come in this order.
    pub fn system(&self, order: &Order, budget: &Budget) -> Result<System, Stop> {
        match &order.pace {
            Pace::InTurns(turns) => self.in_turns(turns, budget),
            Pace::Together(schedule, speed) => {
                let mut systems: Vec<System> =
                    self.traces.iter().map(Trace::system).collect::<Option<_>>().ok_or(Stop::GaveUp)?;
                if let Some((faster, factor)) = *speed {
                    systems[faster] = systems[faster].with_silent_loops_unrolled(factor);
                }
                System::scheduled(&systems.iter().collect::<Vec<_>>(), schedule, || budget.spend(15))
            }
        }
    }

    fn in_turns(&self, order: &Turns, budget: &Budget) -> Result<System, Stop> {
        let (mut commutation, mut count) = (Commutation::new(budget), 0);
        let name = |key: &Key| {
            let own = |((place, waits), trace): (&(Place, bool), &Trace)| {
                trace.name(place) + if *waits { " (waiting)" } else { "" }
            };
            let names: Vec<String> = key.places.iter().zip(&self.traces).map(own).collect();
            if names.is_empty() { "a violation".to_owned() } else { names.join(", ") }
        };
        let places = self.traces.iter().map(|trace| (trace.entry(), false)).collect();
        let bad = Key { places: Vec::new(), asleep: Vec::new(), turn: 0 };
        let system = System::explore(Key { places, ..bad.clone() }, name, |key| {
            count += 1;
            if count > MOST_LOCATIONS {
                return Err(Stop::GaveUp);
            }
            let mut links = Vec::new();
            match (self.bad, key.places.first()) {
                (_, None) => return Ok(vec![(Transition::assume(true.into()), true, bad.clone())]),
                (Some(condition), Some((place, _))) if count > 1 => {
                    links.push((Transition::assume(self.traces[0].at(place, condition)), false, bad.clone()));
                }
                _ => {}
            }
            let enabled = self.enabled(key, order)?;
            for (rank, next) in enabled.iter().enumerate().filter(|(_, next)| !key.asleep.contains(&next.id))
            {
                budget.spend(30 + 3 * enabled.len() as u64)?;
                let mut sleepers = Vec::new();
                for (other_rank, other) in enabled.iter().enumerate() {
                    if other_rank < rank || key.asleep.contains(&other.id) {
                        sleepers.push((other.id, self.commutes(next, other, &mut commutation)?));
                    }
                }
                for (condition, asleep) in cases(sleepers) {
                    let (ends_step, target) = self.after(key, next, order, asleep);
                    links.push((next.transition.restricted(condition), ends_step, target));
                }
            }
            Ok(links)
        })?;
        Ok(if self.bad.is_some() { system } else { system.trimmed().merged() })
    }

    /// The moves that the places allow, the most preferred first; none if some trace can never move again.
    fn enabled(&self, key: &Key, order: &Turns) -> Result<Vec<Move>, Stop> {
        let mut all = Vec::new();
        for (number, (place, waits)) in key.places.iter().enumerate() {
            let own = if *waits {
                continue;
            } else {
                self.traces[number].moves(number, place, self.bad.is_none())?
            };
            if own.iter().all(|next| key.asleep.contains(&next.id)) {
                return Ok(Vec::new());
            }
            all.extend(own);
        }
        all.sort_by_key(|next| order.rank(next, key.turn));
        Ok(all)
    }

    /// A condition under which `later` could as well have come before `first`.
    fn commutes(&self, first: &Move, later: &Move, commutation: &mut Commutation) -> Result<Term, Stop> {
        if first.id.0 != later.id.0 {
            Ok(true.into())
        } else if first.ends_step
            || later.ends_step
            || !self.traces[first.id.0].are_concurrent(first.id.1, later.id.1)
        {
            Ok(false.into())
        } else {
            commutation.condition(&first.transition, &later.transition)
        }
    }

    /// Whether all traces have ended their step after `next`, and where they are.
    fn after(&self, key: &Key, next: &Move, order: &Turns, asleep: Vec<(usize, usize)>) -> (bool, Key) {
        let mut places = key.places.clone();
        places[next.id.0] = (next.target.clone(), next.ends_step);
        let ends_step = places.iter().all(|(_, waits)| *waits);
        let turn = if ends_step { 0 } else { order.after(next, key.turn, &|trace| places[trace].1) };
        places.iter_mut().for_each(|(_, waits)| *waits &= !ends_step);
        (ends_step, Key { places, asleep, turn })
    }
}

/// Conditions that cover all states, each with those of the `sleepers` whose own condition it implies.
fn cases(mut sleepers: Vec<((usize, usize), Term)>) -> Vec<(Term, Vec<(usize, usize)>)> {
    sleepers.sort_unstable();
    let mut conditions: Vec<Term> =
        sleepers.iter().map(|(_, when)| *when).filter(|when| when.as_value().is_none()).collect();
    conditions.sort_unstable();
    conditions.dedup();
    conditions.truncate(MOST_CONDITIONS);
    let case = |bits: usize| {
        let literals: Vec<Term> =
            conditions.iter().zip(0..).map(|(when, bit)| when.signed(bits >> bit & 1 == 1)).collect();
        let asleep =
            sleepers.iter().filter(|(_, when)| when.is_true() || literals.contains(when)).map(|(id, _)| *id);
        (Term::and(literals.iter().copied()), asleep.collect())
    };
    (0..1 << conditions.len()).map(case).collect()
}
