//! `htsl check`: loads the input, and reports a result for every selected property.

use std::time::{Duration, Instant};

use htsl_core::Specification;
use htsl_report::{Layout, Report, Subject};
use hypercheck::{Options, Verdict};

use super::check_code;
use super::checker::Checker;
use super::model_errors::{self, Reached};
use crate::arguments::Check;
use crate::input::Input;
use crate::output::{self, Certificates, PagePlace, Results};
use crate::status::{Failure, Status};
use crate::worker::Stopped;
use crate::{diagnostics, terminal};

pub fn check(arguments: &Check) -> Result<Status, Failure> {
    let start = Instant::now();
    match load_and_check(arguments) {
        Err(Failure::Input(found, files)) if arguments.json => {
            // The diagnostics go to standard error whether or not this can be written.
            let _ = htsl_report::write_errors(&mut terminal::plain_output(), &found, &files);
            Err(Failure::Input(found, files))
        }
        Err(Failure::Unloaded(stopped)) if !output::prints_page(arguments) => {
            Ok(report_unloaded(arguments, &stopped, start.elapsed()))
        }
        result => result,
    }
}

fn load_and_check(arguments: &Check) -> Result<Status, Failure> {
    if check_code::is_about_code(arguments)? {
        return check_code::check(arguments, &options(arguments));
    }
    let limits = arguments.limits.limits();
    // What an earlier run wrote goes as soon as it can, so that it is never taken for the result of this one.
    let page = PagePlace::claim(arguments)?;
    let input = Input::load(&arguments.files, arguments.formula.as_deref(), &arguments.constants, limits)?;
    let properties = input.properties(&arguments.property)?;
    input.refuse_unknown_variables(&arguments.show)?;
    let certificates =
        arguments.certificate.as_ref().map(|folder| Certificates::claim(folder, &properties)).transpose()?;
    diagnostics::print(properties.iter().flat_map(|property| &property.warnings), &input.subject.files);
    let options = options(arguments);
    let doubts = match model_errors::rule_out(&input, &options, limits) {
        Ok(doubts) => doubts,
        Err(reached) => return report_error(&reached, &input, arguments.json, output::layout(arguments)),
    };

    let mut results = Results::new(arguments, &input.subject, page, certificates);
    let (engine, mut status) = (options.engine, Status::Success);
    let mut checker = Checker::new(&input, &properties, options, limits);
    for &property in &properties {
        if results.is_cut_off() {
            let reason = "not checked, since standard output could not be written".to_owned();
            results.add(property, &Report::unknown(engine, reason), Duration::ZERO);
            continue;
        }
        let start = Instant::now();
        let mut report = checker.report(property);
        report.warnings.extend_from_slice(&doubts);
        if !arguments.show.is_empty() {
            report.show_only(&arguments.show);
        }
        results.add(property, &report, start.elapsed());
        let is_doubtful =
            report.verdict != Verdict::Holds || (arguments.deny_cautions && report.has_cautions());
        if report.verdict == Verdict::Violated {
            status = Status::Violated;
        } else if is_doubtful && status == Status::Success {
            status = Status::Unknown;
        }
    }
    Ok(results.finish(status))
}

/// The properties are not known, so one result stands for them all.
fn report_unloaded(arguments: &Check, stopped: &Stopped, time: Duration) -> Status {
    let nothing = Subject::new(Specification::default(), Vec::new());
    let mut results = Results::new(arguments, &nothing, None, None);
    results.add_for_all(&Report::unknown(arguments.engine, stopped.to_string()), time);
    results.finish(Status::Unknown)
}

fn report_error(reached: &Reached, input: &Input, as_json: bool, layout: Layout) -> Result<Status, Failure> {
    diagnostics::print([&reached.error], &input.subject.files);
    let mut table = Vec::new();
    reached.path.write_text(&mut table, &input.subject, layout)?;
    terminal::print_to_error(&String::from_utf8_lossy(&table));
    if as_json {
        reached.path.write_json(&mut terminal::plain_output(), &reached.error, &input.subject)?;
    }
    Ok(Status::BadInput)
}

fn options(arguments: &Check) -> Options {
    let mut options = Options::default();
    options.engine = arguments.engine;
    options.timeout = arguments.limits.limits().time;
    options.jobs = arguments.jobs.unwrap_or(options.jobs);
    options.memory_bytes = arguments.limits.limits().memory_bytes;
    options.explain = arguments.explain || arguments.html.is_some();
    options.certify = arguments.certificate.is_some();
    options.thorough = arguments.deny_cautions;
    options.without.clone_from(&arguments.without);
    options.k = arguments.k;
    options.cycle_rounds = arguments.cycle_rounds;
    options
}
