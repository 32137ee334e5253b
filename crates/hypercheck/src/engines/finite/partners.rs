//! The Büchi automaton of the universal letters that have a partner: the existential traces and the
//! formula's automaton together, with the existential letters projected away.

use std::rc::Rc;

use feasibility::Stop;
use progaut::LazyBuchi;
use rustc_hash::FxHashMap;

use super::block::Block;
use super::meter::Meter;
use super::rows::Rows;
use super::watcher::Watcher;

type Steps = Rc<[(u32, u32)]>;

pub(super) struct Partners<'a> {
    pub universal: Block<'a>,
    pub existential: Block<'a>,
    watcher: Watcher<'a>,
    meter: &'a Meter<'a>,
    /// A state is a tuple of the existential block and a state of the formula's automaton.
    states: Rows,
    /// For each state, whether it accepts, and whether it accepts everything.
    flags: Vec<(bool, bool)>,
    steps: FxHashMap<u32, Steps>,
    known: FxHashMap<(u32, u32), Box<[u32]>>,
}

impl<'a> Partners<'a> {
    pub fn new([universal, existential]: [Block<'a>; 2], watcher: Watcher<'a>, meter: &'a Meter<'a>) -> Self {
        let (steps, known) = Default::default();
        Partners {
            universal,
            existential,
            watcher,
            meter,
            states: Rows::new(2),
            flags: Vec::new(),
            steps,
            known,
        }
    }

    /// The states before position 0.
    pub fn initial(&mut self) -> Result<Vec<u32>, Stop> {
        let watcher = self.watcher.automaton.initial as u32;
        self.steps(0)?.iter().map(|(_, tuple)| self.number(*tuple, watcher)).collect()
    }

    fn steps(&mut self, tuple: u32) -> Result<Steps, Stop> {
        if let Some(steps) = self.steps.get(&tuple) {
            return Ok(steps.clone());
        }
        let steps: Steps = self.existential.successors(tuple)?.into();
        self.meter.keep(64 + 8 * steps.len())?;
        self.steps.insert(tuple, steps.clone());
        Ok(steps)
    }

    fn number(&mut self, tuple: u32, watcher: u32) -> Result<u32, Stop> {
        let (state, is_new) = self.states.insert(&[tuple, watcher]);
        if is_new {
            let goes_on = self.existential.spaces.iter().all(|space| space.has_no_dead_end());
            let accepting = self.watcher.automaton.accepting[watcher as usize];
            self.flags.push((accepting, goes_on && self.watcher.is_satisfied(watcher)));
            self.meter.keep(self.states.row_bytes() + 2)?;
        }
        Ok(state)
    }
}

impl LazyBuchi for Partners<'_> {
    type Error = Stop;

    fn successors(&mut self, state: u32, letter: u32, targets: &mut Vec<u32>) -> Result<(), Stop> {
        if let Some(known) = self.known.get(&(state, letter)) {
            targets.extend(known);
            return self.meter.work(1 + known.len() / 2);
        }
        let row = self.states.get(state);
        let (tuple, watcher) = (row[0], row[1]);
        let mut pairs = Vec::new();
        for (own_letter, tuple) in self.steps(tuple)?.iter() {
            let blocks = [&self.universal, &self.existential];
            let watchers = self.watcher.successors(watcher, blocks, [letter, *own_letter])?;
            pairs.extend(watchers.iter().map(|watcher| (*tuple, *watcher)));
        }
        let found = pairs.into_iter().map(|(tuple, watcher)| self.number(tuple, watcher));
        let found: Box<[u32]> = found.collect::<Result<_, _>>()?;
        targets.extend(&found);
        self.meter.keep(72 + 4 * found.len())?;
        self.known.insert((state, letter), found);
        Ok(())
    }

    fn is_accepting(&self, state: u32) -> bool {
        self.flags[state as usize].0
    }

    fn accepts_everything(&self, state: u32) -> bool {
        self.flags[state as usize].1
    }
}
