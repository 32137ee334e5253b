//! The samples of one location. A few of them, each with values for the index variables, are the *rows* on which all
//! predicates are evaluated. The others are only searched for one that refutes a guess, which then becomes a row.

use std::rc::Rc;

use htsl_core::{Sort, Term, Var};
use progaut::symbolic::Valuation;
use rustc_hash::FxHashMap;

use super::kinds::{Holder, Kinds};
use super::pool::Pool;
use super::sheet::{Bits, Row, Sheet, count, meet};
use super::symmetry::{Symmetry, renamed};
use crate::check::indices::indices_of;
use crate::engines::explorer::{Datum, Id, State, Stepper};

/// This many samples become rows by themselves, and ever fewer of the later ones.
const FIRST_ROWS: usize = 128;
/// An index ranges over at most this many values in one sample.
const MOST_VALUES: usize = 12;

/// One search tries at most this many samples, each counted once for each choice of indices. A wrong guess that slips
/// through is found out by the solver.
const MOST_TRIALS: usize = 60_000;
const MOST_TELLING: usize = 128;

/// A cube, compiled: its index variables, and its literals by how many of those they need.
pub(super) struct Pattern {
    indices: Vec<(Var, Holder)>,
    levels: Vec<Vec<Id>>,
    /// The literals that need none.
    ground: Vec<Term>,
    /// Values for the first index variables, to be tried besides those that a sample suggests.
    further: Vec<Datum>,
}

impl Pattern {
    pub(super) fn new(literals: &[Term], pool: &Pool, stepper: &mut Stepper) -> Pattern {
        let used = Term::variables_of(literals.iter().copied());
        let indices: Vec<(Var, Holder)> =
            pool.indices.iter().copied().filter(|(var, _)| used.contains(var)).collect();
        let mut levels = vec![Vec::new(); indices.len() + 1];
        for &literal in literals {
            let own = indices_of(literal);
            let level = indices.iter().rposition(|(var, _)| own.contains(var)).map_or(0, |last| last + 1);
            levels[level].push(stepper.code.compile(literal));
        }
        let ground = literals.iter().copied().filter(|literal| indices_of(*literal).is_empty()).collect();
        Pattern { indices, levels, ground, further: Vec::new() }
    }

    /// The pattern with the indices of `model` among those to try.
    pub(super) fn trying(self, model: &Valuation) -> Pattern {
        Pattern {
            further: self.indices.iter().map(|(index, _)| Datum::of(&model.get(*index))).collect(),
            ..self
        }
    }
}

#[derive(Default)]
pub(super) struct Table {
    pub(super) samples: Vec<State>,
    /// How many cubes have been guessed here.
    pub(super) guesses: usize,
    chosen: Sheet,
    /// A row without indices for each sample.
    everything: Sheet,
    /// The samples that searches have found, and how many samples and indices they have tried.
    refuting: Vec<usize>,
    trials: usize,
    /// How many samples have had their chance to become rows.
    offered: usize,
    /// For a sample and a kind, the values worth trying for an index.
    domains: FxHashMap<(usize, Holder), Rc<[Datum]>>,
}

impl Table {
    pub(super) fn len(&self) -> usize {
        self.chosen.rows.len()
    }

    /// Adds `new` rows and some of the new samples, and gives every row a value for every index variable.
    pub(super) fn add_rows(&mut self, new: Vec<Row>, pool: &Pool, stepper: &mut Stepper) {
        self.chosen.rows.extend(new);
        for sample in std::mem::replace(&mut self.offered, self.samples.len())..self.samples.len() {
            if stepper.policies.random.usize(..=sample) < FIRST_ROWS {
                self.chosen.rows.push(Row { sample, indices: Vec::new() });
            }
        }
        for number in 0..self.chosen.rows.len() {
            for &(index, kind) in &pool.indices {
                if self.chosen.rows[number].indices.iter().all(|(own, _)| *own != index) {
                    let values =
                        self.domain(self.chosen.rows[number].sample, (index, kind), &pool.kinds, stepper);
                    self.chosen.rows[number]
                        .indices
                        .push((index, values[stepper.policies.random.usize(..values.len())].clone()));
                }
            }
        }
    }

    pub(super) fn all(&self) -> Bits {
        self.chosen.all()
    }

    /// The rows that satisfy `literal`.
    pub(super) fn of(&mut self, literal: Term, stepper: &mut Stepper) -> Bits {
        self.chosen.of(literal, &self.samples, stepper)
    }

    /// The values of the variables and the indices in the last rows.
    pub(super) fn valuations(&self, stepper: &Stepper) -> Vec<Valuation> {
        let valuation = |row: &Row| {
            let mut values = stepper.valuation(&self.samples[row.sample]);
            values.extend(row.indices.iter().map(|(index, value)| (*index, value.to_value(index.sort()))));
            values
        };
        self.chosen.rows.iter().rev().take(4 * FIRST_ROWS).map(valuation).collect()
    }

    /// Whether no row satisfies all of `literals`.
    pub(super) fn has_none(&mut self, literals: &[Term], stepper: &mut Stepper) -> bool {
        count(&literals.iter().fold(self.all(), |rows, literal| meet(&rows, &self.of(*literal, stepper))))
            == 0
    }

