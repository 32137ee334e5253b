//! Looks for a shorter lasso than a random walk has found, breadth first over sampled choices.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::walker::Walker;
use super::witness::{Position, Step, Witness};
use crate::{Budget, Stop};

/// How often the choices of a link are drawn in each state.
const SAMPLES: usize = 12;

struct Node {
    position: Position,
    /// Each step that has been found from here, with the node that it leads to.
    steps: Vec<(Step, usize)>,
}

/// A lasso of fewer than `length` links, if one turns up within `allowance`.
pub(super) fn shorter(
    walker: &mut Walker,
    length: usize,
    allowance: u64,
    budget: &Budget,
) -> Result<Option<Witness>, Stop> {
    let system = &walker.system.clone();
    let end = budget.spent() + allowance;
    let mut nodes = vec![Node { position: Position::default(), steps: Vec::new() }];
    let mut numbers: FxHashMap<u64, usize> = FxHashMap::default();
    let (mut next, mut next_look) = (0, 8);
    loop {
        while next < nodes.len().min(next_look) && budget.spent() < end {
            for &index in system.outgoing(nodes[next].position.at) {
                let link = &system.links()[index];
                for _ in 0..if link.transition.choices().is_empty() { 1 } else { SAMPLES } {
                    let mut position = nodes[next].position.clone();
                    budget.spend(1 + walker.cost[index])?;
                    let decisions = walker.policies.decide(index).into_iter();
                    let choices = Arc::new(
                        decisions.map(|(choice, term)| (choice, position.state.evaluate(term))).collect(),
                    );
                    let step = Step { link: link.clone(), choices };
                    let Some(fingerprint) = position
                        .follow(std::slice::from_ref(&step))
                        .then(|| walker.fingerprint(&position))
                        .flatten()
                    else {
                        continue;
                    };
                    let target = *numbers.entry(fingerprint).or_insert_with(|| {
                        nodes.push(Node { position, steps: Vec::new() });
                        nodes.len() - 1
                    });
                    if nodes[next]
                        .steps
                        .iter()
                        .all(|(known, other)| (*other, known.link.marked) != (target, link.marked))
                    {
                        nodes[next].steps.push((step, target));
                    }
                }
            }
            next += 1;
        }
        if let Some([stem, cycle]) = first_lasso(&nodes, length, budget, end + allowance)? {
            return Ok(Witness::repeating(system, &stem, &cycle));
        }
        if next < next_look {
            return Ok(None);
        }
        next_look *= 2;
    }
}

/// The stem and the cycle through the earliest marked step that lies on a short enough one.
fn first_lasso(
    nodes: &[Node],
    length: usize,
    budget: &Budget,
    end: u64,
) -> Result<Option<[Vec<Step>; 2]>, Stop> {
    for (source, node) in nodes.iter().enumerate() {
        for (step, target) in node.steps.iter().filter(|(step, _)| step.link.marked) {
            if budget.spent() > end {
                return Ok(None);
            }
            let Some(back) = path(nodes, *target, source, budget)? else { continue };
            let stem = path(nodes, 0, source, budget)?.unwrap_or_default();
            if stem.len() + 1 + back.len() < length {
                return Ok(Some([stem, [step.clone()].into_iter().chain(back).collect()]));
            }
        }
    }
    Ok(None)
}

fn path(nodes: &[Node], from: usize, to: usize, budget: &Budget) -> Result<Option<Vec<Step>>, Stop> {
    let mut arrivals: FxHashMap<usize, Option<(usize, &Step)>> = FxHashMap::from_iter([(from, None)]);
    let mut pending = VecDeque::from([from]);
    while let Some(at) = pending.pop_front().filter(|_| !arrivals.contains_key(&to)) {
        for (step, target) in &nodes[at].steps {
            arrivals.entry(*target).or_insert_with(|| {
                pending.push_back(*target);
                Some((at, step))
            });
        }
    }
    budget.spend(1 + arrivals.len() as u64 / 16)?;
    Ok(arrivals.get(&to).map(|last| {
        let backwards = std::iter::successors(*last, |(earlier, _)| arrivals[earlier]);
        let mut steps: Vec<Step> = backwards.map(|(_, step)| step.clone()).collect();
        steps.reverse();
        steps
    }))
}
