//! Any number of threads that run one text.

use crate::{Op, Sort, Term, Var};

/// The threads of a `par i in low..high` whose ends are no constants, and the threads that they start.
///
/// Their counters and locals are arrays over `i`. A move of theirs starts by choosing `index`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Family {
    /// The `int` cell that says which of them moves.
    pub index: Var,
    /// The least index, over parameters alone.
    pub low: Term,
    /// The greatest.
    pub high: Term,
}

impl Family {
    /// The threads with `index` from `low` to `high`.
    pub fn new(index: Var, low: Term, high: Term) -> Family {
        Family { index, low, high }
    }

    /// That the closed term `condition`, which reads the index, is true of each of them.
    pub fn all(self, condition: Term) -> Term {
        let bound = Term::bound(condition.free_level(), Sort::Int);
        Term::simplified(Op::All, &[bound, self.low, self.high, condition.substitute(self.index, bound)])
    }

    /// That it is true of one of them.
    pub fn any(self, condition: Term) -> Term {
        !self.all(!condition)
    }

    /// That there is a thread with the index `thread`, and that `condition` is true of it.
    pub fn one(self, thread: Term, condition: Term) -> Term {
        thread.within(self.low, self.high) & condition.substitute(self.index, thread)
    }

    /// That there are none.
    pub fn is_empty(self) -> Term {
        self.high.less_than(self.low)
    }
}
