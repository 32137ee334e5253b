//! What follows a verdict and cannot change it: a shorter counterexample, its causes, and the cautions.
//!
//! Each answer leaves by a channel at once, so that a time-out loses none.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use feasibility::{Limits, supervise};
use htsl_core::{Property, Specification};
use htsl_problem::Problem;
use htsl_solve::Technique;

use crate::cautions::{self, Existence, Remark};
use crate::failure::{self, Failure};
use crate::inquiry::Inquiry;
pub use crate::inquiry::Race;
use crate::outcome::{Outcome, Verdict};
use crate::shorten;
use crate::traces::Traces;

/// A verdict that comes at the last moment still gets this long.
const LEAST_TIME: Duration = Duration::from_millis(200);

enum Note {
    Shorter(Traces),
    Failure(Failure),
    Remark(Remark),
}

/// Adds to `outcome`, which is about `property`, what can be found in `time_left`.
pub fn review(
    specification: &Specification,
    property: &Property,
    problem: Arc<Problem>,
    race: Race,
    time_left: Duration,
    outcome: &mut Outcome,
) {
    let is_switched_off = problem.options.switched_off().any(|technique| technique == Technique::Review);
    if is_switched_off || (time_left.is_zero() && matches!(outcome.verdict, Verdict::Unknown(_))) {
        return;
    }
    let mut executions: BTreeMap<usize, Existence> =
        property.prefix.iter().map(|binding| (binding.program, Existence::NotFound)).collect();
    // The properties may be many, and no question is about another.
    let programs = Specification::new(specification.programs.clone(), Vec::new());
    let (property, verdict, traces) = (property.clone(), outcome.verdict.clone(), outcome.traces.clone());
    let known_step = outcome.failure.as_ref().and_then(|failure| failure.step);
    let (send, notes) = channel();
    let faults = Arc::new(OnceLock::new());
    let seen_faults = Arc::clone(&faults);
    let limits = Limits { timeout: time_left.max(LEAST_TIME), jobs: NonZeroUsize::MIN };
    _ = supervise(limits, &mut |_| {}, move |budget| {
        seen_faults.get_or_init(|| budget.faults());
        let inquiry = Inquiry { specification: programs, property, problem, race, budget };
        run(&inquiry, &verdict, traces, known_step, &send);
        Ok(())
    });
    for note in notes.try_iter() {
        match note {
            Note::Shorter(traces) => outcome.traces = Some(traces),
            Note::Failure(failure) => outcome.failure = Some(failure),
            Note::Remark(Remark::Caution(caution)) => {
                outcome.warnings.push(caution.message.clone());
                outcome.cautions.push(caution);
            }
            Note::Remark(Remark::Existence(program, existence)) => _ = executions.insert(program, existence),
            Note::Remark(Remark::Doubt(message)) => outcome.warnings.push(message),
        }
    }
    note_executions(specification, &executions, outcome);
    log::info!("the review is over");
    outcome.warnings.extend(faults.get().into_iter().flat_map(|faults| faults.messages()));
}

fn run(
    inquiry: &Inquiry,
    verdict: &Verdict,
    traces: Option<Traces>,
    known_step: Option<usize>,
    notes: &Sender<Note>,
) {
    let shown = traces.is_some();
    if let Some(mut traces) = traces {
        for binding in &inquiry.property.prefix[..inquiry.problem.universal_count] {
            _ = notes.send(Note::Remark(Remark::Existence(binding.program, Existence::Shown)));
        }
        if let Some(shorter) = shorten::shorter(inquiry, &traces) {
            _ = notes.send(Note::Shorter(shorter.clone()));
            traces = shorter;
        }
        if *verdict == Verdict::Violated {
            _ = notes.send(Note::Failure(failure::of(inquiry, &traces, known_step)));
        }
    }
    let holds = *verdict == Verdict::Holds;
    cautions::find(inquiry, holds, shown, &mut |remark| _ = notes.send(Note::Remark(remark)));
}

/// Sums up what is known of the programs' executions, which are given by the program's index.
fn note_executions(
    specification: &Specification,
    executions: &BTreeMap<usize, Existence>,
    outcome: &mut Outcome,
) {
    outcome.execution = Existence::Shown;
    for (program, existence) in executions {
        if *existence != Existence::Shown && outcome.execution != Existence::Refuted {
            outcome.execution = *existence;
        }
        if *existence == Existence::NotFound && outcome.verdict == Verdict::Holds {
            let name = &specification.programs[*program].name;
            outcome.warnings.push(format!(
                "no execution of `{name}` was found, and if it has none then `forall` over it is vacuously true"
            ));
        }
    }
}
