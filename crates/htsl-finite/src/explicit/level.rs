//! One block of quantifiers as a Büchi automaton, built as it is asked for.
//!
//! It reads the observations of the traces that are bound further out, and accepts if the block has fair runs with
//! which the [`Inner`] automaton accepts. That is the body, or the complement of the next level.

use std::cell::RefCell;

use feasibility::Stop;
use indexmap::IndexSet;
use progaut::{Complement, ComplementState, LazyBuchi, Strength};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::body::Body;
use super::cursor::{Cursor, Successor};
use super::fairness::{Demand, Progress};
use super::rows::{List, Rows};
use super::space::Space;
use crate::meter::{Account, Meter};

/// The table of known successors starts afresh at this size.
const MOST_KNOWN_BYTES: usize = 64 << 20;

/// How an automaton accepts. The simpler that is, the cheaper is its complement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Every state accepts.
    Safety,
    /// Every accepting run ends up among accepting states alone.
    Weak,
    General,
}

pub enum Inner<'a, 's> {
    Body(Box<Body<'a, 's>>),
    Negation(Box<Negation<'a, 's>>),
}

pub struct Negation<'a, 's> {
    complement: Complement<Level<'a, 's>>,
    states: IndexSet<ComplementState, FxBuildHasher>,
    /// Those of the level that is complemented.
    shape: Shape,
    spaces: Vec<&'s RefCell<Space<'a>>>,
}

pub struct Level<'a, 's> {
    pub spaces: Vec<&'s RefCell<Space<'a>>>,
    demands: Vec<Demand>,
    pub inner: Inner<'a, 's>,
    meter: &'a Meter<'a>,
    /// The future of each trace, two words of [`Progress::given_up`], a state of `inner`, and [`Progress::met`].
    states: Rows<u32>,
    letters: Rows<u32>,
    /// The row of `targets` for a state and a letter.
    known: FxHashMap<(u32, u32), u32>,
    targets: List<u32>,
    scratch: Scratch,
    account: Account<'a>,
}

#[derive(Default)]
struct Scratch {
    source: Vec<u32>,
    target: Vec<u32>,
    observations: Vec<u32>,
    inner_targets: Vec<u32>,
    /// For each trace, its successors, and a place among them.
    options: Vec<Vec<Successor>>,
    cursors: Vec<Cursor>,
    taken: Vec<u32>,
    outcomes: Vec<(u32, Progress)>,
}

trait Visit<'a: 's, 's>: FnMut(&Level<'a, 's>, u32, &[u32]) -> bool {}
impl<'a: 's, 's, F: FnMut(&Level<'a, 's>, u32, &[u32]) -> bool> Visit<'a, 's> for F {}

impl<'a, 's> Level<'a, 's> {
    /// State 0 is the initial one.
    pub fn new(
        spaces: Vec<&'s RefCell<Space<'a>>>,
        demands: Vec<Demand>,
        inner: Inner<'a, 's>,
        meter: &'a Meter<'a>,
    ) -> Level<'a, 's> {
        let mut states = Rows::default();
        let initial = if let Inner::Body(body) = &inner { body.initial() } else { 0 };
        let is_accepting = demands.is_empty() && inner.is_accepting(initial);
        states.insert(&[vec![0; spaces.len() + 2], vec![initial, is_accepting.into()]].concat());
        let scratch = Scratch { options: vec![Vec::new(); spaces.len()], ..Scratch::default() };
        let (letters, known, targets) = Default::default();
        Level {
            spaces,
            demands,
            inner,
            meter,
            states,
            letters,
            known,
            targets,
            scratch,
            account: meter.account(),
        }
    }

    /// The automaton of the words that this one rejects.
    pub fn negated(self) -> Inner<'a, 's> {
        let shape = match &self.inner {
            _ if !self.demands.is_empty() => Shape::General,
            Inner::Body(body) => body.shape,
            Inner::Negation(negation) if negation.shape == Shape::Safety => Shape::Weak,
            Inner::Negation(_) => Shape::General,
        };
        let spaces = self.spaces.clone();
        let complement = Complement::new(
            self,
            &[0],
            if shape == Shape::General { Strength::General } else { Strength::Weak },
        );
        Inner::Negation(Box::new(Negation {
            complement,
            states: IndexSet::from_iter([ComplementState::INITIAL]),
            shape,
            spaces,
        }))
    }

