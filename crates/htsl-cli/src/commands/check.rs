//! `htsl check`: every selected property gets a result, each from a worker of its own.

use std::io;
use std::time::{Duration, Instant};

use htsl_syntax::Property;
use hypercheck::Options;

use crate::arguments::Check;
use crate::input::Input;
use crate::report::{Layout, Report, Verdict, json, text};
use crate::worker::{self, Supervisor};
use crate::{Failure, Status, diagnostics, terminal};

pub fn check(arguments: &Check) -> Result<Status, Failure> {
    let result = load_and_check(arguments);
    if let (Err(Failure::Input(found, files)), true) = (&result, arguments.json) {
        // The diagnostics go to standard error whether or not this can be written.
        let _ = json::write_errors(&mut terminal::plain_output(), found, files);
    }
    result
}

fn load_and_check(arguments: &Check) -> Result<Status, Failure> {
    let input = Input::load(&arguments.files, arguments.formula.as_deref())?;
    let properties = input.properties(&arguments.property)?;
    diagnostics::print(properties.iter().flat_map(|property| &property.warnings), &input.files);

    let status;
    if arguments.json {
        let mut results = json::Results::start(terminal::plain_output())?;
        status =
            check_each(arguments, &input, &properties, |each, report, time| results.add(each, report, time))?;
        results.finish()?;
    } else {
        let layout = Layout { width: terminal::output_width(), whole: arguments.all_steps };
        let mut results = text::Results::new(terminal::styled_output(), &input, layout, arguments.explain);
        status =
            check_each(arguments, &input, &properties, |each, report, time| results.add(each, report, time))?;
        results.finish()?;
    }
    Ok(status)
}

fn check_each(
    arguments: &Check,
    input: &Input,
    properties: &[&Property],
    mut print: impl FnMut(&Property, &Report, Duration) -> io::Result<()>,
) -> io::Result<Status> {
    let options = options(arguments);
    let supervisor = Supervisor::new(arguments.limits.limits());
    let mut status = Status::Success;
    for property in properties {
        let start = Instant::now();
        let answer = supervisor.run(&property.name, |parent| {
            let progress = &mut |text: &str| parent.progress(text);
            let outcome = hypercheck::check_with_progress(&input.specification, property, &options, progress);
            parent.finishing();
            match outcome {
                Ok(outcome) => Report::new(outcome, property),
                Err(refusal) => Report::unknown(options.engine, refusal.to_string()),
            }
        });
        let mut report =
            answer.unwrap_or_else(|stopped| Report::unknown(options.engine, stopped.to_string()));
        if let Verdict::Unknown(reason) = &mut report.verdict {
            worker::name_system_limit(reason);
        }
        print(property, &report, start.elapsed())?;
        status = match report.verdict {
            Verdict::Violated => Status::Violated,
            Verdict::Unknown(_) if status == Status::Success => Status::Unknown,
            _ => status,
        };
    }
    Ok(status)
}

fn options(arguments: &Check) -> Options {
    let mut options = Options::default();
    options.engine = arguments.engine;
    options.timeout = arguments.limits.limits().time;
    options.jobs = arguments.jobs.unwrap_or(options.jobs);
    options.explain = arguments.explain;
    options.k = arguments.k;
    options.cycle_rounds = arguments.cycle_rounds;
    options
}
