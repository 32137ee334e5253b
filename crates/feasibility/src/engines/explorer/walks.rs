//! Long random runs. One that comes back to a state is a witness at once. One that goes on and on under a fixed
//! policy is handed to a prover, to show that it always will.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use htsl_core::Term;
use htsl_solve::{Budget, Stop};
use progaut::symbolic::{Link, System};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::onward::AnyWay;
use super::stepper::{Policy, State, Stepper, Taken};
use crate::check::{PartialProof, Position, Step, Witness};
use crate::racers::Racer;

/// Arrays of zeros make the easiest counterexamples to read.
const RUNS_WITHOUT_TABLES: usize = 12;
const SHORTEST_RUN: usize = 64;
const TRIAL: usize = 600;
const LONGEST_RUN: usize = 1 << 20;
/// A run backs out of so many dead ends, by up to so many links.
const MOST_DEAD_ENDS: usize = 24;
const MOST_STALE: usize = 24;
const RECENT: usize = 64;
/// In how many of 256 steps a run changes its policy.
const RESTLESSNESS: [u8; 8] = [0, 0, 0, 16, 64, 255, 255, 255];
/// A location may have this many more rules than links, or than half its choices, which may select moves.
const SPARE_RULES: usize = 6;
/// The work before [any way on](super::onward) is first tried, and the factor until the next try.
const BEFORE_ANY_WAY: (u64, u64) = (15_000, 4);

/// Searches for a proof that a policy never gets stuck, with the given candidates for invariants, and effort beyond the
/// cheapest.
pub(crate) type Prover = fn(&mut PartialProof, &[Term], u64, &Budget) -> Result<(), Stop>;

pub(crate) struct Walks {
    pub(super) stepper: Stepper,
    prover: Prover,
    runs: usize,
    /// How long a run may get. It grows while runs last to their end.
    patience: usize,
    /// For each set of links, how often a run has settled on it.
    settled: FxHashMap<Vec<usize>, u64>,
    /// The work after which any way on is tried next.
    any_way_due: u64,
}

/// One run in progress, after its stem.
struct Run {
    state: State,
    path: Vec<Taken>,
    /// The hash of the state before each link of the path.
    hashes: Vec<u64>,
    /// The state before each of its last links.
    recent: VecDeque<State>,
    /// How many links were taken before the policy last changed.
    last_change: usize,
    /// For each location, links with a way to make their choices, in the order in which they are tried.
    rules: FxHashMap<usize, Vec<(usize, Policy)>>,
}

impl Run {
    /// Whether it has kept its policy for a good while.
    fn is_calm(&self) -> bool {
        self.path.len() - self.last_change >= 8.max(self.path.len() / 4)
    }

    /// Takes back its last `count` links, and its policy. `seen` has the first place of each hash.
    fn back_up(&mut self, count: usize, seen: &mut FxHashMap<u64, usize>) {
        let length = self.path.len() - count;
        for hash in self.hashes.drain(length..) {
            if seen.get(&hash).is_some_and(|first| *first >= length) {
                seen.remove(&hash);
            }
        }
        self.path.truncate(length);
        self.state = self.recent.drain(self.recent.len() - count..).next().unwrap_or_default();
        self.rules.clear();
        self.last_change = length;
    }
}

impl Walks {
    pub(crate) fn new(system: &System, prover: Prover) -> Walks {
        let stepper = Stepper::new(system, system.live_variables(&[]));
        Walks {
            stepper,
            prover,
            runs: 0,
            patience: 4 * SHORTEST_RUN,
            settled: FxHashMap::default(),
            any_way_due: BEFORE_ANY_WAY.0,
        }
    }

