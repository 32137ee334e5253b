//! Puts a program's modes into its locations.
//!
//! A large reactive program is mostly a table: hundreds of branches on a few variables, each compared
//! with constants. Those constants cut each variable's values into *cells*. With a location for each
//! reachable combination of cells, every link shrinks to one branch, and a product with a formula's
//! automaton is decided by its graph. Interval analysis proposes what is reachable; the split checks it.

mod cells;
mod interval;

use std::collections::BTreeSet;

use htsl_core::{Term, Var};
use htsl_solve::atoms::{atoms, comparison};
use htsl_solve::{Budget, Solver, Stop};
use progaut::symbolic::{System, Transition, is_choice};
use rustc_hash::FxHashMap;

use self::cells::Cells;
use self::interval::{Interval, Ranges};
use crate::check::{Branch, Case, Cases, split};

const MOST_NODES: usize = 30_000;
const MOST_SUCCESSORS: usize = 64;
/// How often a node's ranges may grow before they give way to its cells.
const MOST_GROWTHS: usize = 200;

/// Whether `system` looks like such a table.
#[doc(hidden)]
pub fn has_modes(system: &System) -> bool {
    const LARGE_LINK: usize = 400;
    const FEWEST_TESTS: usize = 12;
    let tests_the_state = |atom: &Term| {
        comparison(*atom).and_then(|(_, sum, _)| sum.as_var()).is_some_and(|var| !is_choice(var))
    };
    let mut large = system.links().iter().filter(|link| link.transition.size() >= LARGE_LINK);
    large.any(|link| {
        atoms(link.transition.terms()).into_iter().filter(tests_the_state).count() >= FEWEST_TESTS
    })
}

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
            ways: Vec::new(),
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
    let cases: Vec<Case> = analysis.nodes.iter().map(Node::case).collect();
    let numbers = cases.iter().copied().zip(0..).collect();
    Ok(split(system, &mut Modes { nodes: analysis.nodes, cases, numbers }, &mut Solver::new(budget)?)?.0)
}

struct Analysis<'a> {
    system: &'a System,
    cells: Cells,
    live: Vec<Vec<Var>>,
    nodes: Vec<Node>,
    numbers: FxHashMap<(usize, Ranges), usize>,
    /// For a link and the cells of what it reads, the link's cases.
    specialised: FxHashMap<(usize, Ranges), Vec<(Term, Transition)>>,
}

struct Node {
    at: usize,
    cells: Ranges,
    /// The part of the cells that has been reached.
    reached: Ranges,
    growths: usize,
    ways: Vec<Way>,
}

/// A link as it is within a node's cells, for some of its choices.
struct Way {
    link: usize,
    condition: Term,
    targets: Vec<usize>,
}

impl Analysis<'_> {
    fn expand(&mut self, node: usize, pending: &mut BTreeSet<usize>, budget: &Budget) -> Result<(), Stop> {
        let mut ways = Vec::new();
        for &index in self.system.outgoing(self.nodes[node].at) {
            let link = &self.system.links()[index];
            let key = (index, self.nodes[node].cells.of(link.transition.reads()));
            if !self.specialised.contains_key(&key) {
                let specialised = self.cells.specialise(index, &link.transition, &key.1, budget)?;
                self.specialised.insert(key.clone(), specialised);
            }
            for (condition, transition) in self.specialised[&key].clone() {
                budget.spend(5)?;
                let mut targets = Vec::new();
                for (cells, reached) in self.successors(node, &transition, link.target)? {
                    targets.push(self.reach(link.target, cells, reached, pending)?);
                }
                ways.push(Way { link: index, condition, targets });
            }
        }
        self.nodes[node].ways = ways;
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
            self.nodes.push(Node { at, cells: key.1.clone(), reached, growths: 0, ways: Vec::new() });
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
}

impl Node {
    fn case(&self) -> Case {
        Case { at: self.at, test: self.cells.term(), invariant: self.reached.term() }
    }
}

/// The result of the analysis, as a proposal for a split.
struct Modes {
    nodes: Vec<Node>,
    cases: Vec<Case>,
    numbers: FxHashMap<Case, usize>,
}

impl Cases for Modes {
    const REPEATS_TESTS: bool = false;

    fn branches(&mut self, case: Case, link: usize, _: &Transition) -> Result<Vec<Branch>, Stop> {
        let branch = |way: &Way| Branch {
            condition: way.condition,
            targets: way.targets.iter().map(|target| self.cases[*target]).collect(),
        };
        Ok(self.nodes[self.numbers[&case]].ways.iter().filter(|way| way.link == link).map(branch).collect())
    }
}

#[cfg(test)]
mod tests;
