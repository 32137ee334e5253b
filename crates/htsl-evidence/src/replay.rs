//! Runs each counterexample in the concrete interpreter before anyone believes it, and writes it down.
//!
//! The moves must all be possible. Where the values come round again and no partner is in question,
//! the body must also be false on that lasso, by direct evaluation.

use feasibility::{Budget, Event, Stop};
use htsl_core::{Atom, Op, Origin, Term, Value, Var, VarKind};
use progaut::Move;
use progaut::symbolic::Abandoned;
use rustc_hash::FxHashMap;

use crate::recording::Recording;
use crate::traces::{Continuation, Trace, Traces};
use htsl_problem::Problem;
use htsl_problem::finding::Run;

const MOST_MOVES: usize = 6_000_000;
/// Values that are still to come round get this many rounds, unless these are long or their numbers are.
const MOST_ROUNDS: usize = 20;
const ROUNDS_SHOWN: usize = 3;
const LONG_ROUNDS: usize = 100_000;
const LONG_NUMBER_BITS: usize = 1 << 11;
const LONGEST_NUMBER_BITS: usize = 1 << 20;

/// The universal traces that `run` tells of.
pub fn replay(problem: &Problem, run: &Run, budget: &Budget) -> Result<Traces, Stop> {
    let mut replay = Replay {
        problem,
        recordings: problem
            .universal()
            .iter()
            .map(|trace| Recording::new(&trace.name, &trace.automaton))
            .collect(),
        boundaries: Vec::new(),
        preceding: Vec::new(),
        last_round: None,
        rounds: 0,
        moves: 0,
        moves_in_stem: 0,
        long_numbers: false,
        condition: run.condition,
    };
    let mut end = Err(too_long());
    _ = (run.events)(&mut |event| {
        let result = budget.spend(replay.cost()).and_then(|()| match event {
            Event::Move(trace, next) => replay.take(trace, &next).map(|()| None),
            Event::Round(kind) => replay.begin_round(kind),
        });
        result.transpose().map_or(Ok(()), |result| {
            end = result;
            Err(Abandoned)
        })
    });
    end
}

fn too_long() -> Stop {
    Stop::because("a counterexample was found, but it is too long to replay")
}

fn failed(what: impl std::fmt::Display) -> Stop {
    Stop::fault(format!("a counterexample does not replay: {what}"))
}

struct Replay<'a> {
    problem: &'a Problem,
    recordings: Vec<Recording<'a>>,
    /// The number of steps at the start of each round, of the trace that has most; strictly ascending.
    boundaries: Vec<usize>,
    /// For each boundary, the number of the round before it. A step may begin in one round and end in the
    /// next, so the run goes on alike from two boundaries only if these agree.
    preceding: Vec<Option<usize>>,
    last_round: Option<usize>,
    rounds: usize,
    moves: usize,
    moves_in_stem: usize,
    long_numbers: bool,
    /// What holds at each boundary.
    condition: Term,
}

