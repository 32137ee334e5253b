//! Proves that there is no counterexample, by IC3 (Bradley, 2011; Eén, Mishchenko and Brayton, 2011).
//!
//! A *round* ends each time that all goals have been met. With finitely many states, no run has infinitely many
//! rounds exactly if none has more than some k (Claessen and Sörensson, 2012). So k rises until a further round is
//! shown unreachable; for a safety property it mostly stays 0. The invariant is then checked by a fresh solver.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use feasibility::{Budget, Stop};

use super::circuit::Circuit;
use super::frames::{Cube, Frames, Outcome};
use super::gates::Bit;
use super::sat::Sat;
use htsl_problem::finding::{Argument, Finding};

const MOST_ROUNDS: usize = 128;
/// Generalisation gives up after this many literals in a row that must stay.
const MOST_FAILURES: usize = 6;
/// How many states that stand in the way of dropping one literal are blocked themselves.
const MOST_OBSTACLES: usize = 2;

pub fn prove(mut circuit: Circuit, budget: &Budget) -> Result<Finding, Stop> {
    let ends_round = circuit.add_round(Bit::TRUE);
    // Latch k is set once there have been more than k rounds.
    let counts = circuit.latches(MOST_ROUNDS);
    for (count, fewer) in counts.iter().zip([Bit::TRUE].iter().chain(&counts)) {
        let rises = circuit.gates.and(*fewer, ends_round);
        let next = circuit.gates.or(*count, rises);
        circuit.connect(&[*count], &[next]);
    }
    let mut search =
        Induction { frames: Frames::new(&circuit, budget), activity: vec![0.0; circuit.gates.list().len()] };
    for (rounds, too_many) in counts.into_iter().enumerate() {
        loop {
            let depth = search.frames.depth();
            budget.report(format!("no invariant yet, at depth {depth} with up to {rounds} fair rounds"));
            if !search.block([too_many].into(), depth)? {
                break;
            }
            if let Some(invariant) = search.frames.extend()? {
                confirm(&circuit, &invariant, too_many, budget)?;
                return Ok(Finding::Proved(Argument::Inductive { clauses: invariant.len(), rounds }));
            }
        }
    }
    Err(Stop::GaveUp)
}

struct Induction<'a> {
    frames: Frames<'a>,
    /// For each latch's gate, how much it has been in lemmas of late.
    activity: Vec<f64>,
}

impl Induction<'_> {
    /// Shows that `bad` is not reached within `depth` steps, or says that it is reached.
    fn block(&mut self, bad: Cube, depth: usize) -> Result<bool, Stop> {
        let mut obligations = BinaryHeap::from([(Reverse(depth), 0, bad)]);
        let mut count = 0_u64;
        while let Some((Reverse(level), age, cube)) = obligations.pop() {
            if is_initial(&cube) {
                return Ok(false);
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
            obligations.extend((blocked_to < depth).then_some((Reverse(blocked_to + 1), age, cube)));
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

/// Whether the state with every latch clear is in `cube`.
pub fn is_initial(cube: &[Bit]) -> bool {
    cube.iter().all(|bit| bit.is_negated())
}

/// Checks that the states outside all `cubes` include the initial one, are closed under steps, and exclude `bad`.
fn confirm(circuit: &Circuit, cubes: &[Cube], bad: Bit, budget: &Budget) -> Result<(), Stop> {
    let mut sat = Sat::new(&circuit.gates, budget);
    let now = sat.add_copy([]);
    for cube in cubes {
        let clause: Vec<_> = cube.iter().map(|bit| sat.literal(now, !*bit)).collect();
        sat.add_clause(clause);
    }
    let is_bad = sat.literal(now, bad);
    let mut fails = cubes.iter().any(|cube| is_initial(cube)) || sat.solve(&[is_bad])?;
    let is_step = sat.literal(now, circuit.constraint);
    let following: Vec<_> =
        circuit.latches.iter().map(|latch| (latch.now, sat.literal(now, latch.next))).collect();
    let next = sat.add_copy(following);
    for cube in cubes {
        let enters: Vec<_> = cube.iter().map(|bit| sat.literal(next, *bit)).chain([is_step]).collect();
        fails = fails || sat.solve(&enters)?;
    }
    if fails { Err(Stop::fault("an invariant of the circuit is not inductive")) } else { Ok(()) }
}
