//! Warns of programs without an execution, over which a quantifier says nothing.

use feasibility::{Budget, Feasibility, Stop};
use progaut::symbolic::{Encoding, System};

use crate::problem::Quantified;

/// The verdict is there already, so a program gets only this much work.
const ALLOWANCE: u64 = 60_000;

pub(crate) fn warnings(traces: &[Quantified], budget: &Budget) -> Result<Vec<String>, Stop> {
    let mut warnings = Vec::new();
    for (index, trace) in traces.iter().enumerate() {
        if traces[..index].iter().any(|earlier| earlier.program == trace.program) {
            continue;
        }
        let mut encoding = Encoding::default();
        encoding.up_to_stuttering = true;
        let system = System::encode(&trace.automaton, &encoding);
        if never_fails(&system) {
            continue;
        }
        let search = move |budget: &Budget| feasibility::check(&system, budget);
        if let Some(Feasibility::Empty(_)) = budget.attempt(ALLOWANCE, search)? {
            warnings.push(format!(
                "`{}` has no execution: every run blocks or stops observing, so `forall` over it is vacuously true and `exists` is false",
                trace.program
            ));
        }
    }
    Ok(warnings)
}

/// Whether it is plain from the guards that every run goes on and keeps observing.
fn never_fails(system: &System) -> bool {
    let goes_on = |at: usize| {
        htsl_syntax::Term::or(system.links_from(at).map(|link| link.transition.guard())).is_true()
    };
    !system.has_silent_cycle() && (0..system.location_count()).all(goes_on)
}
