//! Which variables matter where: the basis of slicing.
//!
//! A variable is live if its value can reach an observed variable at the end of a step, an `assume`,
//! or the ends of a range. Every test is an `assume`, so whether a run blocks or spins silently never
//! depends on a variable that is not live.

use std::sync::Arc;

use htsl_core::{Source, Term, Var};
use petgraph::Direction;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use crate::{ProgramAutomaton, Statement};

/// The live variables at each location of an automaton.
#[derive(Clone, Debug)]
pub struct Liveness {
    slots: FxHashMap<Var, usize>,
    observed: Vec<Var>,
    /// Whether the ends of a range count even if its value does not.
    keeps_range: fn(Statement) -> bool,
    live: Vec<Arc<Bits>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Bits(Vec<u64>);

impl Bits {
    fn get(&self, slot: usize) -> bool {
        self.0[slot / 64] >> (slot % 64) & 1 == 1
    }

    fn set(&mut self, slot: usize, value: bool) {
        self.0[slot / 64] = self.0[slot / 64] & !(1 << (slot % 64)) | u64::from(value) << (slot % 64);
    }
}

impl Liveness {
    /// `observed` are the variables that someone reads at each position, the initial one included.
    pub fn new(automaton: &ProgramAutomaton, observed: &[Var]) -> Liveness {
        Liveness::with(automaton, observed, |statement| {
            matches!(statement, Statement::Assign(_, Source::Within(..)))
        })
    }

    /// The same, but the ends of a range that is never empty count only if its value does. Where that does not
    /// matter, the range's lower end is a constant that will do for it.
    pub fn of_values(automaton: &ProgramAutomaton, observed: &[Var]) -> Liveness {
        Liveness::with(automaton, observed, Statement::may_block)
    }

    fn with(automaton: &ProgramAutomaton, observed: &[Var], keeps_range: fn(Statement) -> bool) -> Liveness {
        let graph = automaton.graph();
        let slots = automaton.variables().iter().enumerate().map(|(slot, var)| (*var, slot)).collect();
        let nothing = Arc::new(Bits(vec![0; automaton.variables().len().div_ceil(64)]));
        let mut liveness = Liveness {
            slots,
            observed: observed.to_vec(),
            keeps_range,
            live: vec![nothing; graph.node_count()],
        };
        let mut pending: std::collections::VecDeque<EdgeIndex> = graph.edge_indices().collect();
        let mut is_pending = vec![true; graph.edge_count()];
        while let Some(edge) = pending.pop_front() {
            is_pending[edge.index()] = false;
            let source = automaton.source(edge);
            let mut before = liveness.backwards(automaton, edge, |_, _| {});
            let known = &mut liveness.live[source.index()];
            before.0.iter_mut().zip(&known.0).for_each(|(word, known)| *word |= known);
            if before != **known {
                *known = Arc::new(before);
                for earlier in graph.edges_directed(source, Direction::Incoming) {
                    if !std::mem::replace(&mut is_pending[earlier.id().index()], true) {
                        pending.push_front(earlier.id());
                    }
                }
            }
        }
        liveness
    }

    /// Whether the value that `var` has at `location` can influence what happens from there on.
    pub fn is_live(&self, location: NodeIndex, var: Var) -> bool {
        self.slots.get(&var).is_some_and(|slot| self.live[location.index()].get(*slot))
    }

    /// The [effect](ProgramAutomaton::effect) of `edge`, each statement with whether anything depends
    /// on what it assigns. An `assume` always counts; a range may block even where nothing does.
    pub fn effect(&self, automaton: &ProgramAutomaton, edge: EdgeIndex) -> Vec<(Statement, bool)> {
        let mut statements = Vec::new();
        self.backwards(automaton, edge, |statement, matters| statements.push((statement, matters)));
        statements.reverse();
        statements
    }

    /// What is live before `edge`. Tells `visit` of each statement, the last first.
    fn backwards(
        &self,
        automaton: &ProgramAutomaton,
        edge: EdgeIndex,
        mut visit: impl FnMut(Statement, bool),
    ) -> Bits {
        let mut live = Bits::clone(&self.live[automaton.target(edge).index()]);
        let slot = |var: &Var| self.slots.get(var).copied();
        if automaton.graph()[edge].observes || automaton.source(edge) == automaton.entry() {
            self.observed.iter().filter_map(slot).for_each(|slot| live.set(slot, true));
        }
        for statement in automaton.effect(edge).rev() {
            let matters = match statement {
                Statement::Assume(_) => true,
                Statement::Assign(var, _) => slot(&var).is_some_and(|slot| {
                    let was_live = live.get(slot);
                    live.set(slot, false);
                    was_live
                }),
            };
            if matters || (self.keeps_range)(statement) {
                Term::variables_of(statement.terms())
                    .iter()
                    .filter_map(slot)
                    .for_each(|slot| live.set(slot, true));
            }
            visit(statement, matters);
        }
        live
    }
}