    /// Up to `most` samples from all over the table that match `pattern`, each with indices for that.
    pub(super) fn search(
        &mut self,
        pattern: &Pattern,
        most: usize,
        kinds: &Kinds,
        stepper: &mut Stepper,
    ) -> Vec<Row> {
        const STRIDE: usize = 7;
        let known = self.everything.rows.len();
        self.everything
            .rows
            .extend((known..self.samples.len()).map(|sample| Row { sample, indices: Vec::new() }));
        let mut open = self.everything.all();
        for literal in &pattern.ground {
            if count(&open) > 0 {
                open = meet(&open, &self.everything.of(*literal, &self.samples, stepper));
            }
        }
        let words =
            (0..STRIDE).flat_map(|start| (start..open.len()).step_by(STRIDE)).filter(|word| open[*word] != 0);
        let words: Vec<usize> = words.collect();
        let scattered = (0..64).flat_map(|bit| words.iter().map(move |word| 64 * word + bit));
        // A sample that has refuted one guess is likely to refute the next.
        let telling: Vec<usize> = self.refuting.iter().rev().take(MOST_TELLING).copied().collect();
        let (end, mut found) = (self.trials + MOST_TRIALS, Vec::<Row>::new());
        for sample in telling.into_iter().chain(scattered).filter(|at| open[at / 64] >> (at % 64) & 1 == 1) {
            if found.len() == most || self.trials > end {
                break;
            }
            if found.iter().all(|row| row.sample != sample) {
                found.extend(self.matching(sample, pattern, kinds, stepper));
            }
        }
        self.refuting.extend(found.iter().map(|row| row.sample));
        found
    }

    /// A row that satisfies `literals`, made of a sample that does once its threads have changed places.
    pub(super) fn search_images(
        &mut self,
        literals: &[Term],
        symmetry: &Symmetry,
        pool: &Pool,
        stepper: &mut Stepper,
    ) -> Option<Row> {
        for renaming in symmetry.of_threads(Term::and(literals.iter().copied())) {
            let image: Vec<Term> = literals.iter().map(|literal| renamed(*literal, &renaming)).collect();
            let pattern = Pattern::new(&image, pool, stepper);
            let Some(row) = self.search(&pattern, 1, &pool.kinds, stepper).pop() else { continue };
            let (at, values) = (self.samples[row.sample].at, stepper.valuation(&self.samples[row.sample]));
            let permuted =
                stepper.live[at].iter().map(|var| (*var, values.get(*renaming.get(var).unwrap_or(var))));
            self.samples.push(stepper.state(at, &permuted.collect()));
            // The twin of a live variable may be dead, so the new sample need not match.
            let own = Pattern::new(literals, pool, stepper);
            return self.matching(self.samples.len() - 1, &own, &pool.kinds, stepper);
        }
        None
    }

    /// Indices with which the sample matches `pattern`, if some are found.
    pub(super) fn matching(
        &mut self,
        sample: usize,
        pattern: &Pattern,
        kinds: &Kinds,
        stepper: &mut Stepper,
    ) -> Option<Row> {
        let mut row = Row { sample, indices: Vec::new() };
        self.completes(&mut row, pattern, kinds, stepper).then_some(row)
    }

    fn completes(&mut self, row: &mut Row, pattern: &Pattern, kinds: &Kinds, stepper: &mut Stepper) -> bool {
        self.trials += 1;
        let (level, state) = (row.indices.len(), &self.samples[row.sample]);
        if !pattern.levels[level].iter().all(|id| stepper.evaluate(*id, state, &row.indices).is_true()) {
            return false;
        }
        let Some(&index) = pattern.indices.get(level) else { return true };
        let domain = self.domain(row.sample, index, kinds, stepper);
        for value in domain.iter().chain(pattern.further.get(level).filter(|own| !domain.contains(own))) {
            row.indices.push((index.0, value.clone()));
            if self.completes(row, pattern, kinds, stepper) {
                return true;
            }
            row.indices.pop();
        }
        false
    }

    /// The first few values, those of this kind that the sample holds, and one on either side of them.
    fn domain(
        &mut self,
        sample: usize,
        (index, kind): (Var, Holder),
        kinds: &Kinds,
        stepper: &mut Stepper,
    ) -> Rc<[Datum]> {
        if let Some(known) = self.domains.get(&(sample, kind)) {
            return Rc::clone(known);
        }
        let (state, mut values) = (&self.samples[sample], vec![Datum::of(&index.sort().zero())]);
        let mut pending: Vec<_> = stepper.live[state.at]
            .iter()
            .zip(&*state.values)
            .map(|(var, value)| (*var, var.sort(), 0, value))
            .collect();
        while let Some((var, sort, dimension, value)) = pending.pop() {
            if sort == index.sort() && kinds.find(Holder::Value(var)) == kind {
                values.push(value.clone());
            }
            let (Sort::Array(sort), entries) = (sort, value.entries()) else { continue };
            let is_key = sort.index == index.sort() && kinds.find(Holder::Index(var, dimension)) == kind;
            for (key, element) in entries.iter().step_by(1 + entries.len() / MOST_VALUES) {
                pending.push((var, sort.element, dimension + 1, element));
                if is_key {
                    values.push(key.clone());
                }
            }
        }
        if index.sort() == Sort::Int {
            let numbers = || {
                values
                    .iter()
                    .filter_map(|value| if let Datum::Small(number) = value { Some(*number) } else { None })
            };
            let (least, greatest) = (numbers().min().unwrap_or(0), numbers().max().unwrap_or(0));
            values.extend([1, 2, least.saturating_sub(1), greatest.saturating_add(1)].map(Datum::Small));
        }
        values.sort();
        values.dedup();
        stepper.policies.random.shuffle(&mut values);
        values.truncate(MOST_VALUES);
        Rc::clone(self.domains.entry((sample, kind)).or_insert(values.into()))
    }
}
