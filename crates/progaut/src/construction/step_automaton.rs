//! Program automata in the paper's form, where one transition is one step.

use std::sync::Arc;

use htsl_core::Var;

use crate::{
    Buchi, Edge, EdgeIndex, Exploration, Input, Location, NodeIndex, ProgramAutomaton, Statement, Transition,
};

/// A Büchi automaton whose letters are whole steps of one or more traces.
///
/// No transition enters state 0, and the letters that leave it set up the initial state. After each other
/// letter the [inputs](Self::inputs) take fresh values.
#[derive(Clone, Debug)]
pub struct StepAutomaton {
    pub(super) buchi: Buchi,
    pub(super) names: Vec<Arc<str>>,
    pub(super) alphabet: Arc<[Letter]>,
    pub(super) variables: Vec<Var>,
    pub(super) inputs: Vec<Input>,
}

/// A composed statement, and where it comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Letter {
    /// What runs, in order.
    pub statements: Vec<Statement>,
    /// For each trace, the path that it takes in its own [`ProgramAutomaton`]. The path of an
    /// [over-approximated](super::Approximation::Over) step may have gaps.
    pub origin: Vec<Arc<[EdgeIndex]>>,
    /// The source line on which the first trace's step ends.
    pub line: u32,
}

impl StepAutomaton {
    /// The states and transitions. A letter's number is its place in the [alphabet](Self::alphabet).
    pub fn buchi(&self) -> &Buchi {
        &self.buchi
    }

    /// The letters.
    pub fn alphabet(&self) -> &[Letter] {
        &self.alphabet
    }

    /// The variables that take fresh values after each step.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// Whether there is no transition, and so no trace.
    pub fn is_empty(&self) -> bool {
        self.buchi.transition_count() == 0
    }

    /// The same automaton as a graph. Its edges are numbered like the [`edge_letters`](Self::edge_letters).
    pub fn to_program_automaton(&self) -> ProgramAutomaton {
        let mut automaton = ProgramAutomaton::new(self.variables.clone(), self.inputs.clone());
        for state in self.buchi.states().skip(1) {
            let name = self.names[state as usize].to_string();
            automaton.add_location(Location { name, accepting: self.buchi.is_accepting(state) });
        }
        for state in self.buchi.states() {
            for Transition { letter, target } in self.buchi.transitions(state) {
                let Letter { statements, line, .. } = self.letter(*letter);
                let edge = Edge { statements: statements.clone(), observes: state != 0, line: *line };
                automaton.add_edge(NodeIndex::new(state as usize), NodeIndex::new(*target as usize), edge);
            }
        }
        automaton
    }

    /// The letter of each transition, state by state.
    pub fn edge_letters(&self) -> impl Iterator<Item = &Letter> {
        let transitions = self.buchi.states().flat_map(|state| self.buchi.transitions(state));
        transitions.map(|transition| self.letter(transition.letter))
    }

    pub(super) fn letter(&self, letter: u32) -> &Letter {
        &self.alphabet[letter as usize]
    }

    pub(super) fn name(&self, state: u32) -> Arc<str> {
        self.names[state as usize].clone()
    }

    /// Other states and transitions over the same letters, without the states that accept nothing.
    pub(super) fn with_states(&self, (buchi, names): (Buchi, Vec<Arc<str>>)) -> StepAutomaton {
        let (buchi, names) = trimmed((buchi, names));
        let (variables, inputs) = (self.variables.clone(), self.inputs.clone());
        StepAutomaton { buchi, names, alphabet: self.alphabet.clone(), variables, inputs }
    }
}

/// Drops the states that accept nothing, other than state 0.
pub(super) fn trimmed((buchi, names): (Buchi, Vec<Arc<str>>)) -> (Buchi, Vec<Arc<str>>) {
    let useful = buchi.useful_states();
    let mut kept = Exploration::new(0, false);
    while let Some(state) = kept.next_state() {
        for Transition { letter, target } in buchi.transitions(state) {
            if useful[*target as usize] {
                kept.add_transition(*letter, *target, buchi.is_accepting(*target));
            }
        }
    }
    kept.finish(|state| names[state as usize].clone())
}
