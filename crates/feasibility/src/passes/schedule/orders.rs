//! Which move is preferred. Any order keeps the runs; a good one lines up the loops, so that simple invariants do.

use std::collections::BTreeSet;

use super::step::{Move, Worker};
use super::trace::Trace;
use crate::racers::Racer;

/// Groups of workers take turns, a round of a loop each, and within a group the earlier worker is preferred. One that
/// has no loop comes before all groups.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    groups: Vec<Vec<Worker>>,
    /// Whether, between two full rounds, the moves that are no round come first, of one trace after another.
    exits_first: bool,
    /// Its row in the plan.
    pub racer: Racer,
}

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
    if workers.len() < 2 && !has_threads {
        return Vec::new();
    }
    let in_step: Vec<Vec<Worker>> = workers.iter().map(|worker| vec![*worker]).collect();
    let mut orders = vec![(Racer::LikelyOrder, in_step.clone())];
    if has_threads {
        orders.push((Racer::LikelyOrder, vec![workers.iter().rev().copied().collect()]));
    }
    for faster in 0..workers.len().min(3) {
        let mut factors: BTreeSet<usize> =
            strides.iter().flatten().copied().filter(|stride| !strides[faster].contains(stride)).collect();
        if workers.len() == 2 && !has_threads {
            factors.insert(2);
        }
        for factor in factors {
            let mut groups = in_step.clone();
            groups.splice(faster..faster, vec![vec![workers[faster]]; factor - 1]);
            orders.push((Racer::Strides, groups));
        }
    }
    if let [first, middle @ .., last] = &workers[..] {
        let racer = if has_threads { Racer::LikelyOrder } else { Racer::InARow };
        if has_threads || middle.len() == 1 {
            orders.push((racer, vec![vec![*first], [middle, &[*last]].concat()]));
            orders.push((racer, vec![[&[*first], middle].concat(), vec![*last]]));
        }
        if middle.len() == 1 && !has_threads {
            orders.push((racer, vec![vec![*first, *last], middle.to_vec()]));
        }
    }
    if has_threads {
        orders.push((Racer::LikelyOrder, vec![workers]));
    }
    let mut distinct: Vec<Order> = Vec::new();
    for (racer, mut groups) in orders {
        groups.retain(|group| !group.is_empty());
        if distinct.iter().all(|known| known.groups != groups) {
            distinct.push(Order { groups, exits_first: !has_threads, racer });
        }
    }
    distinct
}

impl Order {
    /// How many turns from now the worker has its next, and its place in that group.
    fn place(&self, worker: Worker, turn: usize) -> Option<(usize, usize)> {
        let count = self.groups.len();
        (0..count).find_map(|wait| {
            Some((wait, self.groups[(turn + wait) % count].iter().position(|own| *own == worker)?))
        })
    }

    /// The less, the more `next` is preferred.
    pub(super) fn rank(
        &self,
        next: &Move,
        (group, trace): (usize, usize),
        traces: usize,
    ) -> (Option<(usize, usize)>, Worker) {
        if self.exits_first && !next.ends_round && (group == 0 || self.place(next.worker, group).is_none()) {
            return (None, ((next.worker.0 + traces - trace) % traces, None));
        }
        (self.place(next.worker, group), next.worker)
    }

    /// The turns after `next`. A trace that `waits` has none.
    pub(super) fn turns_after(
        &self,
        next: &Move,
        (group, _): (usize, usize),
        waits: &dyn Fn(usize) -> bool,
        traces: usize,
    ) -> (usize, usize) {
        if self.exits_first && !next.ends_round {
            return (0, (next.worker.0 + 1..traces).find(|trace| !waits(*trace)).unwrap_or(0));
        }
        let Some((wait, _)) = self.place(next.worker, group) else { return (group, 0) };
        let own = (group + wait) % self.groups.len() + usize::from(next.ends_round);
        let is_active = |group: &usize| self.groups[*group].iter().any(|(trace, _)| !waits(*trace));
        ((own..self.groups.len()).find(is_active).unwrap_or(0), 0)
    }
}
