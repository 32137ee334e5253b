//! Turns acceptance by postponed eventualities into accepting states.
//!
//! A state gains a level: how many of its component's eventualities have been met, in order, since the
//! last accepting state. A component with n eventualities grows at most n + 1 times; one that cannot
//! accept does not grow.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Transition;
use super::normal_form::NodeId;
use crate::buchi::DraftState;
use crate::components::Components;

/// An automaton with the same language. In both, the initial state is 0.
pub(super) fn degeneralize(automaton: &[Vec<Transition>]) -> Vec<DraftState> {
    let components =
        Components::new(automaton.len(), |state| automaton[state].iter().map(|transition| transition.target));
    let duties: Vec<_> = (0..components.members.len())
        .map(|component| eventualities(automaton, &components, component))
        .collect();
    let duties_of = |state: usize| duties[components.of_state[state]].as_deref();
    // Every accepting run passes the top level, so entering there adds the fewest states.
    let entry = |state: usize| (state, duties_of(state).map_or(0, <[_]>::len));

    let mut pairs = vec![entry(0)];
    let mut numbers = FxHashMap::from_iter([(entry(0), 0)]);
    let mut draft = Vec::new();
    while let Some(&(state, level)) = pairs.get(draft.len()) {
        let accepting = duties_of(state).is_some_and(|duties| level == duties.len());
        let level = if accepting { 0 } else { level };
        let mut moves = Vec::new();
        for Transition { cube, target, postponed } in &automaton[state] {
            let pair = match duties_of(state) {
                Some(duties) if components.of_state[*target] == components.of_state[state] => (
                    *target,
                    level + duties[level..].iter().take_while(|duty| !postponed.contains(duty)).count(),
                ),
                _ => entry(*target),
            };
            let number = *numbers.entry(pair).or_insert_with(|| {
                pairs.push(pair);
                pairs.len() - 1
            });
            moves.push((cube.clone(), number));
        }
        draft.push(DraftState { accepting, moves });
    }
    draft
}

/// The eventualities postponed inside a component, or `None` if no run that stays in it accepts.
fn eventualities(
    automaton: &[Vec<Transition>],
    components: &Components,
    component: usize,
) -> Option<Vec<NodeId>> {
    let leaving = components.members[component].iter().flat_map(|&state| &automaton[state]);
    let inner: Vec<_> =
        leaving.filter(|transition| components.of_state[transition.target] == component).collect();
    let mut postponements: BTreeMap<NodeId, usize> = BTreeMap::new();
    for &eventuality in inner.iter().flat_map(|transition| &transition.postponed) {
        *postponements.entry(eventuality).or_default() += 1;
    }
    let can_accept = !inner.is_empty() && postponements.values().all(|&count| count < inner.len());
    can_accept.then(|| postponements.into_keys().collect())
}
