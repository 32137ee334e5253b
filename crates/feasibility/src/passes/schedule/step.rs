//! What the scheduler knows of a move, be it of a trace or of a thread.

use htsl_core::Term;
use progaut::symbolic::Transition;

/// A location, and the values of the threads' counters.
pub(super) type Place = (usize, Vec<Term>);

/// A trace by its number, and one of its threads if it has such.
pub(super) type Worker = (usize, Option<usize>);

pub(super) struct Move {
    /// The number of its trace, and its own there.
    pub(super) id: (usize, usize),
    pub(super) worker: Worker,
    pub(super) transition: Transition,
    pub(super) target: Place,
    pub(super) ends_step: bool,
    /// Whether it ends a round of a loop.
    pub(super) ends_round: bool,
}
