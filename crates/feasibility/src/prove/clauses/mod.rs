//! Invariants as clauses, found backwards from what must not be reached and guided by sampled states.
//!
//! A state that leads into an excluded cube is itself excluded, by the simplest cube that holds it and no
//! sample. Where that guess is too bold, the search comes upon a reachable state in it, which becomes a
//! sample too. The predicates come from the system, from templates and from the preimages met on the way, so
//! control may live in data. See Conchon et al., *Invariants for Finite Instances and Beyond*, FMCAD 2013.

mod either;
mod pool;
mod sampler;
mod separate;
mod shift;
mod table;

use std::collections::BTreeSet;

use htsl_core::{Op, Sort, Substitution, Term, Var};
use htsl_solve::{Cube, skolem_terms};
use progaut::symbolic::{Link, System, Transition, Valuation, is_choice};
use rustc_hash::FxHashMap;

use self::pool::Pool;
use self::sampler::Sampler;
use self::table::Table;
use super::index::{self, index_variable, is_index};
use super::invariants::{self, Precision};
use super::ranking::{self, Depth};
use super::residue::Residue;
use super::{Proof, solver};
use crate::{Budget, Solver, Stop};

const FIRST_SAMPLING: u64 = 30_000;
/// This part of the later work goes to further samples, until there are enough.
const SAMPLING_SHARE: u64 = 3;
const MOST_SAMPLES: usize = 12_000;
const MOST_SOLVERS: usize = 12;
const PROMISING: f64 = 5.0;

/// What the clauses say of an array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Indices {
    /// They read it at terms over the state.
    Ground,
    /// They also speak of every index.
    All,
    /// Likewise, and they guess no predicate: each is part of a preimage, [shifted](shift) along a loop.
    Shifted,
}

/// Like [`prove`] with shifted preimages. It gets more time once some counter is shown to wrap around.
pub(super) fn prove_shifted(mut residue: Residue, budget: &Budget) -> Result<Proof, Stop> {
    let moves = |link: &Link| link.source == link.target && !link.transition.updates().is_empty();
    if !residue.system().links().iter().any(moves) {
        return Err(Stop::GaveUp);
    }
    let mut search = Search::new(&residue, Indices::Ground, budget)?;
    search.sample(FIRST_SAMPLING / 2)?;
    let guesses = search.tables.iter_mut().map(|table| either::guesses(table, budget));
    let guesses = guesses.collect::<Result<Vec<_>, Stop>>()?.concat();
    if !guesses.is_empty() {
        invariants::strengthen(&mut residue, Precision::Intervals, &guesses, &mut solver(budget)?)?;
    }
    let is_shown = |invariant: &Term| invariant.conjuncts().iter().any(|part| guesses.contains(part));
    let share = if residue.invariants().iter().any(is_shown) { PROMISING } else { 1.0 };
    budget.race(vec![
        crate::Search::new(move |budget| prove(residue, Indices::Shifted, budget)).with_share(share),
    ])
}

/// Proves that no open component is reached. It ends at once where a sample reaches one.
pub(super) fn prove(mut residue: Residue, indices: Indices, budget: &Budget) -> Result<Proof, Stop> {
    let is_array = |var: &Var| matches!(var.sort(), Sort::Array(_));
    if indices == Indices::All && !residue.system().variables().iter().any(is_array) {
        return Err(Stop::GaveUp);
    }
    let mut solver = solver(budget)?;
    let mut search = Search::new(&residue, indices, budget)?;
    search.run()?;
    let proposed: Vec<Term> = (0..search.tables.len()).map(|at| Term::and(search.premises(at))).collect();
    match residue.add_invariants(&proposed, &mut solver)? {
        // The checker may assume a clause at fewer indices than the search did.
        Some(failure) if indices == Indices::Ground && failure.is_confirmed(&residue, &proposed) => {
            return Err(Stop::fault("the checker rejects the clauses"));
        }
        Some(_) => {}
        None => ranking::rank(&mut residue, Depth::Guesses, &mut solver)?,
    }
    residue.proof().ok_or(Stop::GaveUp)
}

/// A cube that is taken to be unreachable at a location.
struct Exclusion {
    at: usize,
    cube: Term,
    /// The exclusion for whose sake this one was made.
    parent: Option<usize>,
    /// Its predicates that were no part of the preimage.
    guessed: Vec<usize>,
    alive: bool,
}

