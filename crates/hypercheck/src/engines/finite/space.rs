//! The states of one trace at its positions, numbered as they are found.
//!
//! State 0 comes before everything, and the initial states follow it. The infinite paths from there show
//! exactly what the program's executions show to the formula; or, on request, that up to stuttering.

use feasibility::Stop;
use htsl_syntax::{Value, Var};
use progaut::{Move, ProgramAutomaton};

use super::meter::Meter;
use super::quotient::Quotient;
use super::rows::Rows;
use super::stepper::{Ends, Reading, Stepper, is_position, location};

/// A space with more states or edges than these is not explored ahead of the product.
const MOST_STATES_REDUCED: usize = 20_000;
const MOST_EDGES_REDUCED: usize = 1_000_000;

pub(super) struct Space<'a> {
    stepper: Stepper<'a>,
    meter: &'a Meter<'a>,
    up_to_stuttering: bool,
    states: Rows,
    /// For each state, what the formula sees there, and what it remembers of that at the next position.
    sights: Vec<(u32, u32)>,
    observations: Rows,
    /// For each state, where its successors are in `targets`, once they are known.
    successors: Vec<Option<(u32, u32)>>,
    targets: Vec<u32>,
    quotient: Option<Quotient>,
    scratch: Option<(Ends, Ends)>,
}

