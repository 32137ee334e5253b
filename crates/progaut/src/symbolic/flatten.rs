//! A whole system as one transition, with the location in a variable.

use std::collections::BTreeMap;

use htsl_syntax::{Sort, Term, Var};

use super::block::{Block, Flow};
use super::{System, Transition};

/// The variable that holds the location of the system called `system`. It starts at the entry, zero.
pub fn location_variable(system: &str) -> Var {
    Var::new("#location", Sort::Int).on_trace(system)
}

/// The variable that says whether the link last taken was marked.
pub fn mark_variable() -> Var {
    Var::new("#marked", Sort::Bool)
}

impl System {
    /// Any one link, with `location` kept up to date and [`mark_variable`] set.
    pub fn any_link(&self, location: Var) -> Transition {
        let (mut block, start) = Block::new();
        let mut ends = Vec::new();
        for (at, flow) in dispatch(&mut block, start, location, (0..self.location_count()).collect()) {
            let transitions: Vec<&Transition> = self.links_from(at).map(|link| &link.transition).collect();
            for (link, flow) in self.links_from(at).zip(block.branch(flow, &transitions)) {
                let updates = [(location, Term::int(link.target)), (mark_variable(), link.marked.into())];
                ends.extend(flow.and_then(|flow| block.step(flow, &Transition::new(true.into(), updates))));
            }
        }
        let end = block.join(ends);
        block.finish_one(end)
    }

    /// The locations at which a step can start, in order: the entry and the targets of marked links.
    pub fn step_starts(&self) -> Vec<usize> {
        let mut starts: Vec<usize> =
            self.links().iter().filter(|link| link.marked).map(|link| link.target).collect();
        starts.push(System::ENTRY);
        starts.sort_unstable();
        starts.dedup();
        starts
    }

    /// Any one step, up to and with a marked link, from the location in `location`, which must be one
    /// of the [step starts](Self::step_starts) and is kept up to date.
    ///
    /// Steps that close unmarked cycles more than `rounds` times are left out, so this
    /// under-approximates unless there is no such cycle.
    pub fn any_step(&self, location: Var, rounds: usize) -> Transition {
        let closes_cycle = self.back_links(|link| !link.marked);
        let rank = self.rank_by(|index| !self.links()[index].marked && !closes_cycle[index]);
        let (mut block, start) = Block::new();
        let mut pending: BTreeMap<(usize, usize, usize), Vec<Flow>> = BTreeMap::new();
        for (at, flow) in dispatch(&mut block, start, location, self.step_starts()) {
            pending.insert((0, rank[at], at), vec![flow]);
        }
        let mut ends = Vec::new();
        while let Some(((round, _, at), flows)) = pending.pop_first() {
            let Some(flow) = block.join(flows) else { continue };
            let within = |index: &&usize| round < rounds || !closes_cycle[**index];
            let indices: Vec<usize> = self.outgoing(at).iter().filter(within).copied().collect();
            let transitions: Vec<&Transition> =
                indices.iter().map(|index| &self.links()[*index].transition).collect();
            for (index, flow) in indices.iter().zip(block.branch(flow, &transitions)) {
                let (link, Some(flow)) = (&self.links()[*index], flow) else { continue };
                if link.marked {
                    ends.extend(
                        block.step(flow, &Transition::new(true.into(), [(location, Term::int(link.target))])),
                    );
                } else {
                    let round = round + usize::from(closes_cycle[*index]);
                    pending.entry((round, rank[link.target], link.target)).or_default().push(flow);
                }
            }
        }
        let end = block.join(ends);
        block.finish_one(end)
    }

    /// Whether some step can take any number of links.
    pub fn has_silent_cycle(&self) -> bool {
        self.back_links(|link| !link.marked).contains(&true)
    }

    /// Ranks the locations so that the links that `counts`, which must form no cycle, ascend.
    fn rank_by(&self, counts: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut unvisited_links = vec![0_usize; self.location_count()];
        (0..self.links().len())
            .filter(|index| counts(*index))
            .for_each(|index| unvisited_links[self.links()[index].target] += 1);
        let mut ready: Vec<usize> =
            (0..self.location_count()).filter(|at| unvisited_links[*at] == 0).collect();
        let mut rank = vec![0; self.location_count()];
        while let Some(at) = ready.pop() {
            for target in self
                .outgoing(at)
                .iter()
                .filter(|index| counts(**index))
                .map(|index| self.links()[*index].target)
            {
                rank[target] = rank[target].max(rank[at] + 1);
                unvisited_links[target] -= 1;
                if unvisited_links[target] == 0 {
                    ready.push(target);
                }
            }
        }
        rank
    }
}

/// Splits `flow` by the value of `location`, which is taken to be the last of `locations` if no other.
fn dispatch(block: &mut Block, flow: Flow, location: Var, locations: Vec<usize>) -> Vec<(usize, Flow)> {
    let mut flows = Vec::new();
    let mut rest = Some(flow);
    for (position, at) in locations.iter().enumerate() {
        let Some(flow) = rest.take() else { break };
        if position + 1 == locations.len() {
            flows.push((*at, flow));
            break;
        }
        let here = location.term().equals(Term::int(*at));
        let mut both = block.branch(flow, &[&Transition::assume(here), &Transition::assume(!here)]);
        rest = both.pop().flatten();
        flows.extend(both.pop().flatten().map(|flow| (*at, flow)));
    }
    flows
}
