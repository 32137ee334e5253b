//! Statements whose expressions are terms, whose calls are inlined, and whose threads are each written out.

#![allow(missing_docs, reason = "hidden from the documentation")]

use htsl_core::{Action, Site, Term, Test, Var, with_stack};

pub struct Code {
    pub kind: CodeKind,
    pub site: Site,
}

pub enum CodeKind {
    /// One move. An `observe` stands alone.
    Simple(Vec<Action>),
    /// A `Simple` or a `Choose` that waits until the condition is true.
    Waiting(Term, Box<CodeKind>),
    /// With the cell that says that it has failed.
    Assert(Term, Var),
    /// No move: where the `invariant` or the `decreases` with this number stands.
    Hint(usize),
    If(Vec<Guarded>, Vec<Code>),
    Choose(Vec<Alternative>),
    While(Test, Vec<Code>),
    For(Box<CountingTests>, Vec<Code>),
    /// With an index into [`Plan::labelled`](crate::Plan::labelled).
    Labelled(usize, Vec<Code>),
    /// With the condition that its first statement waits for.
    Atomic(Option<Term>, Vec<Code>),
    /// Each with an index into [`Plan::threads`](crate::Plan::threads).
    Par(Vec<(usize, Vec<Code>)>),
    /// The body of a procedure, which a `Return` leaves.
    Call(Vec<Code>),
    Break,
    Continue,
    /// With the move that stores a result, if it makes one.
    Return(Option<Vec<Action>>),
}

/// The two tests of a `for`, each as what it does to go on and what it does to leave.
pub struct CountingTests {
    pub first: [Vec<Action>; 2],
    pub later: [Vec<Action>; 2],
}

/// One `if test { … }` of a chain.
pub struct Guarded {
    pub test: Test,
    pub body: Vec<Code>,
    pub site: Site,
}

/// One branch of a `choose`.
pub struct Alternative {
    pub condition: Term,
    /// That of its test; `else` has none.
    pub site: Option<Site>,
    pub body: Vec<Code>,
}

// Blocks nest deeper than the derived recursion could follow.
impl Drop for Code {
    fn drop(&mut self) {
        with_stack(|| self.kind = CodeKind::Break);
    }
}
