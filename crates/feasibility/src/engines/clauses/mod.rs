//! Invariants as clauses, learnt backwards from what must not be reached and guided by sampled states.
//!
//! A state that leads into a blocked cube is blocked itself, by the simplest cube that holds it and no sample. Where
//! that guess is too bold, the search comes upon a reachable state in it, which becomes a sample too. The predicates
//! come from the system, templates, the samples and the preimages met on the way, so control may live in data. A cube
//! may have index variables, and is then blocked for all their values. See Conchon et al., *Invariants for Finite
//! Instances and Beyond*, FMCAD 2013.

mod block;
mod costs;
mod kinds;
mod places;
mod pool;
mod preimage;
mod query;
mod relations;
mod separate;
mod sheet;
mod symmetry;
mod table;

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::Term;
use htsl_solve::{Budget, Solver, Stop};
use progaut::symbolic::{Link, System, Valuation};

use self::pool::Pool;
use self::preimage::Preimage;
use self::query::Context;
use self::sheet::Row;
use self::symmetry::Symmetry;
use self::table::{Pattern, Table};
use super::explorer::{Datum, Sampler, State};
use crate::check::PartialProof;

const FIRST_SAMPLING: u64 = 10_000;
/// This part of the later work goes to further samples, until there are enough.
const SAMPLING_SHARE: u64 = 4;
const SAMPLING_AFTER_A_WRONG_GUESS: u64 = 5_000;
const MOST_SAMPLES: usize = 20_000;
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
    loop {
        learner.run()?;
        let clauses = |at: &Vec<usize>| Term::and(at.iter().map(|number| !learner.cubes[*number].term));
        let proposed: Vec<Term> = learner.alive.iter().map(clauses).collect();
        proof.read_lemmas();
        match proof.add_invariants(&proposed, &mut Solver::new(budget)?)? {
            None => return Ok(()),
            Some(_) if learner.doubt_images() => {}
            // The checker may assume a clause at other indices than the search did.
            Some(failure) if indices == Indices::Ground && failure.is_confirmed(proof, &proposed) => {
                return Err(Stop::fault("the checker rejects the clauses"));
            }
            Some(_) => return Err(Stop::because("the clauses need more instances than the checker takes")),
        }
    }
}

/// A cube that is taken to be unreachable at a location.
struct Blocked {
    at: usize,
    term: Term,
    pattern: Pattern,
    is_quantified: bool,
    /// The cube for whose sake this one was blocked.
    parent: Option<usize>,
    /// Its predicates that were no part of the preimage.
    guessed: Vec<usize>,
    /// Whether it is only taken to be avoided because its parent is, by [symmetry](Symmetry).
    is_image: bool,
    alive: bool,
}

/// Something to show of the link with the given index.
#[derive(Clone, Copy)]
enum Goal {
    /// That it is never taken late.
    Impossible(usize),
    /// That it does not lead into this cube.
    Avoids(usize, usize),
    /// That it leads into no cube.
    AvoidsAll(usize),
}

