//! Puts a program's modes into its locations.
//!
//! A large reactive program is mostly a table: hundreds of branches on a few variables, each compared
//! with constants. Those constants cut each variable's values into *cells*. With a location for each
//! reachable combination of cells, every link shrinks to one branch, and a product with a formula's
//! automaton is decided by its graph. Interval analysis proposes what is reachable; the solver checks it.

mod cells;
mod interval;

use std::collections::BTreeSet;

use htsl_core::{Term, Var};
use progaut::symbolic::{System, Transition};
use rustc_hash::{FxHashMap, FxHashSet};

use self::cells::Cells;
use self::interval::{Interval, Ranges};
use crate::{Budget, Solver, Stop};

const MOST_NODES: usize = 30_000;
const MOST_SUCCESSORS: usize = 64;
/// How often a node's ranges may grow before they give way to its cells.
const MOST_GROWTHS: usize = 200;

/// A system with the same runs and marks as `system`, whose locations know the cell of each variable.
/// `observed` are the conditions that will be read at the end of marked links.
pub fn partitioned(system: &System, observed: &[Term], budget: &Budget) -> Result<System, Stop> {
    let mut analysis = Analysis {
        system,
        cells: Cells::new(system, observed),
        live: system.live_variables(&Term::variables_of(observed.iter().copied())),
        nodes: vec![Node {
            at: System::ENTRY,
            cells: Ranges::default(),
            reached: Ranges::default(),
            growths: 0,
            cases: Vec::new(),
        }],
        numbers: FxHashMap::default(),
        specialised: FxHashMap::default(),
    };
    let mut pending = BTreeSet::from([0]);
    let mut sweep = 0;
    while let Some(&node) = pending.range(sweep..).next().or(pending.first()) {
        pending.remove(&node);
        sweep = node + 1;
        analysis.expand(node, &mut pending, budget)?;
    }
    analysis.checked(budget)
}

struct Analysis<'a> {
    system: &'a System,
    cells: Cells,
    live: Vec<Vec<Var>>,
    nodes: Vec<Node>,
    numbers: FxHashMap<(usize, Ranges), usize>,
    /// For a link and the cells of what it reads, the link's cases.
    specialised: FxHashMap<(usize, Ranges), Vec<Transition>>,
}

struct Node {
    at: usize,
    cells: Ranges,
    /// The part of the cells that has been reached.
    reached: Ranges,
    growths: usize,
    cases: Vec<Case>,
}

/// A link as it is within a node's cells, for some of its choices.
struct Case {
    transition: Transition,
    marked: bool,
    targets: Vec<usize>,
}

impl Analysis<'_> {
    fn expand(&mut self, node: usize, pending: &mut BTreeSet<usize>, budget: &Budget) -> Result<(), Stop> {
        let mut cases = Vec::new();
        for &index in self.system.outgoing(self.nodes[node].at) {
            let link = &self.system.links()[index];
            let key = (index, self.nodes[node].cells.of(link.transition.reads()));
            if !self.specialised.contains_key(&key) {
                let specialised = self.cells.specialise(index, &link.transition, &key.1, budget)?;
                self.specialised.insert(key.clone(), specialised);
            }
            for transition in self.specialised[&key].clone() {
                budget.spend(5)?;
                let mut targets = Vec::new();
                for (cells, reached) in self.successors(node, &transition, link.target)? {
                    targets.push(self.reach(link.target, cells, reached, pending)?);
                }
                cases.push(Case { transition, marked: link.marked, targets });
            }
        }
        self.nodes[node].cases = cases;
        Ok(())
    }

    /// The combinations of cells that `transition` may lead to, each with the part that it may reach.
    fn successors(
        &self,
        node: usize,
        transition: &Transition,
        target: usize,
    ) -> Result<Vec<(Ranges, Ranges)>, Stop> {
        let mut evaluate = self.nodes[node].reached.evaluator();
        if evaluate(transition.guard()) == Interval::of_truth(false) {
            return Ok(Vec::new());
        }
        let mut successors = vec![(Ranges::default(), Ranges::default())];
        for &var in self.live[target].iter().filter(|var| Interval::suits(var.sort())) {
            let parts = self.cells.split(var, &evaluate(transition.next_value(var)));
            let with_each = |(cells, reached): &(Ranges, Ranges)| -> Vec<(Ranges, Ranges)> {
                parts
                    .iter()
                    .map(|(cell, part)| (cells.with(var, cell.clone()), reached.with(var, part.clone())))
                    .collect()
            };
            successors = successors.iter().flat_map(with_each).collect();
            if successors.len() > MOST_SUCCESSORS {
                return Err(Stop::GaveUp);
            }
        }
        Ok(successors)
    }

    fn reach(
        &mut self,
        at: usize,
        cells: Ranges,
        reached: Ranges,
        pending: &mut BTreeSet<usize>,
    ) -> Result<usize, Stop> {
        let key = (at, cells);
        let Some(&number) = self.numbers.get(&key) else {
            self.nodes.push(Node { at, cells: key.1.clone(), reached, growths: 0, cases: Vec::new() });
            self.numbers.insert(key, self.nodes.len() - 1);
            pending.insert(self.nodes.len() - 1);
            return if self.nodes.len() > MOST_NODES { Err(Stop::GaveUp) } else { Ok(self.nodes.len() - 1) };
        };
        let node = &mut self.nodes[number];
        let joined = node.reached.join(&reached);
        if joined != node.reached {
            node.growths += 1;
            node.reached =
                if node.growths > MOST_GROWTHS { node.reached.widen(&joined, &node.cells) } else { joined };
            pending.insert(number);
        }
        Ok(number)
    }

    /// The new system, if from each node's ranges each case does lead into those of one of its targets.
    fn checked(&self, budget: &Budget) -> Result<System, Stop> {
        let mut solver = Solver::new(budget)?;
        let mut proved: FxHashSet<Term> = FxHashSet::default();
        let invariants: Vec<Term> = self.nodes.iter().map(|node| node.reached.term()).collect();
        let name = |node: &usize| {
            format!("{}, when {}", self.system.name(self.nodes[*node].at), self.nodes[*node].cells.term())
        };
        System::explore(0, name, |&number| {
            let node = &self.nodes[number];
            let mut known = node.cells.constants();
            let mut links = Vec::new();
            for Case { transition, marked, targets } in &node.cases {
                budget.spend(20 * (1 + targets.len() as u64))?;
                let mut successor = transition.successor();
                let arrives = Term::or(targets.iter().map(|target| successor.apply(invariants[*target])));
                let escapes = known.apply(Term::and([invariants[number], transition.guard(), !arrives]));
                if proved.insert(escapes) && solver.is_satisfiable(escapes)? {
                    return Err(Stop::fault("an interval invariant does not check"));
                }
                for &target in targets {
                    let cells = &self.nodes[target].cells;
                    let leads_there = if targets.len() == 1 {
                        true.into()
                    } else {
                        known.apply(successor.apply(cells.term()))
                    };
                    let settled: FxHashMap<Term, Term> =
                        cells.singletons().map(|(var, value)| (transition.next_value(var), value)).collect();
                    let transition = transition.rewritten(transition.guard() & leads_there, |value| {
                        settled.get(&value).copied().unwrap_or(value)
                    });
                    links.push((transition, *marked, target));
                }
            }
            Ok(links)
        })
    }
}

#[cfg(test)]
mod tests;
