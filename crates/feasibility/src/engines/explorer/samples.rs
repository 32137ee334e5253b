//! Reachable states for the provers, by random walks that ask the solver where chance does not get past a guard.
//!
//! An array that never changes is filled in as a walk first reads it, so that an `assume` about it can be met.
//! Samples only steer a search: one that is not reachable after all can cost a proof, and never makes one.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use htsl_core::{Op, Sort, Substitution, Term, Value, Var, VarKind};
use htsl_solve::{Budget, Solver, Stop};
use progaut::symbolic::{Link, System, Valuation, is_choice};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::code::{Datum, Id};
use super::novelty::Novelty;
use super::stepper::{State, Stepper};
use crate::check::PartialProof;
use crate::check::indices::accesses;

const WALK: usize = 32;
const PER_THREAD: usize = 12;
/// A walk ends once it has met this many more known states than new ones.
const MOST_STALE: usize = 8;
const MOST_ENTRIES: usize = 24;
const FEW_CHOICES: usize = 12;
const EFFORT: u64 = 10_000;
/// Only numbers up to this make a sample [novel](super::novelty).
const LARGEST_NEWS: u64 = 3;

#[derive(Clone, Default)]
struct Node {
    state: State,
    /// The cells of the constant arrays that the way here has read.
    read: Vec<(Var, Datum)>,
}

pub(crate) struct Sampler {
    pub(crate) stepper: Stepper,
    /// For each location, the links from it that lead to an open component.
    links: Vec<Vec<usize>>,
    /// For each link, the constant arrays that it reads, each with an index.
    reads: Vec<Vec<(Var, Id)>>,
    /// For each link, how often the solver has found nothing.
    refusals: Vec<u32>,
    solver: Solver,
    /// The work of the steps by chance, less that of the solver where chance would have done.
    credit: i64,
    /// How long a walk may get.
    length: usize,
    /// For each location, some states from which to walk on.
    nodes: Vec<Vec<Node>>,
    seen: FxHashSet<u64>,
    novelty: Novelty,
    /// The novel states, in the order in which walks are to start from them.
    novel: VecDeque<Node>,
}

impl Sampler {
    pub(crate) fn new(proof: &PartialProof, budget: &Budget) -> Result<Sampler, Stop> {
        let (system, matters) = (proof.system(), proof.matters());
        let mut stepper = Stepper::new(system, proof.question().live_variables(&[]));
        stepper.policies.fills_tables = true;
        let later = system.links().iter().filter(|link| link.source != System::ENTRY);
        let changing: FxHashSet<Var> =
            later.flat_map(|link| link.transition.updates().keys().copied()).collect();
        let reads = |link: &Link| {
            let mut all = accesses(link.transition.terms());
            all.retain(|access| {
                access.dimension == 0 && !is_choice(access.array) && !changing.contains(&access.array)
            });
            all.iter().map(|access| (access.array, stepper.code.compile(access.index))).collect()
        };
        let useful = |at: usize| {
            system.outgoing(at).iter().copied().filter(|link| matters[proof.link(*link).target]).collect()
        };
        Ok(Sampler {
            reads: system.links().iter().map(reads).collect(),
            stepper,
            links: (0..system.location_count()).map(useful).collect(),
            refusals: vec![0; system.links().len()],
            solver: Solver::new(budget)?.with_effort(EFFORT),
            credit: 0,
            length: WALK
                + system.location_count().min(2 * WALK)
                + PER_THREAD * proof.question().threads.len(),
            nodes: vec![Vec::new(); system.location_count()],
            seen: FxHashSet::default(),
            novelty: Novelty::up_to(LARGEST_NEWS),
            novel: VecDeque::new(),
        })
    }

    /// New samples, from the entry or from an earlier one.
    pub(crate) fn walk(&mut self) -> Result<Vec<State>, Stop> {
        self.stepper.policies.vary_slightly();
        let random = &mut self.stepper.policies.random;
        let reached: Vec<&Vec<Node>> = self.nodes.iter().filter(|known| !known.is_empty()).collect();
        let start =
            if random.bool() { random.choice(reached).and_then(|known| random.choice(known)) } else { None };
        self.walk_on(start.cloned().unwrap_or_default(), self.length)
    }

