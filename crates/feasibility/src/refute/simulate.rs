//! Random simulation. A run that comes back to a state is a witness at once. One that goes on and on
//! under a fixed policy is handed to the prover, to show that it always will.

use std::sync::Arc;

use htsl_core::{Term, Var};
use progaut::symbolic::{Link, System, Valuation};
use rustc_hash::FxHashMap;

use super::shorten::shorter;
use super::walker::Walker;
use super::witness::{Position, Step, Witness};
use crate::{Budget, Search, Stop};

/// A lasso with fewer links is left as it is.
const SHORT_ENOUGH: usize = 6;
/// The share of the search for a shorter one: the rivals have lost by then.
const ONCE_FOUND: f64 = 100.0;
/// Arrays of zeros make the easiest counterexamples to read.
const RUNS_WITHOUT_TABLES: usize = 48;
const SHORTEST_RUN: usize = 64;
const LONGEST_RUN: usize = 1 << 20;
/// How often the choices are drawn again before a run counts as stuck.
const TRIES: usize = 16;

#[derive(Clone)]
pub(super) struct Simulator {
    pub(super) walker: Walker,
    runs: usize,
    /// How long a run may get. It grows while runs last to their end.
    patience: usize,
    /// For each set of links, how often a run has settled on it.
    settled: FxHashMap<Vec<usize>, u64>,
}

/// One run in progress.
struct Run {
    position: Position,
    steps: Vec<Step>,
    /// The index of each link taken since the policy last changed.
    since_change: Vec<usize>,
    decisions: Vec<Option<Decisions>>,
    /// For each location, its links in the order in which they are tried.
    order: Vec<Vec<usize>>,
}

#[derive(Clone)]
struct Decisions {
    terms: Vec<(Var, Term)>,
    /// Their values, if those do not depend on the state.
    constant: Option<Arc<Valuation>>,
}

impl Simulator {
    pub(super) fn new(system: &System) -> Simulator {
        Simulator {
            walker: Walker::new(system),
            runs: 0,
            patience: 4 * SHORTEST_RUN,
            settled: FxHashMap::default(),
        }
    }

    pub(super) fn run_from_entry(&mut self, budget: &Budget) -> Result<Option<Witness>, Stop> {
        self.run_after(Vec::new(), budget)
    }

    pub(super) fn run_for_ever(mut self, budget: &Budget) -> Result<Witness, Stop> {
        loop {
            if let Some(witness) = self.run_from_entry(budget)? {
                return Ok(witness);
            }
        }
    }

    /// One random run that begins with `stem`.
    pub(super) fn run_after(&mut self, stem: Vec<Step>, budget: &Budget) -> Result<Option<Witness>, Stop> {
        self.runs += 1;
        if self.runs == RUNS_WITHOUT_TABLES {
            self.walker.policies.fill_tables();
        }
        budget.spend(2 + self.walker.system.links().len() as u64 / 8)?;
        let mut position = Position::default();
        if !position.follow(&stem) {
            return Ok(None);
        }
        self.walker.policies.vary();
        let length = stem.len()
            + (SHORTEST_RUN << (2 * self.runs.trailing_zeros() / 3 * 2).min(20)).min(self.patience);
        let restlessness = [0, 0, 0, 0, 16, 64, 255, 255][self.walker.policies.random().usize(..8)];
        let mut order: Vec<Vec<usize>> = (0..self.walker.system.location_count())
            .map(|at| self.walker.system.outgoing(at).to_vec())
            .collect();
        order.iter_mut().for_each(|links| self.walker.policies.random().shuffle(links));
        let mut run = Run {
            position,
            steps: stem,
            since_change: Vec::new(),
            decisions: vec![None; self.walker.system.links().len()],
            order,
        };
        let mut seen: FxHashMap<u64, usize> = FxHashMap::default();
        let mut last_mark = 0;
        while run.steps.len() < length {
            let Some(fingerprint) = self.walker.fingerprint(&run.position) else { break };
            budget.spend(self.walker.bulk(&run.position))?;
            let first = *seen.entry(fingerprint).or_insert(run.steps.len());
            if first < last_mark {
                let found = self.without_detours(&run.steps, first);
                if found.is_none() || run.steps.len() < SHORT_ENOUGH {
                    return Ok(found);
                }
                let allowance = budget.spent().clamp(2_000, 100_000);
                let length = found.as_ref().map_or(0, Witness::length);
                let mut walker = self.walker.clone();
                let search = Search::new(move |budget| shorter(&mut walker, length, allowance, budget));
                return Ok(budget.race(vec![search.with_share(ONCE_FOUND)])?.or(found));
            }
            let change = first < run.steps.len() || self.walker.policies.random().u8(..) < restlessness;
            if !self.advance(&mut run, change, budget)? {
                return Ok(None);
            }
            last_mark = if run.steps.last().is_some_and(|step| step.link.marked) {
                run.steps.len()
            } else {
                last_mark
            };
        }
        if run.steps.len() >= self.patience {
            self.patience = (self.patience * 4).min(LONGEST_RUN);
        }
        self.steer(&run, budget)
    }

