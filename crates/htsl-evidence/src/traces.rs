//! Executions as evidence: the values at each position, and how they go on for ever.

use htsl_core::{Term, Value, Var};
use progaut::Move;

/// A trace keeps this many of its moves.
const MOST_MOVES: usize = 20_000;

/// Executions that move together. All have the same number of steps, at least one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Traces {
    /// One a quantified trace, in the order of the quantifiers.
    pub traces: Vec<Trace>,
    /// What follows the last step.
    pub continuation: Continuation,
}

/// How executions go on after the steps that are written out.
#[derive(Clone, Debug)]
pub enum Continuation {
    /// The values repeat exactly.
    Repeats {
        /// The step that follows the last one.
        loop_start: usize,
    },
    /// The steps from `round_start` on are the first rounds of a loop that can be taken for ever,
    /// with values that need never repeat.
    Recurs {
        /// The first step of the first round.
        round_start: usize,
        /// The number of steps in the first round.
        round_length: usize,
        /// What holds before each round; just `true` where a round starts within a step.
        condition: Term,
        /// The variables `x[A]` that change by the same amount in each round shown, with that amount.
        drift: Vec<(Var, Value)>,
    },
}

/// The start of one execution.
#[derive(Clone, Debug)]
pub struct Trace {
    name: String,
    variables: Vec<Var>,
    /// For each variable, its values, each with the number of steps after which it first shows.
    changes: Vec<Vec<(usize, Value)>>,
    lines: Vec<u32>,
    lines_run: LinesRun,
    moves: Vec<Move>,
    thread_moves: Vec<ThreadMove>,
}

/// The source lines that each step runs.
#[derive(Clone, Debug, Default)]
struct LinesRun {
    /// Those of one step after those of another.
    all: Vec<u32>,
    /// For each step, where its lines end in `all`.
    ends: Vec<usize>,
    /// Those of the step that is under way.
    current: Vec<u32>,
}

impl LinesRun {
    /// Without a `last` line, what has run is the set-up of the initial state, which is no step.
    fn end_step(&mut self, last: Option<u32>) {
        if let Some(last) = last {
            self.current.push(last);
            self.current.sort_unstable();
            self.current.dedup();
            self.all.extend_from_slice(&self.current);
            self.ends.push(self.all.len());
        }
        self.current.clear();
    }
}

/// One edge that a thread takes: a move, or a part of an `atomic` block with branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ThreadMove {
    /// The step that it belongs to.
    pub step: usize,
    /// An index into [`Program::threads`](htsl_core::Program::threads).
    pub thread: usize,
    /// Its source line.
    pub line: u32,
    /// Whether the step ends with it.
    pub ends_step: bool,
}

impl Trace {
    pub(crate) fn new(name: &str, variables: &[Var]) -> Trace {
        let changes = vec![Vec::new(); variables.len()];
        Trace {
            name: name.to_owned(),
            variables: variables.to_vec(),
            changes,
            lines: Vec::new(),
            lines_run: LinesRun::default(),
            moves: Vec::new(),
            thread_moves: Vec::new(),
        }
    }

    pub(crate) fn record_thread_move(&mut self, next: ThreadMove) {
        self.thread_moves.push(next);
    }

    /// Notes that the step which is under way runs a statement on `line`.
    pub(crate) fn record_line(&mut self, line: u32) {
        self.lines_run.current.push(line);
    }

    /// Adds a step that ends on `line`, or without one the initial state. Gives the values that changed.
    pub(crate) fn record<'a>(&mut self, line: Option<u32>, values: &'a [Value]) -> Vec<&'a Value> {
        self.lines.extend(line);
        self.lines_run.end_step(line);
        let mut changed = Vec::new();
        for (changes, value) in self.changes.iter_mut().zip(values) {
            if changes.last().is_none_or(|(_, last)| last != value) {
                changes.push((self.lines.len(), value.clone()));
                changed.push(value);
            }
        }
        changed
    }

    pub(crate) fn record_move(&mut self, next: &Move) {
        self.moves.extend((self.moves.len() < MOST_MOVES).then(|| next.clone()));
    }

    /// The first moves of the run, which may end before the steps do or go beyond them.
    pub(crate) fn moves(&self) -> &[Move] {
        &self.moves
    }

    pub(crate) fn truncate(&mut self, steps: usize) {
        self.lines.truncate(steps);
        self.lines_run.ends.truncate(steps);
        self.thread_moves.truncate(self.thread_moves.partition_point(|each| each.step < steps));
        self.changes
            .iter_mut()
            .for_each(|changes| changes.truncate(changes.partition_point(|(since, _)| *since <= steps)));
    }

    /// The name of the quantified trace; for TSL(T), that of the program.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The variables of the program's [declarations](htsl_core::Program::declarations), in order, and then `done`. They carry no trace.
    pub fn variables(&self) -> &[Var] {
        &self.variables
    }

    /// The number of steps.
    pub fn step_count(&self) -> usize {
        self.lines.len()
    }

    /// The source line on which `step` ends.
    pub fn line(&self, step: usize) -> u32 {
        self.lines[step]
    }

    /// The source lines that `step` runs, each once and in ascending order.
    #[doc(hidden)]
    pub fn lines_run(&self, step: usize) -> &[u32] {
        let LinesRun { all, ends, .. } = &self.lines_run;
        let start = if step == 0 { 0 } else { ends[step - 1] };
        &all[start..ends[step]]
    }

    /// What the threads do, in order. Empty for a program without `par`.
    pub fn thread_moves(&self) -> &[ThreadMove] {
        &self.thread_moves
    }

    /// The value of the variable with this index in the initial state, position −1.
    pub fn initial(&self, variable: usize) -> &Value {
        self.after(0, variable)
    }

    /// The value of the variable with this index at position `step`.
    pub fn value(&self, step: usize, variable: usize) -> &Value {
        self.after(step + 1, variable)
    }

    pub(crate) fn after(&self, steps: usize, variable: usize) -> &Value {
        let changes = &self.changes[variable];
        &changes[changes.partition_point(|(since, _)| *since <= steps) - 1].1
    }
}