    /// New samples from a short walk that starts in a novel state.
    pub(crate) fn walk_from_the_novel(&mut self) -> Result<Vec<State>, Stop> {
        let Some(node) = self.novel.pop_front() else { return self.walk() };
        self.stepper.policies.vary_slightly();
        self.novel.push_back(node.clone());
        self.walk_on(node, WALK / 4)
    }

    /// New samples at `location` and soon after it, by some link that leads there.
    pub(crate) fn walk_to(&mut self, location: usize) -> Result<Vec<State>, Stop> {
        self.stepper.policies.vary_slightly();
        let (links, random) = (self.stepper.system.links(), &mut self.stepper.policies.random);
        let is_near = |link: &Link| link.source == System::ENTRY || !self.nodes[link.source].is_empty();
        let entering: Vec<usize> =
            (0..links.len()).filter(|at| links[*at].target == location && is_near(&links[*at])).collect();
        // Where a link has no choices, only a new start leads to anything new.
        let open: Vec<usize> =
            entering.iter().copied().filter(|at| !links[*at].transition.choices().is_empty()).collect();
        let is_open = !open.is_empty() && random.u8(..4) > 0;
        let Some(link) = random.choice(if is_open { open } else { entering }) else { return self.walk() };
        let mut node = random.choice(&self.nodes[links[link].source]).cloned().unwrap_or_default();
        if !self.advance(&mut node, vec![link])? {
            return Ok(Vec::new());
        }
        let mut samples = Vec::from_iter(self.keep(&node, false));
        samples.extend(self.walk_on(node, WALK / 2)?);
        Ok(samples)
    }

    /// New samples that follow a reachable state.
    pub(crate) fn walk_from(&mut self, state: State) -> Result<Vec<State>, Stop> {
        let node = Node { state, read: Vec::new() };
        self.nodes[node.state.at].push(node.clone());
        self.walk_on(node, WALK / 4)
    }

    fn walk_on(&mut self, mut node: Node, length: usize) -> Result<Vec<State>, Stop> {
        let (mut samples, mut stale) = (Vec::new(), 0);
        let is_large = |value: &Datum| match value {
            Datum::Small(number) => number.unsigned_abs() > 1 << 40,
            Datum::Other(value) => value.digits() > 80,
            Datum::Table(_) => value.entries().len() > MOST_ENTRIES,
        };
        for _ in 0..length {
            let was_large = node.state.values.iter().any(is_large);
            let links = self.links[node.state.at].clone();
            if stale > MOST_STALE + samples.len() || !self.advance(&mut node, links)? {
                break;
            }
            match self.keep(&node, was_large) {
                Some(sample) => samples.push(sample),
                None => stale += 1,
            }
            if self.stepper.is_too_large(&node.state) {
                break;
            }
        }
        Ok(samples)
    }

    /// The state of `node`, if it is new. Later walks may start from it, mostly unless it `is_far` out.
    fn keep(&mut self, node: &Node, is_far: bool) -> Option<State> {
        self.seen.insert(FxBuildHasher.hash_one(&node.state)).then_some(())?;
        if self.novelty.note(&node.state) && !is_far {
            self.novel.push_front(node.clone());
        }
        let known = &mut self.nodes[node.state.at];
        if known.len() < 8 || (!is_far && self.stepper.policies.random.u8(..8) == 0) {
            known.push(node.clone());
        }
        Some(node.state.clone())
    }