    pub fn state_count(&self) -> usize {
        self.states.len() as usize
    }

    /// The successor of each trace in a step from `source` to `target`, where no trace is bound further out.
    pub fn step_between(&mut self, source: u32, target: u32) -> Result<Option<Vec<u32>>, Stop> {
        let mut step = None;
        self.visit_successors(source, &[], &mut |_, found, taken| {
            step = (found == target).then(|| taken.to_vec());
            step.is_none()
        })?;
        Ok(step)
    }

    /// What decides the block's fair runs from `state`.
    pub fn own_part(&self, state: u32) -> &[u32] {
        &self.states.get(state)[..self.spaces.len() + 2]
    }

    pub fn inner_state(&self, state: u32) -> u32 {
        self.states.get(state)[self.spaces.len() + 2]
    }

    /// The states that follow `state` where the outer traces have these observations. One that accepts everything
    /// ends the list.
    pub fn expand(&mut self, state: u32, outer: &[u32], targets: &mut Vec<u32>) -> Result<(), Stop> {
        targets.clear();
        let result = self.visit_successors(state, outer, &mut |level, target, _| {
            if targets.last() != Some(&target) {
                targets.push(target);
            }
            outer.is_empty() || !level.accepts_everything(target)
        });
        targets.sort_unstable();
        targets.dedup();
        result
    }

    /// Tells `visit` of each state that follows, with the successor of each trace, until it says to stop.
    fn visit_successors(
        &mut self,
        state: u32,
        outer: &[u32],
        visit: &mut impl Visit<'a, 's>,
    ) -> Result<(), Stop> {
        let mut scratch = std::mem::take(&mut self.scratch);
        // A call that has stopped early has not put the scratch back.
        scratch.options.resize_with(self.spaces.len(), Vec::new);
        self.states.get(state).clone_into(&mut scratch.source);
        scratch.cursors.clear();
        for ((space, own), options) in self.spaces.iter().zip(&scratch.source).zip(&mut scratch.options) {
            let mut space = space.borrow_mut();
            space.expand(*own)?;
            let successor = |&state: &u32| Successor {
                state,
                observation: space.observation(state),
                future: space.same_future(state),
            };
            options.clear();
            options.extend(space.successors(*own).iter().map(successor));
            scratch.cursors.push(Cursor::from(options, 0));
        }
        // The inner automaton sees only observations, so it is asked once for each combination of them.
        let (mut goes_on, mut count) = (scratch.options.iter().all(|options| !options.is_empty()), 0);
        while goes_on {
            outer.clone_into(&mut scratch.observations);
            scratch.observations.extend(
                scratch
                    .options
                    .iter()
                    .zip(&scratch.cursors)
                    .map(|(all, cursor)| all[cursor.start].observation),
            );
            scratch.inner_targets.clear();
            self.inner.successors(
                scratch.source[self.spaces.len() + 2],
                &scratch.observations,
                &mut scratch.inner_targets,
            )?;
            let mut has_more = !scratch.inner_targets.is_empty();
            while goes_on && has_more {
                goes_on = self.arrive(&mut scratch, visit);
                has_more = scratch.cursors.iter_mut().any(Cursor::next_option);
                count += scratch.inner_targets.len();
                self.meter.work(scratch.inner_targets.len())?;
                self.account.set(self.bytes() + 4 * count)?;
            }
            goes_on &= scratch
                .cursors
                .iter_mut()
                .zip(&scratch.options)
                .any(|(cursor, all)| cursor.next_observation(all));
        }
        self.scratch = scratch;
        Ok(())
    }