    /// One random run that begins with `stem`.
    pub(crate) fn run_after(&mut self, stem: &[Step], budget: &Budget) -> Result<Option<Witness>, Stop> {
        self.runs += 1;
        self.stepper.policies.fills_tables |= self.runs == RUNS_WITHOUT_TABLES;
        self.stepper.policies.vary();
        if self.runs > RUNS_WITHOUT_TABLES {
            self.stepper.policies.vary_branches();
        }
        budget.spend(
            2 + stem
                .iter()
                .map(|step| 1 + u64::from(step.link.transition.guard().size().min(4_000)) / 40)
                .sum::<u64>(),
        )?;
        let mut start = Position::default();
        if !start.follow(stem) {
            return Ok(None);
        }
        let mut length =
            (SHORTEST_RUN << (2 * self.runs.trailing_zeros() / 3 * 2).min(20)).min(self.patience);
        // A run that keeps its first policy is the easiest to read.
        let mood = if self.runs == 1 { 0 } else { self.stepper.policies.random.usize(..8) };
        let mut restlessness = RESTLESSNESS[mood];
        let (path, hashes, recent, rules) = Default::default();
        let mut run = Run {
            state: self.stepper.state(start.at, &start.state),
            path,
            hashes,
            recent,
            last_change: 0,
            rules,
        };
        let (mut seen, mut last_mark, mut dead_ends, mut stale): (
            FxHashMap<u64, usize>,
            usize,
            usize,
            usize,
        ) = Default::default();
        while run.path.len() < length && !self.stepper.is_too_large(&run.state) {
            let hash = FxBuildHasher.hash_one(&run.state);
            let first = *seen.entry(hash).or_insert(run.path.len());
            run.hashes.push(hash);
            if first < last_mark {
                let stem = [stem, &self.stepper.steps(without_detours(&run, first))].concat();
                return Ok(Witness::repeating(
                    &self.stepper.system,
                    &stem,
                    &self.stepper.steps(&run.path[first..]),
                ));
            }
            let change = first < run.path.len() || self.stepper.policies.random.u8(..) < restlessness;
            // To go round among the same states with no mark is a dead end too.
            stale = if first < run.path.len() { stale + 1 } else { 0 };
            let advanced = if stale < MOST_STALE { self.advance(&mut run, change) } else { None };
            self.stepper.pay(
                1 + run.state.values.iter().map(|value| value.entries().len() as u64).sum::<u64>() / 64,
                budget,
            )?;
            let Some(link) = advanced else {
                dead_ends += 1;
                if dead_ends > MOST_DEAD_ENDS || run.recent.is_empty() {
                    return Ok(None);
                }
                let far = 1 << self.stepper.policies.random.u32(..=RECENT.ilog2());
                run.back_up((far + std::mem::take(&mut stale)).min(run.recent.len()), &mut seen);
                let is_marked = |taken: &Taken| self.stepper.system.links()[taken.link].marked;
                last_mark = run.path.iter().take(last_mark).rposition(is_marked).map_or(0, |last| last + 1);
                if last_mark == 0 {
                    restlessness = RESTLESSNESS[mood];
                }
                continue;
            };
            if self.stepper.system.links()[link].marked {
                // What has led to a first mark need not go on after it.
                if last_mark == 0
                    && (!stem.is_empty() || run.path.len() > 3)
                    && self.stepper.policies.random.u8(..4) > 0
                {
                    restlessness = 0;
                }
                last_mark = run.path.len();
            }
            // A policy that is going to get stuck mostly does so soon, and finding that out is cheaper than a proof.
            if run.path.len() == length
                && self.runs > RUNS_WITHOUT_TABLES
                && last_mark > 0
                && restlessness == 0
            {
                length = length.max(TRIAL);
            }
        }
        if run.path.len() >= self.patience {
            self.patience = (self.patience * 4).min(LONGEST_RUN);
        }
        if budget.spent() > self.any_way_due
            && let Some(witness) = self.go_on_anyhow(stem, &run, budget)?
        {
            return Ok(Some(witness));
        }
        self.steer(stem, &run, budget)
    }

    /// Tries to prove that the run can go on after its first mark, [whichever way](super::onward) it takes.
    fn go_on_anyhow(&mut self, stem: &[Step], run: &Run, budget: &Budget) -> Result<Option<Witness>, Stop> {
        let system = &self.stepper.system;
        let Some(first) = run.path.iter().position(|taken| system.links()[taken.link].marked) else {
            return Ok(None);
        };
        let effort = budget.spent() / BEFORE_ANY_WAY.1;
        self.any_way_due = budget.spent().saturating_mul(BEFORE_ANY_WAY.1);
        let location = system.links()[run.path[first].link].target;
        // Where a run can go round with no mark, it matters which way it takes.
        let is_unmarked_loop = |link: &Link| link.target == location && !link.marked;
        if system.links_from(location).any(is_unmarked_loop) {
            return Ok(None);
        }
        let stem = [stem, &self.stepper.steps(&run.path[..=first])].concat();
        let (system, prover) = (system.clone(), self.prover);
        let prove = move |budget: &Budget| {
            let AnyWay { links, hints } = AnyWay::from(&system, location, budget)?;
            Witness::steered(&system, &stem, &links, |proof| prover(proof, &hints, effort, budget))?
                .ok_or(Stop::GaveUp)
        };
        budget.attempt(u64::MAX, move |budget| budget.race(vec![Racer::AnyWay.running(prove)]))
    }

