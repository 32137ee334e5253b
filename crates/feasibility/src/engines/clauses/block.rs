//! Blocks a state by the simplest cube that holds it and no sample, and then the images of that cube.

use std::collections::BTreeSet;

use htsl_core::{Term, Var};
use htsl_solve::Stop;
use progaut::symbolic::Valuation;

use super::preimage::Preimage;
use super::query::MOST_SOLVERS;
use super::symmetry::renamed;
use super::table::Pattern;
use super::{Blocked, Goal, Indices, Learner, relations, separate};
use crate::check::indices::{accesses, is_index};

/// How many samples in a guessed cube become rows before the next guess.
const REFUTATIONS: usize = 8;
const MOST_ODDNESS: u32 = 120;
/// The samples of a location are searched for equations when it has had this many cubes, and again whenever the number
/// has grown by that factor.
const CUBES_BEFORE_RELATIONS: usize = 3;

impl Learner {
    /// Blocks the state in `model`, which is in `preimage` while no sample is.
    pub(super) fn block(
        &mut self,
        at: usize,
        preimage: Preimage,
        model: &Valuation,
        parent: Option<usize>,
    ) -> Result<(), Stop> {
        self.tables[at].guesses += 1;
        if (1..5).any(|power| self.tables[at].guesses == CUBES_BEFORE_RELATIONS.pow(power)) {
            let (equations, work) =
                relations::frequent(&self.tables[at].samples, &self.sampler.stepper.live[at]);
            log::trace!("{} often has {equations:?} at {at}", self.budget);
            let (common, more_work) = relations::common(&self.tables[at].samples, &self.sampler.stepper);
            log::trace!("{} always has {common:?} at {at}", self.budget);
            self.pool.add_relations([equations, common].concat());
            self.budget.spend(work + more_work)?;
        }
        let relevant = self.pool.learn(&[&preimage.literals[..], &preimage.variants].concat());
        let (table, stepper) = (&mut self.tables[at], &mut self.sampler.stepper);
        let mut suitable = [&stepper.live[at][..], &preimage.indices].concat();
        suitable.sort();
        let options = separate::options(&self.pool, &relevant, &suitable, model, self.restarts);
        let mut refuting = Vec::new();
        let (literals, pattern) = loop {
            table.add_rows(refuting, &self.pool, stepper);
            let Some(literals) = separate::simplest(
                &options,
                (model, &preimage.indices),
                &self.pool,
                table,
                stepper,
                &self.budget,
            )?
            else {
                break (preimage.literals.clone(), Pattern::new(&preimage.literals, &self.pool, stepper));
            };
            let pattern = Pattern::new(&literals, &self.pool, stepper);
            refuting = table.search(&pattern, REFUTATIONS, &self.pool.kinds, stepper);
            if refuting.is_empty() {
                refuting.extend(table.search_images(&literals, &self.symmetry, &self.pool, stepper));
            }
            if refuting.is_empty() {
                break (literals, pattern);
            }
        };
        let (guessed, term) = (self.pool.guessed(&literals, &relevant), Term::and(literals.iter().copied()));
        if self.alive[at].iter().any(|known| self.cubes[*known].term == term) {
            return Err(Stop::false_model());
        }
        // Where a quantifier is missing, the cubes creep along an array.
        let creeps = self.indices == Indices::Ground
            && accesses([term]).iter().any(|access| self.pool.costs.is_odd(access.index));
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
        self.goals.extend(self.incoming[at].iter().rev().map(|link| Goal::Avoids(*link, self.cubes.len())));
        self.alive[at].push(self.cubes.len());
        self.cubes.push(Blocked {
            at,
            term,
            pattern,
            is_quantified,
            parent,
            guessed,
            is_image: false,
            alive: true,
        });
        self.block_images(&literals)?;
        self.budget.report("no invariant from sampled states");
        Ok(())
    }

    /// Blocks the images of the last cube, which has these `literals`, unless a sample is in them.
    fn block_images(&mut self, literals: &[Term]) -> Result<(), Stop> {
        let original = self.cubes.len() - 1;
        let Blocked { at, term, .. } = self.cubes[original];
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
        let mut known: BTreeSet<Term> = self.alive[at].iter().map(|cube| self.cubes[*cube].term).collect();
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
            self.alive[at].push(self.cubes.len());
            let (parent, guessed) = (Some(original), Vec::new());
            self.cubes.push(Blocked {
                term,
                pattern,
                parent,
                guessed,
                is_image: true,
                ..self.cubes[original]
            });
        }
        stepper.pay(1, &self.budget)
    }

    /// Has each image shown like any other cube, and says whether there is one.
    pub(super) fn doubt_images(&mut self) -> bool {
        let mut any = false;
        for &cube in self.alive.iter().flatten() {
            if std::mem::take(&mut self.cubes[cube].is_image) {
                self.goals
                    .extend(self.incoming[self.cubes[cube].at].iter().map(|link| Goal::Avoids(*link, cube)));
                any = true;
            }
        }
        any
    }
}
