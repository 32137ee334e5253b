//! The states of one program at its positions, numbered as they are found.
//!
//! State 0 comes before everything. The infinite paths from there show exactly what the program's runs show to the
//! formula; or, on request, that up to stuttering.

use feasibility::Stop;
use progaut::{Move, ProgramAutomaton};

use super::codes::{Code, Codes};
use super::quotient::Quotient;
use super::reading::Reading;
use super::rows::{List, Rows};
use super::stepper::{ENTRY, Ends, Stepper, location};
use crate::meter::{Account, Meter};

/// Whether the formula can tell how long a program goes on looking the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stuttering {
    Counts,
    IsIgnored,
}

pub struct Space<'a> {
    stepper: Stepper<'a>,
    meter: &'a Meter<'a>,
    stuttering: Stuttering,
    states: Rows<u8>,
    /// For each state, the number of its observation: the values of the sights.
    observed: Vec<u32>,
    observations: Rows<Code>,
    /// For each state, its row of `successors` once it has one. A row is sorted by observation.
    places: Vec<Option<u32>>,
    successors: List<u32>,
    /// All states below this have their successors.
    explored: u32,
    quotient: Option<Quotient>,
    scratch: Scratch,
    account: Account<'a>,
}

#[derive(Default)]
struct Scratch {
    ends: Ends,
    further: Ends,
    start: Vec<u8>,
    row: Vec<u8>,
    sights: Vec<Code>,
    targets: Vec<u32>,
}

impl<'a> Space<'a> {
    pub fn new(
        automaton: &'a ProgramAutomaton,
        reading: &Reading,
        stuttering: Stuttering,
        codes: &'a Codes<'a>,
    ) -> Space<'a> {
        let mut states = Rows::default();
        states.insert(ENTRY);
        Space {
            stepper: Stepper::new(automaton, reading, codes),
            meter: codes.meter,
            stuttering,
            states,
            observed: vec![u32::MAX],
            observations: Rows::default(),
            places: vec![None],
            successors: List::default(),
            explored: 0,
            quotient: None,
            scratch: Scratch::default(),
            account: codes.meter.account(),
        }
    }

    /// Explores for about this much work. Once the space is whole it [is reduced](Self::is_reduced).
    pub fn explore(&mut self, tenths: usize) -> Result<(), Stop> {
        let end = self.meter.tenths().saturating_add(tenths);
        while self.explored < self.states.len() {
            if self.meter.tenths() > end || self.meter.is_half_full() {
                return Ok(());
            }
            self.expand(self.explored)?;
            self.explored += 1;
        }
        self.quotient = Some(Quotient::new(&self.observed, |state| self.true_successors(state), self.meter)?);
        log::debug!(
            "{} states, {} futures",
            self.states.len(),
            self.quotient.as_ref().map_or(0, Quotient::future_count)
        );
        self.update_account()
    }

    /// Whether [`successors`](Self::successors) leaves out dead ends, and gives one state for all those that the
    /// formula cannot tell apart.
    pub fn is_reduced(&self) -> bool {
        self.quotient.is_some()
    }

    pub fn state_count(&self) -> u32 {
        self.states.len()
    }

    /// Finds the successors of `state`, unless they are known.
    pub fn expand(&mut self, state: u32) -> Result<(), Stop> {
        if self.places[state as usize].is_some() {
            return Ok(());
        }
        let mut scratch = std::mem::take(&mut self.scratch);
        let Scratch { ends, further, start, row, sights, targets } = &mut scratch;
        self.states.get(state).clone_into(start);
        self.stepper.step(start, ends)?;
        targets.clear();
        for end in 0..ends.rows.len() {
            ends.rows.get(end).clone_into(row);
            if self.skip(start, row, further, &mut Vec::new())? {
                let (target, is_new) = self.states.insert(row);
                if is_new {
                    self.stepper.look(row, sights)?;
                    self.observed.push(self.observations.insert(sights).0);
                    self.places.push(None);
                }
                targets.push(target);
            }
        }
        targets.sort_unstable_by_key(|target| (self.observed[*target as usize], *target));
        targets.dedup();
        self.places[state as usize] = Some(self.successors.push(targets));
        self.meter.work(1 + targets.len())?;
        self.scratch = scratch;
        self.update_account()
    }

    /// The successors of a state that is [expanded](Self::expand). Those with one observation are together.
    pub fn successors(&self, state: u32) -> &[u32] {
        self.quotient
            .as_ref()
            .map_or_else(|| self.true_successors(state), |quotient| quotient.successors(state))
    }

    /// One state for all that are known to have the same successors as `state`, whatever they show themselves.
    pub fn same_future(&self, state: u32) -> u32 {
        self.quotient.as_ref().map_or(state, |quotient| quotient.same_future(state))
    }

    pub fn observation(&self, state: u32) -> u32 {
        self.observed[state as usize]
    }

    /// The value of each sight.
    pub fn sights(&self, observation: u32) -> &[Code] {
        self.observations.get(observation)
    }

    /// A true successor of `state` that `like`, a result of [`successors`](Self::successors), stands for.
    pub fn follow(&self, state: u32, like: u32) -> Option<u32> {
        let stand_in =
            |state| self.quotient.as_ref().map_or(state, |quotient| quotient.representative(state));
        self.true_successors(state).iter().copied().find(|target| stand_in(*target) == like)
    }

    /// The moves from `state` to its true successor `target`.
    pub fn moves(&mut self, state: u32, target: u32) -> Result<Option<Vec<Move>>, Stop> {
        let (mut ends, mut further) = (Ends::with_moves(), Ends::with_moves());
        let start = self.states.get(state).to_vec();
        self.stepper.step(&start, &mut ends)?;
        for end in 0..ends.rows.len() {
            let (mut row, mut skipped) = (ends.rows.get(end).to_vec(), Vec::new());
            if self.skip(&start, &mut row, &mut further, &mut skipped)? && row == self.states.get(target) {
                return Ok(Some([ends.moves(end), skipped].concat()));
            }
        }
        Ok(None)
    }

    fn true_successors(&self, state: u32) -> &[u32] {
        self.places[state as usize].map_or(&[], |place| self.successors.get(place))
    }

    /// Moves `row`, a successor of `start`, on while it shows the same as `start` and has one successor.
    /// Says whether it may still have any.
    ///
    /// The location must fall all the while, so only finitely many positions are skipped. That costs
    /// little: a structured program's locations fall everywhere but at the head of a loop.
    fn skip(
        &mut self,
        start: &[u8],
        row: &mut Vec<u8>,
        further: &mut Ends,
        moves: &mut Vec<Move>,
    ) -> Result<bool, Stop> {
        if self.stuttering == Stuttering::Counts || start == ENTRY {
            return Ok(true);
        }
        while self.stepper.may_fall(row) && self.stepper.look_alike(row, start) {
            let recorded =
                |edge| moves.extend(further.has_moves().then(|| Move { edge, choices: Vec::new() }));
            self.stepper.pass_tests(row, recorded)?;
            self.stepper.step(row, further)?;
            match further.rows.len() {
                0 => return Ok(false),
                1 if location(further.rows.get(0)) < location(row) => {}
                _ => break,
            }
            further.rows.get(0).clone_into(row);
            moves.extend(further.moves(0));
        }
        Ok(true)
    }

    fn update_account(&mut self) -> Result<(), Stop> {
        let graph = 12 * self.places.len()
            + self.successors.bytes()
            + self.quotient.as_ref().map_or(0, Quotient::bytes);
        self.account.set(self.states.bytes() + self.observations.bytes() + graph)
    }
}
