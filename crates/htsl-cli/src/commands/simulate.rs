//! `htsl simulate`: one random run as a table, and a sentence on why it stops.

use htsl_report::SimulationReport;
use htsl_syntax::{Diagnostic, Program};
use hypercheck::SimulationOptions;

use crate::arguments::Simulate;
use crate::input::{Input, script};
use crate::status::{Failure, Status};
use crate::worker::Supervisor;
use crate::{diagnostics, terminal};

const DEFAULT_STEPS: usize = 20;

pub fn simulate(arguments: &Simulate) -> Result<Status, Failure> {
    let input = Input::load(&arguments.files, None, &arguments.constants)?;
    let index = input.program(arguments.program.as_deref())?;
    let program = &input.subject.specification.programs[index];
    let options = options(arguments, program)?;
    let answer = Supervisor::new(arguments.limits.limits()).run(&program.name, |_| {
        let followed = arguments.follow.as_ref().map(|path| path.display().to_string());
        SimulationReport::new(
            &hypercheck::simulate(program, &options),
            &options,
            followed,
            &input.subject,
            index,
        )
    });
    let report = match answer {
        Ok(report) => report,
        Err(stopped) => {
            diagnostics::print_error(format!("cannot simulate `{}`: {stopped}", program.name));
            return Ok(Status::Unknown);
        }
    };
    if arguments.json {
        report.write_json(&mut terminal::plain_output())?;
    } else {
        report.write_text(&mut terminal::styled_output(), &input.subject, terminal::layout())?;
    }
    Ok(if report.is_complete() { Status::Success } else { Status::Unknown })
}

fn options(arguments: &Simulate, program: &Program) -> Result<SimulationOptions, Diagnostic> {
    let (mut options, steps) = (SimulationOptions::default(), arguments.steps.map(|steps| steps as usize));
    (options.steps, options.seed) = (steps.unwrap_or(DEFAULT_STEPS), arguments.seed);
    if let Some(path) = &arguments.follow {
        let script::Followed { script, unknown_names } =
            script::read(path, arguments.trace.as_deref(), program, steps)?;
        if !unknown_names.is_empty() {
            let message = format!(
                "`{}` has no `{}`; the trace is followed without",
                program.name,
                unknown_names.join("`, `")
            );
            diagnostics::print([&Diagnostic::warning(None, message)], &[]);
        }
        (options.steps, options.script) = (steps.unwrap_or(script.rows.len() - 1), script);
    }
    Ok(options)
}
