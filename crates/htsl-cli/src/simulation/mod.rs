//! A seeded random run of one program.
//!
//! A run that blocks or spins goes back to one of its recent choices, and after many failures starts
//! afresh. The search is bounded, so a run that is stuck says nothing about the runs not tried, and
//! one that reaches its last step may still block later.

mod chooser;

use std::collections::VecDeque;

use dashu_base::BitTest;
use htsl_syntax::{Value, Var};
use progaut::{EdgeIndex, Interpreter, NodeIndex, ProgramAutomaton, Statement};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use self::chooser::Chooser;
use crate::executions::History;

/// How many silent edges in a row count as spinning.
pub const LONGEST_STEP: usize = 200_000;

/// The same for a first search, which can then afford to leave many endless loops again.
const LONGEST_SHORT_STEP: usize = 1_000;

/// How many steps past the last one shown must be possible too, so that a doomed run is seldom shown.
const LOOKAHEAD: usize = 8;

const FRESH_STARTS: usize = 20;
const FAILURES_WITHOUT_PROGRESS: usize = 400;
const REMEMBERED_CHOICES: usize = 256;

/// The choices within this many edges of a step's start are forgotten last.
const EARLY_IN_A_STEP: usize = 32;

/// How often an edge with a `*` is taken before the run goes further back.
const TRIES_OF_AN_EDGE: usize = 4;

/// The most bits in a number; repeated squaring passes any memory within a few dozen steps.
const MOST_BITS: usize = 1 << 16;

/// The steps of a run, and why there are no more.
#[derive(Serialize, Deserialize)]
pub struct Run {
    /// For each step, the line on which it ends.
    pub lines: Vec<u32>,
    /// Empty if not even an initial state was found.
    pub variables: Vec<History>,
    pub ending: Ending,
}

/// Why a run has no more steps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ending {
    /// It has as many as were asked for.
    Enough,
    /// The program has ended.
    Done,
    /// No statement could be run at this line.
    Stuck { line: u32 },
    /// No `observe` came within [`LONGEST_STEP`] edges; the last of them was on this line.
    Spins { line: u32 },
    /// A number grew beyond [`MOST_BITS`] on this line.
    Overgrown { line: u32 },
}

/// A run of `automaton` with `steps` steps, or else the longest that was found.
pub fn simulate(automaton: &ProgramAutomaton, steps: usize, seed: u64) -> Run {
    let search = |longest_step| {
        let (chooser, wanted) = (Chooser::new(automaton, seed), steps + LOOKAHEAD);
        Search { automaton, chooser, wanted, longest_step, spins_left: LONGEST_STEP / longest_step }
            .best_attempt()
    };
    let mut best = search(LONGEST_SHORT_STEP);
    if matches!(best.ending, Ending::Spins { .. }) {
        best = best.or_better(search(LONGEST_STEP));
    }
    let Attempt { mut rows, mut ending } = best;
    // A failure within the lookahead is shown where it happens, since those steps lead nowhere.
    if rows.len() > steps + 1 && !matches!(ending, Ending::Stuck { .. } | Ending::Spins { .. }) {
        rows.truncate(steps + 1);
        ending = Ending::Enough;
    }
    let variables = automaton.variables().iter().enumerate().filter(|_| !rows.is_empty());
    Run {
        lines: rows.iter().skip(1).map(|row| row.line).collect(),
        variables: variables
            .map(|(slot, var)| History::new(*var, rows.iter().map(|row| &row.values[slot])))
            .collect(),
        ending,
    }
}

struct Search<'a> {
    automaton: &'a ProgramAutomaton,
    chooser: Chooser<'a>,
    wanted: usize,
    longest_step: usize,
    spins_left: usize,
}

/// The initial state and the state after each step, and what came then.
struct Attempt {
    rows: Vec<Row>,
    ending: Ending,
}

#[derive(Clone)]
struct Row {
    line: u32,
    values: Vec<Value>,
}

/// A state of the run, with the edges that are still to be tried from it.
struct Fork {
    location: NodeIndex,
    values: Vec<Value>,
    row_count: usize,
    silent_edges: usize,
    untried: Vec<EdgeIndex>,
    is_retry: bool,
}

impl Attempt {
    fn failed(&self) -> bool {
        matches!(self.ending, Ending::Stuck { .. } | Ending::Spins { .. })
    }

    fn or_better(self, other: Attempt) -> Attempt {
        if !other.failed() || other.rows.len() >= self.rows.len() { other } else { self }
    }
}

