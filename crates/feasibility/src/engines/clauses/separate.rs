//! The simplest cube that holds one state and no sample: a weighted hitting set, by branch and bound.

use htsl_core::{Term, Var};
use htsl_solve::{Budget, Stop};
use progaut::symbolic::Valuation;
use rustc_hash::FxHashSet;

use super::consequences::{resolvents, weaker};
use super::costs::DEAREST_GUESS;
use super::parties::{Parties, Party};
use super::places::widest_stretch;
use super::pool::Pool;
use super::sheet::{Bits, count, meet};
use super::table::Table;
use crate::check::indices::is_index;
use crate::engines::explorer::Stepper;

/// What a literal saves by being part of the preimage that is to be excluded.
const RELEVANCE: f32 = 0.65;
/// What it pays otherwise, in one start after another. To keep close to the preimages suits some systems and not others.
const STRANGENESS: [f32; 4] = [0.5, 0.0, 1.0, 0.5];
/// Among more predicates than these, some miss all samples by chance. Every other start is *wary* of that: a literal that is
/// no part of the preimage pays up to so much more, and a cube pays for all its parties.
const FEW_PREDICATES: f32 = 40.0;
const MOST_FOR_CHANCE: f32 = 2.0;
/// What it pays for being rare: that no sample meets several rare literals at once says little.
const RARITY: f32 = 0.2;
const MOST_LITERALS: usize = 400;
const MOST_NODES: usize = 6_000;

/// A literal that a cube may have.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    term: Term,
    cost: f32,
    parties: Party,
}

struct Literal {
    term: Term,
    weight: f32,
    parties: Party,
    samples: Bits,
}

/// The literals over the `suitable` variables that `state` satisfies, each with its cost.
pub(super) fn options(
    pool: &Pool,
    relevant: &[usize],
    suitable: &[Var],
    state: &Valuation,
    restarts: usize,
) -> Vec<Candidate> {
    let (strangeness, is_wary) = (STRANGENESS[restarts % STRANGENESS.len()], restarts.is_multiple_of(2));
    let (priced, for_chance) = if is_wary {
        (Party::MAX, (pool.predicates.len() as f32 / FEW_PREDICATES).ln().clamp(0.0, MOST_FOR_CHANCE))
    } else {
        (pool.parties.numerous(), 0.0)
    };
    let (mut options, mut evaluate) = (Vec::new(), state.evaluator());
    for (number, predicate) in pool.predicates.iter().enumerate() {
        let is_relevant = relevant.contains(&number);
        if (is_relevant || predicate.cost <= DEAREST_GUESS)
            && predicate.variables.iter().all(|var| suitable.binary_search(var).is_ok())
        {
            // What a clause says of all indices is seldom part of a preimage.
            let surcharge = match (is_relevant, predicate.variables.iter().copied().any(is_index)) {
                (true, _) => -RELEVANCE,
                (false, true) => strangeness,
                (false, false) => strangeness + for_chance,
            };
            options.push(Candidate {
                term: predicate.atom.signed(evaluate(predicate.atom).is_true()),
                cost: predicate.cost + pool.creep(predicate) + surcharge,
                parties: predicate.parties & priced,
            });
        }
    }
    options
}

