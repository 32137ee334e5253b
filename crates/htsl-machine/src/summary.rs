//! A program as a graph of segments without loops, each from the start or from a cut to the next cuts.

use htsl_ir::Loop;
use htsl_words::Word;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::execute::{Arrival, Execution, Inputs, lost_integers};
use crate::generalise::Generaliser;
use crate::state::State;
use crate::{CallId, Event, Interrupted, Machine, Oracle, Place, Settings};

/// All paths from one place up to the next cuts. Its words are over that place's cells, and over its own unknowns.
#[derive(Default)]
pub struct Segment {
    /// What happens on the way.
    pub events: Vec<Event>,
    /// Where paths go on.
    pub exits: Vec<Exit>,
    /// What the [watched](Machine::watched) places hold at its start.
    pub first_values: Vec<Word>,
}

/// A way from a segment to a cut.
pub struct Exit {
    /// The runs that take it.
    pub guard: Word,
    /// The segment that starts there.
    pub target: usize,
    /// The target's cells with their new values, all at once. One that is not listed is not read before it is set.
    pub assignments: Vec<(Word, Word)>,
    /// Where the last instruction is.
    pub place: Place,
    /// What the [watched](Machine::watched) places hold there.
    pub values: Vec<Word>,
    /// Whether the cut is an `htsl_observe`.
    pub ends_step: bool,
    state: State,
}

impl Exit {
    /// Whether an output lies on the way here, if [marks are counted](Settings::counts_marks).
    pub fn follows_output(&self) -> bool {
        self.state.counts.outputs > 0
    }
}

/// The states at the cuts, by their positions. The segment from the one at index `n` has the number `n + 1`.
type Starts = IndexMap<Vec<u32>, State, FxBuildHasher>;

impl Machine<'_> {
    /// The segments of the program. The first starts at its start. A loop is cut if it passes the bound of `settings`.
    pub fn summarise(
        &mut self,
        settings: Settings,
        oracle: &mut dyn Oracle,
    ) -> Result<Vec<Segment>, Interrupted> {
        let mut cuts = FxHashSet::default();
        loop {
            if let Some(segments) = self.segments(settings, &mut cuts, oracle)? {
                return Ok(segments);
            }
        }
    }

    /// `None` once more loops are cut.
    fn segments(
        &mut self,
        settings: Settings,
        cuts: &mut FxHashSet<(CallId, Loop)>,
        oracle: &mut dyn Oracle,
    ) -> Result<Option<Vec<Segment>>, Interrupted> {
        let (mut starts, mut segments) = (Starts::default(), vec![Segment::default()]);
        let mut stale = std::collections::BTreeSet::from([0_usize]);
        while let Some(number) = stale.pop_first() {
            oracle.forget_cells();
            let mut execution = Execution::new(self, settings, Inputs::unknown(number), oracle);
            execution.cuts = Some(cuts);
            execution.follow(number.checked_sub(1).map(|index| starts[index].clone()))?;
            let Execution { log, arrivals, first_values, .. } = execution;
            if log.has_open_loop() {
                cuts.extend(log.open_loops);
                return Ok(None);
            }
            let (mut events, mut exits) = (log.events, Vec::new());
            for Arrival { state, place, values, ends_step } in arrivals {
                let guard = state.path.guard(&mut self.graph);
                let mut exit =
                    Exit { guard, target: 0, assignments: Vec::new(), place, values, ends_step, state };
                if self.absorb(&mut exit, &mut starts, settings, oracle)? {
                    stale.insert(exit.target);
                }
                events.extend(lost_integers(&mut self.graph, place));
                exits.push(exit);
            }
            segments.resize_with(starts.len() + 1, Segment::default);
            segments[number] = Segment { events, exits, first_values };
            if !stale.is_empty() {
                continue;
            }
            // The assignments of an exit are only right for the state that its target has in the end.
            for segment in &mut segments {
                oracle.forget_cells();
                for exit in &mut segment.exits {
                    if self.absorb(exit, &mut starts, settings, oracle)? {
                        stale.insert(exit.target);
                    }
                    segment.events.extend(lost_integers(&mut self.graph, exit.place));
                }
            }
        }
        Ok(Some(segments))
    }

    /// Makes the state at the target of `exit` stand for it too, and tells whether that state has changed.
    fn absorb(
        &mut self,
        exit: &mut Exit,
        starts: &mut Starts,
        settings: Settings,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Interrupted> {
        let position = exit.state.position();
        let mut generaliser = Generaliser::new(self, oracle, &exit.state, settings.is_in_step)?;
        let state = generaliser.state(starts.get(&position))?;
        exit.target = starts.insert_full(position, state).0 + 1;
        exit.assignments = generaliser.assignments;
        Ok(generaliser.has_changed)
    }
}
