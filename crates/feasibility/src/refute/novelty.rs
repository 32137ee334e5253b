//! Short random walks from the states that were the first to show some pair of values, the shallowest first.
//!
//! A bug that needs many unlikely steps in a row is then reached one step at a time. See Lipovetzky and Geffner,
//! *Width and Serialization of Classical Planning Problems*, ECAI 2012.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;
use std::sync::Arc;

use htsl_core::Value;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::simulate::Simulator;
use super::walker::Walker;
use super::witness::{Position, Step, Witness};
use crate::{Budget, Stop};

const WALK: usize = 8;
/// Each walk from a state puts its next one off by as much as this many steps of depth would.
const PATIENCE: usize = 8;
const DRAWS: usize = 4;
const MOST_FACTS: usize = 96;
const MOST_NODES: usize = 30_000;

struct Node {
    position: Position,
    /// The node before, and the steps from there.
    arrival: Option<(usize, Vec<Step>)>,
    depth: usize,
}

/// Hands each way to a marked link to `simulator`, so it suits a system in which those are hard to reach.
pub(super) fn search(mut simulator: Simulator, budget: &Budget) -> Result<Witness, Stop> {
    let mut nodes = vec![Node { position: Position::default(), arrival: None, depth: 0 }];
    let mut queue = BinaryHeap::from([Reverse((0, 0))]);
    let mut pairs: FxHashSet<u64> = FxHashSet::default();
    while let Some(Reverse((priority, start))) = queue.pop().filter(|_| nodes.len() < MOST_NODES) {
        queue.push(Reverse((priority + PATIENCE, start)));
        simulator.walker.policies.vary_slightly();
        let (mut last, mut position, mut steps) = (start, nodes[start].position.clone(), Vec::new());
        let mut known = facts(&simulator.walker, &position);
        for _ in 0..WALK {
            let Some(step) = some_step(&mut simulator.walker, &mut position, budget)? else { break };
            let is_marked = step.link.marked;
            steps.push(step);
            if is_marked {
                match simulator.run_after([way_to(&nodes, last), steps].concat(), budget)? {
                    Some(witness) => return Ok(witness),
                    None => break,
                }
            }
            let (now, count) = (facts(&simulator.walker, &position), pairs.len());
            for new in now.iter().filter(|fact| !known.contains(fact)) {
                pairs.extend(now.iter().map(|other| new.wrapping_add(*other)));
            }
            budget.spend(1 + now.len() as u64 / 8)?;
            known = now;
            if pairs.len() > count && simulator.walker.fingerprint(&position).is_some() {
                let depth = nodes[last].depth + steps.len();
                let arrival = Some((std::mem::replace(&mut last, nodes.len()), std::mem::take(&mut steps)));
                nodes.push(Node { position: position.clone(), arrival, depth });
                queue.push(Reverse((depth, last)));
            }
        }
    }
    Err(Stop::GaveUp)
}

fn some_step(walker: &mut Walker, position: &mut Position, budget: &Budget) -> Result<Option<Step>, Stop> {
    let mut links = walker.system.outgoing(position.at).to_vec();
    walker.policies.random().shuffle(&mut links);
    for &index in links.iter().cycle().take(DRAWS * links.len()) {
        budget.spend(1 + walker.cost[index])?;
        let decisions = walker.policies.decide(index).into_iter();
        let choices =
            Arc::new(decisions.map(|(choice, term)| (choice, position.state.evaluate(term))).collect());
        let link = &walker.system.links()[index];
        if link.transition.take(&mut position.state, &choices) {
            position.at = link.target;
            return Ok(Some(Step { link: link.clone(), choices }));
        }
    }
    Ok(None)
}

/// A hash for the location, for each live number with its value, and for each entry of an array.
fn facts(walker: &Walker, position: &Position) -> Vec<u64> {
    let mut facts = vec![FxBuildHasher.hash_one(position.at)];
    for var in &walker.live[position.at] {
        match position.state.get(*var) {
            Value::Array(array) => {
                facts.extend(array.entries().map(|entry| FxBuildHasher.hash_one((var, entry))))
            }
            value => facts.push(FxBuildHasher.hash_one((var, value))),
        }
    }
    facts.truncate(MOST_FACTS);
    // Sums of these hashes would collide, since they are nearly linear in what they hash.
    facts.iter().map(|hash| fastrand::Rng::with_seed(*hash).u64(..)).collect()
}

fn way_to(nodes: &[Node], end: usize) -> Vec<Step> {
    let arrivals =
        std::iter::successors(nodes[end].arrival.as_ref(), |(earlier, _)| nodes[*earlier].arrival.as_ref());
    let stretches: Vec<&Vec<Step>> = arrivals.map(|(_, steps)| steps).collect();
    stretches.into_iter().rev().flatten().cloned().collect()
}
