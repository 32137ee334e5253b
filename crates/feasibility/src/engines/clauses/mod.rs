//! Invariants as clauses, learnt backwards from what must not be reached and guided by sampled states.
//!
//! A state that leads into a blocked cube is blocked itself, by the simplest cube that holds it and no sample. Where
//! that guess is too bold, the search comes upon a reachable state in it, which becomes a sample too. The predicates
//! come from the system, templates, the samples and the preimages met on the way, so control may live in data. A cube
//! may have index variables, and is then blocked for all their values. See Conchon et al., *Invariants for Finite
//! Instances and Beyond*, FMCAD 2013.

mod block;
mod consequences;
mod costs;
mod cubes;
mod distances;
mod kinds;
mod parties;
mod places;
mod pool;
mod preimage;
mod query;
mod relations;
mod sampling;
mod separate;
mod sheet;
mod symmetry;
mod table;

use std::collections::BTreeMap;

use htsl_core::Term;
use htsl_solve::{Assuming, Budget, Solver, Stop};
use progaut::symbolic::System;

use self::cubes::{Cubes, Goal};
use self::pool::Pool;
use self::preimage::Preimage;
use self::query::Context;
use self::symmetry::Symmetry;
use self::table::{Pattern, Table};
use super::explorer::Sampler;
use crate::check::{Failure, PartialProof};
use crate::racers::Racer;

/// After this much work and this many wrong guesses, the search starts again with what it has sampled. Its early
/// guesses have rested on few samples, and may each need ever more others. Each start gets twice the work.
const WORK_BEFORE_RESTART: u64 = 100_000;
const WRONG_GUESSES_BEFORE_RESTART: usize = 6;

/// What the clauses say of an array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Indices {
    /// They read it at terms over the state.
    Ground,
    /// They also speak of all indices.
    Quantified,
}

/// Adds invariants under which no marked link of an open component is possible. It gives up where a sample takes one.
pub(crate) fn strengthen(proof: &mut PartialProof, indices: Indices, budget: &Budget) -> Result<(), Stop> {
    let mut learner = Learner::new(proof, indices, budget)?;
    let mut trusts_images = true;
    loop {
        learner.run()?;
        if !trusts_images && learner.cubes.doubt_images(&learner.incoming) {
            continue;
        }
        let proposed = learner.cubes.clauses(trusts_images);
        proof.read_lemmas();
        match check(proof, proposed.clone(), budget)? {
            None => return Ok(()),
            Some(_) if trusts_images && learner.cubes.doubt_images(&learner.incoming) => {
                trusts_images = false
            }
            // The checker may assume a clause at other indices than the search did.
            Some(failure) if indices == Indices::Ground && failure.is_confirmed(proof, &proposed) => {
                return Err(Stop::fault("the checker rejects the clauses"));
            }
            Some(_) => return Err(Stop::because("the clauses need more instances than the checker takes")),
        }
    }
}

/// Adds `proposed` to the invariants if it is right. That is likely, so the check gets more time than the search had.
fn check(proof: &mut PartialProof, proposed: Vec<Term>, budget: &Budget) -> Result<Option<Failure>, Stop> {
    let mut shared = proof.clone();
    let check = move |budget: &Budget| shared.add_invariants(&proposed, &mut Solver::new(budget)?);
    let failure = budget.race(vec![Racer::FinalCheck.running(check)])?;
    proof.read_lemmas();
    Ok(failure)
}

struct Learner {
    proof: PartialProof,
    budget: Budget,
    indices: Indices,
    pool: Pool,
    symmetry: Symmetry,
    sampler: Sampler,
    /// The work that sampling has had, besides that after wrong guesses.
    sampled: u64,
    /// It rises with each cube that names a number which the system does not have, and falls with each other one.
    oddness: u32,
    wrong_guesses: usize,
    restarts: usize,
    tables: Vec<Table>,
    incoming: Vec<Vec<usize>>,
    /// The marked links of the open components.
    marked: Vec<usize>,
    cubes: Cubes,
    /// By the location and the link that they serve, unless they serve all.
    solvers: BTreeMap<(Option<usize>, Option<usize>), Context>,
    /// For each link, its size.
    sizes: Vec<usize>,
    /// For each link, the instances of clauses that its queries have needed, each with its cube.
    instances: Vec<Vec<(usize, Term)>>,
}

