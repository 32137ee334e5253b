//! Large blocks: merges each loop-free stretch of unmarked links into one link.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use super::block::{Block, Flow};
use super::{Link, System, Transition};

/// Keeps the merged system within a constant factor of the original.
const MOST_COPIES: usize = 12;
const EXITS_PER_COPY: usize = 3;
/// In a system with more locations than this, a block ends after so many branchings in a row. A solver takes far
/// longer over one block of a thousand than over many small ones.
const MANY_LOCATIONS: usize = 150;
const MOST_JOINS: usize = 4;

impl System {
    /// The same runs over fewer locations: the entry, the targets of marked links, and one location of
    /// each unmarked cycle. Each marked link of the result holds exactly one of this system's, at its end.
    #[doc(hidden)]
    pub fn merged(&self) -> System {
        self.merged_copying(MOST_COPIES)
    }

    /// Like [`merged`](Self::merged), for links that were steps of their own.
    pub(super) fn merged_steps(&self) -> System {
        self.merged_within(MOST_COPIES, if self.has_many_locations() { MOST_JOINS } else { usize::MAX })
    }

    pub(super) fn has_many_locations(&self) -> bool {
        self.location_count() > MANY_LOCATIONS
    }

    /// A location that more than `most_copies` blocks would each copy, or that lies behind very many
    /// exits, starts a block of its own.
    pub(super) fn merged_copying(&self, most_copies: usize) -> System {
        self.merged_within(most_copies, usize::MAX)
    }

    fn merged_within(&self, most_copies: usize, most_joins: usize) -> System {
        let closes_cycle = self.back_links(|link| !link.marked);
        let mut stays = vec![false; self.location_count()];
        stays[System::ENTRY] = true;
        for (link, closes_cycle) in self.links().iter().zip(closes_cycle) {
            stays[link.target] |= link.marked || closes_cycle;
        }
        let rank = self.order_blocks(&mut stays, most_copies, most_joins);
        let successors = |start: &usize| Ok::<_, Infallible>(self.block_from(*start, &stays, &rank));
        let Ok(system) = System::explore(System::ENTRY, |at| self.name(*at).to_owned(), successors);
        system
    }

    /// Ranks the locations so that links within a block ascend, and keeps those in too many blocks.
    fn order_blocks(&self, stays: &mut [bool], most_copies: usize, most_joins: usize) -> Vec<usize> {
        let mut unvisited_links = vec![0_usize; self.location_count()];
        self.links()
            .iter()
            .filter(|link| !stays[link.target])
            .for_each(|link| unvisited_links[link.target] += 1);
        let mut joins: Vec<usize> = unvisited_links.iter().map(|links| usize::from(*links > 1)).collect();
        // To a solver, a choice is a branching too.
        self.links()
            .iter()
            .filter(|link| !link.transition.choices().is_empty())
            .for_each(|link| joins[link.target] = 1);
        let mut joins_before = vec![0; self.location_count()];
        let inner: Vec<bool> = stays.iter().map(|stays| !stays).collect();
        let mut order: Vec<usize> = (0..self.location_count()).filter(|at| stays[*at]).collect();
        let mut blocks: Vec<Vec<usize>> = vec![Vec::new(); self.location_count()];
        let mut rank = vec![0; self.location_count()];
        // For each location, where its block can be left on the way to it. Each exit repeats that way's guards.
        let mut exits = vec![BTreeSet::new(); self.location_count()];
        let mut position = 0;
        while let Some(&at) = order.get(position) {
            rank[at] = position;
            position += 1;
            let mut here = std::mem::take(&mut blocks[at]);
            here.sort_unstable();
            here.dedup();
            stays[at] |= here.len() > most_copies || exits[at].len() / EXITS_PER_COPY > most_copies;
            joins[at] += joins_before[at];
            stays[at] |= joins[at] > most_joins;
            if stays[at] {
                (here, exits[at], joins[at]) = (vec![at], BTreeSet::new(), 0);
            }
            let mut exits_so_far = std::mem::take(&mut exits[at]);
            exits_so_far.extend(self.links_from(at).map(|link| link.target).filter(|target| !inner[*target]));
            for link in self.links_from(at).filter(|link| inner[link.target]) {
                blocks[link.target].extend(&here);
                exits[link.target].extend(exits_so_far.iter().filter(|_| most_copies < usize::MAX));
                joins_before[link.target] = joins_before[link.target].max(joins[at]);
                unvisited_links[link.target] -= 1;
                if unvisited_links[link.target] == 0 {
                    order.push(link.target);
                }
            }
        }
        rank
    }

    fn block_from(&self, start: usize, stays: &[bool], rank: &[usize]) -> Vec<(Transition, bool, usize)> {
        let mut links = self.links_from(start);
        if let (Some(only), None) = (links.next(), links.next())
            && stays[only.target]
        {
            return vec![(only.transition.clone(), only.marked, only.target)];
        }
        let (mut block, flow) = Block::new();
        let mut pending: BTreeMap<(usize, usize), Vec<Flow>> = BTreeMap::from([((0, start), vec![flow])]);
        let mut exits: BTreeMap<(usize, bool), Vec<Flow>> = BTreeMap::new();
        while let Some(((_, at), flows)) = pending.pop_first() {
            let Some(flow) = block.join(flows) else { continue };
            let transitions: Vec<&Transition> = self.links_from(at).map(|link| &link.transition).collect();
            for (link, flow) in self.links_from(at).zip(block.branch(flow, &transitions)) {
                let Some(flow) = flow else { continue };
                if stays[link.target] {
                    exits.entry((link.target, link.marked)).or_default().push(flow);
                } else {
                    pending.entry((rank[link.target], link.target)).or_default().push(flow);
                }
            }
        }
        let (ends, flows): (Vec<(usize, bool)>, Vec<Flow>) =
            exits.into_iter().filter_map(|(end, flows)| Some((end, block.join(flows)?))).unzip();
        let links = block.finish(flows).into_iter().zip(ends);
        links.map(|(transition, (target, marked))| (transition, marked, target)).collect()
    }

    /// Accepts the same runs with marks on fewer links, so that [`merged`](Self::merged) finds larger
    /// blocks. The marks then no longer count steps.
    pub(super) fn with_fewer_marks(&self) -> System {
        let closes_cycle = self.back_links(|_| true);
        let mut marked = vec![false; self.links().len()];
        for component in self.accepting_components(0..self.links().len()) {
            let unmarked = component.iter().copied().filter(|index| !self.links()[*index].marked);
            let every_cycle_accepts = self.components(unmarked).is_empty();
            for index in component {
                marked[index] =
                    if every_cycle_accepts { closes_cycle[index] } else { self.links()[index].marked };
            }
        }
        self.map_links(|index, link| Some(Link { marked: marked[index], ..link.clone() }))
    }
}
