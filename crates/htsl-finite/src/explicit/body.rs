//! Runs the automaton of the formula's body on one observation of each trace.

use std::cell::RefCell;

use feasibility::Stop;
use htsl_syntax::{Op, Term, Var};
use progaut::{Exploration, Strength};

use super::codes::Codes;
use super::evaluator::{Compiled, Evaluator};
use super::level::Shape;
use super::space::Space;

pub struct Body<'a, 's> {
    automaton: &'a ltl2ba::Buchi,
    pub shape: Shape,
    evaluator: Evaluator<'a>,
    /// For each state, the label and the target of each edge.
    edges: Vec<Vec<(Compiled, u32)>>,
    /// For each trace, its space, its first register, and the observation that the registers hold.
    traces: Vec<(&'s RefCell<Space<'a>>, usize, Option<u32>)>,
}

impl<'a, 's> Body<'a, 's> {
    /// `traces` has each trace's space, and the variable in `conditions` for each of its sights.
    pub fn new(
        automaton: &'a ltl2ba::Buchi,
        conditions: &[Term],
        traces: Vec<(&'s RefCell<Space<'a>>, Vec<Var>)>,
        codes: &'a Codes<'a>,
    ) -> Body<'a, 's> {
        let (mut variables, mut placed) = (Vec::new(), Vec::new());
        for (space, own) in traces {
            placed.push((space, variables.len(), None));
            variables.extend(own);
        }
        let mut evaluator = Evaluator::new(&variables, codes);
        let junction =
            |op: Op, parts: Vec<Term>| if let [only] = parts[..] { only } else { Term::apply(op, parts) };
        let mut edge = |edge: &ltl2ba::Edge| {
            let literal = |literal: &ltl2ba::Literal| conditions[literal.atom].signed(literal.positive);
            let cubes =
                edge.label.cubes().iter().map(|cube| junction(Op::And, cube.iter().map(literal).collect()));
            (evaluator.compile(junction(Op::Or, cubes.collect())), edge.target as u32)
        };
        let edges = (0..automaton.state_count())
            .map(|state| automaton.edges(state).iter().map(&mut edge).collect())
            .collect();
        Body { automaton, shape: shape(automaton), evaluator, edges, traces: placed }
    }

    pub fn initial(&self) -> u32 {
        self.automaton.initial() as u32
    }

    /// Appends the states that follow `state` where each trace has its observation.
    pub fn successors(
        &mut self,
        state: u32,
        observations: &[u32],
        targets: &mut Vec<u32>,
    ) -> Result<(), Stop> {
        for ((space, first, loaded), observation) in self.traces.iter_mut().zip(observations) {
            if loaded.replace(*observation) != Some(*observation) {
                let space = space.borrow();
                let sights = space.sights(*observation);
                self.evaluator.registers[*first..][..sights.len()].copy_from_slice(sights);
            }
        }
        let edges = self.edges[state as usize].iter();
        targets.extend(
            edges.filter(|(label, _)| self.evaluator.evaluate(*label) != 0).map(|(_, target)| *target),
        );
        self.evaluator.settle()
    }

    pub fn is_accepting(&self, state: u32) -> bool {
        self.shape == Shape::Safety || self.automaton.is_accepting(state as usize)
    }

    /// Whether `state` accepts and stays whatever comes.
    pub fn accepts_everything(&self, state: u32) -> bool {
        let stays = |edge: &ltl2ba::Edge| {
            edge.target == state as usize && edge.label.cubes().iter().any(Vec::is_empty)
        };
        self.is_accepting(state) && self.automaton.edges(state as usize).iter().any(stays)
    }
}

fn shape(automaton: &ltl2ba::Buchi) -> Shape {
    let marked = |is_marked: &dyn Fn(usize) -> bool| {
        let mut graph = Exploration::new(automaton.initial(), is_marked(automaton.initial()));
        while let Some(state) = graph.next_state() {
            automaton
                .edges(state)
                .iter()
                .for_each(|edge| graph.add_transition(0, edge.target, is_marked(edge.target)));
        }
        graph
    };
    if marked(&|state| !automaton.is_accepting(state)).automaton().accepted_lasso().is_none() {
        Shape::Safety
    } else if marked(&|state| automaton.is_accepting(state)).automaton().strength() == Strength::Weak {
        Shape::Weak
    } else {
        Shape::General
    }
}
