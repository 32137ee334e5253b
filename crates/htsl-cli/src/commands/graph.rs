//! `htsl graph`: one automaton as DOT, SVG or HOA. A worker builds it; Graphviz makes the SVG.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use clap::ValueEnum;
use htsl_core::{Diagnostic, Property};
use hypercheck::{Options, StageError};
use serde::{Deserialize, Serialize};

use crate::arguments::{Format, Graph, Stage};
use crate::input::Input;
use crate::output::Destination;
use crate::status::{Failure, Status};
use crate::worker::{Supervisor, signals};
use crate::{diagnostics, terminal};

/// What the worker hands back.
#[derive(Serialize, Deserialize)]
enum Drawing {
    Text(String),
    /// The property has no such stage.
    Impossible(String),
    /// Time or room ran out.
    Unfinished(String),
}

pub fn graph(arguments: &Graph) -> Result<Status, Failure> {
    let format = format(arguments)?;
    let is_about_property =
        arguments.property.is_some() || arguments.formula.is_some() || format == Format::Hoa;
    let stage = arguments.stage.unwrap_or(if is_about_property { Stage::Formula } else { Stage::Program });
    if format == Format::Hoa && stage != Stage::Formula {
        return Err(Diagnostic::error(None, "only `--stage formula` can be written as HOA").into());
    }
    let destination = match &arguments.output {
        Some(path) if path != Path::new("-") => Some(Destination::claim(path, &arguments.files)?),
        _ => None,
    };
    let limits = arguments.limits.limits();
    let input = Input::load(&arguments.files, arguments.formula.as_deref(), &arguments.constants, limits)?;
    let supervisor = Supervisor::new(limits);
    let answer = if stage == Stage::Program {
        let program = &input.subject.specification.programs[input.program(arguments.program.as_deref())?];
        supervisor.run(&program.name, |_| Drawing::Text(progaut::draw(program)))
    } else {
        let property = input.property(arguments.property.as_ref())?;
        supervisor.run(&property.name, |_| draw(arguments, &input, property, stage, format))
    };
    let text = match answer.unwrap_or_else(|stopped| Drawing::Unfinished(stopped.to_string())) {
        Drawing::Text(text) => text,
        Drawing::Impossible(reason) => return Err(Diagnostic::error(None, reason).into()),
        Drawing::Unfinished(reason) => {
            diagnostics::print_error(format!("cannot build the automaton: {reason}"));
            return Ok(Status::Unknown);
        }
    };
    let bytes = if format == Format::Svg { svg(&text)? } else { text.into_bytes() };
    match destination {
        Some(destination) => destination.write(&bytes)?,
        None => terminal::print_data(&bytes)?,
    }
    Ok(Status::Success)
}

/// `--format`, or else what the extension of `--output` says.
fn format(arguments: &Graph) -> Result<Format, Diagnostic> {
    let extension = arguments.output.as_deref().and_then(Path::extension).map(|text| text.to_string_lossy());
    match (arguments.format, extension) {
        (Some(format), _) => Ok(format),
        (None, None) => Ok(Format::Dot),
        (None, Some(extension)) => Format::from_str(&extension, true).map_err(|_| {
            Diagnostic::error(None, format!("cannot write a `.{extension}` file")).with_help(
                "use `.dot`, `.svg` or `.hoa`, or give --format; Graphviz turns DOT into other formats",
            )
        }),
    }
}

fn draw(arguments: &Graph, input: &Input, property: &Property, stage: Stage, format: Format) -> Drawing {
    if !property.is_linear() {
        return Drawing::Impossible(format!(
            "`{}` is not of linear time, so it has no automaton",
            property.name
        ));
    }
    let mut options = Options::default();
    options.timeout = arguments.limits.limits().time;
    options.k = arguments.k;
    options.cycle_rounds = arguments.cycle_rounds;
    let specification = &input.subject.specification;
    let construction =
        |stage| hypercheck::stage(specification, property, stage, &options).map(|built| built.to_dot());
    let text = match stage {
        Stage::Program | Stage::Formula => hypercheck::formula_automaton(specification, property, &options)
            .map(|automaton| if format == Format::Hoa { automaton.to_hoa() } else { automaton.to_dot() }),
        Stage::Product => construction(hypercheck::Stage::Product),
        Stage::Pruned => construction(hypercheck::Stage::Pruned),
        Stage::Projected => construction(hypercheck::Stage::Projected),
        Stage::Difference => construction(hypercheck::Stage::Difference),
    };
    match text {
        Ok(text) => Drawing::Text(text),
        Err(StageError::Unfinished(reason)) => Drawing::Unfinished(reason),
        Err(other) => Drawing::Impossible(other.to_string()),
    }
}

fn svg(dot: &str) -> Result<Vec<u8>, Diagnostic> {
    // Graphviz may take any time, and there is no result to save until it ends.
    signals::stop_deferring();
    let run = || {
        let mut child =
            Command::new("dot").arg("-Tsvg").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        // Graphviz reads a whole graph before it writes. If it stops reading, its status says so.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(dot.as_bytes()));
        child.wait_with_output()
    };
    match run() {
        Ok(output) if output.status.success() => Ok(output.stdout),
        Ok(output) => Err(Diagnostic::error(None, format!("Graphviz's `dot` failed: {}", output.status))),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(Diagnostic::error(None, "SVG needs Graphviz, and `dot` is not on the PATH")
                .with_help("install Graphviz, or use --format dot"))
        }
        Err(error) => Err(Diagnostic::error(None, format!("cannot run Graphviz's `dot`: {error}"))),
    }
}
