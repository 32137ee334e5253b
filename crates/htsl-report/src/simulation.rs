//! One simulated run: its table with a sentence on why it stops, or its JSON.

use std::io::{self, Write};

use hypercheck::{LONGEST_STEP, Simulation, SimulationOptions};
use serde::{Deserialize, Serialize};

use crate::datum::Datum;
use crate::executions::{Execution, Executions};
use crate::layout::Layout;
use crate::style::{FAINT, STRONG};
use crate::subject::Subject;
use crate::{json, table};

/// A [`Simulation`] as plain data.
#[derive(Serialize, Deserialize)]
pub struct SimulationReport {
    program: String,
    seed: u64,
    /// The name of the file whose trace the run keeps to.
    followed: Option<String>,
    executions: Executions,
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

impl SimulationReport {
    /// `simulation` is one of the program with this index. `followed` names the file that gave the script.
    pub fn new(
        simulation: &Simulation,
        options: &SimulationOptions,
        followed: Option<String>,
        subject: &Subject,
        program: usize,
    ) -> SimulationReport {
        let programs = &subject.specification.programs;
        let traces = simulation.trace.iter().map(|trace| Execution::new(trace, programs, program, |_| false));
        SimulationReport {
            program: programs[program].name.clone(),
            seed: options.seed,
            followed,
            executions: Executions::open(traces.collect(), subject),
            ending: match simulation.ending {
                hypercheck::Ending::Done => Ending::Done,
                hypercheck::Ending::Stuck(line) => Ending::Stuck { line },
                hypercheck::Ending::Spins(line) => Ending::Spins { line },
                hypercheck::Ending::Overgrown(line) => Ending::Overgrown { line },
                _ => Ending::Enough,
            },
            departure: simulation.departure.as_ref().map(|(row, variables)| Departure {
                step: *row as i64 - 1,
                variables: variables.iter().map(|var| var.name().to_owned()).collect(),
            }),
        }
    }

    /// As [`Report::show_only`](crate::Report::show_only).
    pub fn show_only(&mut self, names: &[String]) {
        self.executions.pick(names);
    }

    /// Whether the run has all the steps that were asked for, or the program has ended.
    pub fn is_complete(&self) -> bool {
        matches!(self.ending, Ending::Enough | Ending::Done)
    }

    /// Writes every step, and flushes.
    pub fn write_text(&self, out: &mut impl Write, subject: &Subject, layout: Layout) -> io::Result<()> {
        let SimulationReport { program, seed, executions, .. } = self;
        let kind = match &self.followed {
            Some(file) => format!("a run along {file}"),
            None => "a random run".to_owned(),
        };
        let layout = Layout { whole: true, ..layout };
        let legend = if table::is_story(executions, subject, layout) { "" } else { "; * marks a change" };
        writeln!(out, "{STRONG}{program}{STRONG:#}: {kind} {FAINT}(seed {seed}{legend}){FAINT:#}\n")?;
        if !executions.traces.is_empty() {
            table::write_executions(out, executions, subject, layout)?;
            writeln!(out)?;
            if self.followed.is_some() {
                writeln!(out, "  {}", departure_sentence(self.departure.as_ref()))?;
            }
        }
        for sentence in sentences(executions, self.ending) {
            writeln!(out, "  {sentence}")?;
        }
        out.flush()
    }

    /// Writes one object, and flushes.
    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        let (word, line) = match self.ending {
            Ending::Enough => ("running", None),
            Ending::Done => ("done", None),
            Ending::Stuck { line } => ("stuck", Some(line)),
            Ending::Spins { line } => ("spinning", Some(line)),
            Ending::Overgrown { line } => ("too large", Some(line)),
        };
        write!(out, "{{\"ending\": \"{word}\", \"line\": {}, ", serde_json::Value::from(line))?;
        if self.followed.is_some() {
            write!(out, "\"departure\": {}, ", serde_json::json!(self.departure))?;
        }
        json::write_parameters(out, &self.executions)?;
        write!(out, "\"traces\": ")?;
        json::write_executions(out, &self.executions)?;
        writeln!(out, "}}")?;
        out.flush()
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
