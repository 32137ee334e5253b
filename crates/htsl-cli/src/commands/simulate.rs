//! `htsl simulate`: one random run as a table, and a sentence on why it stops.

use std::io::{self, Write};

use htsl_syntax::{Diagnostic, Program};
use hypercheck::{LONGEST_STEP, SimulationOptions};
use serde::{Deserialize, Serialize};

use crate::arguments::Simulate;
use crate::executions::{Datum, Execution, Executions, Sequel};
use crate::input::Input;
use crate::report::{Layout, json, write_executions};
use crate::terminal::{self, FAINT, STRONG};
use crate::worker::Supervisor;
use crate::{Failure, Status, diagnostics, script};

const DEFAULT_STEPS: usize = 20;

/// A [`hypercheck::Simulation`], as the worker hands it back.
#[derive(Serialize, Deserialize)]
struct Run {
    trace: Option<Execution>,
    ending: Ending,
    departure: Option<Departure>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Ending {
    Enough,
    Done,
    Stuck { line: u32 },
    Spins { line: u32 },
    Overgrown { line: u32 },
}

/// Where a run first differs from the trace that it follows.
#[derive(Serialize, Deserialize)]
struct Departure {
    /// −1 for the initial state.
    step: i64,
    variables: Vec<String>,
}

pub fn simulate(arguments: &Simulate) -> Result<Status, Failure> {
    let input = Input::load(&arguments.files, None, &arguments.constants)?;
    let index = input.program(arguments.program.as_deref())?;
    let program = &input.specification.programs[index];
    let options = options(arguments, program)?;
    let answer =
        Supervisor::new(arguments.limits.limits()).run(&program.name, |_| run(&input, index, &options));
    let Run { trace, ending, departure } = match answer {
        Ok(run) => run,
        Err(stopped) => {
            diagnostics::print_error(format!("cannot simulate `{}`: {stopped}", program.name));
            return Ok(Status::Unknown);
        }
    };
    let traces = Vec::from_iter(trace);
    let mut executions =
        Executions { traces, sequel: Sequel::Open, notable_steps: Vec::new(), failure: None };
    executions.start_models_at_zero(&input);
    if arguments.json {
        write_json(
            &mut terminal::plain_output(),
            &executions,
            ending,
            arguments.follow.as_ref().map(|_| departure.as_ref()),
        )?;
    } else {
        let out = &mut terminal::styled_output();
        let (name, seed) = (&program.name, arguments.seed);
        let kind = arguments
            .follow
            .as_ref()
            .map_or("a random run".to_owned(), |path| format!("a run along {}", path.display()));
        writeln!(out, "{STRONG}{name}{STRONG:#}: {kind} {FAINT}(seed {seed}; * marks a change){FAINT:#}\n")?;
        if !executions.traces.is_empty() {
            write_executions(
                out,
                &executions,
                &input,
                Layout { width: terminal::output_width(), whole: true },
            )?;
            writeln!(out)?;
        }
        let following = arguments
            .follow
            .as_ref()
            .filter(|_| !executions.traces.is_empty())
            .map(|_| departure_sentence(departure.as_ref()));
        following
            .into_iter()
            .chain(sentences(&executions, ending))
            .try_for_each(|sentence| writeln!(out, "  {sentence}"))?;
        out.flush()?;
    }
    Ok(if matches!(ending, Ending::Enough | Ending::Done) { Status::Success } else { Status::Unknown })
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

/// Runs in the worker.
fn run(input: &Input, index: usize, options: &SimulationOptions) -> Run {
    let programs = &input.specification.programs;
    let simulation = hypercheck::simulate(&programs[index], options);
    Run {
        trace: simulation.trace.map(|trace| Execution::new(&trace, programs, index, |_| false)),
        ending: match simulation.ending {
            hypercheck::Ending::Done => Ending::Done,
            hypercheck::Ending::Stuck(line) => Ending::Stuck { line },
            hypercheck::Ending::Spins(line) => Ending::Spins { line },
            hypercheck::Ending::Overgrown(line) => Ending::Overgrown { line },
            _ => Ending::Enough,
        },
        departure: simulation.departure.map(|(row, variables)| Departure {
            step: row as i64 - 1,
            variables: variables.iter().map(|var| var.name().to_owned()).collect(),
        }),
    }
}

fn departure_sentence(departure: Option<&Departure>) -> String {
    let Some(Departure { step, variables }) = departure else {
        return "These steps have all the values of the trace.".to_owned();
    };
    let place = if *step < 0 { "the start".to_owned() } else { format!("step {step}") };
    format!(
        "The run first differs from the trace at {place}, in `{}`; none was found that does not.",
        variables.join("`, `")
    )
}

/// Whether the last step ends in a deadlock.
fn is_deadlocked(trace: &Execution) -> bool {
    let built_in = trace.variables.iter().find(|history| history.built_in && history.name == "deadlocked");
    built_in.is_some_and(|history| *history.at(trace.lines.len()).0 == Datum::Bool(true))
}

fn sentences(executions: &Executions, ending: Ending) -> Vec<String> {
    let no_longer_run =
        "No longer run was found. A run that stops or spins is no execution, so no property sees it.";
    match ending {
        Ending::Enough if executions.traces.iter().any(is_deadlocked) => {
            vec!["The last step ends in a deadlock: every unfinished thread waits at an `await`.".to_owned()]
        }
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

/// `departure` is `None` if the run follows no trace.
fn write_json(
    out: &mut impl Write,
    executions: &Executions,
    ending: Ending,
    departure: Option<Option<&Departure>>,
) -> io::Result<()> {
    let (word, line) = match ending {
        Ending::Enough => ("running", None),
        Ending::Done => ("done", None),
        Ending::Stuck { line } => ("stuck", Some(line)),
        Ending::Spins { line } => ("spinning", Some(line)),
        Ending::Overgrown { line } => ("too large", Some(line)),
    };
    write!(out, "{{\"ending\": \"{word}\", \"line\": {}, ", serde_json::Value::from(line))?;
    if let Some(departure) = departure {
        write!(out, "\"departure\": {}, ", serde_json::json!(departure))?;
    }
    json::write_parameters(out, executions)?;
    write!(out, "\"traces\": ")?;
    json::write_executions(out, executions)?;
    writeln!(out, "}}")?;
    out.flush()
}
