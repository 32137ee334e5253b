//! Proves that there is no counterexample, by IC3 (Bradley, 2011; Eén, Mishchenko and Brayton, 2011).
//!
//! A *round* ends each time that all goals have been met. With finitely many states, no run has infinitely many
//! rounds exactly if none has more than some k (Claessen and Sörensson, 2012). So k rises until a further round is
//! shown unreachable; for a safety property it mostly stays 0. The invariant is then checked by a fresh solver.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;
use std::sync::Arc;

use feasibility::{Budget, Stop};
use htsl_problem::circuit::{Bit, CircuitProof, Stage};
use htsl_problem::finding::{Argument, Finding};

use super::frames::{Cube, Frames, Outcome, is_initial};
use crate::circuit::sat::Sat;
use crate::circuit::sequential::Circuit;

const MOST_ROUNDS: usize = 128;
/// Generalisation gives up after this many literals in a row that must stay.
const MOST_FAILURES: usize = 6;
/// How many states that stand in the way of dropping one literal are blocked themselves.
const MOST_OBSTACLES: usize = 2;

pub fn prove(mut circuit: Circuit, most_bytes: usize, budget: &Budget) -> Result<Finding, Stop> {
    let ends_round = add_round(&mut circuit);
    // Latch k is set once there have been more than k rounds.
    let mut counts: Vec<Bit> = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let rises = circuit.gates.and(counts.last().copied().unwrap_or(Bit::TRUE), ends_round);
        counts.push(circuit.once(rises).now);
    }
    let (cubes, rounds) = Induction {
        frames: Frames::new(&circuit, most_bytes, budget),
        activity: vec![0.0; circuit.gates.list().len()],
        most_obligations: most_bytes / (64 + 4 * circuit.latches.len()),
    }
    .exclude_one(&counts, budget)?;
    let clauses: Vec<Bit> = cubes.iter().map(|cube| !circuit.gates.all(cube.iter().copied())).collect();
    let invariant = circuit.gates.all(clauses);
    let stages =
        counts[..rounds].iter().chain([&Bit::FALSE]).map(|&states| Stage { goal: ends_round, states });
    let proof = circuit.into_proof(invariant, stages.collect());
    confirm(&proof, budget)?;
    Ok(Finding::Proved(Argument::Inductive { clauses: cubes.len(), rounds, proof: Arc::new(proof) }))
}

/// Adds latches that collect the goals, and gives the step in which all have been met. They start again after it.
fn add_round(circuit: &mut Circuit) -> Bit {
    let (goals, before) = match circuit.goals[..] {
        [only] => return only,
        _ => (circuit.goals.clone(), circuit.latches(circuit.goals.len())),
    };
    let mut met: Vec<Bit> = Vec::new();
    for (goal, before) in goals.into_iter().zip(&before) {
        // Nothing counts before the automaton accepts, which keeps most states as they were.
        let now = circuit.gates.and(goal, met.first().copied().unwrap_or(Bit::TRUE));
        met.push(circuit.gates.or(*before, now));
    }
    let is_complete = circuit.gates.all(met.iter().copied());
    let next: Vec<Bit> = met.into_iter().map(|met| circuit.gates.and(met, !is_complete)).collect();
    circuit.connect(&before, &next);
    is_complete
}

struct Induction<'a> {
    frames: Frames<'a>,
    /// For each latch's gate, how much it has been in lemmas of late.
    activity: Vec<f64>,
    most_obligations: usize,
}

