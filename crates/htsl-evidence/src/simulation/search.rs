//! A bounded depth-first search for a run. One that blocks or spins goes back to one of its recent choices, and after
//! many failures starts afresh.

use std::collections::VecDeque;

use htsl_core::{Value, Var};
use progaut::{EdgeIndex, Interpreter, Move, NodeIndex, ProgramAutomaton, Statement};
use rustc_hash::FxHashSet;

use super::chooser::Chooser;
use super::ending::{Ending, LONGEST_STEP};
use super::script::Script;

const FRESH_STARTS: usize = 20;
const FAILURES_WITHOUT_PROGRESS: usize = 400;
const REMEMBERED_CHOICES: usize = 256;

/// The choices within this many edges of a step's start are forgotten last.
const EARLY_IN_A_STEP: usize = 32;

/// How often an edge with a `*` is taken before the run goes further back.
const TRIES_OF_AN_EDGE: usize = 4;

/// The most bits in a number; repeated squaring passes any memory within a few dozen steps.
const MOST_BITS: usize = 1 << 16;

pub struct Search<'a> {
    automaton: &'a ProgramAutomaton,
    chooser: Chooser<'a>,
    script: &'a Script,
    /// Whether a row that differs from the script is a failure.
    is_strict: bool,
    longest_step: usize,
    spins_left: usize,
}

/// The moves up to some position, and what came then.
#[derive(Clone, Default)]
pub struct Attempt {
    pub moves: Vec<Move>,
    /// The initial state and the steps.
    pub rows: usize,
    /// `None` if it has all the rows that were wanted.
    pub ending: Option<Ending>,
}

/// How far a run is.
#[derive(Clone, Copy, Default)]
struct Progress {
    rows: usize,
    /// The moves up to the last row.
    moves: usize,
    /// The moves since then.
    silent_edges: usize,
    /// Those of them that threads have made.
    thread_moves: usize,
}

/// A state of the run, with the edges that are still to be tried from it.
struct Fork {
    location: NodeIndex,
    values: Vec<Value>,
    progress: Progress,
    untried: Vec<EdgeIndex>,
    is_retry: bool,
}

impl Attempt {
    pub fn failed(&self) -> bool {
        matches!(self.ending, Some(Ending::Stuck(_) | Ending::Spins(_)))
    }

    pub fn or_better(self, other: Attempt) -> Attempt {
        if !other.failed() || other.rows >= self.rows { other } else { self }
    }
}