/// Something to check.
#[derive(Clone, Copy)]
enum Task {
    /// That the marked link with this index is never taken late.
    Goal(usize),
    /// That the link does not lead into this exclusion.
    One { link: usize, exclusion: usize },
    /// That it leads into none.
    All(usize),
}

struct Search {
    residue: Residue,
    budget: Budget,
    indices: Indices,
    pool: Pool,
    sampler: Sampler,
    /// The work that sampling has had.
    sampled: u64,
    tables: Vec<Table>,
    incoming: Vec<Vec<usize>>,
    goals: Vec<usize>,
    exclusions: Vec<Exclusion>,
    /// For each location, its exclusions that are alive.
    alive: Vec<Vec<usize>>,
    tasks: Vec<Task>,
    /// The locations that have lost an exclusion, so that what leaves them must be checked again.
    weakened: BTreeSet<usize>,
    /// Solvers that assert the clauses of a location, with how many; the latest last.
    solvers: Vec<(usize, usize, Solver)>,
}

impl Search {
    fn new(residue: &Residue, indices: Indices, budget: &Budget) -> Result<Search, Stop> {
        let (system, matters) = (residue.system(), residue.matters());
        let live = residue.question().live_variables(&[]);
        let mut incoming = vec![Vec::new(); system.location_count()];
        system.links().iter().enumerate().for_each(|(index, link)| incoming[link.target].push(index));
        let components = residue.components();
        let links = components.iter().flat_map(|component| component.links()).copied();
        let goals: Vec<usize> = links.filter(|link| residue.link(*link).marked).collect();
        let pool = Pool::new(residue.question(), indices);
        Ok(Search {
            sampler: Sampler::new(system, matters, live.clone(), pool.index_variables(), budget)?,
            sampled: 0,
            pool,
            tables: live.into_iter().map(Table::new).collect(),
            alive: vec![Vec::new(); incoming.len()],
            incoming,
            tasks: goals.iter().copied().map(Task::Goal).collect(),
            goals,
            residue: residue.clone(),
            budget: budget.clone(),
            indices,
            exclusions: Vec::new(),
            weakened: BTreeSet::new(),
            solvers: Vec::new(),
        })
    }

    fn run(&mut self) -> Result<(), Stop> {
        let start = self.budget.spent();
        loop {
            self.sample(FIRST_SAMPLING + (self.budget.spent() - start) / SAMPLING_SHARE)?;
            if let Some(&task) = self.tasks.last() {
                let position = self.tasks.len() - 1;
                if self.check(task)? {
                    self.tasks.remove(position);
                }
            } else if let Some(at) = self.weakened.pop_last() {
                let leaving = self.residue.system().outgoing(at);
                self.tasks
                    .extend(leaving.iter().filter(|link| self.goals.contains(link)).copied().map(Task::Goal));
                self.tasks.extend(leaving.iter().copied().map(Task::All));
            } else {
                return Ok(());
            }
        }
    }

    /// Walks until that has had `due` units of work in all.
    fn sample(&mut self, due: u64) -> Result<(), Stop> {
        while self.sampled < due && self.tables.iter().map(Table::len).sum::<usize>() < MOST_SAMPLES {
            let before = self.budget.spent();
            let samples = self.sampler.walk()?;
            self.take_in(samples)?;
            self.sampled += 20 + self.budget.spent() - before;
        }
        Ok(())
    }

    fn premises(&self, at: usize) -> impl Iterator<Item = Term> {
        self.alive[at].iter().map(|exclusion| !self.exclusions[*exclusion].cube)
    }

