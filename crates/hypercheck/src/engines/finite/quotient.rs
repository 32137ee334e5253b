//! Shrinks a whole state space without changing what its infinite paths show: dead ends go, and bisimilar
//! states become one.

use feasibility::Stop;
use progaut::Exploration;
use rustc_hash::FxHashMap;

use super::meter::Meter;

/// If refinement has looked at this many edges and is not done, no states are joined.
const MOST_WORK: usize = 2_000_000;

pub(super) struct Quotient {
    /// For each state, the first one that is bisimilar to it.
    representatives: Vec<u32>,
    /// For each representative, those of its successors that start an infinite path.
    successors: Vec<Vec<u32>>,
}

impl Quotient {
    /// The states are numbered breadth first from state 0, and each has an observation.
    pub fn new<'a>(
        observations: &[u32],
        successors: impl Fn(u32) -> &'a [u32],
        meter: &Meter,
    ) -> Result<Quotient, Stop> {
        let mut graph = Exploration::new(0, true);
        while let Some(state) = graph.next_state() {
            successors(state).iter().for_each(|target| graph.add_transition(0, *target, true));
        }
        let goes_on = graph.automaton().useful_states();
        let size = observations.len() * 4 + graph.automaton().transition_count();
        let states = 0..observations.len() as u32;
        let targets = |state: u32, classes: &[u32]| {
            let targets = successors(state).iter().filter(|target| goes_on[**target as usize]);
            let mut targets: Vec<u32> = targets.map(|target| classes[*target as usize]).collect();
            targets.sort_unstable();
            targets.dedup();
            targets
        };

        let mut representatives: Vec<u32> = states.clone().collect();
        let mut classes = observations.to_vec();
        // State 0 is no position, so it is like no other.
        classes[0] = u32::MAX;
        for round in 0..MOST_WORK / size {
            meter.work(size / 2)?;
            let mut first: FxHashMap<(u32, Vec<u32>), u32> = FxHashMap::default();
            let refine =
                |state| *first.entry((classes[state as usize], targets(state, &classes))).or_insert(state);
            let refined: Vec<u32> = states.clone().map(refine).collect();
            if round > 0 && refined == classes {
                representatives = refined;
                break;
            }
            classes = refined;
        }
        let is_representative = |state: u32| representatives[state as usize] == state;
        let reduced =
            |state| if is_representative(state) { targets(state, &representatives) } else { Vec::new() };
        let successors = states.map(reduced).collect();
        meter.keep(8 * size)?;
        Ok(Quotient { representatives, successors })
    }

    pub fn representative(&self, state: u32) -> u32 {
        self.representatives[state as usize]
    }

    pub fn successors(&self, representative: u32) -> &[u32] {
        &self.successors[representative as usize]
    }
}