impl<'a> Search<'a> {
    pub fn new(
        automaton: &'a ProgramAutomaton,
        chooser: Chooser<'a>,
        script: &'a Script,
        longest_step: usize,
    ) -> Search<'a> {
        Search {
            automaton,
            chooser,
            script,
            is_strict: false,
            longest_step,
            spins_left: LONGEST_STEP / longest_step,
        }
    }

    /// As many of the script's first `rows` as can be found exactly.
    pub fn following(self, rows: usize) -> Attempt {
        Search { is_strict: true, ..self }.continuing(&Attempt::default(), rows)
    }

    /// `start`, and as many further rows as can be found, up to `rows` in all.
    pub fn continuing(mut self, start: &Attempt, rows: usize) -> Attempt {
        if start.ending == Some(Ending::Done) {
            return start.clone();
        }
        let mut best = self.attempt(start, rows);
        for _ in 1..FRESH_STARTS {
            if !best.failed() || self.spins_left == 0 {
                break;
            }
            best = best.or_better(self.attempt(start, rows));
        }
        best
    }

    fn attempt(&mut self, start: &Attempt, wanted_rows: usize) -> Attempt {
        let mut interpreter = Interpreter::new(self.automaton);
        let mut moves = start.moves.clone();
        moves.iter().for_each(|next| _ = interpreter.take(next));
        let mut forks =
            VecDeque::from([self.fork(
                &interpreter,
                Progress { rows: start.rows, moves: moves.len(), ..Progress::default() },
            )]);
        let mut furthest = Furthest {
            attempt: Attempt { ending: None, ..start.clone() },
            silent_edges: 0,
            shared_moves: moves.len(),
        };
        let mut failures = 0;
        while let Some(fork) =
            forks.back_mut().filter(|_| failures < FAILURES_WITHOUT_PROGRESS && self.spins_left > 0)
        {
            let Some(edge) = fork.untried.pop() else { break };
            let (line, before) = (self.automaton.graph()[edge].line, fork.progress);
            interpreter.restore(fork.location, &fork.values);
            moves.truncate(before.moves + before.silent_edges);
            furthest.shared_moves = furthest.shared_moves.min(moves.len());
            let is_retry = std::mem::replace(&mut fork.is_retry, true);
            let taken =
                self.chooser.take(&mut interpreter, edge, self.script.rows.get(before.rows), is_retry);
            if fork.untried.is_empty() {
                forks.pop_back();
            }
            let finished = |mut moves: Vec<Move>, reached: Progress, ending| {
                moves.truncate(reached.moves);
                Attempt { moves, rows: reached.rows, ending }
            };
            if taken.is_some() && interpreter.values().iter().any(|value| value.digits() > MOST_BITS) {
                return finished(moves, before, Some(Ending::Overgrown(line)));
            }
            let after = self.progress_after(before, edge);
            let taken = taken
                .filter(|_| after.rows == before.rows || self.keeps_to_script(&interpreter, before.rows));
            let next = taken.is_some().then(|| self.fork(&interpreter, after));
            moves.extend(taken);
            let reached =
                if next.is_some() { after } else { Progress { silent_edges: after.silent_edges, ..before } };
            if reached.rows > before.rows && interpreter.value(Var::done()).is_true() {
                return finished(moves, reached, Some(Ending::Done));
            } else if reached.rows >= wanted_rows {
                return finished(moves, reached, None);
            }
            let ending = match next.filter(|next| !next.untried.is_empty()) {
                None => Ending::Stuck(line),
                Some(_) if reached.silent_edges >= self.longest_step => {
                    self.spins_left -= 1;
                    forget_choices_in_loop(&mut forks, reached.rows);
                    Ending::Spins(line)
                }
                Some(next) => {
                    remember(&mut forks, next);
                    continue;
                }
            };
            failures += 1;
            if reached.rows > furthest.attempt.rows {
                failures = 0;
                self.spins_left = self.spins_left.max(LONGEST_STEP / self.longest_step - 1);
            }
            furthest.note(&moves, reached, ending);
        }
        Attempt { ending: furthest.attempt.ending.or(Some(Ending::Stuck(1))), ..furthest.attempt }
    }

    fn progress_after(&self, before: Progress, edge: EdgeIndex) -> Progress {
        let silent_edges = before.silent_edges + 1;
        if self.automaton.graph()[edge].observes || before.rows == 0 {
            return Progress {
                rows: before.rows + 1,
                moves: before.moves + silent_edges,
                ..Progress::default()
            };
        }
        Progress {
            silent_edges,
            thread_moves: before.thread_moves + usize::from(self.automaton.thread(edge).is_some()),
            ..before
        }
    }

    fn keeps_to_script(&self, interpreter: &Interpreter, row: usize) -> bool {
        let mut values = self.script.rows.get(row).into_iter().flat_map(|row| &row.values);
        !self.is_strict || values.all(|(var, value)| interpreter.value(*var) == *value)
    }

    /// The interpreter's state, with the edges that leave it in random order, but those of the script's thread first.
    /// An edge with a false `assume` at its start is left out, unless all are, so that a test's other branch is no failure.
    fn fork(&mut self, interpreter: &Interpreter, progress: Progress) -> Fork {
        let automaton = self.automaton;
        let mut edges: Vec<EdgeIndex> = automaton.edges_from(interpreter.location()).collect();
        let is_open = |edge: &EdgeIndex| {
            let test = |statement: &Statement| {
                if let Statement::Assume(test) = statement { Some(*test) } else { None }
            };
            automaton.graph()[*edge]
                .statements
                .iter()
                .map_while(test)
                .all(|test| interpreter.evaluate(test).is_true())
        };
        if edges.len() > 1 && edges.iter().any(is_open) {
            edges.retain(is_open);
        }
        self.chooser.shuffle(&mut edges);
        let choosing: Vec<EdgeIndex> =
            edges.iter().copied().filter(|edge| self.chooser.chooses(*edge)).collect();
        let mut untried = [choosing.repeat(TRIES_OF_AN_EDGE - 1), edges].concat();
        if let Some(thread) =
            self.script.rows.get(progress.rows).and_then(|row| row.threads.get(progress.thread_moves))
        {
            untried.sort_by_key(|edge| automaton.thread(*edge) == Some(*thread));
        }
        Fork {
            location: interpreter.location(),
            values: interpreter.values().to_vec(),
            progress,
            untried,
            is_retry: false,
        }
    }
}

/// The failure that came latest.
struct Furthest {
    attempt: Attempt,
    silent_edges: usize,
    /// How many of its moves are known to be those of the present run too.
    shared_moves: usize,
}

impl Furthest {
    fn note(&mut self, moves: &[Move], reached: Progress, ending: Ending) {
        if self.attempt.ending.is_none()
            || (reached.rows, reached.silent_edges) > (self.attempt.rows, self.silent_edges)
        {
            self.attempt.moves.truncate(self.shared_moves.min(reached.moves));
            self.attempt.moves.extend_from_slice(&moves[self.attempt.moves.len()..reached.moves]);
            (self.attempt.rows, self.attempt.ending) = (reached.rows, Some(ending));
            (self.silent_edges, self.shared_moves) = (reached.silent_edges, reached.moves);
        }
    }
}

fn remember(forks: &mut VecDeque<Fork>, next: Fork) {
    if forks.len() >= REMEMBERED_CHOICES {
        let middle = REMEMBERED_CHOICES / 2;
        forks.remove(if forks[middle].progress.silent_edges > EARLY_IN_A_STEP { middle } else { 0 });
    }
    forks.push_back(next);
}

/// Drops the choices of the current step that lie in the loop in which it spins, since they would most
/// likely spin again.
fn forget_choices_in_loop(forks: &mut VecDeque<Fork>, rows: usize) {
    let is_late = |fork: &&Fork| fork.progress.rows == rows && fork.progress.silent_edges > EARLY_IN_A_STEP;
    let in_loop: FxHashSet<NodeIndex> = forks.iter().filter(is_late).map(|fork| fork.location).collect();
    forks.retain(|fork| fork.progress.rows < rows || !in_loop.contains(&fork.location));
}