    /// Whether `task` is done. If not, one state that stood in its way is dealt with.
    fn check(&mut self, task: Task) -> Result<bool, Stop> {
        let (Task::Goal(index) | Task::One { link: index, .. } | Task::All(index)) = task;
        let link = self.residue.link(index).clone();
        let mut successor = link.transition.successor();
        let suspects = match task {
            Task::Goal(_) => Vec::new(),
            Task::One { exclusion, .. } => {
                Vec::from_iter(self.exclusions[exclusion].alive.then_some(exclusion))
            }
            Task::All(_) => self.alive[link.target].clone(),
        };
        let entering = suspects
            .iter()
            .map(|exclusion| (Some(*exclusion), successor.apply(self.exclusions[*exclusion].cube)));
        let mut failures: Vec<(Option<usize>, Term)> = entering.collect();
        failures.retain(|(_, cube)| {
            !self.alive[link.source].iter().any(|known| self.exclusions[*known].cube == *cube)
        });
        if let Task::Goal(_) = task {
            failures.push((None, self.residue.tail(index)));
        }
        let query = link.transition.guard() & Term::or(failures.iter().map(|(_, failure)| *failure));
        let Some(mut model) = self.solve(link.source, query)? else { return Ok(true) };
        let failed = failures.into_iter().rfind(|(_, failure)| model.satisfies(*failure));
        let (parent, failure) = failed.ok_or_else(Stop::false_model)?;
        let formula = link.transition.guard() & failure;
        let decisions = match link.source {
            System::ENTRY => Vec::new(),
            _ => decisions(formula, self.indices, &mut model),
        };
        let mut cube = Cube::new(&model).through_stores();
        cube.require(Substitution::from_iter(decisions.iter().copied()).apply(formula));
        let literals = cube.literals().to_vec();
        self.budget.spend(40 + 4 * literals.len() as u64)?;
        let reached = match link.source {
            System::ENTRY => Some(model.clone()),
            at => self.tables[at].satisfying(&literals).cloned(),
        };
        match reached {
            Some(_) if parent.is_none() => return Err(Stop::GaveUp),
            Some(state) => self.follow(state, &link.transition, link.target, &decisions, &model)?,
            None if self.indices == Indices::Shifted && link.source == link.target => {
                let (literals, mut moved) = (shift::without_index(literals), model.clone());
                let shifted = shift::earlier(&literals, &link.transition, &mut moved);
                match shifted.filter(|shifted| self.tables[link.source].satisfying(shifted).is_none()) {
                    Some(shifted) => self.exclude(link.source, shifted, moved, parent)?,
                    None => self.exclude(link.source, literals, model, parent)?,
                }
            }
            None => self.exclude(link.source, literals, model, parent)?,
        }
        Ok(false)
    }

    fn solve(&mut self, at: usize, query: Term) -> Result<Option<Valuation>, Stop> {
        if query.is_false() {
            return Ok(None);
        }
        let (asserted, mut solver) = match self.solvers.iter().position(|(own, ..)| *own == at) {
            Some(position) => {
                let (_, asserted, solver) = self.solvers.remove(position);
                (asserted, solver)
            }
            None if self.tables.len() > MOST_SOLVERS && !self.solvers.is_empty() => {
                (0, self.solvers.remove(0).2)
            }
            None => (0, solver(&self.budget)?),
        };
        let known = self.residue.invariants()[at];
        let all = Term::and(self.premises(at).filter(|_| self.indices != Indices::Ground));
        let instances = index::instances(all, || vec![query])
            .into_iter()
            .map(|(index, value)| all.substitute(index, value));
        let query = Term::and(instances.chain([query, known]));
        // With many locations, one solver serves them all.
        if self.tables.len() > MOST_SOLVERS {
            let answer = solver.solve(query & Term::and(self.premises(at)));
            self.solvers.push((usize::MAX, 0, solver));
            return answer;
        }
        self.premises(at).skip(asserted).try_for_each(|clause| solver.assert(clause))?;
        let answer = solver.solve(query);
        self.solvers.push((at, self.alive[at].len(), solver));
        answer
    }

    /// Takes `transition` from the reachable `state` into an exclusion, which has to go.
    fn follow(
        &mut self,
        mut state: Valuation,
        transition: &Transition,
        target: usize,
        decisions: &[(Var, Term)],
        model: &Valuation,
    ) -> Result<(), Stop> {
        let mut choices = model.clone();
        choices.extend(
            decisions.iter().map(|(choice, term)| (*choice, state.evaluate(*term))).collect::<Vec<_>>(),
        );
        let before = self.alive[target].len();
        if transition.take(&mut state, &choices) {
            let later = self.sampler.walk_from(target, state.clone())?;
            self.take_in([(target, state)].into_iter().chain(later).collect())?;
        }
        if self.alive[target].len() == before { Err(Stop::false_model()) } else { Ok(()) }
    }

