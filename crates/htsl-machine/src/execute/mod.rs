//! One execution: its states, the order in which they run, and how a path splits or ends.
//!
//! The state with the least [position](State::position) runs first. So all paths that lead to one round of one block
//! have got there, and are merged, before any goes on.

mod arithmetic;
mod builtins;
mod control;
mod inputs;
mod intrinsics;
mod printing;

use std::collections::BTreeMap;

use htsl_ir::{Loop, SiteId};
use htsl_words::{Graph, ObjectId, Word};
use rustc_hash::FxHashSet;

pub use self::arithmetic::BEYOND_128_BITS;
pub use self::builtins::Builtin;
pub use self::inputs::Inputs;
use crate::machine::Moment;
use crate::memory::assemble;
use crate::state::{Frame, Scalar, State};
use crate::{
    CallId, Event, EventKind, Fault, Interrupted, Leak, Log, Machine, Observation, Oracle, Place, Settings,
    Watched,
};

/// The oracle hears of instructions in batches of this many, a power of two.
const BATCH: u64 = 1024;

pub struct Execution<'a, 'p> {
    pub machine: &'a mut Machine<'p>,
    pub settings: Settings,
    pub inputs: Inputs<'a>,
    pub oracle: &'a mut dyn Oracle,
    pub log: Log,
    /// The one that runs.
    pub state: State,
    /// The loops at whose heads a path stops, if loops are being cut. Then the first open loop ends the execution.
    pub cuts: Option<&'a FxHashSet<(CallId, Loop)>>,
    /// The states that have stopped at a cut.
    pub arrivals: Vec<Arrival>,
    pub inherited: Inherited,
    /// The values of the watched places at the start.
    pub first_values: Vec<Word>,
    /// The last word that [`observe`](Self::observe) has got in this instruction.
    pub last_observed: Word,
    site: SiteId,
    /// The states that run next, without being merged: those that have just been, and those that have split off in the
    /// middle of an instruction and start it again.
    split: Vec<State>,
    waiting: BTreeMap<Vec<u32>, Vec<State>>,
}

pub struct Arrival {
    pub state: State,
    pub place: Place,
    /// Those of the watched places.
    pub values: Vec<Word>,
    /// Whether the cut is an `htsl_observe`.
    pub ends_step: bool,
}

/// What the state at a cut has from earlier rounds. The next round may make the same again, and mean something else.
#[derive(Default)]
pub struct Inherited {
    pub objects: FxHashSet<ObjectId>,
    pub arrays: FxHashSet<Word>,
}

/// The event of an unbounded integer that has been taken apart.
pub const TOO_LARGE: &str = "the bits of an unbounded integer that does not fit its type";

/// An event for the runs on which the last changes of states at `place` have lost a part of an unbounded integer.
pub fn lost_integers(graph: &mut Graph, place: Place) -> Option<Event> {
    let fit = graph.take_all_fit();
    let guard = graph.not(fit);
    let kind = || EventKind::Unsupported(TOO_LARGE.to_owned());
    (fit != Graph::TRUE).then(|| Event { guard, condition: guard, place, kind: kind() })
}

/// Why the running state does not go on.
pub enum Halt {
    /// Its paths have ended, or it waits.
    Ended,
    Interrupted,
}

impl From<Interrupted> for Halt {
    fn from(_: Interrupted) -> Halt {
        Halt::Interrupted
    }
}

impl<'a, 'p> Execution<'a, 'p> {
    pub fn new(
        machine: &'a mut Machine<'p>,
        settings: Settings,
        inputs: Inputs<'a>,
        oracle: &'a mut dyn Oracle,
    ) -> Self {
        // A frozen poison is any value, which the wrapped one does not cover.
        let settings = Settings { is_exact: settings.is_exact || machine.has_freeze, ..settings };
        machine.constants = vec![None; machine.program.constants.len()];
        let site = machine.program.entry_function().blocks[0].instructions[0].1;
        Execution {
            machine,
            settings,
            inputs,
            oracle,
            log: Log::default(),
            state: State::default(),
            cuts: None,
            arrivals: Vec::new(),
            inherited: Inherited::default(),
            first_values: Vec::new(),
            last_observed: Graph::FALSE,
            site,
            split: Vec::new(),
            waiting: BTreeMap::new(),
        }
    }

