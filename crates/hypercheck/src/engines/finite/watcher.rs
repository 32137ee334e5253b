//! Runs the formula's automaton on the letters of the two blocks.

use feasibility::Stop;
use htsl_syntax::{Value, Var};
use progaut::symbolic::{FormulaAutomaton, previous};
use progaut::{Exploration, Strength};
use rustc_hash::FxHashMap;

use super::block::{Block, Place};
use super::meter::Meter;
use crate::problem::Quantified;

pub(super) struct Watcher<'a> {
    pub automaton: &'a FormulaAutomaton,
    meter: &'a Meter<'a>,
    /// For each variable of the labels, its block and its place there.
    places: FxHashMap<Var, (usize, Place)>,
    /// Where `targets` has the states that follow a state on a letter of each block.
    known: FxHashMap<(u32, [u32; 2]), (u32, u32)>,
    targets: Vec<u32>,
}

/// The table of known steps starts afresh at this size.
const MOST_KNOWN: usize = 400_000;

impl<'a> Watcher<'a> {
    pub fn new(
        automaton: &'a FormulaAutomaton,
        blocks: [&Block; 2],
        traces: [&[Quantified]; 2],
        meter: &'a Meter<'a>,
    ) -> Watcher<'a> {
        let mut places = FxHashMap::default();
        for (side, block) in blocks.iter().enumerate() {
            for (trace, space) in block.spaces.iter().enumerate() {
                for (index, var) in
                    space.observed().map(|var| var.on_trace(&traces[side][trace].name)).enumerate()
                {
                    places.insert(var, (side, Place { trace, index, before: false }));
                    places.insert(previous(var), (side, Place { trace, index, before: true }));
                }
            }
        }
        Watcher { automaton, meter, places, known: FxHashMap::default(), targets: Vec::new() }
    }

    /// The states that follow `state` where each block shows its letter.
    pub fn successors(&mut self, state: u32, blocks: [&Block; 2], letters: [u32; 2]) -> Result<&[u32], Stop> {
        self.meter.work(1)?;
        if let Some((start, end)) = self.known.get(&(state, letters)) {
            return Ok(&self.targets[*start as usize..*end as usize]);
        }
        if self.known.len().max(self.targets.len() / 4) >= MOST_KNOWN {
            self.known.clear();
            self.targets.clear();
        }
        let value = |var: Var| -> Value {
            let in_letter = |(side, place): &(usize, Place)| blocks[*side].value(letters[*side], *place);
            self.places.get(&var).map_or_else(|| var.sort().zero(), in_letter)
        };
        let start = self.targets.len();
        for (label, target) in &self.automaton.edges[state as usize] {
            self.meter.work(1 + label.size().min(100_000) as usize / 4)?;
            if label.evaluate(&value).is_true() {
                self.targets.push(*target as u32);
            }
        }
        self.known.insert((state, letters), (start as u32, self.targets.len() as u32));
        Ok(&self.targets[start..])
    }

    /// Whether `state` accepts and stays whatever comes.
    pub fn is_satisfied(&self, state: u32) -> bool {
        let state = state as usize;
        self.automaton.accepting[state]
            && self.automaton.edges[state].iter().any(|(label, target)| *target == state && label.is_true())
    }

    pub fn strength(&self) -> Strength {
        let FormulaAutomaton { initial, accepting, edges } = self.automaton;
        let mut graph = Exploration::new(*initial, accepting[*initial]);
        while let Some(state) = graph.next_state() {
            edges[state].iter().for_each(|(_, target)| graph.add_transition(0, *target, accepting[*target]));
        }
        graph.automaton().strength()
    }
}
