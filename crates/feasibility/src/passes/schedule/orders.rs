//! Which move is preferred. Any order keeps the runs; a good one lines up the loops, so that simple invariants do.

use std::collections::BTreeSet;

use progaut::symbolic::Schedule;

use super::step::{Move, Worker};
use super::trace::Trace;
use crate::racers::Racer;

/// One way to order the moves.
#[derive(Clone, Debug)]
pub struct Order {
    pub(super) pace: Pace,
    /// Its row in the plan.
    pub racer: Racer,
}

#[derive(Clone, Debug)]
pub(super) enum Pace {
    /// Traces without threads move at once, but for those that the schedule holds still. One of them may take so
    /// many rounds of its loops at a time.
    Together(Schedule, Option<(usize, usize)>),
    InTurns(Turns),
}

/// Groups of workers take turns, a round of a loop each, and within a group the earlier worker is preferred. One that
/// has no loop comes before all groups.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Turns(Vec<Vec<Worker>>);

/// Lock step, one worker several times as fast, one in step with all the others in a row, and one after another.
pub(super) fn all(traces: &[Trace]) -> Vec<Order> {
    let (mut workers, mut strides): (Vec<Worker>, Vec<BTreeSet<usize>>) = Default::default();
    for (number, trace) in traces.iter().enumerate() {
        for (thread, own) in trace.loops() {
            workers.push((number, thread));
            strides.push(own);
        }
    }
    let has_threads = traces.iter().any(Trace::has_threads);
    let mut speeds = Vec::new();
    for faster in 0..workers.len().min(3) {
        let mut factors: BTreeSet<usize> = strides.iter().flatten().copied().collect();
        factors.retain(|stride| !strides[faster].contains(stride));
        if workers.len() == 2 && !has_threads {
            factors.insert(2);
        }
        speeds.extend(factors.into_iter().map(|factor| (faster, factor)));
    }
    if has_threads { in_turns(&workers, &speeds) } else { together(&workers, &speeds) }
}

fn together(workers: &[Worker], speeds: &[(usize, usize)]) -> Vec<Order> {
    if workers.len() < 2 {
        return Vec::new();
    }
    let patient = |in_a_row: Option<(usize, usize)>| {
        let mut schedule = Schedule::default();
        (schedule.exits_first, schedule.in_a_row) = (true, in_a_row);
        Pace::Together(schedule, None)
    };
    let mut orders = vec![Order { racer: Racer::LikelyOrder, pace: patient(None) }];
    for &(faster, factor) in speeds {
        let pace = Pace::Together(Schedule::default(), Some((workers[faster].0, factor)));
        orders.push(Order { racer: Racer::Strides, pace });
    }
    if let [(first, _), (second, _), (third, _)] = *workers {
        let pairs = [(second, third), (first, second), (first, third)];
        orders.extend(pairs.map(|pair| Order { racer: Racer::InARow, pace: patient(Some(pair)) }));
    }
    orders
}

fn in_turns(workers: &[Worker], speeds: &[(usize, usize)]) -> Vec<Order> {
    let in_step: Vec<Vec<Worker>> = workers.iter().map(|worker| vec![*worker]).collect();
    let mut likely = vec![in_step.clone(), vec![workers.iter().rev().copied().collect()]];
    if let [first, middle @ .., last] = workers {
        likely.push(vec![vec![*first], [middle, &[*last]].concat()]);
        likely.push(vec![[&[*first], middle].concat(), vec![*last]]);
    }
    likely.push(vec![workers.to_vec()]);
    let faster = speeds.iter().map(|&(faster, factor)| {
        let mut groups = in_step.clone();
        groups.splice(faster..faster, vec![vec![workers[faster]]; factor - 1]);
        (Racer::Strides, groups)
    });
    let mut distinct: Vec<(Racer, Turns)> = Vec::new();
    for (racer, mut groups) in likely.into_iter().map(|groups| (Racer::LikelyOrder, groups)).chain(faster) {
        groups.retain(|group| !group.is_empty());
        if distinct.iter().all(|(_, known)| known.0 != groups) {
            distinct.push((racer, Turns(groups)));
        }
    }
    distinct.into_iter().map(|(racer, turns)| Order { racer, pace: Pace::InTurns(turns) }).collect()
}

impl Turns {
    /// How many turns from now the worker has its next, and its place in that group.
    fn place(&self, worker: Worker, turn: usize) -> Option<(usize, usize)> {
        let place = |wait: usize| self.0[(turn + wait) % self.0.len()].iter().position(|own| *own == worker);
        (0..self.0.len()).find_map(|wait| Some((wait, place(wait)?)))
    }

    /// The less, the more `next` is preferred where it is the `turn` of the group with that number.
    pub(super) fn rank(&self, next: &Move, turn: usize) -> (Option<(usize, usize)>, Worker) {
        (self.place(next.worker, turn), next.worker)
    }

    /// The turn after `next`. A trace that `waits` has none.
    pub(super) fn after(&self, next: &Move, turn: usize, waits: &dyn Fn(usize) -> bool) -> usize {
        let Some((wait, _)) = self.place(next.worker, turn) else { return turn };
        let own = (turn + wait) % self.0.len() + usize::from(next.ends_round);
        let is_active = |group: &usize| self.0[*group].iter().any(|(trace, _)| !waits(*trace));
        (own..self.0.len()).find(is_active).unwrap_or(0)
    }
}
