//! Programs in the core language: every name is resolved, every expression is a [`Term`], and threads,
//! procedures and the other conveniences are expanded.

use std::fmt;
use std::sync::Arc;

use crate::{Compound, Family, IBig, Property, Site, SourceMap, Term, Type, Value, Var, with_stack};

/// The programs and properties of a set of files, which share one name space.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Specification {
    /// Programs and automata, in the order of their text. After them come the [auxiliary](Program::auxiliary) ones.
    pub programs: Vec<Program>,
    /// Properties, in the order of their text.
    pub properties: Vec<Property>,
}

impl Specification {
    /// Each [`Binding::program`](crate::Binding::program) of `properties` must be an index into `programs`.
    pub fn new(programs: Vec<Program>, properties: Vec<Property>) -> Specification {
        Specification { programs, properties }
    }
}

/// A `program` or an `automaton`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    /// The name after the keyword.
    pub name: String,
    /// One entry a variable. They get their first values in this order, so each may read those before it.
    /// The built-in cell [`Var::done`] is not among them.
    pub declarations: Vec<Declaration>,
    /// Conditions on the initial state.
    pub requires: Vec<Term>,
    /// What the program does.
    pub body: Body,
    /// The index of its file among those given to the front end.
    pub file: usize,
    /// The line of the keyword, from 1.
    pub line: u32,
    /// The line of the closing brace.
    pub last_line: u32,
    /// What runs at the start of every step, before the body goes on. It has no `observe` and never stops a run.
    pub prologue: Vec<Action>,
    /// A run is an execution only if it meets all of these.
    pub fairness: Vec<Fairness>,
    /// The threads, each before those that it starts; the first is the program's own. Empty without `par`.
    pub threads: Vec<Thread>,
    /// Names that a property may read like variables, for a program from another front end.
    pub definitions: Vec<Definition>,
    /// Whether this was made for one property: a copy of the program of the same name, with cells added for
    /// the property's past operators and values, or a program that only holds such values.
    pub auxiliary: bool,
    /// Only in an auxiliary program: it has one more execution, in which this cell is true, every other starts at zero,
    /// and the body never runs.
    pub idle: Option<Var>,
    /// Whether position −1 counts as a repetition of position 0, whatever the first values of the variables are. The
    /// body is then an automaton without `observe`, and no edge enters an initial location.
    pub starts_at_position_zero: bool,
    /// What the [sites](Site) of its statements and edges mean.
    pub source_map: Arc<SourceMap>,
}

impl Program {
    /// A program of file 0 and line 1, with no `requires`, prologue, fairness or threads.
    pub fn new(name: impl Into<String>, declarations: Vec<Declaration>, body: Body) -> Program {
        Program {
            name: name.into(),
            declarations,
            requires: Vec::new(),
            body,
            file: 0,
            line: 1,
            last_line: 1,
            prologue: Vec::new(),
            fairness: Vec::new(),
            threads: Vec::new(),
            definitions: Vec::new(),
            auxiliary: false,
            idle: None,
            starts_at_position_zero: false,
            source_map: Arc::default(),
        }
    }
}

/// A condition on the positions of a run. A run that has ended meets it because `goal` says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fairness {
    /// If there is one, a run on which it is true only finitely often is fair too.
    pub premise: Option<Term>,
    /// What must be true at infinitely many positions.
    pub goal: Term,
    /// The thread of a `fair par` that this keeps from starving, as an index into [`Program::threads`].
    pub thread: Option<usize>,
    /// Its line, from 1.
    pub line: u32,
}

impl Fairness {
    /// `fair goal if premise;`, or without a premise `fair goal;`.
    pub fn new(premise: Option<Term>, goal: Term, line: u32) -> Fairness {
        Fairness { premise, goal, thread: None, line }
    }
}

/// A thread of a program with `par`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Thread {
    /// What people see: `main`, the `i` of a `par i`, or the number of a block, as in `2` or `2.0`.
    pub name: String,
    /// The thread that starts it, as an index into [`Program::threads`].
    pub parent: Option<usize>,
    /// The `int` cell that says which move is next. It is only ever given constants, and is 0 before the thread
    /// starts and after its last move. A thread with no move of its own has none.
    pub counter: Option<Var>,
    /// The greatest value of the counter.
    pub last_point: usize,
    /// The line of its block, from 1.
    pub line: u32,
    /// Where this stands for any number of threads. It then has `counters` in place of `counter`.
    pub family: Option<Family>,
    /// The `[int]int` cell with the counter of each thread of the family.
    pub counters: Option<Var>,
}