    /// Takes a link by the first rule that allows one. If none does, it draws a further rule; with `change`, in place
    /// of all.
    fn advance(&mut self, run: &mut Run, change: bool) -> Option<usize> {
        let mut links = self.stepper.system.outgoing(run.state.at).to_vec();
        let choices: usize = links.iter().map(|link| self.stepper.policies.choices[*link].len()).sum();
        let is_open = links.len() > 1 || choices > 0;
        let rules = run.rules.entry(run.state.at).or_default();
        if is_open && (change || rules.len() >= links.len().max(choices / 2) + SPARE_RULES) {
            rules.clear();
        }
        let follow = |(link, policy): &mut (usize, Policy)| {
            self.stepper.successors(&run.state, *link, policy, (1, 1)).pop()
        };
        let (taken, next) = match rules.iter_mut().find_map(follow) {
            Some(successor) => successor,
            None => {
                let (successor, policy) = self.stepper.drawn_successor(&run.state, &mut links)?;
                rules.push((successor.0.link, policy));
                run.last_change = run.path.len();
                successor
            }
        };
        if run.recent.len() == RECENT {
            run.recent.pop_front();
        }
        run.recent.push_back(std::mem::replace(&mut run.state, next));
        run.path.push(taken);
        run.path.last().map(|taken| taken.link)
    }

    /// Tries to prove that the policy that the run has settled on goes on for ever.
    fn steer(&mut self, stem: &[Step], run: &Run, budget: &Budget) -> Result<Option<Witness>, Stop> {
        let (system, calm) = (&self.stepper.system, &run.path[run.last_change..]);
        let mut used: Vec<usize> = calm[calm.len() / 2..].iter().map(|taken| taken.link).collect();
        used.sort_unstable();
        used.dedup();
        if !run.is_calm() || !used.iter().any(|link| system.links()[*link].marked) {
            return Ok(None);
        }
        // Runs that merely take long are common, so each set of links is tried ever more rarely.
        let count = *self.settled.entry(used.clone()).and_modify(|count| *count += 1).or_insert(1);
        if count.isqrt().pow(2) != count {
            return Ok(None);
        }
        let resolved = |(index, policy): &(usize, Policy)| {
            let link = &system.links()[*index];
            link.with(link.transition.resolved(self.stepper.policies.terms(*index, policy)))
        };
        let links: Vec<Link> =
            run.rules.values().flatten().filter(|(link, _)| used.contains(link)).map(resolved).collect();
        let settling = calm.iter().rposition(|taken| !used.contains(&taken.link)).map_or(0, |last| last + 1);
        let earliest = run.last_change + settling;
        for (start, effort) in
            [(earliest, 0), (earliest.midpoint(run.path.len()), 10_000 * (count.isqrt() - 1))]
        {
            budget.spend(start as u64)?;
            let stem = [stem, &self.stepper.steps(&run.path[..start])].concat();
            let attempt =
                Witness::steered(system, &stem, &links, |proof| (self.prover)(proof, &[], effort, budget));
            if let Some(Some(witness)) = Stop::tolerate(attempt)? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }
}

/// The first `length` links of the run, without those between two visits to a state.
fn without_detours(run: &Run, length: usize) -> Vec<&Taken> {
    let last_visits: FxHashMap<u64, usize> = run.hashes[..=length].iter().copied().zip(0..).collect();
    let (mut path, mut place) = (Vec::new(), last_visits[&run.hashes[0]]);
    while place < length {
        path.push(&run.path[place]);
        place = last_visits[&run.hashes[place + 1]];
    }
    path
}
