//! What all runs of one program share: the words, and the numbers of calls and objects.

use htsl_ir::{Definition, Instruction, Loop, Program, Register, Site, SiteId, SourceType, SymbolId};
use htsl_words::{Class, Facts, Graph, ObjectId, Target, Word};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::execute::{Builtin, Execution, Inputs};
use crate::state::Scalar;
use crate::{Event, Observation, Place, Script};

/// Runs one program, any number of times. Words and objects mean the same in all its runs.
pub struct Machine<'p> {
    /// The program.
    pub program: &'p Program,
    /// The words of all events.
    pub graph: Graph,
    /// The places whose values make a run a sequence of steps. If this is set, [`summarise`](Self::summarise) also cuts
    /// at each `htsl_observe`.
    pub watched: Option<Vec<Watched>>,
    pub(crate) calls: IndexSet<Option<Caller>, FxBuildHasher>,
    pub(crate) moments: IndexSet<Moment, FxBuildHasher>,
    /// First the symbols, then one that has always ended, then those that runs have made.
    pub(crate) objects: Vec<Origin>,
    pub(crate) made_at: FxHashMap<u32, ObjectId>,
    pub(crate) builtins: Vec<Option<Builtin>>,
    /// The constants that are the same in every run, as far as they have been used.
    pub(crate) constants: Vec<Option<Scalar>>,
    pub(crate) has_freeze: bool,
}

/// At most sixteen bytes within a global variable.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Watched {
    pub global: SymbolId,
    pub offset: u64,
    pub length: u64,
}

/// A chain of calls from the entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallId(pub(crate) u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Caller {
    pub place: Place,
    pub block: u32,
    pub index: u32,
    pub callee: SymbolId,
}

/// One execution of an instruction: no run has the same twice, unless a loop is cut.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Moment {
    pub call: u32,
    pub block: u32,
    pub index: u32,
    pub rounds: Vec<u32>,
    /// Tells apart what one instruction makes.
    pub part: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    Symbol(SymbolId),
    Ended,
    /// With the register that points to it.
    Stack(SymbolId, Register),
    Heap(Place),
}

/// How unknown inputs are followed.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The bound on the rounds of a loop in which there is a choice. The bounds on other rounds and on calls grow with it.
    pub rounds: u32,
    /// Whether overflows and poison cut a run off. If not, words wrap and the run goes on, which only adds runs.
    pub is_exact: bool,
    /// Whether faults are events.
    pub logs_faults: bool,
    /// Whether two runs go in step. Observations are then events, and each is taken to be the same in both runs from
    /// there on, as is what is declassified.
    pub is_in_step: bool,
    /// Whether outputs are events, and paths only merge after equally many marks.
    pub counts_marks: bool,
}

/// The work is to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted;

/// Says which paths are possible, and when to stop.
pub trait Oracle {
    /// `false` only if the two bits are never both 1. That `guard` alone can be is likely.
    fn may_hold(&mut self, graph: &mut Graph, guard: Word, condition: Word) -> Result<bool, Interrupted>;

    /// So many more instructions have run.
    fn advance(&mut self, instructions: u64) -> Result<(), Interrupted>;

    /// From here on, cells have other facts than those of the same names had before.
    fn forget_cells(&mut self);
}

/// What has happened.
#[derive(Default)]
pub struct Log {
    /// The events.
    pub events: Vec<Event>,
    /// All that a run on numbers shows or declassifies, in order.
    pub observations: Vec<Observation>,
    /// How many instructions have run.
    pub instructions: u64,
    /// The loops that have passed their bound, and those around them.
    pub(crate) open_loops: FxHashSet<(CallId, Loop)>,
}

impl Log {
    /// Whether some loop has passed its bound.
    pub fn has_open_loop(&self) -> bool {
        !self.open_loops.is_empty()
    }
}

/// A run on numbers has no question.
struct StepLimit(u64);

impl Oracle for StepLimit {
    fn may_hold(&mut self, _: &mut Graph, _: Word, _: Word) -> Result<bool, Interrupted> {
        Ok(true)
    }

    fn advance(&mut self, instructions: u64) -> Result<(), Interrupted> {
        self.0 = self.0.checked_sub(instructions).ok_or(Interrupted)?;
        Ok(())
    }

    fn forget_cells(&mut self) {}
}

