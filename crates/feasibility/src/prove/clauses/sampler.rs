//! Reachable states, by random walks that ask the solver where chance does not get past a guard.
//!
//! An array that never changes is filled in as a walk first reads it, so that an `assume` about it can be met.
//! Samples only steer a search: one that is not reachable after all can cost a proof, and never makes one.

use std::hash::{Hash, Hasher};

use htsl_core::{Op, Sort, Substitution, Term, Value, Var, VarKind};
use progaut::symbolic::{System, Valuation, is_choice};
use rustc_hash::{FxHashSet, FxHasher};

use crate::prove::index;
use crate::{Budget, Policies, Solver, Stop};

const WALK: usize = 24;
/// A walk ends once it has met this many more known states than new ones.
const MOST_STALE: usize = 4;
const DRAWS: usize = 3;
const LARGEST_NUMBER: i64 = 1 << 30;
const EFFORT: u64 = 10_000;

#[derive(Clone, Default)]
struct Node {
    at: usize,
    state: Valuation,
    /// The cells of the constant arrays that the way here has read.
    read: Vec<(Var, Value)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Means {
    Chance,
    Solver,
}

pub(super) struct Sampler {
    system: System,
    matters: Vec<bool>,
    live: Vec<Vec<Var>>,
    indices: Vec<Var>,
    /// For each link, the constant arrays that it reads, each with an index.
    reads: Vec<Vec<(Var, Term)>>,
    /// For each link, all indices that it reads or writes.
    accessed: Vec<Vec<Term>>,
    costs: Vec<u64>,
    /// For each link, how often the solver has found nothing.
    refusals: Vec<u32>,
    policies: Policies,
    solver: Solver,
    /// For each location, some states from which to walk on.
    nodes: Vec<Vec<Node>>,
    seen: FxHashSet<u64>,
}

impl Sampler {
    pub(super) fn new(
        system: &System,
        matters: Vec<bool>,
        live: Vec<Vec<Var>>,
        indices: Vec<Var>,
        budget: &Budget,
    ) -> Result<Sampler, Stop> {
        let later = system.links().iter().filter(|link| link.source != System::ENTRY);
        let changing: FxHashSet<Var> =
            later.flat_map(|link| link.transition.updates().keys().copied()).collect();
        let reads = system.links().iter().map(|link| {
            let mut reads = Vec::new();
            Term::walk(link.transition.terms(), |part| {
                if let (Some(Op::Select), &[array, index]) = (part.op(), part.arguments()) {
                    reads.extend(
                        array
                            .as_var()
                            .filter(|var| !is_choice(*var) && !changing.contains(var))
                            .map(|array| (array, index)),
                    );
                }
                !part.op().is_some_and(Op::is_binder)
            });
            reads
        });
        let mut policies = Policies::new(system);
        policies.fill_tables();
        Ok(Sampler {
            reads: reads.collect(),
            accessed: system.links().iter().map(|link| index::accessed(link.transition.terms())).collect(),
            costs: system.links().iter().map(|link| 1 + link.transition.size() as u64 / 20).collect(),
            refusals: vec![0; system.links().len()],
            policies,
            solver: Solver::new(budget)?.with_effort(EFFORT),
            nodes: vec![Vec::new(); live.len()],
            seen: FxHashSet::default(),
            system: system.clone(),
            matters,
            live,
            indices,
        })
    }

    /// New samples, from the entry or from an earlier one.
    pub(super) fn walk(&mut self) -> Result<Vec<(usize, Valuation)>, Stop> {
        self.policies.vary_slightly();
        let random = self.policies.random();
        let reached: Vec<&Vec<Node>> = self.nodes.iter().filter(|known| !known.is_empty()).collect();
        let start =
            random.choice(reached).and_then(|known| random.choice(known)).filter(|_| random.bool()).cloned();
        self.walk_on(start.unwrap_or_default(), WALK + self.nodes.len().min(2 * WALK))
    }

    /// New samples that follow a reachable state.
    pub(super) fn walk_from(&mut self, at: usize, state: Valuation) -> Result<Vec<(usize, Valuation)>, Stop> {
        let node = Node { at, state, read: Vec::new() };
        self.nodes[at].push(node.clone());
        self.walk_on(node, WALK / 4)
    }

    fn walk_on(&mut self, mut node: Node, length: usize) -> Result<Vec<(usize, Valuation)>, Stop> {
        let (mut samples, mut touched, mut stale) = (Vec::new(), Vec::new(), 0);
        for _ in 0..length {
            let mut links = self.system.outgoing(node.at).to_vec();
            links.retain(|link| self.matters[self.system.links()[*link].target]);
            self.policies.random().shuffle(&mut links);
            let mut moved = false;
            // The solver is asked where nothing else helps, and now and then for a link that chance never takes.
            let rarely = links.first().filter(|_| self.policies.random().u8(..12) == 0).copied();
            let by_chance = links.iter().map(|link| (*link, Means::Chance));
            let by_solver = links.iter().map(|link| (*link, Means::Solver));
            for (link, means) in
                rarely.map(|link| (link, Means::Solver)).into_iter().chain(by_chance).chain(by_solver)
            {
                moved = moved || self.take(link, means, &mut node, &mut touched)?;
            }
            let mut hasher = FxHasher::with_seed(node.at);
            let values: Vec<Value> = self.live[node.at].iter().map(|var| node.state.get(*var)).collect();
            let is_large = |value: &Value| {
                value.to_rational().is_some_and(|number| {
                    !(-LARGEST_NUMBER..LARGEST_NUMBER)
                        .contains(&i64::try_from(number.numerator()).unwrap_or(i64::MAX))
                })
            };
            if !moved || values.iter().any(|value| value.sort().is_number() && is_large(value)) {
                break;
            }
            values.hash(&mut hasher);
            if !self.seen.insert(hasher.finish()) {
                stale += 1;
                if stale > MOST_STALE + samples.len() {
                    break;
                }
                continue;
            }
            if self.nodes[node.at].len() < 8 || self.policies.random().u8(..8) == 0 {
                self.nodes[node.at].push(node.clone());
            }
            for copy in 0..if self.indices.is_empty() { 1 } else { 3 } {
                let mut state = node.state.clone();
                for &index in &self.indices {
                    state.set(
                        index,
                        self.some_index(
                            index.sort(),
                            &touched[touched.len().saturating_sub(4 << (2 * copy))..],
                            copy,
                        ),
                    );
                }
                samples.push((node.at, state));
            }
        }
        Ok(samples)
    }