impl Search<'_> {
    fn best_attempt(&mut self) -> Attempt {
        let mut best = self.attempt();
        for _ in 1..FRESH_STARTS {
            if !best.failed() || self.spins_left == 0 {
                break;
            }
            best = best.or_better(self.attempt());
        }
        best
    }

    /// A depth-first search from the entry.
    fn attempt(&mut self) -> Attempt {
        let mut interpreter = Interpreter::new(self.automaton);
        let mut rows: Vec<Row> = Vec::new();
        let mut forks = VecDeque::from([self.fork(&interpreter, 0, 0)]);
        let mut furthest: Option<(Attempt, usize)> = None;
        // How many of `rows` are known to be those of the furthest failure too.
        let mut shared_rows = 0;
        let mut failures = 0;
        while let Some(fork) =
            forks.back_mut().filter(|_| failures < FAILURES_WITHOUT_PROGRESS && self.spins_left > 0)
        {
            let Some(edge) = fork.untried.pop() else { break };
            let (line, observes) = (self.automaton.graph()[edge].line, self.automaton.graph()[edge].observes);
            interpreter.restore(fork.location, &fork.values);
            rows.truncate(fork.row_count);
            shared_rows = shared_rows.min(rows.len());
            let silent_edges = if observes { 0 } else { fork.silent_edges + 1 };
            let taken =
                self.chooser.take(&mut interpreter, edge, std::mem::replace(&mut fork.is_retry, true));
            if fork.untried.is_empty() {
                forks.pop_back();
            }
            if taken && interpreter.values().iter().any(is_overgrown) {
                return Attempt { rows, ending: Ending::Overgrown { line } };
            }
            if taken && (observes || rows.is_empty()) {
                rows.push(Row { line, values: interpreter.values().to_vec() });
                if interpreter.value(Var::done()).is_true() {
                    return Attempt { rows, ending: Ending::Done };
                }
                if rows.len() > self.wanted {
                    return Attempt { rows, ending: Ending::Enough };
                }
            }
            let next = taken.then(|| self.fork(&interpreter, rows.len(), silent_edges));
            let ending = match next.filter(|next| !next.untried.is_empty()) {
                None => Ending::Stuck { line },
                Some(_) if silent_edges >= self.longest_step => {
                    self.spins_left -= 1;
                    forget_choices_in_loop(&mut forks, rows.len());
                    Ending::Spins { line }
                }
                Some(next) => {
                    if forks.len() >= REMEMBERED_CHOICES {
                        let middle = REMEMBERED_CHOICES / 2;
                        forks.remove(if forks[middle].silent_edges > EARLY_IN_A_STEP { middle } else { 0 });
                    }
                    forks.push_back(next);
                    continue;
                }
            };
            failures += 1;
            let (attempt, depth) = furthest.get_or_insert((Attempt { rows: Vec::new(), ending }, 0));
            if (rows.len(), silent_edges) > (attempt.rows.len(), *depth) {
                if rows.len() > attempt.rows.len() {
                    failures = 0;
                    self.spins_left = self.spins_left.max(LONGEST_STEP / self.longest_step - 1);
                }
                attempt.rows.truncate(shared_rows);
                attempt.rows.extend_from_slice(&rows[shared_rows..]);
                (attempt.ending, *depth, shared_rows) = (ending, silent_edges, rows.len());
            }
        }
        furthest.map_or(Attempt { rows, ending: Ending::Stuck { line: 1 } }, |(attempt, _)| attempt)
    }

    /// The interpreter's state, with the edges that leave it in random order. An edge whose leading
    /// `assume` is false is left out, unless all are, so that a test's other branch is no failure.
    fn fork(&mut self, interpreter: &Interpreter, row_count: usize, silent_edges: usize) -> Fork {
        let automaton = self.automaton;
        let mut edges: Vec<EdgeIndex> = automaton.edges_from(interpreter.location()).collect();
        let is_open = |edge: &EdgeIndex| match automaton.graph()[*edge].statements.first() {
            Some(Statement::Assume(condition)) => interpreter.evaluate(*condition).is_true(),
            _ => true,
        };
        if edges.len() > 1 && edges.iter().any(is_open) {
            edges.retain(is_open);
        }
        self.chooser.shuffle(&mut edges);
        let choosing: Vec<EdgeIndex> =
            edges.iter().copied().filter(|edge| self.chooser.chooses(*edge)).collect();
        let untried = [choosing.repeat(TRIES_OF_AN_EDGE - 1), edges].concat();
        let values = interpreter.values().to_vec();
        Fork { location: interpreter.location(), values, row_count, silent_edges, untried, is_retry: false }
    }
}

/// Drops the choices of the current step that lie in the loop in which it spins, since they would most
/// likely spin again.
fn forget_choices_in_loop(forks: &mut VecDeque<Fork>, row_count: usize) {
    let is_late = |fork: &&Fork| fork.row_count == row_count && fork.silent_edges > EARLY_IN_A_STEP;
    let in_loop: FxHashSet<NodeIndex> = forks.iter().filter(is_late).map(|fork| fork.location).collect();
    forks.retain(|fork| fork.row_count < row_count || !in_loop.contains(&fork.location));
}

fn is_overgrown(value: &Value) -> bool {
    match value {
        Value::Int(number) => number.bit_len() > MOST_BITS,
        Value::Real(number) => number.numerator().bit_len().max(number.denominator().bit_len()) > MOST_BITS,
        Value::Bool(_) | Value::BitVec(..) | Value::Array(_) => false,
    }
}