impl Thread {
    /// A thread with no move of its own.
    pub fn new(name: impl Into<String>, parent: Option<usize>, line: u32) -> Thread {
        Thread { name: name.into(), parent, counter: None, last_point: 0, line, family: None, counters: None }
    }
}

/// A name for a term over a program's variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    /// The name.
    pub name: String,
    /// What it stands for.
    pub term: Term,
    /// The term's type in the source.
    pub written_type: Type,
}

impl Definition {
    /// `name` for `term`, whose sort is that of `written_type`.
    pub fn new(name: impl Into<String>, term: Term, written_type: Type) -> Definition {
        Definition { name: name.into(), term, written_type }
    }
}

/// A cell or an input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declaration {
    /// Its name and type.
    pub var: Var,
    /// Who writes it.
    pub role: Role,
    /// Its value at position −1, with defaults filled in. For an input this lies within its range.
    pub initial: Source,
    /// Whether it keeps its first value for ever.
    pub frozen: bool,
    /// What in the source it stands for.
    pub origin: Origin,
    /// Its type in the source.
    pub written_type: Type,
    /// The least and the greatest value of an `int`, if its front end promises them. They hold at every position
    /// from which the value is still read. Nothing checks this.
    pub bounds: Option<(IBig, IBig)>,
    /// The range of a `real` input, whose ends [`Role::Input`] cannot hold.
    #[doc(hidden)]
    pub real_range: Option<(Term, Term)>,
    /// The variable of the source of which this is only a column.
    pub column_of: Option<Arc<Compound>>,
    /// For a hidden cell that says whether a condition held of the step to its position: what that condition reads.
    #[doc(hidden)]
    pub step_reading: Option<StepReading>,
}

/// The variables that a condition on a step reads at its two ends.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct StepReading {
    pub start: Vec<Var>,
    pub end: Vec<Var>,
}

impl Declaration {
    /// A variable that the user has declared, and that may change.
    pub fn new(var: Var, role: Role, initial: Source) -> Declaration {
        let (origin, written_type) = (Origin::Declared, var.sort().into());
        Declaration {
            var,
            role,
            initial,
            frozen: false,
            origin,
            written_type,
            bounds: None,
            real_range: None,
            column_of: None,
            step_reading: None,
        }
    }

    /// The same variable, standing for `origin` and with this type in the source.
    pub fn standing_for(self, origin: Origin, written_type: Type) -> Declaration {
        Declaration { origin, written_type, ..self }
    }

    /// The same variable, which keeps its first value for ever.
    pub fn frozen(self) -> Declaration {
        Declaration { frozen: true, ..self }
    }

    /// What an input may become at the end of a step; `None` for a cell.
    pub fn input_values(&self) -> Option<Source> {
        let Role::Input { range } = &self.role else { return None };
        let end = |end: &IBig| Value::from_integer(end.clone(), self.var.sort()).map(Term::from);
        let range =
            self.real_range.or_else(|| range.as_ref().and_then(|(low, high)| end(low).zip(end(high))));
        Some(range.map_or(Source::Any, |(low, high)| Source::Within(low, high)))
    }
}

/// What in the source a variable stands for. Its [name](Var::name) is the one to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// A `cell` or an `input`.
    Declared,
    /// An `input now`: a cell that the [prologue](Program::prologue) chooses.
    InputNow,
    /// A `var`, a procedure's argument, or the index of a `for`.
    Local,
    /// A `param`.
    Parameter,
    /// A `function` of this many arguments, as an array of arrays that deep.
    Function(usize),
    /// A value that a quantifier of the property binds.
    Quantified,
    /// Which move of a thread is next. Its type names the line of each.
    Counter,
    /// The built-in `deadlocked`.
    Deadlocked,
    /// What is read once and then kept: the upper end of a `for`, or an index in a `ref` argument.
    LoopEnd,
    /// Bookkeeping, which is not shown.
    Hidden,
}

impl Origin {
    /// Whether a trace shows the variable at each position.
    pub fn is_column(self) -> bool {
        matches!(self, Origin::Declared | Origin::InputNow | Origin::Local | Origin::Deadlocked)
    }
}

/// Who writes a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// The program's statements.
    Cell,
    /// The environment, at the end of each step.
    Input {
        /// The least and the greatest value; never empty.
        range: Option<(IBig, IBig)>,
    },
}

