//! Rewritings of a question that make it easier to decide. Each says in which direction it may err, and how an
//! answer leads back: a run unfolds into the programs' moves, and a proof reads through the question's scope and
//! meanings.

pub(crate) mod cases;
pub(crate) mod modes;
pub(crate) mod scalars;
pub(crate) mod schedule;
pub(crate) mod sizes;
pub(crate) mod tables;
pub(crate) mod words;
