//! Looks for a counterexample in the product of the universal traces with an automaton that accepts them.
//!
//! The product grows breadth first, and is searched for a lasso each time that it has doubled. So a
//! counterexample is short, and may be found long before the product is whole.

use std::hash::Hash;

use feasibility::Stop;
use progaut::{Complement, ComplementState, Exploration, Transition};

use super::block::Block;
use super::meter::Meter;
use super::partners::Partners;
use super::watcher::Watcher;

/// An automaton that accepts the universal letters that are counterexamples.
pub(super) trait Judge<'a> {
    type State: Copy + Eq + Hash;

    fn universal(&mut self) -> &mut Block<'a>;
    fn initial(&self) -> Self::State;
    fn is_accepting(&self, state: Self::State) -> bool;
    /// Appends the states that follow.
    fn step(&mut self, state: Self::State, letter: u32, next: &mut Vec<Self::State>) -> Result<(), Stop>;
    /// The memory that it holds and has not accounted for.
    fn bytes(&self) -> usize;
}

pub(super) enum Searched<State> {
    /// The whole product has this many states and no accepting run.
    Empty(usize),
    /// The universal tuples and the judge's states along an accepting run. The stem begins with an initial
    /// state and ends in the same state as the cycle.
    Lasso { stem: Vec<(u32, State)>, cycle: Vec<(u32, State)> },
}

pub(super) fn search<'a, J: Judge<'a>>(judge: &mut J, meter: &Meter) -> Result<Searched<J::State>, Stop> {
    let mut product = Exploration::new((0, judge.initial()), false);
    let mut next_look = 64;
    let stopped = loop {
        match expand(&mut product, judge, meter) {
            Ok(true) => {}
            Ok(false) => break None,
            Err(Stop::Cancelled) => return Err(Stop::Cancelled),
            Err(stop) => break Some(stop),
        }
        let size = product.automaton().transition_count();
        if size >= next_look {
            next_look = 2 * size;
            meter.work(size / 2)?;
            meter
                .budget
                .report(format!("no counterexample among {} states", product.automaton().state_count()));
            if let Some(lasso) = lasso(&product) {
                return Ok(lasso);
            }
        }
    };
    match (lasso(&product), stopped) {
        (Some(lasso), _) => Ok(lasso),
        (None, None) => Ok(Searched::Empty(product.automaton().state_count())),
        (None, Some(stop)) => Err(stop),
    }
}

/// Gives the next state its transitions, and says whether there was one.
fn expand<'a, J: Judge<'a>>(
    product: &mut Exploration<(u32, J::State)>,
    judge: &mut J,
    meter: &Meter,
) -> Result<bool, Stop> {
    let sets_up = product.automaton().transition_count() == 0;
    let Some((tuple, state)) = product.next_state() else { return Ok(false) };
    let mut next = Vec::new();
    for (letter, target) in judge.universal().successors(tuple)? {
        if sets_up {
            next.push(state);
        } else {
            judge.step(state, letter, &mut next)?;
        }
        meter.work(1 + next.len())?;
        for state in next.drain(..) {
            product.add_transition(letter, (target, state), judge.is_accepting(state));
        }
        let automaton = product.automaton();
        meter.borrow(64 * automaton.state_count() + 8 * automaton.transition_count() + judge.bytes())?;
    }
    Ok(true)
}

fn lasso<State: Copy + Eq + Hash>(product: &Exploration<(u32, State)>) -> Option<Searched<State>> {
    let lasso = product.automaton().accepted_lasso()?;
    let keys = |path: &[Transition]| path.iter().map(|each| *product.key(each.target)).collect();
    Some(Searched::Lasso { stem: keys(&lasso.stem), cycle: keys(&lasso.cycle) })
}

/// Without alternation, the automaton of the negated formula is the judge.
pub(super) struct Negation<'a> {
    pub blocks: [Block<'a>; 2],
    pub watcher: Watcher<'a>,
}

impl<'a> Judge<'a> for Negation<'a> {
    type State = u32;

    fn universal(&mut self) -> &mut Block<'a> {
        &mut self.blocks[0]
    }

    fn initial(&self) -> u32 {
        self.watcher.automaton.initial as u32
    }

    fn step(&mut self, state: u32, letter: u32, next: &mut Vec<u32>) -> Result<(), Stop> {
        next.extend(self.watcher.successors(state, self.blocks.each_ref(), [letter, 0])?);
        Ok(())
    }

    fn is_accepting(&self, state: u32) -> bool {
        self.watcher.automaton.accepting[state as usize]
    }

    fn bytes(&self) -> usize {
        0
    }
}

/// With alternation, a counterexample is what has no partner.
impl<'a> Judge<'a> for Complement<Partners<'a>> {
    type State = ComplementState;

    fn universal(&mut self) -> &mut Block<'a> {
        &mut self.inner_mut().universal
    }

    fn initial(&self) -> ComplementState {
        ComplementState::INITIAL
    }

    fn step(&mut self, state: Self::State, letter: u32, next: &mut Vec<Self::State>) -> Result<(), Stop> {
        next.extend(self.successors(state, letter)?);
        Ok(())
    }

    fn is_accepting(&self, state: ComplementState) -> bool {
        state.is_accepting()
    }

    fn bytes(&self) -> usize {
        Complement::bytes(self)
    }
}
