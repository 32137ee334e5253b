//! Turns acceptance by postponed eventualities into accepting states.
//!
//! A state gains a level: how many of its component's duties have been met, in order, since the last
//! accepting state. A component with n duties grows at most n + 1 times; one that cannot accept does not grow.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Transition;
use super::expansion::Expander;
use super::normal_form::NodeId;
use crate::TranslationError;
use crate::buchi::DraftState;
use crate::components::Components;

/// An automaton with the same language. In both, the initial state is 0.
pub(super) fn degeneralize(
    automaton: &[Vec<Transition>],
    expander: &mut Expander,
) -> Result<Vec<DraftState>, TranslationError> {
    let components =
        Components::new(automaton.len(), |state| automaton[state].iter().map(|transition| transition.target));
    let duties: Vec<_> =
        (0..components.members.len()).map(|component| duties(automaton, &components, component)).collect();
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
        let mut add = |cube, pair| {
            let number = *numbers.entry(pair).or_insert_with(|| {
                pairs.push(pair);
                pairs.len() - 1
            });
            moves.push((cube, number));
        };
        for Transition { cube, target, postponed, .. } in &automaton[state] {
            let stays = components.of_state[*target] == components.of_state[state];
            let Some(duties) = duties_of(state).filter(|_| stays) else {
                add(cube.clone(), entry(*target));
                continue;
            };
            let is_met = |duty: &&Duty| matches!(duty, Duty::Fulfil(until) if !postponed.contains(until));
            let level = level + duties[level..].iter().take_while(is_met).count();
            if let Some(&Duty::Meet(condition)) = duties.get(level) {
                let [meeting, others] = expander.split(cube, condition)?;
                meeting.into_iter().for_each(|cube| add(cube, (*target, level + 1)));
                others.into_iter().for_each(|cube| add(cube, (*target, level)));
            } else {
                add(cube.clone(), (*target, level));
            }
        }
        draft.push(DraftState { accepting, moves });
    }
    Ok(draft)
}

/// What a run that stays in a component has to do again and again.
enum Duty {
    /// Take a transition that does not postpone this eventuality.
    Fulfil(NodeId),
    /// Read a letter that satisfies this condition.
    Meet(NodeId),
}

/// The duties inside a component, or `None` if no run that stays in it accepts.
fn duties(automaton: &[Vec<Transition>], components: &Components, component: usize) -> Option<Vec<Duty>> {
    let leaving = components.members[component].iter().flat_map(|&state| &automaton[state]);
    let inner: Vec<_> =
        leaving.filter(|transition| components.of_state[transition.target] == component).collect();
    let mut postponements: BTreeMap<NodeId, usize> = BTreeMap::new();
    for &eventuality in inner.iter().flat_map(|transition| &transition.postponed) {
        *postponements.entry(eventuality).or_default() += 1;
    }
    // Once a transition has a recurring condition, all later ones do, so those of a component agree.
    let recurring = inner.first()?.recurring.iter().copied().map(Duty::Meet);
    let can_accept = postponements.values().all(|&count| count < inner.len());
    can_accept.then(|| postponements.into_keys().map(Duty::Fulfil).chain(recurring).collect())
}
