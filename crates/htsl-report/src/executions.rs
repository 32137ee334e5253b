//! Executions as plain data, which one process can send and another can show.
//!
//! Only changes are stored, so that millions of steps stay small. *Row* 0 is the initial state and row
//! `n + 1` is step `n`.

use htsl_core::{Declaration, Origin, Program, Type, Value, Var};
use hypercheck::Trace;
use hypercheck::thread_name;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::datum::Datum;
use crate::failure::Failure;
use crate::lines_run::LinesRun;
use crate::subject::{Subject, is_called};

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
    pub lines_run: LinesRun,
    /// Those that the user has declared. None at all in a trace that only holds `parameters`.
    pub variables: Vec<History>,
    /// The parameters, functions and quantified values that it holds.
    pub parameters: Vec<Parameter>,
    /// The names of the program's threads; empty without `par`.
    pub threads: Vec<String>,
    /// What they do, in order.
    pub moves: Vec<Move>,
    /// What happens in its first steps.
    pub turns: Vec<Turn>,
    pub messages: Vec<Message>,
}

/// What one turn puts into a sequence or a set, and another takes. Its ends are indices of turns.
#[derive(Serialize, Deserialize)]
pub struct Message {
    pub from: usize,
    pub to: usize,
    pub through: String,
}

/// The moves that one thread makes in a row, within one step.
#[derive(Serialize, Deserialize)]
pub struct Turn {
    pub step: usize,
    /// Its index among the program's threads, and its name. That of a thread of a family has its number.
    pub thread: Option<(usize, String)>,
    pub line: u32,
    /// The calls, the branches or the statement that tell most of it.
    pub deeds: String,
}

/// A value that is fixed for all time.
#[derive(Serialize, Deserialize)]
pub struct Parameter {
    pub name: String,
    /// For a function, how many levels of `value` are its arguments.
    pub arity: usize,
    pub value: Datum,
}

/// See [`hypercheck::ThreadMove`].
#[derive(Serialize, Deserialize)]
pub struct Move {
    pub step: usize,
    pub thread: usize,
    pub line: u32,
    pub ends_step: bool,
}

/// The values of one variable.
#[derive(Serialize, Deserialize)]
pub struct History {
    pub name: String,
    /// Whether a table may leave it out: the built-in `done` or `deadlocked`, for as long as it is false.
    pub built_in: bool,
    /// Whether it is a local, which is not worth listing among the variables that never change.
    pub is_local: bool,
    /// For a local, the rows in which it gets a value that no later step reads.
    pub dead_rows: Vec<usize>,
    /// Whether the user has asked for it; `None` if for no variable at all.
    pub is_picked: Option<bool>,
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

impl Executions {
    /// Runs of which nothing more is claimed.
    pub fn open(traces: Vec<Execution>, subject: &Subject) -> Executions {
        let mut executions =
            Executions { traces, sequel: Sequel::Open, notable_steps: Vec::new(), failure: None };
        executions.start_models_at_zero(subject);
        executions
    }

    pub fn step_count(&self) -> usize {
        self.traces.first().map_or(0, |trace| trace.lines.len())
    }

