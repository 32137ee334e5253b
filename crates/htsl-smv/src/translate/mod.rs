//! Syntax to core terms: instances are flattened, names resolved and types checked.
//!
//! A [`Scope`] is one model. Each file here gives it the methods for one part of the language.

pub mod branching;
mod choices;
mod declare;
mod faults;
mod names;
mod operators;
mod processes;
pub mod temporal;
pub mod types;

use htsl_core::{Diagnostic, Span, Term, Var, VarKind};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::faults::{Fault, Site};
use self::names::{Entity, Expansion};
pub use self::processes::Processes;
use self::types::{Symbols, Type, Typed};
use crate::parse::tree::{Item, Role};
use crate::terms::intervals::Intervals;
use crate::terms::set::Set;

pub type Checked<T> = Result<T, Diagnostic>;

/// The names of one model, and what has been worked out about them.
pub struct Scope<'a> {
    pub symbols: &'a Symbols,
    /// Those that this model declares.
    own_symbols: FxHashSet<&'a str>,
    /// By full name, such as `a.b[3]`.
    entities: FxHashMap<String, Entity<'a>>,
    pub variables: Vec<Variable>,
    /// The full name of each instance; that of `main`, the first, is empty.
    instances: Vec<String>,
    pub processes: Processes,
    /// What each instance says, apart from its declarations.
    pub items: Vec<(Instance, &'a Item<'a>)>,
    expansions: FxHashMap<(usize, Frame), Expansion<'a>>,
    /// How many arrays are being read, one within another.
    open_arrays: usize,
    pub intervals: Intervals,
    /// Where evaluation can go wrong.
    pub sites: Vec<Site>,
    /// When it does, for the expression at hand.
    faults: Vec<Fault>,
    /// Whether a `next` has been refused.
    met_next: bool,
    /// In the scope of a formula, the value of each part that is on a trace.
    pub on_traces: FxHashMap<Span, Typed>,
    /// While a part of a property is read: where it stands, and the conditions within that.
    reading: Option<(Span, Vec<(Term, Span)>)>,
}

pub struct Variable {
    pub var: Var,
    pub role: Role,
    pub of: Type,
    /// The values of a range or an enumeration.
    pub domain: Option<Set>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Instance(usize);

/// Which state a variable is read in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Frame {
    /// The only one, or the one that a step leads to.
    Now,
    /// The one that a step starts in. Here `next` may be used.
    Before,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Context {
    pub instance: Instance,
    pub frame: Frame,
}

impl Instance {
    pub const MAIN: Instance = Instance(0);

    pub fn at(self, frame: Frame) -> Context {
        Context { instance: self, frame }
    }
}

impl<'a> Scope<'a> {
    /// A scope that has nothing but these symbols.
    pub fn new(symbols: &'a Symbols, own_symbols: impl Iterator<Item = &'a str>) -> Scope<'a> {
        Scope {
            symbols,
            own_symbols: own_symbols.collect(),
            entities: FxHashMap::default(),
            variables: Vec::new(),
            instances: vec![String::new()],
            processes: Processes::default(),
            items: Vec::new(),
            expansions: FxHashMap::default(),
            open_arrays: 0,
            intervals: Intervals::default(),
            sites: Vec::new(),
            faults: Vec::new(),
            met_next: false,
            on_traces: FxHashMap::default(),
            reading: None,
        }
    }
}

impl Variable {
    pub fn read(&self, frame: Frame) -> Term {
        if frame == Frame::Now || self.role == Role::Frozen {
            self.var.term()
        } else {
            before(self.var).term()
        }
    }
}

/// The cell that keeps what `var` was at the start of the step.
pub fn before(var: Var) -> Var {
    Var::of_kind(VarKind::Old, &format!("#old.{}", var.name()), var.sort())
}