    /// Visits the states in which the traces are where the cursors point, and says whether to go on.
    fn arrive(&mut self, scratch: &mut Scratch, visit: &mut impl Visit<'a, 's>) -> bool {
        let Scratch { source, target, taken, observations, inner_targets, options, cursors, outcomes } =
            scratch;
        let width = self.spaces.len();
        let own = &observations[observations.len() - width..];
        let holds = |trace: usize, sight: usize| self.spaces[trace].borrow().sights(own[trace])[sight] != 0;
        let progress = Progress {
            given_up: u64::from(source[width]) | u64::from(source[width + 1]) << 32,
            met: source[width + 3],
        };
        outcomes.clear();
        for inner in inner_targets.iter().copied() {
            progress.advance(self.inner.is_accepting(inner), &self.demands, holds, |next| {
                outcomes.push((inner, next))
            });
        }
        let chosen = || options.iter().zip(&*cursors).map(|(all, cursor)| &all[cursor.at]);
        taken.clear();
        taken.extend(chosen().map(|successor| successor.state));
        outcomes.iter().all(|(inner, Progress { given_up, met })| {
            target.clear();
            target.extend(chosen().map(|successor| successor.future));
            target.extend([*given_up as u32, (given_up >> 32) as u32, *inner, *met]);
            let state = self.states.insert(target).0;
            visit(self, state, taken)
        })
    }

    fn bytes(&self) -> usize {
        let inner = if let Inner::Negation(negation) = &self.inner {
            negation.complement.bytes() + 32 * negation.states.len()
        } else {
            0
        };
        self.states.bytes() + self.letters.bytes() + self.known_bytes() + inner
    }

    fn known_bytes(&self) -> usize {
        16 * self.known.len() + self.targets.bytes()
    }
}

impl LazyBuchi for Level<'_, '_> {
    type Error = Stop;

    fn successors(&mut self, state: u32, letter: u32, targets: &mut Vec<u32>) -> Result<(), Stop> {
        if let Some(known) = self.known.get(&(state, letter)) {
            targets.extend(self.targets.get(*known));
            return self.meter.work(1 + targets.len() / 4);
        }
        let (mut found, outer) = (Vec::new(), self.letters.get(letter).to_vec());
        self.expand(state, &outer, &mut found)?;
        targets.extend(&found);
        if self.known_bytes() > MOST_KNOWN_BYTES {
            self.known.clear();
            self.targets.clear();
        }
        self.known.insert((state, letter), self.targets.push(&found));
        self.account.set(self.bytes())
    }

    fn is_accepting(&self, state: u32) -> bool {
        self.states.get(state)[self.spaces.len() + 3] as usize == 1 + self.demands.len()
    }

    fn accepts_everything(&self, state: u32) -> bool {
        self.inner.accepts_everything(self.inner_state(state))
            && self.demands.is_empty()
            && self.spaces.iter().all(|space| space.borrow().is_reduced())
    }
}

impl Inner<'_, '_> {
    fn successors(&mut self, state: u32, observations: &[u32], targets: &mut Vec<u32>) -> Result<(), Stop> {
        match self {
            Inner::Body(body) => body.successors(state, observations, targets),
            Inner::Negation(negation) => {
                let level = negation.complement.inner_mut();
                level.meter.work(1)?;
                let letter = level.letters.insert(observations).0;
                let following = negation.complement.successors(negation.states[state as usize], letter)?;
                targets.extend(following.map(|target| negation.states.insert_full(target).0 as u32));
                Ok(())
            }
        }
    }

    pub fn is_accepting(&self, state: u32) -> bool {
        match self {
            Inner::Body(body) => body.is_accepting(state),
            Inner::Negation(negation) => negation.states[state as usize].is_accepting(),
        }
    }

    pub fn accepts_everything(&self, state: u32) -> bool {
        match self {
            Inner::Body(body) => body.accepts_everything(state),
            Inner::Negation(negation) => negation.partners(state).len() == 0,
        }
    }
}

impl Negation<'_, '_> {
    /// The states, in order, in which the complemented level can be.
    pub fn partners(&self, state: u32) -> impl ExactSizeIterator<Item = u32> {
        self.complement.reached(self.states[state as usize])
    }

    /// Whether the complemented level is known to have no run at all.
    pub fn has_no_run(&self) -> bool {
        self.spaces.iter().any(|space| space.borrow().successors(0).is_empty())
    }

    /// Whether it accepts only by running out of partners. A state with fewer then accepts all that another does.
    pub fn only_outlasts(&self) -> bool {
        self.shape == Shape::Safety
    }
}