    /// Takes a link, and says whether there was one. With `change`, or if it must, it draws a new policy here.
    fn advance(&mut self, run: &mut Run, change: bool, budget: &Budget) -> Result<bool, Stop> {
        let at = run.position.at;
        let has_choices = run.order[at]
            .iter()
            .any(|index| !self.walker.system.links()[*index].transition.choices().is_empty());
        for attempt in 0..if has_choices { TRIES } else { 1 } {
            if (change || attempt > 0) && (has_choices || run.order[at].len() > 1) {
                self.walker.policies.random().shuffle(&mut run.order[at]);
                run.order[at].iter().for_each(|index| run.decisions[*index] = None);
                run.since_change.clear();
            }
            for &index in &run.order[at] {
                budget.spend(self.walker.cost[index])?;
                let link = &self.walker.system.links()[index];
                let decisions = run.decisions[index]
                    .get_or_insert_with(|| Decisions::new(self.walker.policies.decide(index)));
                let choices = decisions.values(&run.position.state);
                if link.transition.take(&mut run.position.state, &choices) {
                    run.position.at = link.target;
                    run.steps.push(Step { link: link.clone(), choices });
                    run.since_change.push(index);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The lasso whose cycle starts after `first` steps, with the detours of its stem cut out.
    fn without_detours(&self, steps: &[Step], first: usize) -> Option<Witness> {
        let (mut position, mut stem) = (Position::default(), Vec::new());
        let mut reached: FxHashMap<Option<u64>, usize> = FxHashMap::default();
        let mut fingerprints = Vec::new();
        for step in &steps[..first] {
            position.follow(std::slice::from_ref(step));
            let fingerprint = self.walker.fingerprint(&position);
            if let Some(&length) = reached.get(&fingerprint) {
                stem.truncate(length);
                fingerprints.drain(length..).for_each(|later| _ = reached.remove(&later));
            } else {
                stem.push(step.clone());
                fingerprints.push(fingerprint);
                reached.insert(fingerprint, stem.len());
            }
        }
        Witness::repeating(&self.walker.system, &stem, &steps[first..])
    }

    /// Tries to prove that the policy that the run has settled on goes on for ever.
    fn steer(&mut self, run: &Run, budget: &Budget) -> Result<Option<Witness>, Stop> {
        let calm = run.since_change.len();
        let mut used: Vec<usize> = run.since_change[calm / 2..].to_vec();
        used.sort_unstable();
        used.dedup();
        if calm < 8
            || calm < run.steps.len() / 4
            || !used.iter().any(|index| self.walker.system.links()[*index].marked)
        {
            return Ok(None);
        }
        // Runs that merely take long are common, so each set of links is tried ever more rarely.
        let count = self.settled.entry(used.clone()).or_default();
        *count += 1;
        let count = *count;
        if count.isqrt().pow(2) != count {
            return Ok(None);
        }
        let resolved = |index: &usize| {
            let link = &self.walker.system.links()[*index];
            Some(link.with(link.transition.resolved(run.decisions[*index].as_ref()?.terms.iter().copied())))
        };
        let links: Vec<Link> =
            run.order.iter().flatten().filter(|index| used.contains(index)).filter_map(resolved).collect();
        let settling =
            run.since_change.iter().rposition(|index| !used.contains(index)).map_or(0, |last| last + 1);
        let earliest = run.steps.len() - calm + settling;
        for (start, horn_effort) in
            [(earliest, 0), (earliest + (run.steps.len() - earliest) / 2, 10_000 * (count.isqrt() - 1))]
        {
            let attempt =
                Witness::steered(&self.walker.system, &run.steps[..start], &links, &[], horn_effort, budget);
            if let Some(Some(witness)) = Stop::tolerate(attempt)? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }
}

impl Decisions {
    fn new(terms: Vec<(Var, Term)>) -> Decisions {
        let constant: Option<Valuation> =
            terms.iter().map(|(choice, term)| Some((*choice, term.as_value()?.clone()))).collect();
        Decisions { terms, constant: constant.map(Arc::new) }
    }

    fn values(&self, state: &Valuation) -> Arc<Valuation> {
        let evaluated =
            || Arc::new(self.terms.iter().map(|(choice, term)| (*choice, state.evaluate(*term))).collect());
        self.constant.clone().unwrap_or_else(evaluated)
    }
}