    /// Moves `node` along one of `links`. The solver is asked where nothing else helps, and now and then for a link that
    /// chance may never take.
    fn advance(&mut self, node: &mut Node, mut links: Vec<usize>) -> Result<bool, Stop> {
        let random = &mut self.stepper.policies.random;
        let budget = self.solver.budget().clone();
        if let (0, Some(&link), 0..) = (random.u8(..24), random.choice(&links), self.credit) {
            let start = budget.spent();
            let is_taken =
                self.stepper.some_successor(&node.state, &mut [link]).is_none() && self.solve(link, node)?;
            self.stepper.pay(0, &budget)?;
            self.credit -= (budget.spent() - start).cast_signed();
            if is_taken {
                return Ok(true);
            }
        }
        let (start, successor) = (budget.spent(), self.stepper.some_successor(&node.state, &mut links));
        self.stepper.pay(2 + self.novelty.cost(), &budget)?;
        self.credit += (budget.spent() - start).cast_signed();
        if let Some((taken, next)) = successor {
            self.note_reads(taken.link, node, &taken.choices);
            node.state = next;
            return Ok(true);
        }
        for link in links {
            if self.solve(link, node)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn cells(&mut self, link: usize, state: &State, choices: &[(Var, Datum)]) -> Vec<(Var, Datum)> {
        self.reads[link]
            .iter()
            .map(|(array, index)| (*array, self.stepper.evaluate(*index, state, choices)))
            .collect()
    }

    fn note_reads(&mut self, link: usize, node: &mut Node, choices: &[(Var, Datum)]) {
        for cell in self.cells(link, &node.state, choices) {
            if !node.read.contains(&cell) {
                node.read.push(cell);
            }
        }
    }

    /// Moves `node` along the link, with the choices and the cells that were never read as the solver has them.
    fn solve(&mut self, index: usize, node: &mut Node) -> Result<bool, Stop> {
        let Link { target, transition, .. } = self.stepper.system.links()[index].clone();
        let mut fresh = self.cells(index, &node.state, &[]);
        fresh.retain(|cell| !node.read.contains(cell));
        let refusals = self.refusals[index];
        // Chance has tried the ways to make a few Boolean choices.
        let is_hard = transition.choices().len() > FEW_CHOICES
            || transition.choices().iter().any(|own| own.sort() != Sort::Bool);
        if (fresh.is_empty() && !is_hard)
            || self.stepper.policies.random.u32(..=refusals.saturating_mul(refusals)) > 0
        {
            return Ok(false);
        }
        self.solver.budget().spend(10 + transition.size() as u64 / 2)?;
        let mut state = self.stepper.valuation(&node.state);
        let mut values: Vec<(Var, Term)> =
            transition.reads().iter().map(|var| (*var, state.get(*var).into())).collect();
        for ((array, at), number) in fresh.into_iter().zip(0..) {
            if let (Some((_, table)), Sort::Array(sort)) =
                (values.iter_mut().find(|(var, _)| *var == array), array.sort())
            {
                let cell = Var::of_kind(VarKind::Unknown, "#cell", sort.element).with_copy(number);
                *table = Term::simplified(Op::Store, &[*table, at.to_value(sort.index).into(), cell.term()]);
            }
        }
        let guard = Substitution::from_iter(values.iter().copied()).apply(transition.guard());
        let drawn: Vec<(Var, Value)> = self
            .stepper
            .policies
            .decide(index)
            .into_iter()
            .map(|(choice, term)| (choice, state.evaluate(term)))
            .collect();
        // Some of the drawn choices stay, or every answer would be the same.
        for quarters in if drawn.is_empty() { &[0][..] } else { &[3, 1, 0] } {
            let random = &mut self.stepper.policies.random;
            let stays = |(choice, _): &&(Var, Value)| {
                random.u8(..4) < *quarters || (*quarters > 0 && matches!(choice.sort(), Sort::Array(_)))
            };
            let mut kept: Substitution =
                drawn.iter().filter(stays).map(|(choice, value)| (*choice, value.clone().into())).collect();
            let narrowed = kept.apply(guard);
            let Some(model) = Stop::tolerate(self.solver.solve(narrowed))?.flatten() else { continue };
            let mut known: Valuation = drawn.iter().cloned().collect();
            known.extend(narrowed.variables().into_iter().map(|var| (var, model.get(var))));
            state.extend(values.iter().map(|(var, value)| (*var, known.evaluate(*value))));
            let choices: Vec<(Var, Datum)> =
                transition.choices().iter().map(|var| (*var, Datum::of(&known.get(*var)))).collect();
            self.note_reads(index, node, &choices);
            self.refusals[index] = 0;
            if node.state.at == System::ENTRY {
                self.stepper.note_entrance(index, &known);
            }
            let is_taken = transition.take(&mut state, &known);
            if is_taken {
                node.state = self.stepper.state(target, &state);
            }
            return Ok(is_taken);
        }
        self.refusals[index] += 1;
        Ok(false)
    }
}