/// Where a variable's new value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// `e`
    Term(Term),
    /// `*`
    Any,
    /// `* in low..high`, both ends included. An empty range stops the run.
    Within(Term, Term),
}

/// The two ways to write what a program does.
#[derive(Clone, Debug)]
pub enum Body {
    /// The statements of a `program`.
    Structured(Vec<Statement>),
    /// The graph of an `automaton`.
    Automaton {
        /// The locations' names; the other fields index this list.
        locations: Vec<String>,
        /// Where a run may start.
        initial: Vec<usize>,
        /// The edges, in the order of their text.
        edges: Vec<AutomatonEdge>,
    },
}

/// `source -> target { actions }`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AutomatonEdge {
    /// The location that the edge leaves.
    pub source: usize,
    /// The location that it enters.
    pub target: usize,
    /// Its simple statements.
    pub actions: Vec<Action>,
    /// Its line, from 1.
    pub line: u32,
    /// The thread that it is a move of, or part of a move of, as an index into [`Program::threads`].
    pub thread: Option<usize>,
    /// Where it comes from, in the program's [source map](Program::source_map).
    pub site: Option<Site>,
}

impl AutomatonEdge {
    /// An edge of no thread.
    pub fn new(source: usize, target: usize, actions: Vec<Action>, line: u32) -> AutomatonEdge {
        AutomatonEdge { source, target, actions, line, thread: None, site: None }
    }

    /// An edge of no thread, from `site` of `map`.
    pub fn at(
        source: usize,
        target: usize,
        actions: Vec<Action>,
        site: Site,
        map: &SourceMap,
    ) -> AutomatonEdge {
        AutomatonEdge { source, target, actions, line: map.line(site), thread: None, site: Some(site) }
    }
}

/// A simple statement. `x++` and `a[i] := e` are assignments to `x` and to `a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// `x := …;`
    Assign(Var, Source),
    /// `assume e;`
    Assume(Term),
    /// `skip;`
    Skip,
    /// `observe;`
    Observe,
}

/// A statement of a `program`, with its place.
#[non_exhaustive]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// Its first line, from 1.
    pub line: u32,
    /// Where it comes from, in the program's [source map](Program::source_map).
    pub site: Option<Site>,
}

impl Statement {
    /// A statement from `site` of `map`.
    pub fn at(kind: StatementKind, site: Site, map: &SourceMap) -> Statement {
        Statement { kind, line: map.line(site), site: Some(site) }
    }
}

// Blocks nest deeper than the derived recursions could follow.
impl Clone for Statement {
    fn clone(&self) -> Statement {
        Statement { kind: with_stack(|| self.kind.clone()), line: self.line, site: self.site }
    }
}

impl fmt::Debug for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        with_stack(|| {
            f.debug_struct("Statement").field("kind", &self.kind).field("line", &self.line).finish()
        })
    }
}

impl Drop for Statement {
    fn drop(&mut self) {
        with_stack(|| self.kind = StatementKind::Return);
    }
}

/// The forms of a statement.
#[derive(Clone, Debug)]
pub enum StatementKind {
    /// A simple statement.
    Action(Action),
    /// A whole chain `if … else if … else …`, kept flat so that its length is no depth.
    If {
        /// The tests in order, each with the block that it guards.
        branches: Vec<Branch>,
        /// The last `else` block; empty where there is none.
        otherwise: Vec<Statement>,
    },
    /// `while test { … }`; `loop` is `while true`.
    While(Test, Vec<Statement>),
    /// `break;`, always inside a loop.
    Break,
    /// `continue;`, always inside a loop.
    Continue,
    /// `return;`
    Return,
}

/// One `if test { … }` of a chain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Branch {
    /// When the block runs.
    pub test: Test,
    /// The block.
    pub body: Vec<Statement>,
    /// The line of the test, from 1.
    pub line: u32,
    /// Where the test comes from, in the program's [source map](Program::source_map).
    pub site: Option<Site>,
}

impl Branch {
    /// `if test { body }`, whose test is from `site` of `map`.
    pub fn at(test: Test, body: Vec<Statement>, site: Site, map: &SourceMap) -> Branch {
        Branch { test, body, line: map.line(site), site: Some(site) }
    }
}

/// The test of an `if` or a `while`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// A Boolean expression.
    Condition(Term),
    /// `*`: either way.
    Any,
}