impl Induction<'_> {
    /// The cubes that an invariant excludes, and the first of `counts` that is clear in all of it.
    fn exclude_one(mut self, counts: &[Bit], budget: &Budget) -> Result<(Vec<Cube>, usize), Stop> {
        for (rounds, too_many) in counts.iter().enumerate() {
            while self.block([*too_many].into(), self.frames.depth())? {
                if let Some(cubes) = self.frames.extend()? {
                    return Ok((cubes, rounds));
                }
                let depth = self.frames.depth();
                budget.report(format!("no invariant yet, at depth {depth} with up to {rounds} fair rounds"));
            }
        }
        Err(Stop::GaveUp)
    }

    /// Shows that `bad` is not reached within `depth` steps, or says that it is reached.
    fn block(&mut self, bad: Cube, depth: usize) -> Result<bool, Stop> {
        let mut obligations = BinaryHeap::from([(Reverse(depth), 0, bad)]);
        let mut count = 0_u64;
        while let Some((Reverse(level), age, cube)) = obligations.pop() {
            if is_initial(&cube) {
                return Ok(false);
            } else if obligations.len() > self.most_obligations {
                return Err(Stop::GaveUp);
            }
            let blocked_to = match self.frames.blocked_to(&cube, level) {
                Some(level) => level,
                None => match self.frames.step_into(&cube, level)? {
                    Outcome::Impossible(core) => self.learn(core, level, MOST_OBSTACLES)?,
                    Outcome::Possible => {
                        count += 1;
                        obligations.push((Reverse(level - 1), count, self.frames.predecessor(&cube, level)));
                        obligations.push((Reverse(level), age, cube));
                        continue;
                    }
                },
            };
            if blocked_to < depth {
                obligations.push((Reverse(blocked_to + 1), age, cube));
            }
        }
        Ok(true)
    }

    /// Generalises a cube that cannot be entered at `level`, and blocks it as far up as can be. Gives that level.
    fn learn(&mut self, mut cube: Cube, mut level: usize, obstacles: usize) -> Result<usize, Stop> {
        let mut order = cube.to_vec();
        order.sort_by(|one, other| self.activity[one.gate()].total_cmp(&self.activity[other.gate()]));
        let (mut needed, mut failures) = (Vec::new(), 0);
        for bit in order {
            if failures < MOST_FAILURES && cube.contains(&bit) {
                let smaller = cube.iter().copied().filter(|other| *other != bit).collect();
                match self.shrink(smaller, level, &needed, obstacles)? {
                    Some(smaller) => (cube, failures) = (smaller, 0),
                    None => {
                        needed.push(bit);
                        failures += 1;
                    }
                }
            }
        }
        while level < self.frames.depth() {
            let Outcome::Impossible(core) = self.frames.step_into(&cube, level + 1)? else { break };
            (cube, level) = (core, level + 1);
        }
        cube.iter().for_each(|bit| self.activity[bit.gate()] += 1.0);
        self.frames.block(cube, level);
        Ok(level)
    }

    /// A part of `cube` with all that is `needed`, which cannot be entered at `level` (Hassan, Bradley and Somenzi, 2013).
    fn shrink(
        &mut self,
        mut cube: Cube,
        level: usize,
        needed: &[Bit],
        mut obstacles: usize,
    ) -> Result<Option<Cube>, Stop> {
        while !is_initial(&cube) {
            if let Outcome::Impossible(core) = self.frames.step_into(&cube, level)? {
                return Ok(Some(core));
            }
            let (kept, lost): (Vec<Bit>, Vec<Bit>) =
                cube.iter().partition(|bit| self.frames.was_true(**bit, level));
            if obstacles > 0 && level > 1 {
                let obstacle = self.frames.predecessor(&cube, level);
                if !is_initial(&obstacle)
                    && let Outcome::Impossible(core) = self.frames.step_into(&obstacle, level - 1)?
                {
                    obstacles -= 1;
                    self.learn(core, level - 1, 0)?;
                    continue;
                }
            }
            if lost.is_empty() || lost.iter().any(|bit| needed.contains(bit)) {
                break;
            }
            cube = Rc::from(kept);
        }
        Ok(None)
    }
}

/// Checks all that `proof` claims.
pub fn confirm(proof: &CircuitProof, budget: &Budget) -> Result<(), Stop> {
    let mut sat = Sat::new(&proof.gates, budget);
    let (first, now) = (sat.add_step(&proof.latches, None), sat.add_copy([]));
    let next = sat.add_step(&proof.latches, Some(now));
    let mut fails = sat.allows([(first, !proof.invariant)])?;
    sat.require_all(now, &proof.constraints);
    sat.require_all(now, &[proof.invariant]);
    fails |= sat.allows([(next, !proof.invariant)])?;
    let mut before = Bit::TRUE;
    for &Stage { goal, states } in &proof.stages {
        fails |= sat.allows([(now, before), (now, goal), (next, !states)])?;
        fails |= sat.allows([(now, states), (next, !states)])?;
        before = states;
    }
    if fails || before != Bit::FALSE {
        Err(Stop::fault("a proof about the circuit is wrong"))
    } else {
        Ok(())
    }
}
