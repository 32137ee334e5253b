//! Reads the trace that `simulate --follow` keeps to, from the JSON that `check` and `simulate` write.

use htsl_core::internal::decode_text;
use htsl_core::{Declaration, Diagnostic, Origin, Program, Role, Type, Var};
use hypercheck::{Script, ScriptRow};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

use super::values;

/// A script, and the names in it that the program does not have.
pub struct Followed {
    pub script: Script,
    pub unknown_names: Vec<String>,
}

/// Why a file cannot be followed.
#[derive(Serialize, Deserialize)]
pub enum Unfit {
    NoTrace,
    Malformed(String),
}

impl Unfit {
    /// `trace` is the name that was asked for in `file`.
    pub fn diagnostic(self, file: &str, trace: Option<&str>) -> Diagnostic {
        let refusal = |why: &str| Diagnostic::error(None, format!("cannot follow `{file}`: {why}"));
        let help = r#"give the output of `check --json` or `simulate --json`, or write `{"steps": [{"key": 1}, {"key": 2}]}`"#;
        match (self, trace) {
            (Unfit::NoTrace, None) => refusal("it has no trace").with_help(help),
            (Unfit::NoTrace, Some(name)) => refusal(&format!("it has no trace `{name}`")).with_help(help),
            (Unfit::Malformed(why), _) => refusal(&why),
        }
    }
}

/// The trace called `name` in a file, or its first. A trace that repeats is unrolled to `steps` steps, if that is given.
pub fn parse(
    bytes: &[u8],
    name: Option<&str>,
    program: &Program,
    steps: Option<usize>,
) -> Result<Followed, Unfit> {
    let refusal = Unfit::Malformed;
    let text = decode_text(bytes).ok_or_else(|| refusal("it is a binary file, not text".to_owned()))?;
    let json: Json =
        serde_json::from_str(&text).map_err(|error| refusal(format!("it is not JSON: {error}")))?;
    let (trace, parameters) = find_trace(&json, name).ok_or(Unfit::NoTrace)?;
    let mut reader = Reader::new(program);
    let mut rows = vec![
        reader
            .row(&[parameters, &trace["initial"]], &Json::Null)
            .map_err(|why| refusal(format!("at the start, {why}")))?,
    ];
    for (step, values) in trace["steps"].as_array().into_iter().flatten().enumerate() {
        rows.push(
            reader
                .row(&[values], &trace["moves"][step])
                .map_err(|why| refusal(format!("at step {step}, {why}")))?,
        );
    }
    let loop_start = trace["loop_start"].as_u64().and_then(|start| usize::try_from(start).ok());
    if let (Some(round), Some(steps)) =
        (loop_start.and_then(|start| rows.get(start.saturating_add(1)..)), steps)
    {
        let more: Vec<ScriptRow> = round
            .iter()
            .cycle()
            .take((steps + 1).min(MOST_UNROLLED).saturating_sub(rows.len()))
            .cloned()
            .collect();
        rows.extend(more);
    }
    let mut script = Script::default();
    script.rows = rows;
    Ok(Followed { script, unknown_names: reader.unknown_names })
}

/// A loop is followed for at most this many steps.
const MOST_UNROLLED: usize = 1_000_000;

/// The trace, and the parameters that go with it.
fn find_trace<'a>(json: &'a Json, name: Option<&str>) -> Option<(&'a Json, &'a Json)> {
    if json["steps"].is_array() {
        return Some((json, &json["parameters"]));
    }
    let results = json["results"].as_array().map_or(std::slice::from_ref(json), Vec::as_slice);
    results.iter().find_map(|result| {
        let traces = result["traces"].as_object()?;
        let trace = name.map_or_else(|| traces.values().next(), |name| traces.get(name))?;
        trace["steps"].is_array().then(|| (trace, &result["parameters"]))
    })
}

struct Reader<'a> {
    program: &'a Program,
    variables: FxHashMap<&'a str, Shown>,
    unknown_names: Vec<String>,
    is_at_start: bool,
}

struct Shown {
    columns: Vec<Var>,
    of: Type,
    /// Whether later rows can be kept to. The columns of a sequence that has grown and shrunk are not known.
    is_followed: bool,
}

impl<'a> Reader<'a> {
    fn new(program: &'a Program) -> Reader<'a> {
        let shown = program.declarations.iter().filter(|each| {
            each.origin.is_column() || matches!(each.origin, Origin::Parameter | Origin::Function(_))
        });
        let entry = |each: &'a Declaration| match &each.column_of {
            Some(whole) => {
                let is_followed =
                    !whole.of.has_sequence() || each.role != Role::Cell || each.origin == Origin::InputNow;
                (&*whole.name, Shown { columns: whole.columns.clone(), of: whole.of.clone(), is_followed })
            }
            None => (
                each.var.name(),
                Shown { columns: vec![each.var], of: each.written_type.clone(), is_followed: true },
            ),
        };
        let done =
            (Var::done().name(), Shown { columns: vec![Var::done()], of: Type::BOOL, is_followed: true });
        Reader {
            program,
            variables: shown.map(entry).chain([done]).collect(),
            unknown_names: Vec::new(),
            is_at_start: true,
        }
    }

    /// The row with the values of `objects` and the threads of `moves`, or what is wrong with it.
    fn row(&mut self, objects: &[&Json], moves: &Json) -> Result<ScriptRow, String> {
        let mut row = ScriptRow::default();
        for object in objects.iter().filter(|object| !object.is_null()) {
            let object: &Map<String, Json> =
                object.as_object().ok_or("an object of names and values is due")?;
            for (name, json) in object {
                match self.variables.get(name.as_str()) {
                    Some(Shown { columns, of, is_followed }) => {
                        let values = values::columns(json, of)
                            .ok_or_else(|| format!("the value of `{name}` is no `{of}`"))?;
                        if *is_followed || self.is_at_start {
                            row.values.extend(columns.iter().copied().zip(values));
                        }
                    }
                    None if self.unknown_names.contains(name) => {}
                    None => self.unknown_names.push(name.clone()),
                }
            }
        }
        let thread = |each: &Json| {
            self.program.threads.iter().position(|thread| each["thread"] == thread.name.as_str())
        };
        row.threads.extend(moves.as_array().into_iter().flatten().filter_map(thread));
        self.is_at_start = false;
        Ok(row)
    }
}
