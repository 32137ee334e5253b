//! Linear Horn clauses, as data.

use htsl_core::{Term, Var};

/// An unknown condition on some variables.
pub struct Relation {
    /// The variables.
    pub parameters: Vec<Var>,
}

/// `premise && condition -> conclusion`, for all values of the variables.
pub struct Clause {
    /// A relation, on its own parameters.
    pub premise: Option<usize>,
    /// A formula.
    pub condition: Term,
    /// A relation and its arguments; `false` if absent.
    pub conclusion: Option<(usize, Vec<Term>)>,
}

/// How Spacer widens what it learns. Each way solves problems on which the other diverges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Generalisation {
    /// Each lemma by itself.
    Local,
    /// Also across similar lemmas, which Z3 calls global guidance. Used for linear integer clauses only.
    Global,
}