impl<'p> Machine<'p> {
    /// A machine that has run nothing yet.
    pub fn new(program: &'p Program) -> Machine<'p> {
        let symbols = (0..program.symbols.len() as u32).map(SymbolId);
        let blocks = symbols
            .clone()
            .filter_map(|symbol| program.function(symbol))
            .flat_map(|function| &function.blocks);
        let mut instructions = blocks.flat_map(|block| &block.instructions);
        Machine {
            program,
            graph: Graph::new(program.pointer_width),
            watched: None,
            calls: IndexSet::from_iter([None]),
            moments: IndexSet::default(),
            objects: symbols.map(Origin::Symbol).chain([Origin::Ended]).collect(),
            made_at: FxHashMap::default(),
            builtins: program.symbols.iter().map(Builtin::of).collect(),
            constants: Vec::new(),
            has_freeze: instructions
                .any(|(instruction, _)| matches!(instruction, Instruction::Freeze { .. })),
        }
    }

    /// The run that `script` decides, for about `most_instructions`. If it is discarded or does not end by then, its
    /// last event is neither an end nor a fault.
    pub fn run(&mut self, script: &Script, most_instructions: u64) -> Log {
        let settings = Settings {
            rounds: u32::MAX,
            is_exact: true,
            logs_faults: true,
            is_in_step: false,
            counts_marks: true,
        };
        let mut limit = StepLimit(most_instructions);
        let mut execution = Execution::new(self, settings, Inputs::scripted(script), &mut limit);
        _ = execution.follow(None);
        execution.log
    }

    /// All runs, up to the bounds of `settings`.
    pub fn explore(&mut self, settings: Settings, oracle: &mut dyn Oracle) -> Result<Log, Interrupted> {
        let mut execution = Execution::new(self, settings, Inputs::unknown(0), oracle);
        execution.follow(None)?;
        Ok(execution.log)
    }

    /// The sites that lead to `place`, the innermost first. Those in the built-in C library have no file.
    pub fn stack(&self, place: Place) -> Vec<&'p Site> {
        let program = self.program;
        let callers =
            std::iter::successors(Some(place), |place| Some(self.calls[place.call.0 as usize]?.place));
        let inlined = |site: SiteId| {
            std::iter::successors(Some(program.site(site)), |site| Some(program.site(site.inlined_at?)))
        };
        callers.flat_map(|place| inlined(place.site)).collect()
    }

    /// The name and the type of the variable that `object` is, if the source has one.
    pub fn variable(&self, object: ObjectId) -> Option<(&'p str, &'p SourceType)> {
        let (name, ty) = match self.objects[object.0 as usize] {
            Origin::Symbol(id) => {
                let symbol = self.program.symbol(id);
                match &symbol.definition {
                    Definition::Global(global) if global.source.is_some() => global.source.as_ref()?,
                    _ => return Some((&symbol.name, &SourceType::Other)),
                }
            }
            Origin::Stack(function, register) => self.program.function(function)?.variables.get(&register)?,
            Origin::Ended | Origin::Heap(_) => return None,
        };
        Some((name, ty))
    }

    /// Where `object` was allocated, if it is on the heap.
    pub fn allocation(&self, object: ObjectId) -> Option<Place> {
        if let Origin::Heap(place) = self.objects[object.0 as usize] { Some(place) } else { None }
    }

    /// Whether `length` bytes from `offset` on in `object` hold an integer that is taken to be unbounded.
    pub(crate) fn is_unbounded_at(&self, object: ObjectId, offset: u64, length: u64) -> bool {
        self.program.has_exact_integers
            && self.variable(object).is_some_and(|(_, ty)| ty.is_wide_signed_at(offset, length))
    }

    /// `target` once the number of its object may be given to another. Nothing is known of its bits any more, and
    /// `occasion` sets it apart from an equal word that has meant another pointer.
    pub(crate) fn forgotten(&mut self, target: Target, occasion: &str) -> Target {
        let name = format!("{occasion}{}_{}", target.object.map_or(0, |id| id.0), target.offset.number());
        let (width, is_secret) = (self.graph.pointer_width(), self.graph.facts(target.offset).is_secret);
        let facts = Facts { has_address: true, is_secret, ..Facts::any(width) };
        let offset = self.graph.variable(name, Class::Unwritten, width, facts);
        Target { object: Some(self.ended()), offset, ..target }
    }

    /// The object that stands for all that have ended.
    pub(crate) fn ended(&self) -> ObjectId {
        ObjectId(self.program.symbols.len() as u32)
    }
}
