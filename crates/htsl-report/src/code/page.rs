//! The results as one page without a script: each place with the lines around it, and the inputs of two runs side by side.

use std::ops::RangeInclusive;

use htsl_code::{Counterexample, Giver, Input, Location, Run, Verdict};

use super::{Checked, giver_word, is_failed_allocation, verdict_word};
use crate::html::STYLE;

/// So many lines are shown before a place, and after it.
const CONTEXT: u32 = 3;
/// The most calls that get their lines, and the most inputs that are listed.
const MOST_SHOWN: (usize, usize) = (12, 1000);

const OWN_STYLE: &str = "
.excerpt { padding: 6px 0; font: 13px/22px var(--mono); }
.inputs { table-layout: auto; }
.inputs tr { cursor: auto; }
.inputs :is(th, td) { padding: 4px 14px; text-align: left; vertical-align: top; white-space: normal; overflow-wrap: anywhere; }
.inputs td { color: var(--text); }
.inputs mark { color: inherit; background: var(--differs); font-weight: 700; }";

/// Gives these lines of the file of a location, as far as they can be read.
type Reader<'a> = &'a dyn Fn(&Location, RangeInclusive<u32>) -> Vec<String>;

/// The page of `results`. `read` gives some lines of the file of a location, as far as they can be read.
pub fn page(results: &[Checked], read: Reader) -> String {
    let sections: String = results.iter().map(|checked| section(checked, read)).collect();
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>htsl report</title>\n<style>\n{STYLE}{OWN_STYLE}\n</style>\n\
         <header><h1>htsl report</h1></header>\n<main>\n{sections}</main>\n</html>\n"
    )
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn section(Checked { claim, finding, time, .. }: &Checked, read: Reader) -> String {
    let (mut summary, mut evidence) = (String::new(), String::new());
    match &finding.verdict {
        Verdict::Holds if finding.explanation.is_empty() => {}
        Verdict::Holds => {
            summary += &format!("<pre class=\"formula\">{}</pre>", escaped(&finding.explanation.join("\n")))
        }
        Verdict::Unknown(reason) => summary += &format!("<p>{}</p>", escaped(reason)),
        Verdict::Violated(found) => {
            summary += &format!("<p>{}</p>", escaped(&found.message));
            evidence = stack(found, read) + &inputs(&found.runs);
        }
    }
    for caution in &finding.cautions {
        let message = format!("warning[{}]: {}", caution.kind.name(), caution.message);
        match &caution.location {
            Some(location) => evidence += &excerpt(&message, location, read),
            None => summary += &format!("<p>{}</p>", escaped(&message)),
        }
    }
    let (verdict, engine) = (verdict_word(&finding.verdict), escaped(&finding.engine));
    format!(
        "<section class=\"card toned {verdict}\"><div class=\"headline\"><h2>{claim}</h2><span class=\"badge\">{verdict}</span>\
         <span class=\"muted\">{engine}, {:.2} s</span></div>{summary}</section>\n{evidence}",
        time.as_secs_f64()
    )
}

fn stack(found: &Counterexample, read: Reader) -> String {
    let frame = |(depth, location): (usize, &Location)| {
        let read = if depth < MOST_SHOWN.0 { read } else { &|_: &Location, _| Vec::new() };
        excerpt(if depth == 0 { "at" } else { "called at" }, location, read)
    };
    found.stack.iter().enumerate().map(frame).collect()
}

fn excerpt(lead: &str, location: &Location, read: Reader) -> String {
    let first = location.line.saturating_sub(CONTEXT).max(1);
    let lines = if location.line == 0 {
        Vec::new()
    } else {
        read(location, first..=location.line.saturating_add(CONTEXT))
    };
    let line = |(text, number): (&String, u32)| {
        let class = if number == location.line { "line current" } else { "line" };
        format!("<div class=\"{class}\"><i>{number}</i>{}</div>", escaped(text))
    };
    let lines: String = lines.iter().zip(first..).map(line).collect();
    let listing = if lines.is_empty() { lines } else { format!("<div class=\"excerpt\">{lines}</div>") };
    let [lead, place, function] = [lead, &location.to_string(), &location.function].map(escaped);
    format!(
        "<section class=\"card\"><header><span class=\"muted\">{lead}</span><code>{place}</code>\
         <span class=\"muted\">in {function}</span></header>{listing}</section>\n"
    )
}

/// A row for each input, and a column for each run.
fn inputs(runs: &[Run]) -> String {
    let count = runs.iter().map(|run| run.inputs.len()).max().unwrap_or(0);
    let is_shown = |input: &Input| input.giver != Giver::Allocator || is_failed_allocation(input);
    let row = |index: usize| {
        let given: Vec<Option<&Input>> = runs.iter().map(|run| run.inputs.get(index)).collect();
        let first = given.iter().flatten().find(|input| is_shown(input))?;
        let mut cells = String::new();
        for (own, other) in given.iter().zip(given.iter().rev()) {
            // Once two runs have parted, their k-th inputs may be different things.
            let label =
                own.map(label).filter(|own| *own != label(first)).map(|own| own + ": ").unwrap_or_default();
            cells += &format!("<td>{label}{}</td>", own.map(|own| value(own, *other)).unwrap_or_default());
        }
        Some(format!("<tr><th>{}</th>{cells}</tr>\n", label(first)))
    };
    let mut rows: Vec<String> = (0..count).filter_map(row).take(MOST_SHOWN.1 + 1).collect();
    if let Some(last) = rows.get_mut(MOST_SHOWN.1) {
        *last = "<tr><th>… and more, which --json has</th></tr>".to_owned();
    }
    if rows.is_empty() && runs.iter().all(|run| run.outcome.is_none()) {
        return String::new();
    }
    let head = |(run, number): (&Run, u32)| match &run.outcome {
        Some(outcome) => format!("<th>Run {number} {}</th>", escaped(outcome)),
        None => "<th>value</th>".to_owned(),
    };
    let heads: String = runs.iter().zip(1..).map(head).collect();
    format!(
        "<section class=\"card\"><table class=\"inputs\"><thead><tr><th>input</th>{heads}</tr></thead>\n<tbody>{}</tbody></table></section>\n",
        rows.concat()
    )
}

fn label(input: &Input) -> String {
    let place = input.location.as_ref().map(|location| format!(" at {location}")).unwrap_or_default();
    let name = input.name.as_ref().map(|name| format!(" {name}")).unwrap_or_default();
    escaped(&format!("{}{name}{place}", giver_word(input.giver)))
}

/// What differs from `other` is marked.
fn value(input: &Input, other: Option<&Input>) -> String {
    let marked = |text: String, differs: bool| if differs { format!("<mark>{text}</mark>") } else { text };
    let others = other.map_or(&input.bytes, |other| &other.bytes);
    match &input.number {
        _ if input.giver == Giver::Allocator => {
            if is_failed_allocation(input) { "fails" } else { "works" }.to_owned()
        }
        Some(number) => marked(escaped(number), *others != input.bytes),
        None => {
            let byte =
                |(index, byte): (usize, &u8)| marked(format!("{byte:02x}"), others.get(index) != Some(byte));
            input.bytes.iter().enumerate().map(byte).collect::<Vec<String>>().join(" ")
        }
    }
}
