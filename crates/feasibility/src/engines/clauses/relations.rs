//! Equations that hold in many samples, though not in all: the pieces of a piecewise linear invariant, such as the
//! distance between two ends of a ring. Preimages would only bring their cases one by one.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::hash::BuildHasher;

use htsl_core::{Linear, Op, Sort, Term, Var};
use htsl_solve::atoms::comparison;
use progaut::symbolic::Valuation;
use rustc_hash::FxBuildHasher;

use crate::engines::explorer::{Datum, State};
use crate::engines::houdini::Hull;

const MOST_VARIABLES: usize = 10;
const TERMS: std::ops::RangeInclusive<usize> = 3..=5;
const MOST_PIECES: usize = 3;
const MOST_SAMPLES: usize = 4_000;
/// How many samples each sum is tried on.
const ROWS: usize = 128;
/// A sum is compared with the numbers from the negation of this up to it.
const LARGEST_CONSTANT: i64 = 2;

struct Relation {
    /// The place and the sign of each variable.
    summands: Vec<(usize, i64)>,
    constant: i64,
    /// How many rows meet it.
    count: usize,
}

/// Equations over some of the `live` variables, and the work that it took to find them. Each is sought among the samples
/// that meet none of the earlier ones.
pub(super) fn frequent(samples: &[State], live: &[Var]) -> (Vec<Term>, u64) {
    if samples.len() < 3 * ROWS {
        return (Vec::new(), 0);
    }
    let number = |state: &State, place: usize| match state.values[place] {
        Datum::Small(number) if number.unsigned_abs() < 1 << 40 => number,
        _ => 0,
    };
    let samples: Vec<&State> = samples.iter().step_by(1 + samples.len() / MOST_SAMPLES).collect();
    let is_worth = |place: &usize| {
        live[*place].sort() == Sort::Int && varies(samples.iter().map(|state| number(state, *place)))
    };
    let places: Vec<usize> = (0..live.len()).filter(is_worth).take(MOST_VARIABLES).collect();
    let rows: BTreeSet<Vec<i64>> =
        samples.iter().map(|state| places.iter().map(|place| number(state, *place)).collect()).collect();
    // Among rows with many different numbers, few sums agree by chance.
    let mut rows: Vec<Vec<i64>> = rows.into_iter().collect();
    rows.sort_by_cached_key(|row| {
        (Reverse(row.iter().collect::<BTreeSet<_>>().len()), FxBuildHasher.hash_one(row))
    });
    let all = rows.clone();
    let (mut equations, mut work) = (Vec::new(), samples.len() as u64);
    while equations.len() < MOST_PIECES {
        let shown = &rows[..rows.len().min(ROWS)];
        let columns: Vec<Vec<i64>> =
            (0..places.len()).map(|place| shown.iter().map(|row| row[place]).collect()).collect();
        let mut search = Search { columns: &columns, summands: Vec::new(), found: Vec::new(), sums: 0 };
        search.extend(&vec![0; shown.len()]);
        work += search.sums / 2;
        // What all samples meet is no piece, and the templates have it.
        search.found.retain(|each| each.count < shown.len() || all.iter().any(|row| !each.is_met_by(row)));
        let Some(best) = search.found.iter().min_by_key(|each| (Reverse(each.count), each.summands.len()))
        else {
            break;
        };
        let summands =
            best.summands.iter().map(|(place, sign)| Term::int(*sign) * live[places[*place]].term());
        equations
            .push(summands.fold(Term::int(0), |sum, summand| sum + summand).equals(Term::int(best.constant)));
        rows.retain(|row| !best.is_met_by(row));
    }
    (equations, work)
}

/// The affine equations over `quantities` that all `states` meet, and the work that it took. A Boolean counts as one or
/// zero, so an equation may say how many flags are set.
pub(super) fn common(states: &[Valuation], quantities: &[Term]) -> (Vec<Term>, u64) {
    let number = |quantity: &Term| match quantity.sort() {
        Sort::Bool => Some(quantity.ite(Term::int(1), Term::int(0))),
        sort => sort.is_number().then_some(*quantity),
    };
    let numbers: Vec<Term> = quantities.iter().filter_map(number).collect();
    // Few states meet some equation by chance.
    let Some((first, rest)) = states.split_first().filter(|_| states.len() >= 4 * numbers.len()) else {
        return (Vec::new(), 0);
    };
    let mut hull = Hull::of(numbers.iter().copied(), first);
    rest.iter().for_each(|state| _ = hull.include(state));
    let has_number = |equation: &Term| {
        let sum = comparison(*equation).map(|(_, sum, _)| Linear::of(sum));
        sum.is_some_and(|sum| sum.summands().iter().any(|(summand, _)| summand.op() != Some(Op::Ite)))
    };
    (hull.equations().filter(has_number).collect(), (states.len() * numbers.len() / 4) as u64)
}

impl Relation {
    fn is_met_by(&self, row: &[i64]) -> bool {
        self.summands.iter().map(|(place, sign)| sign * row[*place]).sum::<i64>() == self.constant
    }
}

fn varies(values: impl Iterator<Item = i64>) -> bool {
    values.collect::<BTreeSet<i64>>().len() >= 4
}

struct Search<'a> {
    columns: &'a [Vec<i64>],
    summands: Vec<(usize, i64)>,
    found: Vec<Relation>,
    sums: u64,
}

impl Search<'_> {
    /// Tries each sum that starts with the summands so far, whose value in each row is `sum`.
    fn extend(&mut self, sum: &[i64]) {
        self.sums += 1;
        if TERMS.contains(&self.summands.len()) {
            self.note_spike(sum);
        }
        if self.summands.len() == *TERMS.end() {
            return;
        }
        let signs = if self.summands.is_empty() { &[1][..] } else { &[1, -1] };
        for place in self.summands.last().map_or(0, |(last, _)| last + 1)..self.columns.len() {
            for &sign in signs {
                let longer: Vec<i64> =
                    sum.iter().zip(&self.columns[place]).map(|(sum, own)| sum + sign * own).collect();
                self.summands.push((place, sign));
                self.extend(&longer);
                self.summands.pop();
            }
        }
    }

    /// Notes a value that `sum` has often, and far more often than the two next to it. Chance makes no such spike.
    fn note_spike(&mut self, sum: &[i64]) {
        let count = |value: i64| sum.iter().filter(|own| **own == value).count();
        for constant in -LARGEST_CONSTANT..=LARGEST_CONSTANT {
            let own = count(constant);
            if 8 * own < sum.len() || own < 2 * (count(constant - 1) + count(constant + 1)) {
                continue;
            }
            let is_free = |(place, _): &(usize, i64)| {
                varies(
                    self.columns[*place]
                        .iter()
                        .zip(sum)
                        .filter(|(_, sum)| **sum == constant)
                        .map(|(own, _)| *own),
                )
            };
            if self.summands.iter().all(is_free) {
                self.found.push(Relation { summands: self.summands.clone(), constant, count: own });
            }
        }
    }
}
