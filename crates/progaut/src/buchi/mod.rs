//! Büchi automata over numbered letters: the graph algorithms, with no knowledge of statements.

mod complement;
mod components;
mod exploration;
mod lasso;
mod safra;
#[cfg(test)]
pub(crate) mod tests;

pub use complement::{Complement, ComplementState, LazyBuchi, Strength};
pub(crate) use components::Components;
pub use exploration::Exploration;
pub use lasso::Lasso;

/// A Büchi automaton that starts in state 0. A run accepts if it meets accepting states infinitely often.
#[derive(Clone, Debug, Default)]
pub struct Buchi {
    accepting: Vec<bool>,
    /// Where each state's transitions begin. States past the end of this list have none.
    starts: Vec<usize>,
    transitions: Vec<Transition>,
}

/// A way out of a state of a [`Buchi`] automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Transition {
    /// What is read.
    pub letter: u32,
    /// The state that follows.
    pub target: u32,
}

impl Buchi {
    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.accepting.len()
    }

    /// The number of transitions.
    pub fn transition_count(&self) -> usize {
        self.transitions.len()
    }

    /// Whether `state` is accepting.
    pub fn is_accepting(&self, state: u32) -> bool {
        self.accepting[state as usize]
    }

    /// The transitions that leave `state`.
    pub fn transitions(&self, state: u32) -> &[Transition] {
        let start = |state: usize| self.starts.get(state).copied().unwrap_or(self.transitions.len());
        &self.transitions[start(state as usize)..start(state as usize + 1)]
    }

    pub(crate) fn states(&self) -> std::ops::Range<u32> {
        0..self.state_count() as u32
    }

    /// [`Strength::Weak`] if no cycle meets both an accepting state and another one.
    pub fn strength(&self) -> Strength {
        let components = Components::of(self);
        let mixes = |state: u32| {
            self.transitions(state).iter().any(|transition| {
                components.joins(state, transition.target)
                    && self.is_accepting(state) != self.is_accepting(transition.target)
            })
        };
        if self.states().any(mixes) { Strength::General } else { Strength::Weak }
    }

    /// For each state, whether some accepting run starts there.
    pub fn useful_states(&self) -> Vec<bool> {
        let components = Components::of(self);
        let mut useful = vec![false; self.state_count()];
        for members in components.members() {
            let is_useful = members.iter().any(|state| {
                components.accepts_at(self, *state)
                    || self.transitions(*state).iter().any(|transition| useful[transition.target as usize])
            });
            members.iter().for_each(|state| useful[*state as usize] = is_useful);
        }
        useful
    }
}