    /// Gives each trace of a NuSMV model the values of step 0 as its initial state, for it has no other.
    pub fn start_models_at_zero(&mut self, subject: &Subject) {
        let traces = self.traces.iter_mut().filter(|trace| subject.is_model(trace.program));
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

    /// Leaves only the variables with these names to be seen. `t` also stands for `t@1` and `t'`.
    pub fn pick(&mut self, names: &[String]) {
        for history in self.traces.iter_mut().flat_map(|trace| &mut trace.variables) {
            history.is_picked = Some(names.iter().any(|name| is_called(&history.name, name)));
        }
    }

    /// The traces that the user has named, each with its index.
    pub fn named_traces(&self) -> impl Iterator<Item = (usize, &Execution)> {
        self.traces.iter().enumerate().filter(|(_, trace)| !trace.variables.is_empty())
    }

    /// The values that are the same on all traces, each once.
    pub fn parameters(&self) -> Vec<&Parameter> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.traces
            .iter()
            .flat_map(|trace| &trace.parameters)
            .filter(|parameter| seen.insert(&parameter.name))
            .collect()
    }
}

impl Execution {
    /// What the source shows of `trace`, a run of the program with this index among `programs`. `is_bound` tells the
    /// quantified values that lie on it.
    pub fn new(
        trace: &Trace,
        programs: &[Program],
        index: usize,
        is_bound: impl Fn(Var) -> bool,
    ) -> Execution {
        let (program, steps) = (&programs[index], 0..trace.step_count());
        let declared: FxHashMap<Var, _> = program.declarations.iter().map(|each| (each.var, each)).collect();
        let (mut variables, mut parameters) = (Vec::new(), Vec::new());
        // A model has no statements to tell of.
        let story = if program.starts_at_position_zero {
            Default::default()
        } else {
            trace.story(program, Datum::text_of_columns)
        };
        let slots: FxHashMap<Var, usize> = trace.variables().iter().copied().zip(0..).collect();
        for var in trace.variables() {
            let Some(Declaration { origin, written_type, column_of, .. }) = declared.get(var) else {
                if *var == Var::done() {
                    let history = History::new(var.name(), &Type::BOOL, trace, &[slots[var]]);
                    variables.push(History { built_in: true, ..history });
                }
                continue;
            };
            let (name, of, columns) = match column_of {
                Some(whole) => (&*whole.name, &whole.of, &whole.columns[..]),
                None => (var.name(), written_type, std::slice::from_ref(var)),
            };
            let own: Option<Vec<usize>> = columns.iter().map(|column| slots.get(column).copied()).collect();
            let Some(own) = own.filter(|_| columns[0] == *var) else { continue };
            if origin.is_column() {
                let (built_in, is_local) = (*origin == Origin::Deadlocked, *origin == Origin::Local);
                let mut history = History { built_in, is_local, ..History::new(name, of, trace, &own) };
                let is_dead = |row: &usize| {
                    is_local
                        && *row <= story.steps
                        && !columns.iter().any(|column| story.carried.contains(&(*column, row - 1)))
                };
                history.dead_rows =
                    history.changes[1..].iter().map(|(row, _)| *row).filter(is_dead).collect();
                variables.push(history);
            } else if matches!(origin, Origin::Parameter | Origin::Function(_)) || is_bound(*var) {
                let arity = if let Origin::Function(arity) = origin { *arity } else { 0 };
                let value = Datum::of_columns(&values_in_row(trace, &own, 0), of);
                parameters.push(Parameter { name: name.to_owned(), arity, value });
            }
        }
        let moves = trace.thread_moves().iter().map(|each| Move {
            step: each.step,
            thread: each.thread,
            line: each.line,
            ends_step: each.ends_step,
        });
        Execution {
            name: trace.name().to_owned(),
            program: index,
            lines: steps.map(|step| trace.line(step)).collect(),
            lines_run: LinesRun::new(trace, |step| {
                let turns = &story.turns[story.turns.partition_point(|turn| turn.step < step)..];
                turns
                    .iter()
                    .take_while(|turn| turn.step == step)
                    .flat_map(|turn| turn.lines.iter().copied())
                    .collect()
            }),
            messages: Vec::from_iter(story.messages.into_iter().map(|message| Message {
                from: message.from,
                to: message.to,
                through: message.through,
            })),
            variables,
            parameters,
            threads: program.threads.iter().map(|thread| thread.name.clone()).collect(),
            moves: moves.collect(),
            turns: Vec::from_iter(story.turns.into_iter().map(|turn| {
                Turn {
                    step: turn.step,
                    thread: turn
                        .thread
                        .map(|index| (index, thread_name(&program.threads[index], turn.member.as_ref()))),
                    line: turn.line,
                    deeds: turn.deeds,
                }
            })),
        }
    }

