//! Decides whether a NuSMV model reaches an error, such as a value out of range, and finds the path to one.

use htsl_core::Diagnostic;
use htsl_report::{ErrorPath, Subject};
use htsl_smv::FaultCheck;
use hypercheck::{Engine, Options, Verdict};
use serde::{Deserialize, Serialize};

use crate::input::Input;
use crate::worker::{Limits, Supervisor};

/// The question gets one part in so many of a property's time.
const PARTS_OF_TIME: u32 = 2;

/// An error of a model, and a run whose last step has it.
pub struct Reached {
    pub error: Diagnostic,
    pub path: ErrorPath,
}

/// The first error that a model reaches; or else a warning for each model of which that is not known.
pub fn rule_out(input: &Input, options: &Options, limits: Limits) -> Result<Vec<String>, Box<Reached>> {
    let mut options = options.clone();
    (options.engine, options.explain, options.certify) = (Engine::Auto, false, false);
    options.review = false;
    options.timeout /= PARTS_OF_TIME;
    let mut warnings = Vec::new();
    for check in &input.fault_checks {
        let supervisor = Supervisor::new(Limits { time: options.timeout, ..limits });
        let name = &check.specification().programs[0].name;
        match supervisor.run(name, |_| decide(check, &input.subject, &options)) {
            Ok(Answer::Never) => {}
            Ok(Answer::Reached(error, path)) => {
                return Err(Reached { error: check.diagnostic(error), path: *path }.into());
            }
            _ => warnings.push(check.undecided()),
        }
    }
    Ok(warnings)
}

#[derive(Serialize, Deserialize)]
enum Answer {
    Never,
    Reached((usize, String), Box<ErrorPath>),
    Unknown,
}

/// This runs in the worker.
fn decide(check: &FaultCheck, subject: &Subject, options: &Options) -> Answer {
    let (specification, property) = (check.specification(), &check.specification().properties[0]);
    let Ok(outcome) = hypercheck::check(specification, property, options) else { return Answer::Unknown };
    match ErrorPath::find(&outcome, specification, subject, |state| check.error_in(state)) {
        Some((error, path)) => Answer::Reached(error, path.into()),
        None if outcome.verdict == Verdict::Holds => Answer::Never,
        None => Answer::Unknown,
    }
}
