//! The state of the runs that have taken some paths to one instruction.

use std::rc::Rc;

use htsl_ir::{Loop, SymbolId};
use htsl_words::{Graph, ObjectId, Word};
use rustc_hash::FxHashMap;

use crate::memory::Object;
use crate::{CallId, Source};

/// How many consequences of a path are kept, to save asking for them again.
const MOST_CONSEQUENCES: usize = 64;

/// What a register holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scalar {
    pub word: Word,
    /// The bit that says whether it is poison. Then `word` means nothing.
    pub poison: Word,
}

impl From<Word> for Scalar {
    fn from(word: Word) -> Scalar {
        Scalar { word, poison: Graph::FALSE }
    }
}

#[derive(Clone, Default)]
pub struct State {
    /// The entry's comes first.
    pub frames: Vec<Frame>,
    /// An object that is not here has ended, or has not begun.
    pub objects: FxHashMap<ObjectId, Rc<Object>>,
    pub path: Path,
    pub counts: Counts,
    /// Grows whenever the path could have gone another way, or takes an input.
    pub choices: u32,
}

/// How many times a run has got to each kind of mark.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub public: u32,
    pub secret: u32,
    pub allocator: u32,
    pub outputs: u32,
    pub releases: u32,
}

impl Counts {
    /// Where the inputs of `source` are counted, if two runs number them alike.
    pub fn of(&mut self, source: Source) -> Option<&mut u32> {
        match source {
            Source::Public => Some(&mut self.public),
            Source::Secret => Some(&mut self.secret),
            Source::Allocator => Some(&mut self.allocator),
            Source::Argument | Source::Chance => None,
        }
    }

    pub fn greater(self, other: Counts) -> Counts {
        Counts {
            public: self.public.max(other.public),
            secret: self.secret.max(other.secret),
            allocator: self.allocator.max(other.allocator),
            outputs: self.outputs.max(other.outputs),
            releases: self.releases.max(other.releases),
        }
    }
}

#[derive(Clone)]
pub struct Frame {
    pub function: SymbolId,
    pub call: CallId,
    /// The moment of the call.
    pub moment: u32,
    pub block: u32,
    pub index: u32,
    pub registers: Rc<Vec<Option<Scalar>>>,
    /// One for each loop that the block is in.
    pub rounds: Vec<Rounds>,
    /// What ends when the function returns. Those of one run are in the order in which they have begun.
    pub objects: Vec<ObjectId>,
}

impl Frame {
    /// Adds the objects that only `other` has, and tells whether there are any.
    pub fn adopt_objects(&mut self, other: &Frame) -> bool {
        if self.objects == other.objects {
            return false;
        }
        let (count, mut next) = (self.objects.len(), 0);
        for id in &other.objects {
            match self.objects.iter().position(|own| own == id) {
                Some(index) => next = index,
                None => self.objects.insert(next, *id),
            }
            next += 1;
        }
        self.objects.len() > count
    }
}

/// How far a loop has got since it was entered.
#[derive(Clone, Copy)]
pub struct Rounds {
    pub of: Loop,
    pub all: u32,
    /// Those in which there was a choice.
    pub open: u32,
    /// The state's choices at the start of this round.
    pub choices: u32,
}

impl State {
    /// Along every run this only grows, in the order of a dictionary.
    pub fn position(&self) -> Vec<u32> {
        let mut position = Vec::new();
        for frame in &self.frames {
            position.push(frame.function.0);
            position.extend(frame.rounds.iter().flat_map(|rounds| [rounds.of.0, rounds.all]));
            position.extend([frame.block, frame.index]);
        }
        position
    }
}

/// Which runs a state stands for.
#[derive(Clone)]
pub struct Path {
    /// The ways that it has taken where there was another. They alone set it apart from every other state.
    pub decisions: Vec<Word>,
    /// Their conjunction.
    pub decided: Word,
    /// That the run has been neither discarded nor cut off.
    pub assumed: Word,
    /// The part of that which says that it has not been discarded.
    pub promised: Word,
    pub consequences: Vec<Word>,
}

impl Default for Path {
    fn default() -> Path {
        Path {
            decisions: Vec::new(),
            decided: Graph::TRUE,
            assumed: Graph::TRUE,
            promised: Graph::TRUE,
            consequences: Vec::new(),
        }
    }
}

impl Path {
    pub fn guard(&self, graph: &mut Graph) -> Word {
        graph.and(self.decided, self.assumed)
    }

    /// What an oracle is told of the path. Two runs in step need no proof that an access is in bounds, and that all so
    /// far have been would be most of each question.
    pub fn premise(&self, graph: &mut Graph, is_in_step: bool) -> Word {
        graph.and(self.decided, if is_in_step { self.promised } else { self.assumed })
    }

    /// The value of `bit`, if it is a constant or the path has it as it stands.
    pub fn knows(&self, graph: &mut Graph, bit: Word) -> Option<bool> {
        if bit == Graph::TRUE || bit == Graph::FALSE {
            return Some(bit == Graph::TRUE);
        }
        let opposite = graph.not(bit);
        let mut known = self.consequences.iter().chain(self.decisions.iter().rev());
        known.find(|known| **known == bit || **known == opposite).map(|known| *known == bit)
    }

    pub fn decide(&mut self, graph: &mut Graph, bit: Word) {
        if bit != Graph::TRUE {
            self.decisions.push(bit);
            self.decided = graph.and(self.decided, bit);
        }
    }

    pub fn assume(&mut self, graph: &mut Graph, bit: Word) {
        self.assumed = graph.and(self.assumed, bit);
        self.note(bit);
    }

    pub fn note(&mut self, consequence: Word) {
        if self.consequences.len() == MOST_CONSEQUENCES {
            self.consequences.remove(0);
        }
        self.consequences.push(consequence);
    }
}
