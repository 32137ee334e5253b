//! The exact decision for finitely many states. It uses no SMT solver.
//!
//! One method enumerates, and takes any prefix of quantifiers. Without alternation, two more work on a circuit
//! instead, with a SAT solver and with decision diagrams, and reach far more states. Nothing here approximates: a
//! method is exact or gives up.
//!
//! The diagrams also decide CTL.
//!
//! [`holds`] gives the bare answer. `hypercheck` races the methods with the other engines, and adds the evidence.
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
mod circuit;
#[doc(hidden)]
pub mod diagrams;
#[doc(hidden)]
pub mod explicit;
mod meter;
#[doc(hidden)]
pub mod symbolic;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use feasibility::{Budget, Limits, Search, Stop, supervise};
use htsl_problem::finding::{Argument, Finding};
use htsl_problem::{Options, Problem};
use htsl_syntax::{Property, Specification};

/// Whether `property`, which belongs to `specification`, holds. It enumerates the states, within the time and the
/// memory of `options`. An error says why it gave up.
pub fn holds(specification: &Specification, property: &Property, options: &Options) -> Result<bool, String> {
    if !property.is_linear() {
        return Err("this property is not one of linear time".to_owned());
    }
    let problem = Arc::new(Problem::new(specification, property, options));
    let limits = Limits { timeout: options.timeout, jobs: options.jobs };
    supervise(limits, &mut |_| {}, move |budget| match explicit::run(&problem, budget)? {
        Finding::Proved(_) => Ok(!problem.negated),
        Finding::Refuted(..) => Ok(problem.negated),
    })
}

/// A proof that has a certificate, for a statement that is known to be true.
#[doc(hidden)]
pub fn certify(problem: &Arc<Problem>, budget: &Budget) -> Result<Argument, Stop> {
    let searches = [symbolic::run, diagrams::run].map(|run| {
        let problem = Arc::clone(problem);
        Search::new(move |budget| match run(&problem, budget)? {
            Finding::Proved(Argument::Diagrams(None)) => Err(Stop::GaveUp),
            Finding::Proved(argument) => Ok(argument),
            Finding::Refuted(..) => Err(Stop::fault("two methods of the finite engine disagree")),
        })
    });
    budget.race(searches.into())
}
