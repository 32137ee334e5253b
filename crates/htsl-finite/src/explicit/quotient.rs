//! Shrinks a whole state space without changing what its infinite paths show: dead ends go, and bisimilar
//! states become one.
//!
//! Classes are split by the classes of their states' successors. A round looks only at the states with a
//! successor that has just changed its class.

use feasibility::Stop;

use super::rows::{List, Rows};
use crate::meter::Meter;

/// If refinement has looked at each edge this many times and is not done, no states are joined.
const MOST_PASSES: usize = 60;

pub struct Quotient {
    /// For each state, the first one that is bisimilar to it.
    representatives: Vec<u32>,
    /// For each state, its row of `successors`.
    futures: Vec<u32>,
    /// The representatives of the successors that start an infinite path, sorted by observation.
    successors: Rows<u32>,
    /// For each row, the first state that has it.
    firsts: Vec<u32>,
}

impl Quotient {
    /// Each state has an observation; that of state 0 is `u32::MAX`, and like no other.
    pub fn new<'a>(
        observations: &[u32],
        successors: impl Fn(u32) -> &'a [u32],
        meter: &Meter,
    ) -> Result<Quotient, Stop> {
        let count = observations.len() as u32;
        let predecessors = reversed(count, &successors);
        meter.work(predecessors.bytes() / 16)?;
        let goes_on = without_dead_ends(count, &successors, &predecessors);
        let targets = |state: u32, classes: &[u32], targets: &mut Vec<u32>| {
            targets.clear();
            let live = successors(state).iter().filter(|target| goes_on[**target as usize]);
            targets.extend(live.map(|target| classes[*target as usize]));
            targets.sort_unstable();
            targets.dedup();
        };

        let mut representatives: Vec<u32> = (0..count).collect();
        if let Some(classes) = refined(observations, &predecessors, targets, meter)? {
            let mut firsts = vec![None; classes.iter().max().map_or(0, |last| *last as usize + 1)];
            representatives
                .iter_mut()
                .for_each(|state| *state = *firsts[classes[*state as usize] as usize].get_or_insert(*state));
        }
        let (mut reduced, mut row) = (Rows::default(), Vec::new());
        let (mut futures, mut firsts) = (Vec::new(), Vec::new());
        for (state, representative) in (0..).zip(&representatives) {
            let (future, is_new) = futures.get(*representative as usize).map_or_else(
                || {
                    targets(state, &representatives, &mut row);
                    row.sort_by_key(|target| observations[*target as usize]);
                    reduced.insert(&row)
                },
                |future| (*future, false),
            );
            futures.push(future);
            firsts.extend(is_new.then_some(state));
        }
        Ok(Quotient { representatives, futures, successors: reduced, firsts })
    }

    pub fn representative(&self, state: u32) -> u32 {
        self.representatives[state as usize]
    }

    pub fn successors(&self, state: u32) -> &[u32] {
        self.successors.get(self.futures[state as usize])
    }

    /// The first state with the same successors.
    pub fn same_future(&self, state: u32) -> u32 {
        self.firsts[self.futures[state as usize] as usize]
    }

    pub fn future_count(&self) -> usize {
        self.firsts.len()
    }

    pub fn bytes(&self) -> usize {
        12 * self.representatives.len() + self.successors.bytes()
    }
}

fn reversed<'a>(count: u32, successors: &impl Fn(u32) -> &'a [u32]) -> List<u32> {
    let mut starts = vec![0; count as usize + 1];
    (0..count).flat_map(successors).for_each(|target| starts[*target as usize] += 1);
    (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
    let mut sources = vec![0; starts[count as usize]];
    for state in 0..count {
        for target in successors(state) {
            starts[*target as usize] -= 1;
            sources[starts[*target as usize]] = state;
        }
    }
    let mut list = List::default();
    starts.windows(2).for_each(|ends| _ = list.push(&sources[ends[0]..ends[1]]));
    list
}

/// For each state, whether an infinite path starts there.
fn without_dead_ends<'a>(
    count: u32,
    successors: &impl Fn(u32) -> &'a [u32],
    predecessors: &List<u32>,
) -> Vec<bool> {
    let mut ways_on: Vec<usize> = (0..count).map(|state| successors(state).len()).collect();
    let mut dead: Vec<u32> = (0..count).filter(|state| ways_on[*state as usize] == 0).collect();
    while let Some(state) = dead.pop() {
        for source in predecessors.get(state) {
            ways_on[*source as usize] -= 1;
            dead.extend((ways_on[*source as usize] == 0).then_some(*source));
        }
    }
    ways_on.into_iter().map(|ways| ways > 0).collect()
}

/// The class of each state, unless that takes too long. `signature` gives the classes of a state's successors.
fn refined(
    observations: &[u32],
    predecessors: &List<u32>,
    signature: impl Fn(u32, &[u32], &mut Vec<u32>),
    meter: &Meter,
) -> Result<Option<Vec<u32>>, Stop> {
    let mut classes: Vec<u32> = observations.iter().map(|observation| observation.wrapping_add(1)).collect();
    let mut sizes = vec![0_u32; classes.len() + 1];
    classes.iter().for_each(|class| sizes[*class as usize] += 1);
    let mut work_left = MOST_PASSES * predecessors.bytes() / 4;
    let mut doubtful: Vec<u32> = (0..classes.len() as u32).collect();
    let mut is_doubtful = vec![false; classes.len()];
    let (mut groups, mut row) = (Rows::default(), Vec::new());
    while !doubtful.is_empty() {
        // A group is the states of one class with one signature. It has the class as its last word.
        groups.clear();
        doubtful.retain(|state| sizes[classes[*state as usize] as usize] > 1);
        let (mut group_sizes, mut group_of) = (Vec::new(), Vec::with_capacity(doubtful.len()));
        for state in &doubtful {
            signature(*state, &classes, &mut row);
            row.push(classes[*state as usize]);
            let group = groups.insert(&row).0;
            group_sizes.resize(groups.len() as usize, 0);
            group_sizes[group as usize] += 1;
            group_of.push(group as usize);
            meter.work(1 + row.len() / 8)?;
            let Some(left) = work_left.checked_sub(row.len()) else { return Ok(None) };
            work_left = left;
        }
        doubtful.iter().for_each(|state| sizes[classes[*state as usize] as usize] -= 1);
        // The states that are not in doubt keep their class. Where there are none, the largest group does.
        let mut by_size: Vec<usize> = (0..group_sizes.len()).collect();
        by_size.sort_by_key(|group| std::cmp::Reverse(group_sizes[*group]));
        let mut class_of = vec![0; group_sizes.len()];
        for group in by_size {
            let mut class = groups.get(group as u32).last().map_or(0, |class| *class as usize);
            if sizes[class] > 0 {
                class = sizes.len();
                sizes.push(0);
            }
            (class_of[group], sizes[class]) = (class as u32, group_sizes[group]);
        }
        let mut next = Vec::new();
        for (state, group) in doubtful.into_iter().zip(group_of) {
            if std::mem::replace(&mut classes[state as usize], class_of[group]) != class_of[group] {
                let sources = predecessors.get(state).iter();
                next.extend(
                    sources.filter(|source| !std::mem::replace(&mut is_doubtful[**source as usize], true)),
                );
            }
        }
        next.iter().for_each(|state: &u32| is_doubtful[*state as usize] = false);
        doubtful = next;
    }
    Ok(Some(classes))
}
