//! A result for people.

use std::io::{self, Write};

use htsl_code::{Counterexample, Giver, Input, Location, Verdict};

use super::{Checked, giver_word, hexadecimal, is_failed_allocation, verdict_word};
use crate::Layout;
use crate::style::{BAD, DOUBTFUL, FAINT, GOOD, STRONG};

/// Unless the whole is asked for, so many inputs are shown, and so many bytes of each.
const MOST_SHOWN: (usize, usize) = (16, 32);

/// Writes and flushes `checked`, with ANSI styles.
pub fn write_text(out: &mut impl Write, checked: &Checked, layout: Layout) -> io::Result<()> {
    let Checked { claim, finding, time, source_line } = checked;
    let style = match finding.verdict {
        Verdict::Holds => GOOD,
        Verdict::Violated(_) => BAD,
        Verdict::Unknown(_) => DOUBTFUL,
    };
    write!(out, "{STRONG}{claim}{STRONG:#}: {style}{}{style:#}", verdict_word(&finding.verdict))?;
    writeln!(out, " {FAINT}({}, {:.2} s){FAINT:#}", finding.engine, time.as_secs_f64())?;
    for caution in &finding.cautions {
        writeln!(
            out,
            "  {DOUBTFUL}warning[{}]{DOUBTFUL:#}: {}",
            caution.kind.name(),
            printable(&caution.message)
        )?;
        if let Some(location) = &caution.location {
            writeln!(out, "    {FAINT}--> {}{FAINT:#}", printable(&location.to_string()))?;
        }
    }
    match &finding.verdict {
        Verdict::Unknown(reason) => writeln!(out, "  {}", printable(reason))?,
        Verdict::Violated(found) => write_counterexample(out, found, source_line.as_deref(), layout)?,
        Verdict::Holds if layout.explain => {
            finding.explanation.iter().try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
        }
        Verdict::Holds => {}
    }
    out.flush()
}

/// `text` without what would steer a terminal.
fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', " ")
}

fn write_counterexample(
    out: &mut impl Write,
    found: &Counterexample,
    line: Option<&str>,
    layout: Layout,
) -> io::Result<()> {
    writeln!(out, "  {}", printable(&found.message))?;
    let principal = Location::principal(&found.stack);
    for (depth, location) in found.stack.iter().enumerate() {
        let (lead, place) = (if depth == 0 { "at" } else { "called at" }, printable(&location.to_string()));
        writeln!(
            out,
            "    {FAINT}{lead}{FAINT:#} {place}{FAINT}, in {}{FAINT:#}",
            printable(&location.function)
        )?;
        if let Some(line) =
            line.filter(|_| principal.is_some_and(|principal| std::ptr::eq(principal, location)))
        {
            writeln!(out, "      {FAINT}|{FAINT:#} {}", printable(line.trim()))?;
        }
    }
    let (first, other) = (found.runs.first(), found.runs.get(1));
    // Of two runs, what they share comes once.
    let count = first.zip(other).map_or(0, |(first, other)| first.inputs.len().min(other.inputs.len()));
    let is_shared = |index: usize| {
        index < count
            && first
                .zip(other)
                .is_some_and(|(first, other)| first.inputs[index].bytes == other.inputs[index].bytes)
    };
    let shared = first
        .into_iter()
        .flat_map(|run| run.inputs.iter().enumerate())
        .filter(|(index, _)| is_shared(*index));
    write_inputs(out, "Both runs get", None, shared.map(|(_, input)| input), layout)?;
    for (run, number) in found.runs.iter().zip(1..) {
        let title = if other.is_some() { format!("Run {number}") } else { "The run gets".to_owned() };
        let own =
            run.inputs.iter().enumerate().filter(|(index, _)| !is_shared(*index)).map(|(_, input)| input);
        write_inputs(out, &title, run.outcome.as_deref(), own, layout)?;
    }
    writeln!(out)
}

fn write_inputs<'a>(
    out: &mut impl Write,
    title: &str,
    outcome: Option<&str>,
    inputs: impl Iterator<Item = &'a Input>,
    layout: Layout,
) -> io::Result<()> {
    let inputs: Vec<&Input> =
        inputs.filter(|input| input.giver != Giver::Allocator || is_failed_allocation(input)).collect();
    if inputs.is_empty() && outcome.is_none() {
        return Ok(());
    }
    let (most_inputs, most_bytes) = if layout.whole { (usize::MAX, usize::MAX) } else { MOST_SHOWN };
    writeln!(
        out,
        "\n  {STRONG}{title}{STRONG:#}{}",
        outcome.map(|outcome| format!(" {}", printable(outcome))).unwrap_or_default()
    )?;
    for input in inputs.iter().take(most_inputs) {
        let place = input
            .location
            .as_ref()
            .map(|location| format!("  {}", printable(&location.to_string())))
            .unwrap_or_default();
        let value = match &input.number {
            _ if input.giver == Giver::Allocator => "fails".to_owned(),
            Some(number) => number.clone(),
            None if input.bytes.len() > most_bytes => {
                format!("bytes {}… ({} in all)", hexadecimal(&input.bytes[..most_bytes]), input.bytes.len())
            }
            None if input.bytes.is_empty() => "no bytes".to_owned(),
            None => format!("bytes {}", hexadecimal(&input.bytes)),
        };
        let name = input.name.as_ref().map(|name| format!("{} = ", printable(name))).unwrap_or_default();
        writeln!(
            out,
            "    {FAINT}{}{FAINT:#} {name}{value}{FAINT}{place}{FAINT:#}",
            giver_word(input.giver)
        )?;
    }
    if let rest @ 1.. = inputs.len().saturating_sub(most_inputs) {
        writeln!(out, "    {FAINT}… and {rest} more, which --all-steps shows{FAINT:#}")?;
    }
    Ok(())
}
