//! `htsl simulate`: one random run as a table, and a sentence on why it stops.

use htsl_core::Diagnostic;
use htsl_report::{SimulationReport, Subject};
use hypercheck::SimulationOptions;

use crate::arguments::Simulate;
use crate::input::script::{self, Followed, Unfit};
use crate::input::{Input, bytes};
use crate::status::{Failure, Status};
use crate::worker::Supervisor;
use crate::{diagnostics, terminal};

const DEFAULT_STEPS: usize = 20;

pub fn simulate(arguments: &Simulate) -> Result<Status, Failure> {
    let limits = arguments.limits.limits();
    if arguments.follow.as_ref().is_some_and(|path| path.as_os_str() == "-" && arguments.files.contains(path))
    {
        return Err(
            Diagnostic::error(None, "the program and the trace cannot both be on standard input").into()
        );
    }
    let saved = arguments.follow.as_ref().map(|path| bytes::read(path, limits.memory_bytes)).transpose()?;
    if let Some((file, bytes)) = &saved
        && bytes.len() as u64 > limits.memory_bytes
    {
        diagnostics::print_error(format!("cannot follow `{file}`: it is larger than the memory limit"));
        return Ok(Status::Unknown);
    }
    let input = Input::load(&arguments.files, None, &arguments.constants, limits)?;
    let (subject, index) = (&input.subject, input.program(arguments.program.as_deref())?);
    let name = &subject.specification.programs[index].name;
    input.refuse_unknown_variables(&arguments.show)?;
    let mut report =
        match Supervisor::new(limits).run(name, |_| run(arguments, subject, index, saved.as_ref())) {
            Ok(Ok(report)) => report,
            Ok(Err(unfit)) => {
                let (file, _) = saved.unwrap_or_default();
                return Err(unfit.diagnostic(&file, arguments.trace.as_deref()).into());
            }
            Err(stopped) => {
                diagnostics::print_error(format!("cannot simulate `{name}`: {stopped}"));
                return Ok(Status::Unknown);
            }
        };
    if !arguments.show.is_empty() {
        report.show_only(&arguments.show);
    }
    if arguments.json {
        report.write_json(&mut terminal::plain_output())?;
    } else {
        report.write_text(&mut terminal::styled_output(), subject, terminal::layout())?;
    }
    Ok(if report.is_complete() { Status::Success } else { Status::Unknown })
}

/// Runs in the worker. `saved` is the name and the bytes of the file to follow.
fn run(
    arguments: &Simulate,
    subject: &Subject,
    index: usize,
    saved: Option<&(String, Vec<u8>)>,
) -> Result<SimulationReport, Unfit> {
    let program = &subject.specification.programs[index];
    let (mut options, steps) = (SimulationOptions::default(), arguments.steps.map(|steps| steps as usize));
    (options.steps, options.seed) = (steps.unwrap_or(DEFAULT_STEPS), arguments.seed);
    if let Some((_, bytes)) = saved {
        let Followed { script, unknown_names } =
            script::parse(bytes, arguments.trace.as_deref(), program, steps)?;
        if !unknown_names.is_empty() {
            let names = unknown_names.join("`, `");
            let message = format!("`{}` has no `{names}`; the trace is followed without", program.name);
            diagnostics::print([&Diagnostic::warning(None, message)], &[]);
        }
        (options.steps, options.script) = (steps.unwrap_or(script.rows.len() - 1), script);
    }
    let followed = saved.map(|(file, _)| file.clone());
    Ok(SimulationReport::new(&hypercheck::simulate(program, &options), &options, followed, subject, index))
}