    /// Follows all paths from `start`, or from the program's start.
    pub fn follow(&mut self, start: Option<State>) -> Result<(), Interrupted> {
        self.state = start.unwrap_or_default();
        self.inherited = Inherited {
            objects: self.state.objects.keys().copied().collect(),
            arrays: self.state.objects.values().map(|object| object.base).collect(),
        };
        let started = if self.state.frames.is_empty() { self.start() } else { Ok(()) };
        self.first_values = self.watched_values().into_iter().map(|value| value.word).collect();
        let mut halt = started.err().unwrap_or_else(|| self.run_state());
        while let Halt::Ended = halt {
            if self.cuts.is_some() && self.log.has_open_loop() {
                return Ok(());
            }
            if let Some(state) = self.split.pop() {
                self.state = state;
            } else if let Some((_, states)) = self.waiting.pop_first() {
                self.split = crate::merge::all(&mut self.machine.graph, states, self.settings);
                let place = self.here();
                self.log.events.extend(lost_integers(&mut self.machine.graph, place));
                continue;
            } else {
                return Ok(());
            }
            halt = self.run_state();
        }
        Err(Interrupted)
    }

    fn run_state(&mut self) -> Halt {
        let program = self.machine.program;
        loop {
            let Frame { function, block, index, .. } = *self.frame();
            let Some(function) = program.function(function) else { return Halt::Ended };
            let (instruction, site) = &function.blocks[block as usize].instructions[index as usize];
            (self.site, self.last_observed) = (*site, Graph::FALSE);
            self.log.instructions += 1;
            if self.log.instructions & (BATCH - 1) == 0 && self.oracle.advance(BATCH).is_err() {
                return Halt::Interrupted;
            }
            if let Err(halt) = self.step(instruction, function).and_then(|()| self.require_fit()) {
                return halt;
            }
        }
    }

    /// Gives up the runs on which the bits of an unbounded integer have been taken, though it does not fit.
    pub fn require_fit(&mut self) -> Result<(), Halt> {
        let fit = self.graph().take_all_fit();
        if fit == Graph::TRUE {
            return Ok(());
        }
        let is_too_large = self.graph().not(fit);
        self.give_up_if(is_too_large, TOO_LARGE)
    }

    /// What the watched places hold.
    fn watched_values(&mut self) -> Vec<Scalar> {
        let Machine { graph, watched, .. } = &mut *self.machine;
        let value = |place: &Watched| {
            let bytes =
                self.state.objects.get(&ObjectId(place.global.0))?.read(graph, place.offset, place.length);
            let value = assemble(graph, &bytes);
            Some(Scalar { word: graph.numeric(value.word), ..value })
        };
        watched.iter().flatten().filter_map(value).collect()
    }

    /// Lets the other states catch up, after a jump or a return.
    fn make_way(&mut self) -> Result<(), Halt> {
        if self.split.is_empty() && self.waiting.is_empty() {
            return Ok(());
        }
        let position = self.state.position();
        if self.split.is_empty() && self.waiting.first_key_value().is_some_and(|(first, _)| position < *first)
        {
            return Ok(());
        }
        self.waiting.entry(position).or_default().push(std::mem::take(&mut self.state));
        Err(Halt::Ended)
    }

    pub fn graph(&mut self) -> &mut Graph {
        &mut self.machine.graph
    }

    pub fn frame(&mut self) -> &mut Frame {
        self.state.frames.last_mut().expect("a running state has a frame")
    }

    pub fn here(&self) -> Place {
        Place { call: self.state.frames.last().map_or(CallId(0), |frame| frame.call), site: self.site }
    }

    /// The number of this execution of the running instruction.
    pub fn moment(&mut self, part: u32) -> u32 {
        let frame = self.frame();
        let rounds = frame.rounds.iter().map(|rounds| rounds.all).collect();
        let moment = Moment { call: frame.moment, block: frame.block, index: frame.index, rounds, part };
        self.machine.moments.insert_full(moment).0 as u32 + 1
    }

