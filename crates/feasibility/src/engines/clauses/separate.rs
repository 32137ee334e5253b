//! The simplest cube that holds one state and no sample: a weighted hitting set, by branch and bound.

use htsl_core::{IBig, Op, Sort, Term, Var};
use htsl_solve::atoms::comparison;
use htsl_solve::{Budget, Stop};
use progaut::symbolic::Valuation;
use rustc_hash::FxHashSet;

use super::costs::DEAREST_GUESS;
use super::places::widest_stretch;
use super::pool::Pool;
use super::sheet::{Bits, count, meet};
use super::table::Table;
use crate::check::indices::indices_of;
use crate::engines::explorer::Stepper;

/// What a literal saves by being part of the preimage that is to be excluded.
const RELEVANCE: f32 = 0.65;
/// What it pays otherwise, in one start after another. To keep close to the preimages suits some systems and not others.
const STRANGENESS: [f32; 3] = [0.5, 0.0, 1.0];
/// What it pays for being rare: that no sample meets several rare literals at once says little.
const RARITY: f32 = 0.2;
/// What a cube pays for each index variable.
const INDEX: f32 = 0.7;
const MOST_LITERALS: usize = 400;
const MOST_NODES: usize = 6_000;

struct Literal {
    term: Term,
    weight: f32,
    samples: Bits,
}

/// The literals over the `suitable` variables that `state` satisfies, each with its cost.
pub(super) fn options(
    pool: &Pool,
    relevant: &[usize],
    suitable: &[Var],
    state: &Valuation,
    restarts: usize,
) -> Vec<(Term, f32)> {
    let strangeness = STRANGENESS[restarts % STRANGENESS.len()];
    let (mut options, mut evaluate) = (Vec::new(), state.evaluator());
    for (number, predicate) in pool.predicates.iter().enumerate() {
        let is_relevant = relevant.contains(&number);
        if (is_relevant || predicate.cost <= DEAREST_GUESS)
            && predicate.variables.iter().all(|var| suitable.binary_search(var).is_ok())
        {
            let literal = predicate.atom.signed(evaluate(predicate.atom).is_true());
            options.push((literal, predicate.cost + if is_relevant { -RELEVANCE } else { strangeness }));
        }
    }
    options
}