impl Learner {
    fn new(proof: &PartialProof, indices: Indices, budget: &Budget) -> Result<Learner, Stop> {
        let (links, locations) = (proof.system().links(), 0..proof.system().location_count());
        let mut incoming = vec![Vec::new(); locations.len()];
        links.iter().enumerate().for_each(|(index, link)| incoming[link.target].push(index));
        let open = proof.components().into_iter().flat_map(|component| component.links().to_vec());
        let marked: Vec<usize> = open.filter(|link| links[*link].marked).collect();
        Ok(Learner {
            proof: proof.clone(),
            budget: budget.clone(),
            indices,
            pool: Pool::new(proof.question(), proof.invariants(), indices),
            symmetry: Symmetry::of(proof.question()),
            sampler: Sampler::new(proof, budget)?,
            sampled: 0,
            oddness: 0,
            wrong_guesses: 0,
            restarts: 0,
            tables: locations.clone().map(|_| Table::default()).collect(),
            incoming,
            cubes: Cubes::new(locations.len(), &marked),
            marked,
            solvers: BTreeMap::new(),
            sizes: links.iter().map(|link| link.transition.size()).collect(),
            instances: vec![Vec::new(); links.len()],
        })
    }

    fn run(&mut self) -> Result<(), Stop> {
        let start = self.budget.spent();
        let (mut patience, mut due_to_restart) = (WORK_BEFORE_RESTART, start + WORK_BEFORE_RESTART);
        loop {
            if self.budget.spent() > due_to_restart && self.wrong_guesses >= WRONG_GUESSES_BEFORE_RESTART {
                patience *= 2;
                due_to_restart = self.budget.spent() + patience;
                self.restart();
            }
            self.sample(self.budget.spent() - start)?;
            self.proof.read_lemmas();
            let Some(goal) = self.cubes.next_goal() else { return Ok(()) };
            self.work_on(goal)?;
        }
    }

    /// Drops all cubes but those that are together inductive.
    fn restart(&mut self) {
        log::trace!("{} drops all that is not shown", self.budget);
        (self.wrong_guesses, self.restarts) = (0, self.restarts + 1);
        self.cubes.keep_the_shown();
    }

    /// Shows the next goal, or deals with one state that stands in its way.
    fn work_on(&mut self, Goal { link: index, cube: parent }: Goal) -> Result<(), Stop> {
        let link = self.proof.link(index).clone();
        let (now, later) = match parent {
            None => (self.proof.tail(index), false.into()),
            Some(cube) => (false.into(), self.cubes.get(cube).term),
        };
        let failure = now | link.transition.after(later);
        let known = self.cubes.at(link.source).find(|(_, cube)| cube.term == failure).map(|(known, _)| known);
        let answer = match known {
            Some(known) => Assuming::Core(vec![known]),
            None => self.solve(index, now, later)?,
        };
        let mut model = match answer {
            Assuming::Model(model) if model.satisfies(failure) => model,
            Assuming::Model(_) => return Err(Stop::false_model()),
            Assuming::Core(support) => {
                self.cubes.close_goal(support);
                return Ok(());
            }
        };
        if let Some(cube) = parent
            && !self.cubes.needed()[cube]
        {
            self.cubes.remove(vec![cube]);
            return Ok(());
        }
        if link.source == System::ENTRY {
            self.sampler.stepper.note_entrance(index, &model);
            return self.follow(model.clone(), &link, &model, parent);
        }
        let pool = (self.indices == Indices::Quantified).then_some(&mut self.pool);
        let preimage = Preimage::new(link.transition.guard() & failure, &mut model, pool);
        self.budget.spend(40 + 8 * preimage.literals.len() as u64)?;
        let (table, stepper) = (&mut self.tables[link.source], &mut self.sampler.stepper);
        let pattern = Pattern::new(&preimage.literals, &self.pool, stepper);
        if let Some(row) = table.search(&pattern, 1, &self.pool.kinds, stepper).pop() {
            let mut state = stepper.valuation(&table.samples[row.sample]);
            state.extend(self.pool.indices.iter().map(|(index, _)| (*index, model.get(*index))));
            state.extend(row.indices.iter().map(|(index, value)| (*index, value.to_value(index.sort()))));
            model.extend(preimage.decisions.iter().map(|(choice, term)| (*choice, state.evaluate(*term))));
            self.follow(state, &link, &model, parent)
        } else {
            self.block(link.source, preimage, &model)
        }
    }
}
