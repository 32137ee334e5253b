//! Where a counterexample violates the property, and which of its values are to blame.
//!
//! Without a partner, the body is followed down to the part that fails and the values that this reads; then the
//! programs are run again to see which inputs and choices make a difference. With one, the solver finds values
//! that no partner can match.

mod cause;
mod counterfactual;
mod descent;
mod elements;
mod partner;
mod positions;

use htsl_core::{Atom, Formula, IBig, Origin, StepReading, Term};

pub use self::cause::{Cause, CauseRole, Failure};
use self::descent::Descent;
use self::positions::Positions;
use crate::inquiry::Inquiry;
use crate::traces::Traces;
use crate::truth::{Truth, Truths};

/// `known_step` is one by which the last partner is known to fail.
pub(super) fn of(inquiry: &Inquiry, traces: &Traces, known_step: Option<usize>) -> Failure {
    let positions = Positions::new(traces);
    let mut failure = Failure::unexplained();
    if !inquiry.problem.existential().is_empty() {
        (failure.step, failure.causes) = partner::unmatched_values(inquiry, &positions, known_step);
    } else if let Some(descent) = descent::into(&inquiry.property.body, &positions) {
        let about_step = |atom: Atom| step_reading(inquiry, atom);
        let is_late = matches!(descent.subformula, Formula::Atom(atom) if about_step(atom).is_some());
        failure.step = Some(descent.step.saturating_sub(usize::from(is_late)));
        failure.subformula = Some(quoted(inquiry, &descent));
        failure.settled_by = settled_by(&inquiry.property.body, &descent, &positions);
        failure.elements = positions.elements_read(&descent.failing);
        for fact in &descent.failing {
            failure.causes.extend(match about_step(fact.atom) {
                Some((trace, reading)) => positions.read_in_step(trace, reading, fact.step),
                None => positions.read_by(fact.atom, fact.step),
            });
        }
        failure.causes.extend(counterfactual::choices(inquiry, &positions, &descent));
    }
    failure.causes.retain(|cause| {
        let origin = inquiry.problem.names.origin(cause.variable.on_trace(traces.traces[cause.trace].name()));
        !matches!(origin, Some(Origin::Hidden | Origin::Counter))
    });
    failure.causes.sort_by_key(|cause| (cause.step, cause.trace, cause.variable.name(), cause.role));
    failure.causes.dedup_by_key(|cause| (cause.step, cause.trace, cause.variable));
    failure
}

/// The failing subformula as the user wrote it, with the indices at which the ranges around it fail.
fn quoted(inquiry: &Inquiry, descent: &Descent) -> String {
    let quotes = &inquiry.property.quotes;
    let named = |(range, index): &(Term, IBig)| Some(format!("{} = {index}", quotes.index_of(*range)?));
    if let Some(part) = descent.within_ranges.as_ref()
        && let Some(indices) = part.indices.iter().map(named).collect::<Option<Vec<String>>>()
        && let Some(quote) = quotes.of_failing(&Formula::Atom(Atom::Predicate(part.term)))
    {
        return format!("{} for {}", quote.text, indices.join(", "));
    }
    quotes
        .of_failing(&descent.subformula)
        .map_or_else(|| inquiry.text(&descent.subformula), |quote| quote.text)
}

/// The last step that the failure reads, if the steps up to there make `body` false whatever follows.
fn settled_by(body: &Formula, descent: &Descent, positions: &Positions) -> Option<usize> {
    let last = descent.failing.iter().map(|fact| fact.step).fold(descent.step, usize::max);
    let truths = Truths::new(body, last + 1, None, &|atom, step| positions.holds(atom, step).into())?;
    (truths.at(body, 0) == Truth::False).then_some(last)
}

/// If `atom` is a cell that judges the step before its position: its trace, and what it reads of that step.
fn step_reading<'a>(inquiry: &'a Inquiry, atom: Atom) -> Option<(&'a str, &'a StepReading)> {
    let Atom::Predicate(term) = atom else { return None };
    let var = term.literal().0.as_var()?;
    let binding = inquiry.property.prefix.iter().find(|binding| var.trace() == Some(&binding.trace))?;
    let declarations = &inquiry.specification.programs[binding.program].declarations;
    let declaration = declarations.iter().find(|each| each.var == var.without_trace())?;
    Some((&binding.trace, declaration.step_reading.as_ref()?))
}

/// The truth of `formula` on `traces`, if the steps that are written out decide it.
pub(super) fn truth(formula: &Formula, traces: &Traces) -> Option<bool> {
    Positions::new(traces).truths(formula)?.at(formula, 0).known()
}

/// The first step at which `atom` is false.
pub(super) fn first_step_without(atom: Atom, traces: &Traces) -> Option<usize> {
    let positions = Positions::new(traces);
    (0..positions.length).find(|step| !positions.holds(atom, *step))
}
