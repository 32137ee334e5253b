//! `htsl simulate`: one random run as a table, and a sentence on why it stops.

use std::io::{self, Write};

use crate::arguments::Simulate;
use crate::executions::{Execution, Executions, Sequel};
use crate::input::Input;
use crate::report::{Layout, json, write_executions};
use crate::simulation::{self, Ending, LONGEST_STEP, Run};
use crate::terminal::{self, FAINT, STRONG};
use crate::worker::Supervisor;
use crate::{Failure, Status, diagnostics};

pub fn simulate(arguments: &Simulate) -> Result<Status, Failure> {
    let input = Input::load(&arguments.files, None)?;
    let index = input.program(arguments.program.as_deref())?;
    let program = &input.specification.programs[index];
    let answer = Supervisor::new(arguments.limits.limits()).run(&program.name, |_| {
        simulation::simulate(&progaut::lower(program), arguments.steps as usize, arguments.seed)
    });
    let Run { lines, variables, ending } = match answer {
        Ok(run) => run,
        Err(stopped) => {
            diagnostics::print_error(format!("cannot simulate `{}`: {stopped}", program.name));
            return Ok(Status::Unknown);
        }
    };
    let trace = Execution { name: program.name.clone(), program: index, lines, variables };
    let traces = if trace.variables.is_empty() { Vec::new() } else { vec![trace] };
    let mut executions =
        Executions { traces, sequel: Sequel::Open, notable_steps: Vec::new(), failure: None };
    executions.start_models_at_zero(&input);
    if arguments.json {
        write_json(&mut terminal::plain_output(), &executions, ending)?;
    } else {
        let out = &mut terminal::styled_output();
        let (name, seed) = (&program.name, arguments.seed);
        writeln!(
            out,
            "{STRONG}{name}{STRONG:#}: a random run {FAINT}(seed {seed}; * marks a change){FAINT:#}\n"
        )?;
        if !executions.traces.is_empty() {
            write_executions(
                out,
                &executions,
                &input,
                Layout { width: terminal::output_width(), whole: true },
            )?;
            writeln!(out)?;
        }
        sentences(&executions, ending).iter().try_for_each(|sentence| writeln!(out, "  {sentence}"))?;
        out.flush()?;
    }
    Ok(if matches!(ending, Ending::Enough | Ending::Done) { Status::Success } else { Status::Unknown })
}

fn sentences(executions: &Executions, ending: Ending) -> Vec<String> {
    let no_longer_run =
        "No longer run was found. A run that stops or spins is no execution, so no property sees it.";
    match ending {
        Ending::Enough => vec!["More steps: --steps N. Another run: --seed N.".to_owned()],
        Ending::Done => {
            vec!["The program has ended: `done` stays true, and no cell changes again.".to_owned()]
        }
        Ending::Stuck { .. } if executions.traces.is_empty() => {
            vec!["Stuck: no initial state that meets `requires` and the ranges was found.".to_owned()]
        }
        Ending::Stuck { line } => vec![
            format!("Stuck at line {line}: an `assume` is false, a range is empty or no edge goes on."),
            no_longer_run.to_owned(),
        ],
        Ending::Spins { line } => vec![
            format!("Spinning at line {line}: no `observe` came within {LONGEST_STEP} statements."),
            no_longer_run.to_owned(),
        ],
        Ending::Overgrown { line } => {
            vec![format!("Stopped at line {line}: a number grew too large to show.")]
        }
    }
}

fn write_json(out: &mut impl Write, executions: &Executions, ending: Ending) -> io::Result<()> {
    let (word, line) = match ending {
        Ending::Enough => ("running", None),
        Ending::Done => ("done", None),
        Ending::Stuck { line } => ("stuck", Some(line)),
        Ending::Spins { line } => ("spinning", Some(line)),
        Ending::Overgrown { line } => ("too large", Some(line)),
    };
    write!(out, "{{\"ending\": \"{word}\", \"line\": {}, \"traces\": ", serde_json::Value::from(line))?;
    json::write_executions(out, executions)?;
    writeln!(out, "}}")?;
    out.flush()
}
