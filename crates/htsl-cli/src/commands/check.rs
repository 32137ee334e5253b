//! `htsl check`: every selected property gets a result, each from a worker of its own.

use std::io;
use std::time::{Duration, Instant};

use htsl_report::{JsonWriter, Layout, Report, TextWriter};
use htsl_syntax::Property;
use hypercheck::{CheckEvent, Options, Verdict};

use super::model_errors::{self, Reached};
use crate::arguments::Check;
use crate::files::Files;
use crate::input::Input;
use crate::status::{Failure, Status};
use crate::worker::{self, Supervisor};
use crate::{diagnostics, terminal};

pub fn check(arguments: &Check) -> Result<Status, Failure> {
    let result = load_and_check(arguments);
    if let (Err(Failure::Input(found, files)), true) = (&result, arguments.json) {
        // The diagnostics go to standard error whether or not this can be written.
        let _ = htsl_report::write_errors(&mut terminal::plain_output(), found, files);
    }
    result
}

fn load_and_check(arguments: &Check) -> Result<Status, Failure> {
    let input = Input::load(&arguments.files, arguments.formula.as_deref(), &arguments.constants)?;
    let properties = input.properties(&arguments.property)?;
    diagnostics::print(properties.iter().flat_map(|property| &property.warnings), &input.subject.files);
    let mut layout = terminal::layout();
    (layout.whole, layout.explain) = (arguments.all_steps, arguments.explain);
    let doubts = match model_errors::rule_out(&input, &options(arguments), arguments.limits.limits()) {
        Ok(doubts) => doubts,
        Err(reached) => return report_error(&reached, &input, arguments.json, layout),
    };

    let mut files = Files::prepare(arguments, &input)?;
    let status = check_and_print(arguments, &input, &properties, &doubts, layout, &mut files);
    // What is decided is written even if standard output was closed.
    files.finish()?;
    Ok(status?)
}

fn check_and_print(
    arguments: &Check,
    input: &Input,
    properties: &[&Property],
    doubts: &[String],
    layout: Layout,
    files: &mut Files,
) -> io::Result<Status> {
    let status;
    if arguments.json {
        let mut results = JsonWriter::new(terminal::plain_output(), &input.subject);
        status = check_each(arguments, input, properties, doubts, files, |each, report, time| {
            results.add(each, report, time)
        })?;
        results.finish()?;
    } else {
        let mut results = TextWriter::new(terminal::styled_output(), &input.subject, layout);
        status = check_each(arguments, input, properties, doubts, files, |each, report, time| {
            results.add(each, report, time)
        })?;
        results.finish()?;
    }
    Ok(status)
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

fn check_each(
    arguments: &Check,
    input: &Input,
    properties: &[&Property],
    doubts: &[String],
    files: &mut Files,
    mut print: impl FnMut(&Property, &Report, Duration) -> io::Result<()>,
) -> io::Result<Status> {
    let options = options(arguments);
    let supervisor = Supervisor::new(arguments.limits.limits());
    let mut status = Status::Success;
    for property in properties {
        let start = Instant::now();
        let mut report = check_one(&supervisor, input, property, &options);
        report.warnings.extend_from_slice(doubts);
        let time = start.elapsed();
        files.add(property, &report, time);
        print(property, &report, time)?;
        status = match report.verdict {
            Verdict::Violated => Status::Violated,
            Verdict::Unknown(_) if status == Status::Success => Status::Unknown,
            _ if status == Status::Success && arguments.deny_cautions && report.has_cautions() => {
                Status::Unknown
            }
            _ => status,
        };
    }
    Ok(status)
}

fn check_one(supervisor: &Supervisor, input: &Input, property: &Property, options: &Options) -> Report {
    let mut decided = None;
    let answer = supervisor.run_keeping(&property.name, &mut decided, |parent| {
        let observer = &mut |event: CheckEvent| match event {
            CheckEvent::Progress(text) => parent.progress(text),
            CheckEvent::Decided(outcome) => {
                parent.finishing();
                parent.provisional(Report::new(outcome, property, &input.subject));
            }
            _ => {}
        };
        match hypercheck::check_with_events(&input.subject.specification, property, options, observer) {
            Ok(outcome) => Report::new(&outcome, property, &input.subject),
            Err(refusal) => Report::unknown(options.engine, refusal.to_string()),
        }
    });
    let mut report = match (answer, decided) {
        (Ok(report), _) => report,
        (Err(stopped), None) => Report::unknown(options.engine, stopped.to_string()),
        (Err(stopped), Some(mut report)) => {
            let fault = if stopped.is_crash() { "internal error: " } else { "" };
            report
                .warnings
                .push(format!("{fault}the search for cautions and causes ended early: {}", stopped.cause()));
            report
        }
    };
    if let Verdict::Unknown(reason) = &mut report.verdict {
        worker::name_system_limit(reason);
    }
    report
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