impl Replay<'_> {
    /// The work of the next event. Each step may keep a copy of each array, and each move computes with the long
    /// numbers, which is paid for now and then.
    fn cost(&self) -> u64 {
        const PERIOD: usize = 64;
        if !self.moves.is_multiple_of(PERIOD) {
            return 1;
        }
        let size = |value: &Value| match value {
            Value::Array(array) => array.entries().count(),
            _ => value.digits() / 64,
        };
        let values = self.recordings.iter().flat_map(|recording| recording.values());
        1 + (values.map(size).sum::<usize>() * PERIOD / 16) as u64
    }

    fn take(&mut self, trace: usize, next: &Move) -> Result<(), Stop> {
        self.moves += 1;
        if self.moves > MOST_MOVES {
            return Err(too_long());
        }
        let recording =
            self.recordings.get_mut(trace).ok_or_else(|| failed("a move of no universal trace"))?;
        let longest = recording.take(next).map_err(failed)?;
        self.long_numbers |= longest > LONG_NUMBER_BITS;
        if longest > LONGEST_NUMBER_BITS {
            return Err(Stop::because(
                "a counterexample was found, but its numbers are too long to write down",
            ));
        }
        Ok(())
    }

    /// The evidence, once enough has been seen.
    fn begin_round(&mut self, kind: usize) -> Result<Option<Traces>, Stop> {
        let counts = || self.recordings.iter().map(|recording| recording.trace.step_count());
        let (fewest, most) = (counts().min().unwrap_or(0), counts().max().unwrap_or(0));
        if self.rounds == 0 {
            self.moves_in_stem = self.moves;
        }
        self.rounds += 1;
        if fewest < most || self.recordings.iter().any(|recording| recording.within_step) {
            // The condition is about a state that no position shows.
            self.condition = true.into();
        }
        if self.boundaries.last().is_none_or(|last| *last < most)
            && self.recordings.iter().all(|recording| !recording.locations.is_empty())
        {
            self.boundaries.push(most);
            self.preceding.push(self.last_round);
        }
        self.last_round = Some(kind);
        let complete = &self.boundaries[..self.boundaries.partition_point(|boundary| *boundary <= fewest)];
        let [_, .., last] = *complete else {
            return if self.rounds > MOST_ROUNDS { Err(failed("its rounds take no step")) } else { Ok(None) };
        };
        let alike = |index: &usize| {
            self.preceding[*index] == self.preceding[complete.len() - 1]
                && self.is_same_after(complete[*index], last)
        };
        let starts: Vec<usize> = (0..complete.len() - 1).filter(alike).map(|index| complete[index]).collect();
        let refutes = |start: &&usize| self.refutes(**start, last);
        if let Some(&start) = starts.iter().rfind(refutes) {
            return Ok(Some(self.lasso(start, last)));
        }
        if !starts.is_empty() {
            if self.rounds > MOST_ROUNDS {
                return Err(failed("it is unfair, or the body holds on it"));
            }
        } else if self.rounds > MOST_ROUNDS
            || (complete.len() > 2 && (self.long_numbers || self.moves - self.moves_in_stem > LONG_ROUNDS))
        {
            let replayed = complete.to_vec();
            return Ok(Some(self.unending(&replayed)));
        }
        Ok(None)
    }

    fn is_same_after(&self, one: usize, other: usize) -> bool {
        self.recordings.iter().all(|recording| recording.is_same_after(one, other))
    }

    /// The value of a term after so many steps.
    fn evaluator(&self) -> impl Fn(usize, Term) -> Value {
        let mut slots: FxHashMap<Var, (&Trace, usize)> = FxHashMap::default();
        for Recording { trace, .. } in &self.recordings {
            slots.extend(
                trace
                    .variables()
                    .iter()
                    .enumerate()
                    .map(|(slot, var)| (var.on_trace(trace.name()), (trace, slot))),
            );
        }
        move |steps: usize, term: Term| {
            term.evaluate(&|var| {
                slots
                    .get(&var)
                    .map_or_else(|| var.sort().zero(), |(trace, slot)| trace.after(steps, *slot).clone())
            })
        }
    }

    /// Whether the lasso is fair, and the body is false on it where no partner is in question.
    fn refutes(&self, loop_start: usize, length: usize) -> bool {
        let after = self.evaluator();
        let recurs = |term: Term| (loop_start..length).any(|position| after(position + 1, term).is_true());
        let mut conditions = self.problem.universal().iter().flat_map(|trace| &trace.fairness);
        let atom = |position: usize, atom: usize| match self.problem.atoms[atom] {
            Atom::Predicate(term) => after(position + 1, term).is_true(),
            Atom::Update { cell, value } => after(position + 1, cell.term()) == after(position, value),
        };
        conditions.all(|condition| recurs(condition.goal) || !recurs(condition.premise))
            && !(self.problem.existential().is_empty()
                && self.problem.body.holds_on_lasso(length, loop_start, atom))
    }

    /// The shortest way to write the lasso whose loop is the steps from `start` up to `end`.
    fn lasso(&mut self, mut start: usize, mut end: usize) -> Traces {
        let length = end - start;
        let repeats = |period: &usize| {
            length.is_multiple_of(*period)
                && (start + period..=end).all(|steps| self.is_same_after(steps - period, steps))
        };
        end = start + (1..=length).find(repeats).unwrap_or(length);
        while start > 0 && self.is_same_after(start, end) {
            (start, end) = (start - 1, end - 1);
        }
        self.traces(end, Continuation::Repeats { loop_start: start })
    }

    /// The variables that change by the same amount in all rounds between `boundaries`, with that amount.
    fn drift(&self, boundaries: &[usize]) -> Vec<(Var, Value)> {
        let mut drift = Vec::new();
        for Recording { trace, .. } in &self.recordings {
            for (slot, var) in trace.variables().iter().enumerate().filter(|(_, var)| var.sort().is_number())
            {
                let change = |round: &[usize]| {
                    Op::Sub.evaluate(2, |index| trace.after(round[1 - index], slot).clone())
                };
                let changes: Vec<Value> = boundaries.windows(2).map(change).collect();
                if changes.len() > 1
                    && changes[0] != var.sort().zero()
                    && changes.iter().all(|change| *change == changes[0])
                {
                    drift.push((var.on_trace(trace.name()), changes[0].clone()));
                }
            }
        }
        drift
    }

    /// The first rounds, with what all those between `boundaries` have in common. A first round that is
    /// unlike the others counts as part of the stem.
    fn unending(&mut self, boundaries: &[usize]) -> Traces {
        let skip = usize::from(self.drift(&boundaries[1..]).len() > self.drift(boundaries).len());
        let boundaries = &boundaries[skip..];
        let drift = self.drift(boundaries);
        let is_users = |var: Var| match self.problem.names.origin(var) {
            Some(origin) => {
                var.kind() == VarKind::Program && !matches!(origin, Origin::Hidden | Origin::Counter)
            }
            None => var.without_trace() == Var::done(),
        };
        let users = |part: &Term| part.variables().into_iter().all(is_users);
        // A system keeps no track of a variable while it is dead, so what it says of one may be false of the program.
        let after = self.evaluator();
        let is_true = move |part: &Term| boundaries.iter().all(|steps| after(*steps, *part).is_true());
        let condition = Term::and(self.condition.conjuncts().into_iter().filter(users).filter(is_true));
        let continuation = Continuation::Recurs {
            round_start: boundaries[0],
            round_length: boundaries[1] - boundaries[0],
            condition,
            drift,
        };
        self.traces(boundaries[ROUNDS_SHOWN.min(boundaries.len() - 1)], continuation)
    }

    fn traces(&mut self, steps: usize, continuation: Continuation) -> Traces {
        let mut traces: Vec<Trace> = self.recordings.drain(..).map(|recording| recording.trace).collect();
        traces.iter_mut().for_each(|trace| trace.truncate(steps));
        Traces { traces, continuation }
    }
}
