//! Programs after type checking: every name is resolved and every expression is a [`Term`].

use std::fmt;

use crate::{IBig, Property, Term, Var, with_stack};

/// The programs and properties of a set of files, which share one name space.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Specification {
    /// Programs and automata, in the order of their text.
    pub programs: Vec<Program>,
    /// Properties, in the order of their text.
    pub properties: Vec<Property>,
}

/// A `program` or an `automaton`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    /// The name after the keyword.
    pub name: String,
    /// One entry a declared name. The built-in cell [`Var::done`] is not among them.
    pub declarations: Vec<Declaration>,
    /// Conditions on the initial state.
    pub requires: Vec<Term>,
    /// What the program does.
    pub body: Body,
    /// The index of its file among those given to [`load`](crate::load).
    pub file: usize,
    /// The line of the keyword, from 1.
    pub line: u32,
    /// The line of the closing brace.
    pub last_line: u32,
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
}

// Blocks nest deeper than the derived recursions could follow.
impl Clone for Statement {
    fn clone(&self) -> Statement {
        Statement { kind: with_stack(|| self.kind.clone()), line: self.line }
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
}

/// The test of an `if` or a `while`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// A Boolean expression.
    Condition(Term),
    /// `*`: either way.
    Any,
}