/// Some of the `options` that no row satisfies all of, if there are such. It holds `state`, reads few of the `indices`, and each
/// comparison in it is as weak as the rows allow.
pub(super) fn simplest(
    options: &[(Term, f32)],
    (state, indices): (&Valuation, &[Var]),
    pool: &Pool,
    table: &mut Table,
    stepper: &mut Stepper,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Stop> {
    let mut cubes = Vec::from_iter(lightest(options, table, stepper, budget)?);
    let price = |(weight, cube): &(f32, Vec<Term>)| {
        weight + INDEX * indices_of(Term::and(cube.iter().copied())).len() as f32
    };
    if cubes.iter().any(|(_, cube)| indices_of(Term::and(cube.iter().copied())).len() > 1) {
        for index in indices {
            let is_alone = |(literal, _): &&(Term, f32)| {
                indices.iter().all(|other| other == index || !literal.mentions(*other))
            };
            cubes.extend(lightest(
                &options.iter().filter(is_alone).copied().collect::<Vec<_>>(),
                table,
                stepper,
                budget,
            )?);
        }
    }
    let best = cubes.into_iter().min_by(|one, other| price(one).total_cmp(&price(other)));
    Ok(best.map(|(_, cube)| weakened(cube, state, pool, table, stepper)))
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

/// Orders that follow from `literal`, if it compares integers; the weakest first.
fn weaker(literal: Term) -> Vec<Term> {
    let (atom, positive) = literal.literal();
    let Some((op, sum, bound)) = comparison(atom).filter(|(_, sum, _)| sum.sort() == Sort::Int) else {
        return Vec::new();
    };
    // Each is `sum <= bound`.
    let orders = match (op, positive) {
        (Op::Eq, true) => vec![(sum, bound.floor()), (-sum, -bound.floor())],
        (Op::Le, true) => vec![(sum, bound.floor())],
        (Op::Le, false) => vec![(-sum, -bound.floor() - 1)],
        _ => Vec::new(),
    };
    let relaxed = |(sum, bound): (Term, IBig)| {
        let bounds =
            [IBig::ZERO, IBig::NEG_ONE].into_iter().filter(|wider| *wider > bound).chain([bound.clone()]);
        bounds.map(|bound| sum.at_most(Term::int(bound))).collect::<Vec<_>>()
    };
    orders.into_iter().flat_map(relaxed).collect()
}

/// The lightest choice of `options` that no row satisfies all of, with its weight.
fn lightest(
    options: &[(Term, f32)],
    table: &mut Table,
    stepper: &mut Stepper,
    budget: &Budget,
) -> Result<Option<(f32, Vec<Term>)>, Stop> {
    let mut literals = Vec::new();
    for &(term, cost) in options {
        let samples = table.of(term, stepper);
        let count = count(&samples);
        let rarity = if count == 0 { 0.0 } else { (table.len() as f32 / count as f32).ln() };
        if count < table.len() {
            literals.push(Literal { term, weight: cost + RARITY * rarity, samples });
        }
    }
    literals.sort_by(|one, other| one.weight.total_cmp(&other.weight));
    let mut seen = FxHashSet::default();
    literals.retain(|literal| seen.insert(literal.samples.clone()));
    let mut search = HittingSet { literals, best: None, nodes: 0 };
    search.greedy(table.all());
    if search.best.is_some() {
        search.branch(&table.all(), &mut Vec::new(), 0.0);
    }
    let words = 1 + table.len() / 1024;
    stepper.pay((options.len() / 4 + search.nodes * words / 32) as u64, budget)?;
    Ok(search.best.map(|(weight, chosen)| {
        (weight, chosen.into_iter().map(|index| search.literals[index].term).collect())
    }))
}

struct HittingSet {
    /// The lightest first.
    literals: Vec<Literal>,
    best: Option<(f32, Vec<usize>)>,
    nodes: usize,
}

impl HittingSet {
    fn greedy(&mut self, all: Bits) {
        let (mut left, mut chosen) = (all.clone(), Vec::new());
        while let total @ 1.. = count(&left) {
            let gain = |literal: &Literal| {
                let kept: u32 =
                    left.iter().zip(&literal.samples).map(|(left, own)| (left & own).count_ones()).sum();
                ((total as f32 + 0.1) / (kept as f32 + 0.1)).ln() / literal.weight
            };
            let gains = self.literals.iter().map(gain).enumerate().filter(|(_, gain)| *gain > 0.0);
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
        self.best = Some((chosen.iter().map(|index| self.literals[*index].weight).sum(), chosen));
    }

    /// Tries each literal that the first sample in `left` does not satisfy: one of them is needed.
    fn branch(&mut self, left: &[u64], chosen: &mut Vec<usize>, weight: f32) {
        let bound = |search: &HittingSet| search.best.as_ref().map_or(f32::MAX, |(best, _)| *best);
        let Some(word) = left.iter().position(|word| *word != 0) else { return };
        let bit = left[word].trailing_zeros();
        let misses = |index: &usize| self.literals[*index].samples[word] >> bit & 1 == 0;
        let light =
            (0..self.literals.len()).take_while(|index| weight + self.literals[*index].weight < bound(self));
        let candidates: Vec<usize> = light.filter(misses).take(MOST_LITERALS).collect();
        self.nodes += 1 + candidates.len() / 8;
        let finishes = |index: &&usize| {
            left.iter().zip(&self.literals[**index].samples).all(|(left, own)| left & own == 0)
        };
        if let Some(&last) = candidates.iter().find(finishes) {
            self.best = Some((weight + self.literals[last].weight, [&chosen[..], &[last]].concat()));
        }
        for index in candidates {
            let heavier = weight + self.literals[index].weight;
            // The first level is always tried in full, so no cube of two literals is missed.
            if heavier + self.literals[0].weight >= bound(self)
                || (!chosen.is_empty() && self.nodes > 8 * MOST_NODES)
            {
                break;
            }
            chosen.push(index);
            self.branch(&meet(left, &self.literals[index].samples), chosen, heavier);
            chosen.pop();
        }
    }
}
