//! Reasons to doubt that a right verdict means what the user hopes. A caution is reported only once it is confirmed.

mod caution;
mod deadlock;
mod derived;
mod examples;
mod premises;
mod sampler;
mod shape;
mod spin;
mod walk;

use htsl_core::{Atom, Formula, Program};

pub(crate) use self::caution::Remark;
pub use self::caution::{Caution, CautionKind, Existence, Place};
use self::examples::Examples;
use crate::inquiry::{ALLOWANCE, Inquiry};

/// Tells `report` of each remark as it is made. `shown` says whether the outermost block's traces are
/// the evidence, so that their programs have executions.
pub(crate) fn find(inquiry: &Inquiry, holds: bool, shown: bool, report: &mut dyn FnMut(Remark)) {
    let examples = Examples::new(inquiry);
    // Only a `holds` is trusted without a look at its evidence.
    let allowance = if holds { inquiry.share() } else { inquiry.allowance(ALLOWANCE) };
    let mut answers = Vec::new();
    for trace in inquiry.first_traces() {
        let index = inquiry.property.prefix[trace].program;
        let existence = if shown && trace < inquiry.problem.universal_count {
            Existence::Shown
        } else {
            execution(inquiry, &examples, trace, allowance)
        };
        report(Remark::Existence(index, existence));
        if existence == Existence::Refuted {
            report(Remark::Caution(no_execution(inquiry.program(trace))));
        }
        answers.push((trace, existence));
    }
    for &(trace, existence) in &answers {
        let mut cautions = Vec::new();
        if existence == Existence::Refuted {
            cautions = premises::unmet_fairness(inquiry, &inquiry.property.prefix[trace]);
        }
        // Where no execution is known, a deadlock is the likely reason.
        let urgency = if holds && existence != Existence::Shown { Some(allowance) } else { None };
        if inquiry.property.prefix[trace].changes.is_empty() {
            cautions.extend(dropped_runs(inquiry, &examples, trace, urgency));
        } else {
            // A thinning blocks and spins by design, wherever it has guessed wrong.
            let written = inquiry.about_the_original_of(trace);
            cautions.extend(dropped_runs(&written, &Examples::new(&written), 0, urgency));
        }
        cautions.into_iter().for_each(|caution| report(Remark::Caution(caution)));
    }
    if answers.iter().any(|(_, existence)| *existence == Existence::Refuted) {
        return;
    }
    premises::false_hints(inquiry, &mut |caution| report(Remark::Caution(caution)));
    if holds {
        let have_executions = answers.iter().all(|(_, existence)| *existence == Existence::Shown);
        premises::unmet(inquiry, &examples, &mut |remark| {
            // No premise is shown to be met without an execution, and that has been said.
            if have_executions || !matches!(remark, Remark::Doubt(_)) {
                report(remark);
            }
        });
    }
}

/// The deadlock and the spin of the program of `trace`, if it has such.
fn dropped_runs(inquiry: &Inquiry, examples: &Examples, trace: usize, urgency: Option<u64>) -> Vec<Caution> {
    let shape = examples.shape(trace);
    let spin = spin::find(inquiry, trace, shape);
    deadlock::find(inquiry, trace, shape, spin.as_ref(), urgency).into_iter().chain(spin).collect()
}

/// Whether the program of `trace` has an execution, other than the idle one that a front end may have added.
fn execution(inquiry: &Inquiry, examples: &Examples, trace: usize, allowance: u64) -> Existence {
    let program = inquiry.program(trace);
    if program.fairness.is_empty() && examples.shape(trace).always_goes_on() {
        return Existence::Shown;
    }
    let name = &inquiry.property.prefix[trace].trace;
    let is_real = program.idle.map_or(true.into(), |idle| !idle.on_trace(name).term());
    examples.exist(trace..trace + 1, &Formula::Atom(Atom::Predicate(is_real)), allowance)
}

fn no_execution(program: &Program) -> Caution {
    let fate = if program.fairness.is_empty() {
        "blocks or stops observing"
    } else {
        "blocks, stops observing or is unfair"
    };
    let message = format!(
        "`{}` has no execution: every run {fate}, so `forall` over it is vacuously true and `exists` is false",
        program.name
    );
    let place = Place::Line { file: program.file, line: program.line };
    Caution { kind: CautionKind::NoExecution, message, place, path: Vec::new() }
}
