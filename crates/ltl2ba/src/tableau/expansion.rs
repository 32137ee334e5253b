//! The tableau rules: the ways to satisfy a formula, split into this position and the next.
//!
//! Where one alternative is a short condition, the others demand its negation. That changes no
//! language, and makes most everyday automata deterministic.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::normal_form::{Node, NodeId, NormalForm};
use crate::{Literal, TranslationError, with_stack};

/// One thing that a way of satisfying a formula asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Demand {
    Now(Literal),
    Next(NodeId),
    /// This `U` is not fulfilled here, which must not go on for ever.
    Postpone(NodeId),
    /// This condition holds again and again. Every later position demands the same.
    Recur(NodeId),
}

/// Sorted demands, with no literal beside its negation.
type Way = Vec<Demand>;

/// How many demands one translation may build. This bounds its memory.
const DEMAND_BUDGET: usize = 50_000_000;

/// Finding redundant ways is quadratic, so longer lists only lose their duplicates.
const MOST_WAYS_COMPARED: usize = 1024;

pub(super) struct Expander<'a> {
    nodes: &'a NormalForm,
    known: FxHashMap<NodeId, Rc<[Way]>>,
    budget: usize,
}

impl<'a> Expander<'a> {
    pub fn new(nodes: &'a NormalForm) -> Expander<'a> {
        Expander { nodes, known: FxHashMap::default(), budget: DEMAND_BUDGET }
    }

    /// The ways to satisfy all of `conjuncts`.
    pub fn conjunction(&mut self, conjuncts: &[NodeId]) -> Result<Vec<Way>, TranslationError> {
        match conjuncts {
            [] => Ok(vec![Way::new()]),
            [only] => Ok(self.ways(*only)?.to_vec()),
            _ => {
                let (left, right) = conjuncts.split_at(conjuncts.len() / 2);
                let (left, right) = (self.conjunction(left)?, self.conjunction(right)?);
                self.product(&left, &right)
            }
        }
    }

    /// The cubes within `cube` in which the non-temporal `condition` holds, and cubes that cover the rest.
    pub fn split(
        &mut self,
        cube: &[Literal],
        condition: NodeId,
    ) -> Result<[Vec<Vec<Literal>>; 2], TranslationError> {
        let within = [cube.iter().map(|&literal| Demand::Now(literal)).collect::<Way>()];
        let meeting = self.ways(condition)?;
        let others = if self.nodes.is_small_condition(condition) {
            self.ways(condition.negated())?
        } else {
            Rc::from([Way::new()])
        };
        let literal = |demand| if let Demand::Now(literal) = demand { Some(literal) } else { None };
        let cubes = |ways: Vec<Way>| {
            ways.into_iter().map(|way| way.into_iter().filter_map(literal).collect()).collect()
        };
        Ok([self.product(&within, &meeting)?, self.product(&within, &others)?].map(cubes))
    }

    fn ways(&mut self, id: NodeId) -> Result<Rc<[Way]>, TranslationError> {
        if let Some(ways) = self.known.get(&id) {
            return Ok(ways.clone());
        }
        let ways: Rc<[Way]> = without_redundant(with_stack(|| self.apply_rule(id))?).into();
        self.spend(ways.iter().map(Vec::len).sum())?;
        self.known.insert(id, ways.clone());
        Ok(ways)
    }

    fn apply_rule(&mut self, id: NodeId) -> Result<Vec<Way>, TranslationError> {
        if let Some(condition) = self.nodes.recurring_condition(id) {
            return Ok(vec![vec![Demand::Next(id), Demand::Recur(condition)]]);
        }
        match *self.nodes.node(id) {
            Node::Literal(literal) => Ok(vec![vec![Demand::Now(literal)]]),
            Node::Next(a) => Ok(vec![vec![Demand::Next(a)]]),
            Node::And(ref operands) => self.conjunction(operands),
            Node::Or(ref operands) => {
                let (conditions, others): (Vec<_>, Vec<_>) =
                    operands.iter().partition(|&&operand| self.nodes.is_small_condition(operand));
                let mut ways = Vec::new();
                for other in others {
                    ways.extend_from_slice(&self.ways(other)?);
                }
                let few_conditions = conditions.len() <= 3;
                for condition in conditions {
                    if few_conditions && !self.nodes.is_small_condition(id) {
                        ways = self.either(condition, ways)?;
                    } else {
                        ways.extend_from_slice(&self.ways(condition)?);
                    }
                }
                Ok(ways)
            }
            Node::Until(a, b) => {
                let a = self.ways(a)?;
                let wait = self.product(&a, &[vec![Demand::Next(id), Demand::Postpone(id)]])?;
                self.either(b, wait)
            }
            Node::Release(a, b) => {
                let release_or_wait = self.either(a, vec![vec![Demand::Next(id)]])?;
                let b = self.ways(b)?;
                self.product(&b, &release_or_wait)
            }
        }
    }

    /// The ways to satisfy `first` or else to take one of `others`.
    fn either(&mut self, first: NodeId, mut others: Vec<Way>) -> Result<Vec<Way>, TranslationError> {
        if self.nodes.is_small_condition(first) {
            let negation = self.ways(first.negated())?;
            others = self.product(&others, &negation)?;
        }
        others.extend_from_slice(&self.ways(first)?);
        Ok(others)
    }

    fn product(&mut self, left: &[Way], right: &[Way]) -> Result<Vec<Way>, TranslationError> {
        let weight = |ways: &[Way]| ways.iter().map(|way| way.len() + 1).sum::<usize>();
        let from_left = weight(left).saturating_mul(right.len());
        self.spend(from_left.saturating_add(weight(right).saturating_mul(left.len())))?;
        let pairs = left.iter().flat_map(|a| right.iter().filter_map(move |b| union(a, b)));
        Ok(without_redundant(pairs.collect()))
    }

    fn spend(&mut self, demands: usize) -> Result<(), TranslationError> {
        self.budget = self.budget.checked_sub(demands).ok_or(TranslationError::TooLarge)?;
        Ok(())
    }
}

/// Both ways at once, unless they contradict each other.
fn union(a: &Way, b: &Way) -> Option<Way> {
    let mut way = [&a[..], &b[..]].concat();
    way.sort();
    way.dedup();
    let clash = |pair: &[Demand]| matches!(pair, [Demand::Now(x), Demand::Now(y)] if x.atom == y.atom);
    (!way.windows(2).any(clash)).then_some(way)
}

/// Drops each way that demands all that another does.
fn without_redundant(mut ways: Vec<Way>) -> Vec<Way> {
    ways.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    ways.dedup();
    if ways.len() > MOST_WAYS_COMPARED {
        return ways;
    }
    let mut kept: Vec<Way> = Vec::new();
    for way in ways {
        if !kept.iter().any(|easier| easier.iter().all(|demand| way.binary_search(demand).is_ok())) {
            kept.push(way);
        }
    }
    kept
}
