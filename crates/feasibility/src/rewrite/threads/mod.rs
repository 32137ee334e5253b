//! Reductions of a program's threads: one order of the moves that commute, in place of all.
//!
//! A move *sleeps* once a move has been taken that it was preferred to and could have come before, and it
//! wakes when one is taken that it could not. Of all runs of one length to one state, the least in the order
//! of preference never takes a sleeping move, so every reachable state stays reachable. The order of the
//! states is lost, so this only serves to show that none is bad. See Farzan, Klumpp and Podelski, *Sound
//! Sequentialization for Concurrent Program Verification*, PLDI 2022.

mod commutation;
mod moves;

use htsl_core::{Term, Var};
use progaut::symbolic::{System, Transition};
use progaut::{NodeIndex, ProgramAutomaton};

use self::commutation::Commutation;
use self::moves::Moves;
use crate::{Budget, Stop};

const MOST_LOCATIONS: usize = 6_000;
/// A move is split by at most this many conditions under which others sleep.
const MOST_CONDITIONS: usize = 2;

/// A program's threads, ready to be put into one order or another.
pub struct Threads {
    moves: Moves,
    bad: Term,
}

/// Which thread goes first. Groups take turns, a round of a loop each, and within a group the earlier thread is
/// preferred. A thread without a loop comes before all groups.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Preference(Vec<Vec<usize>>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Running { at: NodeIndex, counters: Vec<Term>, asleep: Vec<usize>, turn: usize },
    Bad,
}

impl Threads {
    /// The threads of `automaton`, which keep their places in `counters`, for the question whether a `bad`
    /// state is reached. All terms are normal. `None` if a move holds a loop.
    pub fn new(automaton: &ProgramAutomaton, counters: &[Var], bad: Term) -> Option<Threads> {
        Some(Threads { moves: Moves::new(automaton, counters, bad)?, bad })
    }

    /// Lock step, one thread after another, and one thread in step with all the others in a row.
    pub fn preferences(&self) -> Vec<Preference> {
        let forward = self.moves.looping_threads();
        let backward: Vec<usize> = forward.iter().rev().copied().collect();
        let mut all = vec![forward.iter().map(|thread| vec![*thread]).collect(), vec![backward]];
        if let [first, middle @ .., last] = &forward[..] {
            all.push(vec![vec![*first], [middle, &[*last]].concat()]);
            all.push(vec![[&[*first], middle].concat(), vec![*last]]);
        }
        all.push(vec![forward]);
        let mut distinct: Vec<Preference> = Vec::new();
        for mut groups in all {
            groups.retain(|group: &Vec<usize>| !group.is_empty());
            let preference = Preference(groups);
            distinct.extend((!distinct.contains(&preference)).then_some(preference));
        }
        distinct
    }

    /// A system that accepts a run if the program has a finite run to a bad state.
    pub fn reduced(&self, Preference(groups): &Preference, budget: &Budget) -> Result<System, Stop> {
        let moves = &self.moves;
        let mut commutation = Commutation::new(budget)?;
        let group_of = |thread: Option<usize>| {
            groups.iter().position(|group| thread.is_some_and(|thread| group.contains(&thread)))
        };
        let mut count = 0;
        let name = |key: &Key| match key {
            Key::Running { at, counters, .. } => moves.name(*at, counters),
            Key::Bad => "a violation".to_owned(),
        };
        let start = Key::Running {
            at: moves.entry,
            counters: vec![Term::int(0); moves.counters.len()],
            asleep: Vec::new(),
            turn: 0,
        };
        System::explore(start, name, |key| {
            let Key::Running { at, counters, asleep, turn } = key else {
                return Ok(vec![(Transition::assume(true.into()), true, Key::Bad)]);
            };
            count += 1;
            if count > MOST_LOCATIONS {
                return Err(Stop::GaveUp);
            }
            let mut enabled = moves.enabled(*at, counters)?;
            enabled.sort_by_key(|next| {
                let thread = moves.thread(next.number);
                let place = |group: usize| {
                    (
                        (group + groups.len() - turn) % groups.len(),
                        groups[group].iter().position(|own| Some(*own) == thread),
                    )
                };
                (group_of(thread).map(place), thread)
            });
            let mut links = Vec::new();
            if *at != moves.entry {
                links.push((Transition::assume(moves.reading(counters).apply(self.bad)), false, Key::Bad));
            }
            for (place, next) in enabled.iter().enumerate().filter(|(_, next)| !asleep.contains(&next.number))
            {
                budget.spend(30)?;
                let mut sleepers: Vec<(usize, Term)> = Vec::new();
                for (other_place, other) in enabled.iter().enumerate() {
                    if (other_place < place || asleep.contains(&other.number))
                        && moves.are_concurrent(next.number, other.number)
                    {
                        sleepers.push((
                            other.number,
                            commutation.condition(&next.transition, &other.transition)?,
                        ));
                    }
                }
                sleepers.sort_unstable();
                let mut conditions: Vec<Term> =
                    sleepers.iter().map(|(_, when)| *when).filter(|when| when.as_value().is_none()).collect();
                conditions.sort_unstable();
                conditions.dedup();
                conditions.truncate(MOST_CONDITIONS);
                let turn = group_of(moves.thread(next.number)).map_or(*turn, |group| {
                    (group + usize::from(moves.ends_a_round(next.number))) % groups.len()
                });
                for case in 0..1_usize << conditions.len() {
                    let holds = |index: usize| case >> index & 1 == 1;
                    let sleeps = |when: Term| {
                        when.is_true() || conditions.iter().position(|own| *own == when).is_some_and(holds)
                    };
                    let asleep =
                        sleepers.iter().filter(|(_, when)| sleeps(*when)).map(|(other, _)| *other).collect();
                    let this_case = Term::and(
                        conditions.iter().enumerate().map(|(index, when)| when.signed(holds(index))),
                    );
                    let target =
                        Key::Running { at: next.target, counters: next.counters.clone(), asleep, turn };
                    links.push((next.transition.restricted(this_case), false, target));
                }
            }
            Ok(links)
        })
    }
}
