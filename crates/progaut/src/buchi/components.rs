//! Strongly connected components, by Tarjan's algorithm without recursion.

use super::Buchi;

const NONE: u32 = u32::MAX;

/// The components of an automaton, numbered so that no transition leads to a higher one.
pub(crate) struct Components {
    component: Vec<u32>,
    /// The states, component by component.
    order: Vec<u32>,
}

impl Components {
    pub fn of(automaton: &Buchi) -> Components {
        let count = automaton.state_count();
        let mut component = vec![NONE; count];
        let mut order = Vec::with_capacity(count);
        // A state's place on `open`, and then the lowest place that it is known to reach.
        let mut lowest = vec![NONE; count];
        let mut open: Vec<u32> = Vec::new();
        let mut path: Vec<(u32, u32)> = Vec::new();
        for root in automaton.states() {
            if lowest[root as usize] == NONE {
                path.push((root, 0));
            }
            while let Some((state, next)) = path.pop() {
                if lowest[state as usize] == NONE {
                    lowest[state as usize] = open.len() as u32;
                    open.push(state);
                }
                if let Some(transition) = automaton.transitions(state).get(next as usize) {
                    let target = transition.target as usize;
                    if lowest[target] == NONE {
                        path.extend([(state, next), (transition.target, 0)]);
                        continue;
                    }
                    if component[target] == NONE {
                        lowest[state as usize] = lowest[state as usize].min(lowest[target]);
                    }
                    path.push((state, next + 1));
                } else if open[lowest[state as usize] as usize] == state {
                    let number = order.len() as u32;
                    for member in open.drain(lowest[state as usize] as usize..) {
                        component[member as usize] = number;
                        order.push(member);
                    }
                }
            }
        }
        Components { component, order }
    }

    /// Whether the two states reach each other.
    pub fn joins(&self, one: u32, other: u32) -> bool {
        self.component[one as usize] == self.component[other as usize]
    }

    /// Whether `state` is accepting and lies on a cycle.
    pub fn accepts_at(&self, automaton: &Buchi, state: u32) -> bool {
        automaton.is_accepting(state)
            && automaton.transitions(state).iter().any(|transition| self.joins(state, transition.target))
    }

    /// The states of each component, each after all those that it reaches.
    pub fn members(&self) -> impl Iterator<Item = &[u32]> {
        self.order.chunk_by(|one, other| self.joins(*one, *other))
    }
}