impl Goal {
    fn link(self) -> usize {
        let (Goal::Impossible(index) | Goal::Avoids(index, _) | Goal::AvoidsAll(index)) = self;
        index
    }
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
    cubes: Vec<Blocked>,
    /// For each location, its cubes that are alive.
    alive: Vec<Vec<usize>>,
    goals: Vec<Goal>,
    /// The locations that have lost a cube, so that what leaves them must be checked again.
    weakened: BTreeSet<usize>,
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
            goals: marked.iter().copied().map(Goal::Impossible).collect(),
            marked,
            cubes: Vec::new(),
            alive: vec![Vec::new(); locations.len()],
            weakened: BTreeSet::new(),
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
                self.restart()?;
            }
            let due = FIRST_SAMPLING * (1 + self.proof.question().threads.len() as u64 / 3)
                + (self.budget.spent() - start) / SAMPLING_SHARE;
            while self.sampled < due
                && self.tables.iter().map(|table| table.samples.len()).sum::<usize>() < MOST_SAMPLES
            {
                let before = self.budget.spent();
                let samples = match (self.goals.last(), self.sampler.stepper.policies.random.u8(..3)) {
                    (Some(goal), 0) => self.sampler.walk_to(self.proof.link(goal.link()).source)?,
                    (_, ..2) => self.sampler.walk()?,
                    _ => self.sampler.walk_from_the_novel()?,
                };
                self.take_in(samples)?;
                self.sampled += 5 + self.budget.spent() - before;
            }
            if self.proof.read_lemmas() {
                self.solvers.clear();
            }
            if let Some(&goal) = self.goals.last() {
                let place = self.goals.len() - 1;
                if self.work_on(goal)? {
                    self.goals.remove(place);
                }
            } else if let Some(at) = self.weakened.pop_last() {
                let leaving = self.proof.system().outgoing(at).iter().copied();
                self.goals
                    .extend(leaving.clone().filter(|link| self.marked.contains(link)).map(Goal::Impossible));
                self.goals.extend(leaving.map(Goal::AvoidsAll));
            } else {
                return Ok(());
            }
        }
    }

    /// Drops all cubes but those that are together inductive.
    fn restart(&mut self) -> Result<(), Stop> {
        (self.wrong_guesses, self.restarts) = (0, self.restarts + 1);
        let mut pending: BTreeSet<usize> = (0..self.sizes.len()).collect();
        while let Some(&index) = pending.first() {
            let Link { target, transition, .. } = self.proof.link(index).clone();
            let later = Term::or(self.alive[target].iter().map(|cube| self.cubes[*cube].term));
            let mut entered = self.alive[target].clone();
            let Some(model) = self.solve(index, false.into(), later)? else {
                pending.remove(&index);
                continue;
            };
            let mut next = model.clone();
            transition.take(&mut next, &model);
            entered.retain(|cube| next.satisfies(self.cubes[*cube].term));
            if entered.is_empty() {
                return Err(Stop::false_model());
            }
            entered.iter().for_each(|cube| self.cubes[*cube].alive = false);
            self.alive[target].retain(|cube| !entered.contains(cube));
            self.solvers.retain(|(location, _), _| *location != Some(target));
            pending.extend(self.proof.system().outgoing(target));
        }
        for &cube in self.alive.iter().flatten() {
            (self.cubes[cube].parent, self.cubes[cube].is_image) = (None, false);
        }
        log::trace!("{} drops all but {}", self.budget, self.alive.iter().flatten().count());
        self.weakened.clear();
        self.goals = self.marked.iter().copied().map(Goal::Impossible).collect();
        Ok(())
    }

    /// Whether `goal` is shown. If not, one state that stood in its way is dealt with.
    fn work_on(&mut self, goal: Goal) -> Result<bool, Stop> {
        let index = goal.link();
        let link = self.proof.link(index).clone();
        let (suspects, mut failures) = match goal {
            Goal::Impossible(_) => (Vec::new(), vec![(None, self.proof.tail(index))]),
            Goal::Avoids(_, cube) => (vec![cube], Vec::new()),
            Goal::AvoidsAll(_) => (
                self.alive[link.target].iter().copied().filter(|cube| !self.cubes[*cube].is_image).collect(),
                Vec::new(),
            ),
        };
        let mut successor = link.transition.successor();
        for cube in suspects.into_iter().filter(|cube| self.cubes[*cube].alive) {
            let entering = successor.apply(self.cubes[cube].term);
            if self.alive[link.source].iter().all(|known| self.cubes[*known].term != entering) {
                failures.push((Some(cube), entering));
            }
        }
        let now = Term::or(failures.iter().filter(|(cube, _)| cube.is_none()).map(|(_, failure)| *failure));
        let later = Term::or(failures.iter().filter_map(|(cube, _)| Some(self.cubes[(*cube)?].term)));
        let Some(mut model) = self.solve(index, now, later)? else { return Ok(true) };
        let (parent, failure) = failures
            .into_iter()
            .rfind(|(_, failure)| model.satisfies(*failure))
            .ok_or_else(Stop::false_model)?;
        if link.source == System::ENTRY {
            self.sampler.stepper.note_entrance(index, &model);
            return self.follow(model.clone(), &link, &model, parent).map(|()| false);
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
            self.follow(state, &link, &model, parent)?;
        } else {
            self.block(link.source, preimage, &model, parent)?;
        }
        Ok(false)
    }

    /// Takes `link` from the reachable `state` into the cube `reached`, which has to go.
    fn follow(
        &mut self,
        mut state: Valuation,
        link: &Link,
        choices: &Valuation,
        reached: Option<usize>,
    ) -> Result<(), Stop> {
        let cube = reached.ok_or(Stop::GaveUp)?;
        if !link.transition.take(&mut state, choices) || !state.satisfies(self.cubes[cube].term) {
            return Err(Stop::false_model());
        }
        self.cubes[cube].alive = false;
        let (table, sample) =
            (&mut self.tables[link.target], self.sampler.stepper.state(link.target, &state));
        let indices =
            self.pool.indices.iter().map(|(index, _)| (*index, Datum::of(&state.get(*index)))).collect();
        let row = Row { sample: table.samples.len(), indices };
        let later = self.sampler.walk_from(sample.clone())?;
        self.take_in([sample].into_iter().chain(later).collect())?;
        self.tables[link.target].add_rows(vec![row], &self.pool, &mut self.sampler.stepper);
        Ok(())
    }

    /// Adds samples, and drops each cube that holds one, with those that were blocked for its sake.
    fn take_in(&mut self, samples: Vec<State>) -> Result<(), Stop> {
        let stepper = &mut self.sampler.stepper;
        for state in samples {
            let (at, table) = (state.at, &mut self.tables[state.at]);
            let mut leaving = self.marked.iter().filter(|link| self.proof.link(**link).source == at);
            if leaving.any(|link| stepper.valuation(&state).satisfies(self.proof.condition(*link))) {
                return Err(Stop::GaveUp);
            }
            table.samples.push(state);
            for &cube in &self.alive[at] {
                let Blocked { pattern, alive, .. } = &mut self.cubes[cube];
                *alive = *alive
                    && table.matching(table.samples.len() - 1, pattern, &self.pool.kinds, stepper).is_none();
            }
            stepper.pay(1, &self.budget)?;
        }
        if self.alive.iter().flatten().all(|cube| self.cubes[*cube].alive) {
            return Ok(());
        }
        for number in 0..self.cubes.len() {
            let Blocked { at, parent, alive, .. } = self.cubes[number];
            if self.alive[at].contains(&number)
                && !(alive && parent.is_none_or(|parent| self.cubes[parent].alive))
            {
                if !alive {
                    log::trace!("{} drops {}", self.budget, self.cubes[number].term);
                    self.wrong_guesses += 1;
                    self.sampled = self.sampled.saturating_sub(SAMPLING_AFTER_A_WRONG_GUESS);
                    self.pool.blame(&self.cubes[number].guessed);
                }
                self.cubes[number].alive = false;
                self.alive[at].retain(|other| *other != number);
                self.solvers.retain(|(location, _), _| *location != Some(at));
                self.weakened.insert(at);
            }
        }
        Ok(())
    }
}
