//! The results as one page that needs nothing else. Its script, in `page/`, draws it from embedded data,
//! whose form `page/src/report.js` gives.

use std::time::Duration;

use htsl_core::Property;
use hypercheck::Verdict;
use serde_json::{Value, json};

use crate::executions::{Executions, History};
use crate::failure::Failure;
use crate::hints::Hint;
use crate::lines_run::MOST_STEPS;
use crate::report::{Caution, Report};
use crate::subject::Subject;
use crate::{lanes, table};

const TEMPLATE: &str = include_str!("../page/index.html");
pub(crate) const STYLE: &str = include_str!("../page/style.css");

/// The script's modules, each after those that it imports. They become one, so their names must differ.
const MODULES: [&str; 12] = [
    include_str!("../page/src/report.js"),
    include_str!("../page/src/dom.js"),
    include_str!("../page/src/source.js"),
    include_str!("../page/src/listings.js"),
    include_str!("../page/src/columns.js"),
    include_str!("../page/src/values.js"),
    include_str!("../page/src/table.js"),
    include_str!("../page/src/plots.js"),
    include_str!("../page/src/lanes.js"),
    include_str!("../page/src/viewer.js"),
    include_str!("../page/src/address.js"),
    include_str!("../page/src/main.js"),
];

/// Gathers reports into one HTML page, which also holds the text of the subject's files.
pub struct Page<'a> {
    subject: &'a Subject,
    results: Vec<Value>,
    /// For a reader without JavaScript.
    summary: String,
}

impl<'a> Page<'a> {
    /// A page without results.
    pub fn new(subject: &'a Subject) -> Page<'a> {
        Page { subject, results: Vec::new(), summary: String::new() }
    }

    /// Adds the report of `property`, whose check took `time`.
    pub fn add(&mut self, property: &Property, report: &Report, time: Duration) {
        self.summary += &format!("{}: {}\n", property.name, report.verdict_word());
        self.summary.extend(report.warnings.iter().map(|warning| format!("  warning: {warning}\n")));
        let caution = |Caution { kind, message, file, line, path }: &Caution| {
            let run = path.as_ref().and_then(|path| self.run(path));
            json!({"kind": kind, "message": message, "file": file, "line": line, "run": run})
        };
        let syntax_warnings = property.warnings.iter().map(|warning| &warning.message);
        let mut diagnosis = report.failure().map(Failure::sentences).unwrap_or_default();
        // Where only values are the evidence, there is no run to show them beside.
        let values_alone = report.executions.iter().filter(|each| each.named_traces().next().is_none());
        diagnosis
            .extend(values_alone.flat_map(|executions| table::captions(executions, self.subject).sequel));
        // The page shows a hint as it does a caution: with its line, and with its run.
        let hint = |hint: &Hint| {
            let details = hint.details().into_iter().map(|(word, line)| format!("; {word} {line}"));
            let (message, run) = (
                hint.heading.clone() + &details.collect::<String>(),
                hint.path.as_ref().and_then(|path| self.run(path)),
            );
            json!({"kind": hint.state, "message": message, "file": hint.file, "line": hint.line, "run": run})
        };
        let programs = &self.subject.specification.programs;
        let result = json!({
            "name": property.name,
            "formula": property.to_string(),
            "file": property.span.file,
            "line": property.line,
            "programFiles": Value::from_iter(property.prefix.iter().map(|binding| programs[binding.program].file)),
            "verdict": report.verdict_word(),
            "engine": report.engine,
            "seconds": time.as_secs_f64(),
            "reason": if let Verdict::Unknown(reason) = &report.verdict { Some(reason) } else { None },
            "warnings": syntax_warnings.chain(report.other_warnings()).collect::<Vec<_>>(),
            "cautions": report.cautions.iter().map(caution).chain(report.hints.iter().map(hint)).collect::<Vec<_>>(),
            "diagnosis": diagnosis,
            "explanation": report.explanation,
            "run": report.executions.as_ref().and_then(|executions| self.run(executions)),
        });
        self.results.push(result);
    }

    /// The text of the page.
    pub fn finish(self) -> String {
        let files = self.subject.files.iter().map(|file| json!({"name": file.name(), "text": file.text()}));
        let report = json!({"version": env!("CARGO_PKG_VERSION"), "files": Value::from_iter(files), "results": self.results});
        let lines =
            MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
        let parts = [
            ("{{style}}", STYLE.to_owned()),
            ("{{summary}}", self.summary.replace('&', "&amp;").replace('<', "&lt;")),
            // In JSON a `<` can only stand in a string. Without it, nothing can end the element.
            ("{{report}}", report.to_string().replace('<', "\\u003c")),
            ("{{script}}", lines.collect::<Vec<_>>().join("\n")),
        ];
        // Only the template is searched for the marks, since the user's text may hold them too.
        let (mut page, mut rest) = (String::new(), TEMPLATE);
        for (mark, part) in parts {
            let (before, after) = rest.split_once(mark).unwrap_or((rest, ""));
            page.extend([before, &part]);
            rest = after;
        }
        page + rest
    }

    /// `None` if the evidence is parameters alone.
    fn run(&self, executions: &Executions) -> Option<Value> {
        let named: Vec<usize> = executions.named_traces().map(|(index, _)| index).collect();
        named.first()?;
        let steps = executions.step_count().min(MOST_STEPS);
        let table::Captions { titles, looping, mut sequel } = table::captions(executions, self.subject);
        if steps < executions.step_count() {
            sequel.push(format!(
                "Only the first {steps} of {} steps are shown; `--json` has all.",
                executions.step_count()
            ));
        }
        let variable = |history: &History| {
            let changes = history.changes.iter().take_while(|(row, _)| *row <= steps);
            let (since, values): (Vec<usize>, Vec<String>) =
                changes.map(|(row, datum)| (*row, datum.to_string())).unzip();
            json!({"name": history.name, "since": since, "values": values})
        };
        let trace = |(index, title): (&usize, String)| {
            let trace = &executions.traces[*index];
            let shown = trace.variables.iter().filter(|history| history.is_shown());
            let moves = |step| {
                Value::from_iter(
                    trace.moves_in(step).iter().map(|each| json!([trace.threads[each.thread], each.line])),
                )
            };
            json!({
                "name": trace.name,
                "title": title,
                "file": self.subject.specification.programs[trace.program].file,
                "lines": (!self.subject.is_model(trace.program)).then(|| &trace.lines[..steps]),
                "program": trace.program,
                "lineSets": trace.lines_run.sets,
                "linesRun": &trace.lines_run.of_step[..steps],
                "moves": (!trace.threads.is_empty()).then(|| Value::from_iter((0..steps).map(moves))),
                "lanes": lanes::lanes(trace),
                "variables": Value::from_iter(shown.map(variable)),
            })
        };
        let failure = executions.failure.as_ref();
        let causes = failure.iter().flat_map(|failure| &failure.causes).filter_map(|cause| {
            let trace = named.iter().position(|index| *index == cause.trace)?;
            Some(json!({"trace": trace, "row": cause.row, "variable": cause.variable, "role": cause.role()}))
        });
        Some(json!({
            "traces": Value::from_iter(named.iter().zip(titles).map(trace)),
            "rows": steps + 1,
            "loop": (!looping.is_empty() && looping.start < steps).then_some([looping.start + 1, looping.end]),
            "failing": failure.and_then(|failure| failure.step).filter(|step| *step < steps).map(|step| step + 1),
            "causes": Value::from_iter(causes),
            "notes": sequel,
        }))
    }
}
