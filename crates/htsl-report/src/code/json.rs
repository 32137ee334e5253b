//! Results for programs. The keys that a property's result has too mean the same.

use htsl_code::{Caution, Giver, Input, Location, Run, Verdict};
use serde_json::{Value, json};

use super::{Checked, giver_word, hexadecimal, is_failed_allocation, verdict_word};

/// The object `{"results": […]}`, whose form `docs/code.md` gives.
pub fn json(results: &[Checked]) -> String {
    // As in the results of properties, each starts a line, and with its name.
    let line = |checked: &Checked| {
        let rest = result(checked).to_string();
        format!("\n  {{\"property\": \"{}\", {}", checked.claim, &rest[1..])
    };
    format!("{{\"results\": [{}\n]}}\n", results.iter().map(line).collect::<Vec<String>>().join(","))
}

fn result(Checked { finding, time, .. }: &Checked) -> Value {
    let caution = |Caution { kind, message, location }: &Caution| {
        let (file, line) = location.as_ref().map(|location| (&location.file, location.line)).unzip();
        json!({"kind": kind.name(), "message": message, "file": file, "line": line})
    };
    let mut result = json!({
        "verdict": verdict_word(&finding.verdict),
        "engine": finding.engine,
        "seconds": (time.as_secs_f64() * 1e4).round() / 1e4,
        "warnings": Value::from_iter(finding.cautions.iter().map(|caution| caution.message.as_str())),
        "cautions": Value::from_iter(finding.cautions.iter().map(caution)),
        "causes": [],
        "explanation": finding.explanation,
    });
    match &finding.verdict {
        Verdict::Holds => {}
        Verdict::Unknown(reason) => result["reason"] = json!(reason),
        Verdict::Violated(found) => {
            result["counterexample"] = json!({
                "message": found.message,
                "stack": Value::from_iter(found.stack.iter().map(location)),
                "runs": Value::from_iter(found.runs.iter().map(run)),
            });
        }
    }
    result
}

fn location(location: &Location) -> Value {
    json!({"file": location.file, "line": location.line, "column": location.column, "function": location.function})
}

fn run(run: &Run) -> Value {
    let input = |input: &Input| {
        let (from, place) = (giver_word(input.giver), input.location.as_ref().map(location));
        if input.giver == Giver::Allocator {
            return json!({"from": from, "fails": is_failed_allocation(input), "location": place});
        }
        json!({"from": from, "name": input.name, "bytes": hexadecimal(&input.bytes), "number": input.number, "location": place})
    };
    json!({"inputs": Value::from_iter(run.inputs.iter().map(input)), "outcome": run.outcome})
}