    fn log_if(&mut self, condition: Word, kind: EventKind) {
        let guard = self.state.path.guard(&mut self.machine.graph);
        let (guard, place) = (self.graph().and(guard, condition), self.here());
        self.log.events.push(Event { guard, condition, place, kind });
    }

    pub fn log(&mut self, kind: EventKind) {
        self.log_if(Graph::TRUE, kind);
    }

    /// Someone who times the run learns `word`.
    pub fn observe(&mut self, leak: Leak, word: Word) {
        self.last_observed = word;
        if self.inputs.is_scripted() {
            self.log.observations.push(Observation { leak: Some(leak), word, place: self.here() });
        } else if self.settings.is_in_step && self.graph().facts(word).is_secret {
            let graph = &mut self.machine.graph;
            if graph.width(word) == 1 && self.state.path.knows(graph, word).is_some() {
                return;
            }
            let word = self.graph().as_pointer(word).map_or(word, |(_, offset)| offset);
            self.log(EventKind::Observation(leak, word));
        }
    }

    pub fn may_hold(&mut self, condition: Word) -> Result<bool, Halt> {
        let guard = self.state.path.premise(&mut self.machine.graph, self.settings.is_in_step);
        Ok(condition != Graph::FALSE && self.oracle.may_hold(&mut self.machine.graph, guard, condition)?)
    }

    /// The value of `bit` on this path. If it can have both, a copy of the state starts the instruction again with the
    /// other; so an instruction decides before it changes anything.
    pub fn decide(&mut self, bit: Word) -> Result<bool, Halt> {
        if let Some(known) = self.state.path.knows(&mut self.machine.graph, bit) {
            return Ok(known);
        }
        self.state.choices += 1;
        let opposite = self.graph().not(bit);
        for (one, other) in [(bit, opposite), (opposite, bit)] {
            if !self.may_hold(one)? {
                self.state.path.note(other);
                return Ok(other == bit);
            }
        }
        let mut other = self.state.clone();
        other.path.decide(&mut self.machine.graph, opposite);
        self.split.push(other);
        self.state.path.decide(&mut self.machine.graph, bit);
        Ok(true)
    }

    /// Ends the runs on which `condition` is true, with the event that `kind` gives.
    fn end_if(&mut self, condition: Word, kind: impl FnOnce() -> Option<EventKind>) -> Result<(), Halt> {
        self.require_fit()?;
        let known = self.state.path.knows(&mut self.machine.graph, condition);
        if known == Some(false) {
            return Ok(());
        }
        if let Some(kind) = kind() {
            self.log_if(condition, kind);
        }
        if known == Some(true) {
            return Err(Halt::Ended);
        }
        let goes_on = self.graph().not(condition);
        self.state.path.assume(&mut self.machine.graph, goes_on);
        Ok(())
    }

    pub fn fault_if(&mut self, condition: Word, fault: Fault) -> Result<(), Halt> {
        let is_logged = self.settings.logs_faults;
        self.end_if(condition, || is_logged.then_some(EventKind::Fault(fault)))
    }

    pub fn fault(&mut self, fault: Fault) -> Halt {
        _ = self.fault_if(Graph::TRUE, fault);
        Halt::Ended
    }

    pub fn give_up_if(&mut self, condition: Word, what: &str) -> Result<(), Halt> {
        self.end_if(condition, || Some(EventKind::Unsupported(what.to_owned())))
    }

    pub fn give_up(&mut self, what: &str) -> Halt {
        _ = self.give_up_if(Graph::TRUE, what);
        Halt::Ended
    }

    /// Discards the runs on which `bit` is 0.
    fn assume(&mut self, bit: Word) -> Result<(), Halt> {
        let fails = self.graph().not(bit);
        self.end_if(fails, || None)?;
        self.state.path.promised = self.machine.graph.and(self.state.path.promised, bit);
        if bit == Graph::TRUE || self.may_hold(bit)? { Ok(()) } else { Err(Halt::Ended) }
    }

    /// The word of `value`, where poison is a fault.
    pub fn defined(&mut self, value: Scalar) -> Result<Word, Halt> {
        self.fault_if(value.poison, Fault::Poison)?;
        Ok(value.word)
    }
}
