//! Executions as plain data, which a worker can send and a report can print.
//!
//! Only changes are stored, so that millions of steps stay small. *Row* 0 is the initial state and row
//! `n + 1` is step `n`.

use std::fmt;

use htsl_syntax::Value;
use serde::{Deserialize, Serialize};

use crate::input::Input;
use crate::report::Failure;

/// Executions that move together: all have the same number of steps.
#[derive(Serialize, Deserialize)]
pub struct Executions {
    pub traces: Vec<Execution>,
    pub sequel: Sequel,
    /// Steps that a shortened table should keep, because a predicate of the property changes there.
    pub notable_steps: Vec<usize>,
    /// Where and why they violate the property, if they do.
    pub failure: Option<Failure>,
}

/// The start of one execution.
#[derive(Serialize, Deserialize)]
pub struct Execution {
    pub name: String,
    /// An index into the specification's programs.
    pub program: usize,
    /// For each step, the source line on which it ends.
    pub lines: Vec<u32>,
    pub variables: Vec<History>,
}

/// The values of one variable.
#[derive(Serialize, Deserialize)]
pub struct History {
    pub name: String,
    /// Whether a table may leave it out: the built-in `done`, for as long as it is false.
    pub built_in: bool,
    /// Each value with the row in which it first shows; the first is for row 0.
    pub changes: Vec<(usize, Datum)>,
}

/// What follows the last step.
#[derive(Serialize, Deserialize)]
pub enum Sequel {
    /// Nothing is claimed.
    Open,
    /// The values repeat exactly, from this step.
    Repeats { loop_start: usize },
    /// A loop goes on for ever, with values that need never repeat.
    Recurs {
        round_start: usize,
        round_length: usize,
        /// What holds before each round, unless that is just `true`.
        condition: Option<String>,
        drift: Vec<Drift>,
    },
}

/// A variable that changes by the same amount in each round.
#[derive(Serialize, Deserialize)]
pub struct Drift {
    pub trace: String,
    pub variable: String,
    pub amount: Datum,
}

/// A value. Those of a bit-vector are integers.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Datum {
    Bool(bool),
    Small(i64),
    /// The decimal digits of an integer beyond `i64`.
    Large(Box<str>),
    /// `3/2` or `4`.
    Real(Box<str>),
    Array(Box<ArrayDatum>),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ArrayDatum {
    pub entries: Vec<(Datum, Datum)>,
    pub otherwise: Datum,
}

impl Executions {
    pub fn step_count(&self) -> usize {
        self.traces.first().map_or(0, |trace| trace.lines.len())
    }

    /// Gives each trace of a NuSMV model the values of step 0 as its initial state, for it has no other.
    pub fn start_models_at_zero(&mut self, input: &Input) {
        let traces = self.traces.iter_mut().filter(|trace| input.is_of_model(trace));
        for History { changes, .. } in traces.flat_map(|trace| &mut trace.variables) {
            if let [_, (row @ 1, _), ..] = &mut changes[..] {
                *row = 0;
                changes.remove(0);
            }
        }
    }

    /// Drops the steps after `step`, and what is claimed of those that follow.
    pub fn stop_after(&mut self, step: usize) {
        for trace in &mut self.traces {
            trace.lines.truncate(step + 1);
            trace
                .variables
                .iter_mut()
                .for_each(|history| history.changes.retain(|(row, _)| *row <= step + 1));
        }
        self.notable_steps.retain(|notable| *notable <= step);
        self.failure.iter_mut().for_each(|failure| failure.causes.retain(|cause| cause.row <= step + 1));
        self.sequel = Sequel::Open;
    }
}

impl History {
    /// The history of `var`, from its value in each row.
    pub fn new<'a>(var: htsl_syntax::Var, rows: impl IntoIterator<Item = &'a Value>) -> History {
        let mut previous = None;
        let changed =
            rows.into_iter().enumerate().filter(|(_, value)| previous.replace(*value) != Some(*value));
        History {
            name: var.name().to_owned(),
            built_in: var == htsl_syntax::Var::done(),
            changes: changed.map(|(row, value)| (row, value.into())).collect(),
        }
    }

    /// The value in `row`, and whether it differs from the one before.
    pub fn at(&self, row: usize) -> (&Datum, bool) {
        let (since, datum) = &self.changes[self.changes.partition_point(|(since, _)| *since <= row) - 1];
        (datum, *since == row && row > 0)
    }
}

impl From<&Value> for Datum {
    fn from(value: &Value) -> Datum {
        let large = || Datum::Large(value.to_string().into());
        match value {
            Value::Bool(value) => Datum::Bool(*value),
            Value::Int(number) => i64::try_from(number).map_or_else(|_| large(), Datum::Small),
            Value::BitVec(_, number) => i64::try_from(number).map_or_else(|_| large(), Datum::Small),
            Value::Real(number) => Datum::Real(number.to_string().into()),
            Value::Array(array) => Datum::Array(Box::new(ArrayDatum {
                entries: array.entries().map(|(index, element)| (index.into(), element.into())).collect(),
                otherwise: array.default_element().into(),
            })),
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Bool(value) => write!(f, "{value}"),
            Datum::Small(number) => write!(f, "{number}"),
            Datum::Large(text) | Datum::Real(text) => f.write_str(text),
            Datum::Array(array) => {
                f.write_str("{")?;
                for (index, element) in &array.entries {
                    write!(f, "{index}: {element}, ")?;
                }
                write!(f, "else: {}}}", array.otherwise)
            }
        }
    }
}
