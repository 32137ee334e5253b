//! The truth of atoms in many samples at once. Each is computed once, and kept as bits.

use htsl_core::{Linear, Op, RBig, Sort, Term, Var};
use htsl_solve::atoms::comparison;
use rustc_hash::FxHashMap;

use crate::engines::explorer::{Datum, State, Stepper};

/// A set of rows, by their numbers.
pub(super) type Bits = Vec<u64>;

/// It stands in a column for a number that does not fit.
const TOO_LARGE: i32 = i32::MIN;

/// A sample by its number, with values for the index variables.
#[derive(Clone)]
pub(super) struct Row {
    pub(super) sample: usize,
    pub(super) indices: Vec<(Var, Datum)>,
}

#[derive(Default)]
pub(super) struct Sheet {
    /// They may only grow in number, and get values for further indices.
    pub(super) rows: Vec<Row>,
    /// For each atom, the rows that satisfy it, and how many rows that covers.
    truths: FxHashMap<Term, (Bits, usize)>,
    /// For an integer term, its value in the first rows.
    columns: FxHashMap<Term, Vec<i32>>,
}

impl Sheet {
    pub(super) fn all(&self) -> Bits {
        let mut bits = vec![u64::MAX; self.rows.len() / 64];
        if !self.rows.len().is_multiple_of(64) {
            bits.push((1 << (self.rows.len() % 64)) - 1);
        }
        bits
    }

    /// The rows that satisfy `literal`.
    pub(super) fn of(&mut self, literal: Term, samples: &[State], stepper: &mut Stepper) -> Bits {
        let ((atom, positive), mut all) = (literal.literal(), self.all());
        let covered = self.truths.get(&atom).map_or(0, |(_, covered)| *covered);
        let mut truths = Vec::new();
        if covered < self.rows.len() {
            let compared = self.compared(covered, atom, samples, stepper);
            let id = stepper.code.compile(atom);
            for (place, row) in self.rows[covered..].iter().enumerate() {
                let known = compared.get(place).copied().flatten();
                truths.push(
                    known.unwrap_or_else(|| {
                        stepper.evaluate(id, &samples[row.sample], &row.indices).is_true()
                    }),
                );
            }
        }
        let (bits, known) = self.truths.entry(atom).or_default();
        bits.resize(all.len(), 0);
        *known = self.rows.len();
        for (truth, number) in truths.into_iter().zip(covered..) {
            bits[number / 64] |= u64::from(truth) << (number % 64);
        }
        all.iter_mut().zip(bits).for_each(|(word, own)| *word &= if positive { *own } else { !*own });
        all
    }

    /// Whether `atom` holds in each row from the `first` on, as far as the columns of its summands tell. Most atoms
    /// compare a few integers, which many others share.
    fn compared(
        &mut self,
        first: usize,
        atom: Term,
        samples: &[State],
        stepper: &mut Stepper,
    ) -> Vec<Option<bool>> {
        let small = |number: &RBig| i16::try_from(number.floor()).ok().map(i64::from);
        let Some((op @ (Op::Eq | Op::Le), sum, bound)) = comparison(atom) else { return Vec::new() };
        let (Sort::Int, Ok(bound)) = (sum.sort(), i64::try_from(bound.floor())) else { return Vec::new() };
        let mut sums = vec![Some(0); self.rows.len() - first];
        for (summand, factor) in Linear::of(sum).summands() {
            let Some(factor) = small(factor) else { return Vec::new() };
            let (id, column) = (stepper.code.compile(*summand), self.columns.entry(*summand).or_default());
            let value = |row: &Row| match stepper.evaluate(id, &samples[row.sample], &row.indices) {
                Datum::Small(number) => i32::try_from(number).unwrap_or(TOO_LARGE),
                _ => TOO_LARGE,
            };
            column.extend(self.rows[column.len()..].iter().map(value));
            for (sum, &value) in sums.iter_mut().zip(&column[first..]) {
                *sum = sum
                    .filter(|_| value != TOO_LARGE)
                    .and_then(|sum: i64| sum.checked_add(factor * i64::from(value)));
            }
        }
        stepper.memo.count(sums.len() as u64 / 8);
        sums.into_iter()
            .map(|sum| sum.map(|sum| if op == Op::Eq { sum == bound } else { sum <= bound }))
            .collect()
    }
}

pub(super) fn count(bits: &[u64]) -> usize {
    bits.iter().map(|word| word.count_ones() as usize).sum()
}

pub(super) fn meet(one: &[u64], other: &[u64]) -> Bits {
    one.iter().zip(other).map(|(one, other)| one & other).collect()
}