impl<'a> Space<'a> {
    pub fn new(
        automaton: &'a ProgramAutomaton,
        reading: Reading,
        up_to_stuttering: bool,
        meter: &'a Meter<'a>,
    ) -> Result<Space<'a>, Stop> {
        let stepper = Stepper::new(automaton, reading, meter);
        let mut space = Space {
            meter,
            up_to_stuttering,
            states: Rows::new(stepper.width()),
            sights: Vec::new(),
            observations: Rows::new(stepper.observed.len()),
            successors: Vec::new(),
            targets: Vec::new(),
            quotient: None,
            scratch: None,
            stepper,
        };
        space.number(&vec![0; space.stepper.width()])?;
        Ok(space)
    }

    /// If the space is small, explores all of it. From then on [`successors`](Self::successors) leaves out
    /// dead ends, and gives one state for all those that the formula cannot tell apart.
    pub fn reduce(&mut self) -> Result<(), Stop> {
        let mut next = 0;
        while next < self.states.len() {
            if self.states.len() > MOST_STATES_REDUCED || self.targets.len() > MOST_EDGES_REDUCED {
                return Ok(());
            }
            self.concrete_successors(next as u32)?;
            next += 1;
        }
        let observations: Vec<u32> = self.sights.iter().map(|(observation, _)| *observation).collect();
        self.quotient = Some(Quotient::new(&observations, |state| self.known_successors(state), self.meter)?);
        Ok(())
    }

    /// Whether every state that [`successors`](Self::successors) gives is known to start an infinite path.
    pub fn has_no_dead_end(&self) -> bool {
        self.quotient.is_some()
    }

    pub fn successors(&mut self, state: u32) -> Result<&[u32], Stop> {
        self.concrete_successors(state)?;
        Ok(self.quotient.as_ref().map_or(self.known_successors(state), |quotient| quotient.successors(state)))
    }

    /// What the formula sees at `state`.
    pub fn observation(&self, state: u32) -> u32 {
        self.sights[state as usize].0
    }

    /// The part of that which it reads again at the next position.
    pub fn memory(&self, state: u32) -> u32 {
        self.sights[state as usize].1
    }

    /// The variables that an observation gives values for.
    pub fn observed(&self) -> impl Iterator<Item = Var> {
        self.stepper.observed.iter().map(|slot| self.stepper.variable(*slot))
    }

    /// The value of the observed variable with this index.
    pub fn value(&self, observation: u32, index: usize) -> Value {
        let sort = self.stepper.variable(self.stepper.observed[index]).sort();
        self.stepper.codes.decode(self.observations.get(observation)[index], sort)
    }

    /// A true successor of `state` that `like`, a result of [`successors`](Self::successors), stands for.
    pub fn follow(&self, state: u32, like: u32) -> Option<u32> {
        let stand_in =
            |state| self.quotient.as_ref().map_or(state, |quotient| quotient.representative(state));
        self.known_successors(state).iter().copied().find(|target| stand_in(*target) == like)
    }

    /// The moves from `state` to its true successor `target`.
    pub fn moves(&mut self, state: u32, target: u32) -> Result<Option<Vec<Move>>, Stop> {
        let width = self.stepper.width();
        let (mut ends, mut further) = (Ends::with_moves(width), Ends::with_moves(width));
        let start = self.states.get(state).to_vec();
        self.stepper.step(&start, &mut ends)?;
        for end in 0..ends.rows.len() as u32 {
            let (mut row, mut skipped) = (ends.rows.get(end).to_vec(), Vec::new());
            if self.skip(&start, &mut row, &mut further, &mut skipped)? && row == self.states.get(target) {
                return Ok(Some([ends.moves(end), skipped].concat()));
            }
        }
        Ok(None)
    }

    fn known_successors(&self, state: u32) -> &[u32] {
        let (start, end) = self.successors[state as usize].unwrap_or_default();
        &self.targets[start as usize..end as usize]
    }

    fn concrete_successors(&mut self, state: u32) -> Result<(), Stop> {
        if self.successors[state as usize].is_some() {
            return Ok(());
        }
        let width = self.stepper.width();
        let (mut ends, mut further) =
            self.scratch.take().unwrap_or_else(|| (Ends::new(width), Ends::new(width)));
        let start = self.states.get(state).to_vec();
        self.stepper.step(&start, &mut ends)?;
        let first = self.targets.len();
        for end in 0..ends.rows.len() as u32 {
            let mut row = ends.rows.get(end).to_vec();
            if self.skip(&start, &mut row, &mut further, &mut Vec::new())? {
                let target = self.number(&row)?;
                self.targets.push(target);
            }
        }
        self.meter.keep(4 * (self.targets.len() - first))?;
        self.successors[state as usize] = Some((first as u32, self.targets.len() as u32));
        self.scratch = Some((ends, further));
        Ok(())
    }

    /// Moves `row`, a successor of `start`, on while it shows the same as `start` and has one successor.
    /// Says whether it may still have any.
    ///
    /// The location must fall all the while, so only finitely many positions are skipped. That costs
    /// little: a structured program's locations fall everywhere but at the head of a loop.
    fn skip(
        &mut self,
        start: &[u32],
        row: &mut [u32],
        further: &mut Ends,
        moves: &mut Vec<Move>,
    ) -> Result<bool, Stop> {
        if !self.up_to_stuttering || !is_position(start) {
            return Ok(true);
        }
        while self.stepper.observed.iter().all(|slot| row[1 + slot] == start[1 + slot]) {
            let recorded =
                |edge| moves.extend(further.has_moves().then(|| Move { edge, choices: Vec::new() }));
            self.stepper.pass_tests(row, recorded)?;
            self.stepper.step(row, further)?;
            match further.rows.len() {
                0 => return Ok(false),
                1 if location(further.rows.get(0)) < location(row) => {}
                _ => break,
            }
            row.copy_from_slice(further.rows.get(0));
            moves.extend(further.moves(0));
        }
        Ok(true)
    }

    fn number(&mut self, row: &[u32]) -> Result<u32, Stop> {
        let (state, is_new) = self.states.insert(row);
        if is_new {
            let Stepper { observed, remembered, .. } = &self.stepper;
            let seen: Vec<u32> = observed.iter().map(|slot| row[1 + slot]).collect();
            let kept = observed.iter().map(|slot| if remembered.contains(slot) { row[1 + slot] } else { 0 });
            let before = self.observations.len();
            self.sights.push((
                self.observations.insert(&seen).0,
                self.observations.insert(&kept.collect::<Vec<_>>()).0,
            ));
            self.successors.push(None);
            let observations = (self.observations.len() - before) * self.observations.row_bytes();
            self.meter.keep(self.states.row_bytes() + 20 + observations)?;
        }
        self.meter.work(2)?;
        Ok(state)
    }
}
