//! The exact decision for finitely many states. It uses no SMT solver.
//!
//! One method enumerates, and takes any prefix of quantifiers. Without alternation, another works on a circuit
//! instead, and reaches far more states. Nothing here approximates: a method is exact or gives up.
//!
//! [`holds`] gives the bare answer. `hypercheck` races both methods with the other engines, and adds the evidence.
//!
//! ```
//! let specification = htsl_syntax::parse(
//!     "program coin { cell heads: bool; loop { heads := *; observe; } }
//!      property mirrored: forall A. exists B. G heads[A] != heads[B];",
//! )
//! .expect("a valid file");
//!
//! let options = htsl_problem::Options::default();
//! assert_eq!(htsl_finite::holds(&specification, &specification.properties[0], &options), Ok(true));
//! ```

mod automaton;
#[doc(hidden)]
pub mod explicit;
#[doc(hidden)]
pub mod symbolic;
#[cfg(test)]
mod tests;

use feasibility::{Limits, supervise};
use htsl_problem::finding::Finding;
use htsl_problem::{Options, Problem};
use htsl_syntax::{Property, Specification};

/// Whether `property`, which belongs to `specification`, holds. It enumerates the states, within the time and the
/// memory of `options`. An error says why it gave up.
pub fn holds(specification: &Specification, property: &Property, options: &Options) -> Result<bool, String> {
    let problem = std::sync::Arc::new(Problem::new(specification, property, options));
    let limits = Limits { timeout: options.timeout, jobs: options.jobs };
    supervise(limits, &mut |_| {}, move |budget| match explicit::run(&problem, budget)? {
        Finding::Proved(_) => Ok(!problem.negated),
        Finding::Refuted(..) => Ok(problem.negated),
    })
}