    /// An index that was used of late, or one next to it.
    fn some_index(&self, sort: Sort, touched: &[Value], salt: u64) -> Value {
        let mut random = fastrand::Rng::with_seed(self.seen.len() as u64 * 4 + salt);
        let suitable: Vec<&Value> = touched.iter().filter(|value| value.sort() == sort).collect();
        match random.choice(suitable) {
            Some(Value::Int(index)) => Value::Int(index + [0, 0, 0, 1, -1][random.usize(..5)]),
            other => other.cloned().unwrap_or_else(|| sort.zero()),
        }
    }

    /// Moves `node` along the link, if that can be done, and notes the indices that it uses.
    fn take(
        &mut self,
        index: usize,
        means: Means,
        node: &mut Node,
        touched: &mut Vec<Value>,
    ) -> Result<bool, Stop> {
        let link = self.system.links()[index].clone();
        let mut known = node.state.clone();
        let mut possible = false;
        for _ in 0..if link.transition.choices().is_empty() { 1 } else { DRAWS } {
            self.solver.budget().spend(self.costs[index])?;
            for (choice, term) in self.policies.decide(index) {
                known.set(choice, node.state.evaluate(term));
            }
            possible = known.satisfies(link.transition.guard());
            if possible {
                break;
            }
        }
        let is_worth_asking =
            means == Means::Solver && self.policies.random().u32(..=self.refusals[index]) == 0;
        if !(possible || (is_worth_asking && self.repair(index, node, &mut known)?)) {
            return Ok(false);
        }
        let cells = self.reads[index].iter().map(|(array, at)| (*array, known.evaluate(*at)));
        node.read.extend(cells.filter(|cell| !node.read.contains(cell)).collect::<Vec<_>>());
        touched.extend(
            self.accessed[index].iter().filter(|_| !self.indices.is_empty()).map(|at| known.evaluate(*at)),
        );
        node.at = link.target;
        Ok(link.transition.take(&mut node.state, &known))
    }

    /// Changes the choices in `known`, and cells that were never read, so that the link's guard holds.
    fn repair(&mut self, index: usize, node: &mut Node, known: &mut Valuation) -> Result<bool, Stop> {
        let transition = self.system.links()[index].transition.clone();
        let mut values: Vec<(Var, Term)> =
            transition.reads().iter().map(|var| (*var, node.state.get(*var).into())).collect();
        let mut unknowns = 0;
        for (array, at) in self.reads[index].iter().map(|(array, at)| (*array, known.evaluate(*at))) {
            let entry = values.iter_mut().find(|(var, _)| *var == array);
            if let (Some((_, table)), Sort::Array(sort), false) =
                (entry, array.sort(), node.read.contains(&(array, at.clone())))
            {
                unknowns += 1;
                let cell = Var::of_kind(VarKind::Unknown, "#cell", sort.element).with_copy(unknowns);
                *table = Term::simplified(Op::Store, &[*table, at.into(), cell.term()]);
            }
        }
        if unknowns == 0 && transition.choices().is_empty() {
            return Ok(false);
        }
        self.solver.budget().spend(10 * self.costs[index])?;
        let guard = Substitution::from_iter(values.iter().copied()).apply(transition.guard());
        // Some of the drawn choices stay, or every answer would be the same.
        for kept in [3, 1, 0].into_iter().filter(|kept| *kept == 0 || !transition.choices().is_empty()) {
            let stays = |choice: &&Var| {
                self.policies.random().u8(..4) < kept || (kept > 0 && matches!(choice.sort(), Sort::Array(_)))
            };
            let drawn: Vec<(Var, Term)> = transition
                .choices()
                .iter()
                .filter(stays)
                .map(|choice| (*choice, known.get(*choice).into()))
                .collect();
            let narrowed = Substitution::from_iter(drawn).apply(guard);
            let Some(model) = Stop::tolerate(self.solver.solve(narrowed))?.flatten() else { continue };
            known.extend(narrowed.variables().into_iter().map(|var| (var, model.get(var))));
            for (var, table) in values.iter().filter(|(_, value)| value.as_value().is_none()) {
                node.state.set(*var, known.evaluate(*table));
                known.set(*var, node.state.get(*var));
            }
            self.refusals[index] = 0;
            return Ok(known.satisfies(transition.guard()));
        }
        self.refusals[index] += 1;
        Ok(false)
    }
}
