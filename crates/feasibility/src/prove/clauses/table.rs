//! The samples of one location, and which predicates each satisfies.

use htsl_core::{Linear, Op, Sort, Term, Var};
use htsl_solve::atoms::comparison;
use progaut::symbolic::Valuation;
use rustc_hash::FxHashMap;

use super::pool::Predicate;
use crate::prove::index::is_index;

/// A set of samples, by their numbers.
pub(super) type Bits = Vec<u64>;

pub(super) struct Table {
    live: Vec<Var>,
    samples: Vec<Valuation>,
    /// For each summand, its value in the first samples, where that is small.
    columns: FxHashMap<Term, Vec<Option<i32>>>,
    /// For each atom, the samples that satisfy it, and how many samples that covers.
    truths: FxHashMap<Term, (Bits, usize)>,
    /// The evaluations since they were last asked for.
    work: u64,
}

impl Table {
    pub(super) fn new(live: Vec<Var>) -> Table {
        Table {
            live,
            samples: Vec::new(),
            columns: FxHashMap::default(),
            truths: FxHashMap::default(),
            work: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.samples.len()
    }

    pub(super) fn live(&self) -> &[Var] {
        &self.live
    }

    /// About `count` of the samples that satisfy `literal`, evenly spaced.
    pub(super) fn spread(&mut self, literal: Term, count: usize) -> Vec<&Valuation> {
        let bits = self.of(literal);
        let numbers: Vec<usize> =
            (0..self.len()).filter(|number| bits[number / 64] >> (number % 64) & 1 == 1).collect();
        numbers.iter().step_by((numbers.len() / count).max(1)).map(|number| &self.samples[*number]).collect()
    }

    pub(super) fn push(&mut self, sample: Valuation) {
        self.samples.push(sample);
    }

    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) / 64
    }

    /// Whether `predicate` reads only what is live here.
    pub(super) fn suits(&self, predicate: &Predicate) -> bool {
        predicate.variables.iter().all(|var| is_index(*var) || self.live.binary_search(var).is_ok())
    }

    pub(super) fn all(&self) -> Bits {
        let mut bits = vec![u64::MAX; self.len() / 64];
        bits.extend((!self.len().is_multiple_of(64)).then(|| (1 << (self.len() % 64)) - 1));
        bits
    }

    /// A sample that satisfies all `literals`.
    pub(super) fn satisfying(&mut self, literals: &[Term]) -> Option<&Valuation> {
        let mut left = self.all();
        let (known, new): (Vec<Term>, Vec<Term>) =
            literals.iter().partition(|literal| self.truths.contains_key(&literal.literal().0));
        for literal in known {
            left.iter_mut().zip(self.of(literal)).for_each(|(left, own)| *left &= own);
        }
        let candidates =
            self.samples.iter().enumerate().filter(|(number, _)| left[number / 64] >> (number % 64) & 1 == 1);
        candidates
            .map(|(_, sample)| sample)
            .find(|sample| new.iter().all(|literal| sample.satisfies(*literal)))
    }

    /// The samples that satisfy `literal`.
    pub(super) fn of(&mut self, literal: Term) -> Bits {
        let (atom, positive) = literal.literal();
        let (mut bits, covered) = self.truths.remove(&atom).unwrap_or_default();
        if covered < self.len() {
            bits.resize(self.len().div_ceil(64), 0);
            let quick = self.compare(atom, covered);
            for (number, sample) in self.samples.iter().enumerate().skip(covered) {
                let truth = quick.get(number - covered).copied().flatten().unwrap_or_else(|| {
                    self.work += 4 * u64::from(atom.size());
                    sample.satisfies(atom)
                });
                bits[number / 64] |= u64::from(truth) << (number % 64);
            }
        }
        let own = if positive {
            bits.clone()
        } else {
            self.all().iter().zip(&bits).map(|(all, bits)| all & !bits).collect()
        };
        self.truths.insert(atom, (bits, self.len()));
        own
    }

    /// The truth of a comparison of integers in the samples from `first` on, as far as machine integers tell.
    fn compare(&mut self, atom: Term, first: usize) -> Vec<Option<bool>> {
        let small = |number: &htsl_core::RBig| i32::try_from(number.floor()).ok().map(i128::from);
        let Some((op, sum, bound)) = comparison(atom).filter(|(_, sum, _)| sum.sort() == Sort::Int) else {
            return Vec::new();
        };
        let sum = Linear::of(sum);
        let mut totals = vec![small(&(sum.constant() - bound)); self.len() - first];
        for (summand, coefficient) in sum.summands() {
            let column = self.columns.entry(*summand).or_default();
            let value = |sample: &Valuation| {
                sample.evaluate(*summand).as_int().and_then(|value| i32::try_from(value).ok())
            };
            self.work += (totals.len() + 8 * (self.samples.len() - column.len())) as u64;
            column.extend(self.samples[column.len()..].iter().map(value));
            let coefficient = small(coefficient);
            for (total, value) in totals.iter_mut().zip(&column[first..]) {
                *total = total
                    .zip(value.zip(coefficient))
                    .map(|(total, (value, coefficient))| total + i128::from(value) * coefficient);
            }
        }
        let truth = |total: i128| if op == Op::Eq { total == 0 } else { total < i128::from(op == Op::Le) };
        totals.into_iter().map(|total| total.map(truth)).collect()
    }
}
