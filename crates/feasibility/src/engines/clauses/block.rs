//! Blocks a state by the simplest cube that holds it and no sample, and then the images of that cube.

use std::collections::BTreeSet;

use htsl_core::{Term, Var};
use htsl_solve::Stop;
use progaut::symbolic::Valuation;

use super::cubes::Blocked;
use super::preimage::Preimage;
use super::query::MOST_SOLVERS;
use super::symmetry::renamed;
use super::table::Pattern;
use super::{Indices, Learner, relations, separate};
use crate::check::indices::{Access, accesses, is_index};

/// How many samples in a guessed cube become rows before the next guess.
const REFUTATIONS: usize = 8;
const MOST_ODDNESS: u32 = 120;
/// The samples of a location are searched for equations when it has had this many cubes, and again whenever the number
/// has grown by that factor.
const CUBES_BEFORE_RELATIONS: usize = 3;

impl Learner {
    /// Blocks the state in `model`, which is in `preimage` while no sample is.
    pub(super) fn block(&mut self, at: usize, preimage: Preimage, model: &Valuation) -> Result<(), Stop> {
        self.tables[at].guesses += 1;
        if (1..5).any(|power| self.tables[at].guesses == CUBES_BEFORE_RELATIONS.pow(power)) {
            self.find_relations(at)?;
        }
        let relevant = self.pool.learn(&[&preimage.literals[..], &preimage.variants].concat());
        let literals = self.guess(at, &preimage, model, &relevant)?;
        let pattern = Pattern::new(&literals, &self.pool, &mut self.sampler.stepper);
        let table = &self.tables[at];
        self.pool.note_use(&literals);
        let (guessed, term) = (self.pool.guessed(&literals, &relevant), Term::and(literals.iter().copied()));
        if self.cubes.at(at).any(|(_, known)| known.term == term) {
            return Err(Stop::false_model());
        }
        // Where a quantifier is missing, the cubes creep along an array.
        let is_odd_read = |access: &Access| self.pool.costs.is_odd(access.index);
        let creeps = self.indices == Indices::Ground && accesses([term]).iter().any(is_odd_read);
        self.oddness = match self.pool.costs.is_odd(term) {
            true => self.oddness + if creeps { 16 } else { 2 },
            false => self.oddness.saturating_sub(1),
        };
        if self.oddness > MOST_ODDNESS {
            return Err(Stop::because("the clauses exclude one number after another"));
        }
        log::trace!(
            "{} blocks {term} at {at}, by {} rows of {}",
            self.budget,
            table.len(),
            table.samples.len()
        );
        let is_quantified = term.variables().iter().any(|var| preimage.indices.contains(var));
        let cube = Blocked { at, term, pattern, is_quantified, guessed, original: None };
        let number = self.cubes.add(cube, &self.incoming[at]);
        self.block_images(number, &literals)?;
        self.budget.report("no invariant from sampled states");
        Ok(())
    }

    /// Adds to the predicates the equations that the samples of a location meet: those over its variables, and for each
    /// index variable those over the elements at one.
    fn find_relations(&mut self, at: usize) -> Result<(), Stop> {
        let (table, stepper) = (&mut self.tables[at], &mut self.sampler.stepper);
        let (mut equations, mut work) = relations::frequent(&table.samples, &stepper.live[at]);
        table.add_rows(Vec::new(), &self.pool, stepper);
        let (rows, live) = (table.valuations(stepper), &stepper.live[at]);
        let mut groups = vec![live.iter().map(|var| var.term()).collect()];
        groups.extend(self.pool.indices.iter().map(|(index, _)| self.pool.elements_at(*index, live)));
        for quantities in groups {
            let (common, more_work) = relations::common(&rows, &quantities);
            equations.extend(common);
            work += more_work;
        }
        log::trace!("{} often has {equations:?} at {at}", self.budget);
        self.pool.add_relations(equations);
        self.budget.spend(work)
    }

    /// The simplest cube that holds the state in `model` and no sample.
    fn guess(
        &mut self,
        at: usize,
        preimage: &Preimage,
        model: &Valuation,
        relevant: &[usize],
    ) -> Result<Vec<Term>, Stop> {
        let (table, stepper) = (&mut self.tables[at], &mut self.sampler.stepper);
        let mut suitable = [&stepper.live[at][..], &preimage.indices].concat();
        suitable.sort();
        let options = separate::options(&self.pool, relevant, &suitable, model, self.restarts);
        let mut refuting = Vec::new();
        loop {
            table.add_rows(refuting, &self.pool, stepper);
            let Some(literals) =
                separate::simplest(&options, model, &self.pool, table, stepper, &self.budget)?
            else {
                return Ok(preimage.literals.clone());
            };
            let pattern = Pattern::new(&literals, &self.pool, stepper).trying(model);
            refuting = table.search(&pattern, REFUTATIONS, &self.pool.kinds, stepper);
            if refuting.is_empty() {
                refuting.extend(table.search_images(&literals, &self.symmetry, &self.pool, stepper));
            }
            if refuting.is_empty() {
                return Ok(literals);
            }
        }
    }

    /// Blocks the images of the cube `original`, which has these `literals`, unless a sample is in them.
    fn block_images(&mut self, original: usize, literals: &[Term]) -> Result<(), Stop> {
        let Blocked { at, term, is_quantified, .. } = *self.cubes.get(original);
        let (stepper, of_threads) = (&mut self.sampler.stepper, self.symmetry.of_threads(term));
        let mut images: Vec<Vec<Term>> = vec![literals.to_vec()];
        images.extend(
            of_threads
                .iter()
                .map(|renaming| literals.iter().map(|literal| renamed(*literal, renaming)).collect()),
        );
        let of_one_trace = images.len();
        images.extend(self.symmetry.of_elements(literals));
        for swap in self.symmetry.of_traces() {
            let swapped = |image: &Vec<Term>| image.iter().map(|literal| renamed(*literal, &swap)).collect();
            images.extend(images[..of_one_trace].iter().map(swapped).collect::<Vec<_>>());
        }
        let mut known: BTreeSet<Term> = self.cubes.at(at).map(|(_, cube)| cube.term).collect();
        for (number, image) in images.into_iter().enumerate() {
            let term = Term::and(image.iter().copied());
            let is_live = |var: Var| is_index(var) || stepper.live[at].contains(&var);
            if !known.insert(term) || !term.variables().into_iter().all(is_live) {
                continue;
            }
            let pattern = Pattern::new(&image, &self.pool, stepper);
            // Traces and elements may differ in what is done with them. Copies of a thread are known not to.
            if number >= of_one_trace
                && (self.tables.len() > MOST_SOLVERS
                    || !self.tables[at].search(&pattern, 1, &self.pool.kinds, stepper).is_empty())
            {
                continue;
            }
            let image =
                Blocked { at, term, pattern, is_quantified, guessed: Vec::new(), original: Some(original) };
            self.cubes.add(image, &[]);
        }
        stepper.pay(1, &self.budget)
    }
}