    pub fn turns_in(&self, step: usize) -> &[Turn] {
        let before = |step: usize| self.turns.partition_point(|each| each.step < step);
        &self.turns[before(step)..before(step + 1)]
    }

    /// The moves of the threads within `step`.
    pub fn moves_in(&self, step: usize) -> &[Move] {
        let before = |step: usize| self.moves.partition_point(|each| each.step < step);
        &self.moves[before(step)..before(step + 1)]
    }

    /// The thread whose move ends `step`. There is none in a deadlock.
    pub fn thread_ending(&self, step: usize) -> Option<&str> {
        self.moves_in(step).last().filter(|last| last.ends_step).map(|last| &*self.threads[last.thread])
    }
}

impl Parameter {
    /// Each side of `n = 3`, or of `f(1, _) = 2` and the other cases of a function. The first case that fits counts.
    pub fn cases(&self) -> Vec<(String, &Datum)> {
        let mut cases = vec![(Vec::new(), &self.value)];
        for _ in 0..self.arity {
            let mut longer = Vec::new();
            for (arguments, value) in cases {
                let Datum::Array(array) = value else { continue };
                let entries = array.entries.iter().map(|(index, element)| (index.to_string(), element));
                let all = entries.chain((!array.is_complete).then(|| ("_".to_owned(), &array.otherwise)));
                longer
                    .extend(all.map(|(argument, element)| ([&arguments[..], &[argument]].concat(), element)));
            }
            cases = longer;
        }
        let applied = |arguments: Vec<String>| {
            if self.arity == 0 {
                self.name.clone()
            } else {
                format!("{}({})", self.name, arguments.join(", "))
            }
        };
        cases.into_iter().map(|(arguments, value)| (applied(arguments), value)).collect()
    }
}

impl History {
    /// The history of the variable `name` of the type `of`, whose columns have these slots in `trace`.
    fn new(name: &str, of: &Type, trace: &Trace, slots: &[usize]) -> History {
        let differs =
            |row: usize, slot: &usize| value_in_row(trace, *slot, row) != value_in_row(trace, *slot, row - 1);
        let changed =
            (0..=trace.step_count()).filter(|row| *row == 0 || slots.iter().any(|slot| differs(*row, slot)));
        let mut changes: Vec<(usize, Datum)> =
            changed.map(|row| (row, Datum::of_columns(&values_in_row(trace, slots, row), of))).collect();
        // Several values of the core may stand for one of the source.
        changes.dedup_by(|later, earlier| later.1 == earlier.1);
        let name = name.to_owned();
        History { name, built_in: false, is_local: false, dead_rows: Vec::new(), is_picked: None, changes }
    }

    /// Whether it has a column where there is room for all.
    pub fn is_shown(&self) -> bool {
        self.is_picked.unwrap_or(!self.built_in || self.changes.len() > 1)
    }

    /// Whether its value in `row` is worth telling, if it is a new one.
    pub fn is_told_in(&self, row: usize) -> bool {
        let is_idle = if row == 0 {
            self.built_in || self.is_local
        } else {
            self.dead_rows.binary_search(&row).is_ok()
        };
        self.is_picked.unwrap_or(!is_idle)
    }

    /// The value in `row`, and whether it differs from the one before.
    pub fn at(&self, row: usize) -> (&Datum, bool) {
        let (since, datum) = &self.changes[self.changes.partition_point(|(since, _)| *since <= row) - 1];
        (datum, *since == row && row > 0)
    }
}

fn value_in_row(trace: &Trace, slot: usize, row: usize) -> &Value {
    row.checked_sub(1).map_or_else(|| trace.initial(slot), |step| trace.value(step, slot))
}

pub(crate) fn values_in_row<'a>(trace: &'a Trace, slots: &[usize], row: usize) -> Vec<&'a Value> {
    slots.iter().map(|slot| value_in_row(trace, *slot, row)).collect()
}
