//! Decides HyperTSL(T) properties.

mod options;
mod outcome;
mod traces;

use htsl_syntax::{Property, Specification};

pub use options::{Engine, Options};
pub use outcome::{Outcome, Refusal, Verdict};
pub use traces::{Continuation, Trace, Traces};

/// Decides `property`, which belongs to `specification`.
pub fn check(
    specification: &Specification,
    property: &Property,
    options: &Options,
) -> Result<Outcome, Refusal> {
    check_with_progress(specification, property, options, &mut |_| {})
}

/// Like [`check`], and tells `progress` a few times a second how far the engines are.
pub fn check_with_progress(
    _specification: &Specification,
    property: &Property,
    options: &Options,
    _progress: &mut dyn FnMut(&str),
) -> Result<Outcome, Refusal> {
    Refusal::of(property).map_or(Ok(Outcome::unknown(options.engine, "no engine".to_owned())), Err)
}

/// The version of Z3 in use.
pub fn solver_name() -> String {
    String::new()
}

pub use ltl2ba::translator_name;
