//! SARIF 2.1.0, from which a code host shows a violation or a caution on its line.

use std::path::Path;

use htsl_code::{Location, Verdict};
use serde_json::{Value, json};

use super::Checked;

/// The log of `results`. A file under `root` is named from there.
pub fn sarif(results: &[Checked], root: &Path) -> String {
    let (mut found, mut notifications) = (Vec::new(), Vec::new());
    for Checked { claim, finding, .. } in results {
        let result = |rule: &str, level: &str, message: &str, place: Option<&Location>| {
            let locations = Value::from_iter(place.map(|place| location(place, root)));
            json!({"ruleId": rule, "level": level, "message": {"text": literal(message)}, "locations": locations})
        };
        match &finding.verdict {
            Verdict::Holds => {}
            Verdict::Unknown(reason) => {
                notifications.push(json!({"level": "warning", "message": {"text": literal(&format!("{claim} is unknown: {reason}"))}}));
            }
            Verdict::Violated(violation) => {
                let mut entry =
                    result(claim.name(), "error", &violation.message, Location::principal(&violation.stack));
                let frames = Value::from_iter(
                    violation.stack.iter().map(|place| json!({"location": location(place, root)})),
                );
                entry["stacks"] = json!([{"frames": frames}]);
                found.push(entry);
            }
        }
        let cautions = finding.cautions.iter();
        found.extend(cautions.map(|caution| {
            result(caution.kind.name(), "warning", &caution.message, caution.location.as_ref())
        }));
    }
    let run = json!({
        "tool": {"driver": {"name": "htsl", "version": env!("CARGO_PKG_VERSION")}},
        "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": notifications}],
        "results": found,
    });
    format!("{:#}\n", json!({"version": "2.1.0", "runs": [run]}))
}

/// A message in which no bracket starts a link or a placeholder.
fn literal(text: &str) -> String {
    text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")
}

fn location(location: &Location, root: &Path) -> Value {
    let whole = Path::new(&location.folder).join(&location.file);
    let path = whole.strip_prefix(root).unwrap_or(&whole);
    let escaped = |byte: &u8| match byte {
        b'/' | b'.' | b'-' | b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(*byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let uri: String = path.as_os_str().as_encoded_bytes().iter().map(escaped).collect();
    let mut physical =
        json!({"artifactLocation": {"uri": if path.is_absolute() { format!("file://{uri}") } else { uri }}});
    if location.line > 0 {
        physical["region"] = json!({"startLine": location.line, "startColumn": location.column.max(1)});
    }
    json!({"physicalLocation": physical, "logicalLocations": [{"name": location.function, "kind": "function"}]})
}
