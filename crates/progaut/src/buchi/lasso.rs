//! Emptiness and membership, in linear time.

use std::collections::VecDeque;

use super::{Buchi, Components, Exploration, Transition};

/// A run that takes a stem once and then a cycle for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lasso {
    /// From state 0 to the cycle.
    pub stem: Vec<Transition>,
    /// Never empty.
    pub cycle: Vec<Transition>,
}

impl Buchi {
    /// An accepting run, if there is one: a shortest way to the first accepting state that lies on a
    /// cycle, and a shortest way back to it.
    pub fn accepted_lasso(&self) -> Option<Lasso> {
        let components = Components::of(self);
        let knot = self.states().find(|state| components.accepts_at(self, *state))?;
        let stem = if knot == 0 { Vec::new() } else { self.shortest_path(0, knot)? };
        Some(Lasso { stem, cycle: self.shortest_path(knot, knot)? })
    }

    /// Whether the word of `stem` and then `cycle` for ever is accepted.
    pub fn accepts(&self, stem: &[u32], cycle: &[u32]) -> bool {
        let word = [stem, cycle].concat();
        let mut product = Exploration::new((0, 0), self.is_accepting(0));
        while let Some((state, position)) = product.next_state() {
            let next = if position + 1 < word.len() { position + 1 } else { stem.len() };
            for Transition { letter, target } in self.transitions(state) {
                if word.get(position) == Some(letter) {
                    product.add_transition(*letter, (*target, next), self.is_accepting(*target));
                }
            }
        }
        product.automaton().accepted_lasso().is_some()
    }

    /// A shortest path of at least one transition.
    fn shortest_path(&self, start: u32, end: u32) -> Option<Vec<Transition>> {
        const UNSEEN: u32 = u32::MAX;
        let mut before = vec![UNSEEN; self.state_count()];
        let mut pending = VecDeque::from([start]);
        while before[end as usize] == UNSEEN {
            let state = pending.pop_front()?;
            for transition in self.transitions(state) {
                if before[transition.target as usize] == UNSEEN {
                    before[transition.target as usize] = state;
                    pending.push_back(transition.target);
                }
            }
        }
        let mut path = Vec::new();
        let mut state = end;
        while path.is_empty() || state != start {
            let source = before[state as usize];
            path.push(*self.transitions(source).iter().find(|transition| transition.target == state)?);
            state = source;
        }
        path.reverse();
        Some(path)
    }
}
