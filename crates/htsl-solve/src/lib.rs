//! What every search needs: a [`Solver`] over terms, [quantifier elimination](eliminate), an [`Unrolling`],
//! and a [`Budget`] that shares the time among searches that race for one answer.
//!
//! This is the only crate that names Z3. It knows nothing of properties, proofs or runs.
//!
//! ```
//! use std::{num::NonZeroUsize, time::Duration};
//!
//! use htsl_solve::{Limits, Solver, supervise};
//! use htsl_core::{Sort, Term, Var};
//!
//! let x = Var::new("x", Sort::Int);
//! let limits = Limits { timeout: Duration::from_secs(60), jobs: NonZeroUsize::MIN };
//! let root = supervise(limits, &mut |_| {}, move |budget| {
//!     let model = Solver::new(budget)?.solve((x.term() + x.term()).equals(Term::int(6)))?;
//!     Ok(model.map(|model| Term::from(model.get(x))))
//! });
//! assert_eq!(root, Ok(Some(Term::int(3))));
//! ```

#[doc(hidden)]
pub mod atoms;
mod budget;
mod logic;
mod smt;
mod stop;
mod technique;
#[cfg(test)]
mod testing;

pub use budget::{Budget, Faults, Limits, Search, supervise};
pub use logic::{Cube, Elimination, Unrolling, eliminate, skolem_terms};
pub use smt::{Solver, solver_name};
pub use stop::Stop;
pub use technique::Technique;
// These serve `feasibility` and `hypercheck`, and may change in any release.
#[doc(hidden)]
pub use {
    budget::{Clue, Clues, lacks_memory},
    logic::{compacted, with_small_numbers},
    smt::{Assuming, Integers, horn},
};