/// Some of the `options` that no row satisfies all of, if there are such. It holds `state`, has few parties, and each
/// comparison in it is as weak as the rows allow.
pub(super) fn simplest(
    options: &[Candidate],
    state: &Valuation,
    pool: &Pool,
    table: &mut Table,
    stepper: &mut Stepper,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Stop> {
    let cube = lightest(options, &pool.parties, table, stepper, budget)?;
    Ok(cube.map(|cube| weakened(cube, state, pool, table, stepper)))
}

/// `cube` with an order for each equation, and each bound nearer to zero, while it holds no row. Its next guesses would
/// otherwise be its neighbours.
fn weakened(
    mut cube: Vec<Term>,
    state: &Valuation,
    pool: &Pool,
    table: &mut Table,
    stepper: &mut Stepper,
) -> Vec<Term> {
    while let Some(shorter) = resolvents(&cube).into_iter().find(|shorter| table.has_none(shorter, stepper)) {
        cube = shorter;
    }
    let mut further = Vec::new();
    for place in 0..cube.len() {
        let others = cube[..place].iter().chain(&cube[place + 1..]).chain(&further);
        let rest = others.fold(table.all(), |rows, literal| meet(&rows, &table.of(*literal, stepper)));
        let mut is_empty = |literal: &Term| count(&meet(&rest, &table.of(*literal, stepper))) == 0;
        // A stretch of places would lose a state that is at none.
        let is_placed = |(holder, places): &(Term, &[Term])| places.contains(&state.evaluate(*holder).into());
        match pool.places_of(cube[place]).filter(is_placed) {
            Some((holder, places)) => {
                let [own, others] = widest_stretch(cube[place], holder, places, &mut is_empty);
                cube[place] = own;
                further.push(others);
            }
            None if pool.kinds.is_opaque(cube[place]) => {}
            None => cube[place] = weaker(cube[place]).into_iter().find(is_empty).unwrap_or(cube[place]),
        }
    }
    cube.extend(further);
    cube.retain(|literal| !literal.is_true());
    cube
}

/// The lightest choice of `options` that no row satisfies all of.
fn lightest(
    options: &[Candidate],
    parties: &Parties,
    table: &mut Table,
    stepper: &mut Stepper,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Stop> {
    let mut literals = Vec::new();
    for &Candidate { term, cost, parties } in options {
        let samples = table.of(term, stepper);
        let count = count(&samples);
        let rarity = if count == 0 { 0.0 } else { (table.len() as f32 / count as f32).ln() };
        if count < table.len() {
            literals.push(Literal { term, weight: cost + RARITY * rarity, parties, samples });
        }
    }
    literals.sort_by(|one, other| one.weight.total_cmp(&other.weight));
    let mut seen = FxHashSet::default();
    literals.retain(|literal| seen.insert((literal.samples.clone(), literal.parties)));
    let mut search = HittingSet { literals, parties, best: None, nodes: 0 };
    search.greedy(table.all());
    if search.best.is_some() {
        search.branch(&table.all(), &mut Vec::new(), 0.0, 0);
    }
    let words = 1 + table.len() / 1024;
    stepper.pay((options.len() / 4 + search.nodes * words / 32) as u64, budget)?;
    Ok(search.best.map(|(_, chosen)| chosen.into_iter().map(|index| search.literals[index].term).collect()))
}

struct HittingSet<'a> {
    /// The lightest first.
    literals: Vec<Literal>,
    parties: &'a Parties,
    best: Option<(f32, Vec<usize>)>,
    nodes: usize,
}

impl HittingSet<'_> {
    /// What the literal with this index adds to the weight of a cube that has these `parties`.
    fn added(&self, index: usize, parties: Party) -> f32 {
        self.literals[index].weight + self.parties.price(self.literals[index].parties & !parties)
    }

    fn parties_of(&self, chosen: &[usize]) -> Party {
        chosen.iter().fold(0, |all, index| all | self.literals[*index].parties)
    }

    fn greedy(&mut self, all: Bits) {
        let (mut left, mut chosen) = (all.clone(), Vec::new());
        while let total @ 1.. = count(&left) {
            let parties = self.parties_of(&chosen);
            let gain = |(index, literal): (usize, &Literal)| {
                let kept: u32 =
                    left.iter().zip(&literal.samples).map(|(left, own)| (left & own).count_ones()).sum();
                (
                    index,
                    ((total as f32 + 0.1) / (kept as f32 + 0.1)).ln() / self.added(index, parties).max(0.1),
                )
            };
            let gains = self.literals.iter().enumerate().map(gain).filter(|(_, gain)| *gain > 0.0);
            let Some((index, _)) = gains.rev().max_by(|one, other| one.1.total_cmp(&other.1)) else { return };
            left = meet(&left, &self.literals[index].samples);
            chosen.push(index);
            self.nodes += self.literals.len();
        }
        chosen.sort_unstable();
        for index in chosen.clone().into_iter().rev() {
            let others = chosen.iter().filter(|other| **other != index);
            if count(&others.fold(all.clone(), |left, other| meet(&left, &self.literals[*other].samples)))
                == 0
            {
                chosen.retain(|other| *other != index);
            }
        }
        let weight: f32 = chosen.iter().map(|index| self.literals[*index].weight).sum();
        self.best = Some((weight + self.parties.price(self.parties_of(&chosen)), chosen));
    }

    /// Tries each literal that the first sample in `left` does not satisfy: one of them is needed. The `chosen` ones
    /// have this `weight` and these `parties`.
    fn branch(&mut self, left: &[u64], chosen: &mut Vec<usize>, weight: f32, parties: Party) {
        let bound = |search: &HittingSet| search.best.as_ref().map_or(f32::MAX, |(best, _)| *best);
        let Some(word) = left.iter().position(|word| *word != 0) else { return };
        let bit = left[word].trailing_zeros();
        let misses = |index: &usize| self.literals[*index].samples[word] >> bit & 1 == 0;
        let light =
            (0..self.literals.len()).take_while(|index| weight + self.literals[*index].weight < bound(self));
        let weighed = light.filter(misses).map(|index| (weight + self.added(index, parties), index));
        let mut candidates: Vec<(f32, usize)> =
            weighed.filter(|(heavier, _)| *heavier < bound(self)).take(MOST_LITERALS).collect();
        candidates.sort_by(|one, other| one.0.total_cmp(&other.0));
        self.nodes += 1 + candidates.len() / 8;
        let finishes = |(_, index): &&(f32, usize)| {
            left.iter().zip(&self.literals[*index].samples).all(|(left, own)| left & own == 0)
        };
        if let Some(&(heavier, last)) = candidates.iter().find(finishes) {
            self.best = Some((heavier, [&chosen[..], &[last]].concat()));
        }
        for (heavier, index) in candidates {
            // The first level is always tried in full, so no cube of two literals is missed.
            if heavier + self.literals[0].weight >= bound(self)
                || (!chosen.is_empty() && self.nodes > 8 * MOST_NODES)
            {
                break;
            }
            chosen.push(index);
            let Literal { samples, parties: own, .. } = &self.literals[index];
            self.branch(&meet(left, samples), chosen, heavier, parties | own);
            chosen.pop();
        }
    }
}