    /// Adds samples, and drops each exclusion that holds one, with those that were made for its sake.
    fn take_in(&mut self, samples: Vec<(usize, Valuation)>) -> Result<(), Stop> {
        let mut dropped = false;
        for (at, state) in samples {
            let is_met = |goal: &usize| {
                self.residue.link(*goal).source == at && state.satisfies(self.residue.condition(*goal))
            };
            if self.goals.iter().any(is_met) {
                return Err(Stop::GaveUp);
            }
            self.budget.spend(1 + self.alive[at].len() as u64 / 2)?;
            let mut evaluate = state.evaluator();
            for &exclusion in &self.alive[at] {
                if evaluate(self.exclusions[exclusion].cube).is_true() {
                    self.exclusions[exclusion].alive = false;
                    self.pool.blame(&self.exclusions[exclusion].guessed);
                    dropped = true;
                }
            }
            drop(evaluate);
            self.tables[at].push(state);
        }
        for number in (0..self.exclusions.len()).filter(|_| dropped) {
            let Exclusion { at, parent, alive, .. } = self.exclusions[number];
            self.exclusions[number].alive =
                alive && parent.is_none_or(|parent| self.exclusions[parent].alive);
            if !self.exclusions[number].alive && self.alive[at].contains(&number) {
                self.alive[at].retain(|other| *other != number);
                self.solvers.retain(|(own, ..)| *own != at);
                self.weakened.insert(at);
            }
        }
        Ok(())
    }

    /// Excludes the state in `model`, which satisfies `literals` while no sample does.
    fn exclude(
        &mut self,
        at: usize,
        mut literals: Vec<Term>,
        mut model: Valuation,
        parent: Option<usize>,
    ) -> Result<(), Stop> {
        if self.indices == Indices::All
            && !Term::variables_of(literals.iter().copied()).into_iter().any(is_index)
        {
            literals = about_the_index(literals, &mut model);
        }
        let relevant = self.pool.learn(&literals);
        let cube = separate::simplest(&mut self.tables[at], &self.pool, &relevant, &model, &self.budget)?;
        let guessed = self.pool.guessed(cube.as_deref().unwrap_or_default(), &relevant);
        // Samples have few indices, so they cannot tell how far a range may grow.
        let bounds_index = |literal: &Term| {
            literal.variables().into_iter().any(is_index) && index::accessed([*literal]).is_empty()
        };
        let range = literals
            .iter()
            .copied()
            .filter(|literal| self.indices == Indices::Shifted && bounds_index(literal));
        let cube = Term::and(range) & Term::and(cube.unwrap_or(literals));
        if self.alive[at].iter().any(|known| self.exclusions[*known].cube == cube) {
            return Err(Stop::because("no invariant with one index"));
        }
        log::trace!("{} excludes {cube} at {at}, by {} samples", self.budget, self.tables[at].len());
        let exclusion = self.exclusions.len();
        self.exclusions.push(Exclusion { at, cube, parent, guessed, alive: true });
        self.alive[at].push(exclusion);
        self.tasks.extend(self.incoming[at].iter().rev().map(|link| Task::One { link: *link, exclusion }));
        self.budget.report("no invariant from sampled states");
        Ok(())
    }
}

/// Terms for the choices with which `formula` stays true in `model`. A chosen index becomes *the* index, if that is
/// still free.
fn decisions(formula: Term, indices: Indices, model: &mut Valuation) -> Vec<(Var, Term)> {
    let (mut choices, state): (Vec<Var>, Vec<Var>) =
        formula.variables().into_iter().partition(|var| is_choice(*var));
    let is_free = indices != Indices::Ground && !state.into_iter().any(is_index);
    let mut cube = Cube::new(model).through_stores();
    if is_free {
        cube.require(formula);
    }
    let read = index::accessed(cube.literals().iter().copied());
    let Some(chosen) = read.into_iter().filter_map(Term::as_var).find(|var| is_choice(*var)) else {
        return skolem_terms(formula, &choices, model);
    };
    let index = index_variable(chosen.sort());
    model.set(index, model.get(chosen));
    choices.retain(|choice| *choice != chosen);
    [skolem_terms(formula.substitute(chosen, index.term()), &choices, model), vec![(chosen, index.term())]]
        .concat()
}

/// `literals` with the index in place of the term at which they read arrays most, and `model` with that index.
fn about_the_index(literals: Vec<Term>, model: &mut Valuation) -> Vec<Term> {
    let read: Vec<Term> = literals.iter().flat_map(|literal| index::accessed([*literal])).collect();
    let Some(&most) = read.iter().max_by_key(|term| read.iter().filter(|other| other == term).count()) else {
        return literals;
    };
    let index = index_variable(most.sort());
    model.set(index, model.evaluate(most));
    let mut replace = |part: Term| match (part.op(), part.arguments()) {
        (Some(Op::Select), &[array, at]) if at == most => {
            Some(Term::simplified(Op::Select, &[array, index.term()]))
        }
        _ => None,
    };
    let mut results = FxHashMap::default();
    literals
        .iter()
        .map(|literal| literal.rewrite(&mut results, &mut replace))
        .chain([index.term().equals(most)])
        .collect()
}
