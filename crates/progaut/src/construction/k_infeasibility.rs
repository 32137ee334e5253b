//! Removes k-infeasibility: a state of the result remembers the last k − 1 steps.
//!
//! The result accepts the traces that have no infeasible window of k steps, so it keeps every feasible
//! one. It has up to |δ|^(k−1) states.

use std::num::NonZeroUsize;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{GaveUp, Limits, StepAutomaton, flatten};
use crate::{Exploration, Statement, Transition};

/// About the most windows that are asked about at once.
const BATCH: usize = 4096;

/// Letters in a row.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Window {
    /// The letter that sets up the initial state, while the steps are the first of the trace.
    set_up: Option<u32>,
    steps: Vec<u32>,
}

/// The paper's Pₖ.
///
/// `may_be_feasible` gets batches of independent windows. For each it answers `false` only if the
/// statements block from *every* state; a window that starts the trace begins by setting up the initial one.
pub fn remove_k_infeasibility(
    automaton: &StepAutomaton,
    k: NonZeroUsize,
    mut may_be_feasible: impl FnMut(&[Vec<Statement>]) -> Result<Vec<bool>, GaveUp>,
    limits: Limits,
) -> Result<StepAutomaton, GaveUp> {
    let buchi = &automaton.buchi;
    let mut answers: FxHashMap<Window, bool> = FxHashMap::default();
    let mut size = 0;
    let mut result = Exploration::new((0, Window { set_up: None, steps: Vec::new() }), false);
    while result.waiting().len() > 0 {
        let mut questions: IndexSet<Window, FxBuildHasher> = IndexSet::default();
        let mut batch = 0;
        for (state, past) in result.waiting().take(BATCH) {
            let windows = buchi.transitions(*state).iter().map(|each| past.then(*state, each.letter));
            questions.extend(windows.filter(|window| !answers.contains_key(window)));
            batch += 1;
            if questions.len() >= BATCH {
                break;
            }
        }
        let statements: Vec<_> = questions.iter().map(|window| window.statements(automaton)).collect();
        if !statements.is_empty() {
            answers.extend(questions.into_iter().zip(may_be_feasible(&statements)?));
        }
        for _ in 0..batch {
            let Some((state, past)) = result.next_state() else { break };
            for Transition { letter, target } in buchi.transitions(state) {
                let mut window = past.then(state, *letter);
                size += 1 + window.steps.len() / 8;
                limits.charge(1, size)?;
                if answers.get(&window) == Some(&false) {
                    continue;
                }
                if window.steps.len() == k.get() {
                    window.set_up = None;
                    window.steps.remove(0);
                }
                result.add_transition(*letter, (*target, window), buchi.is_accepting(*target));
            }
        }
    }
    Ok(automaton.with_states(result.finish(|(state, _)| automaton.name(state))))
}

impl Window {
    fn then(&self, state: u32, letter: u32) -> Window {
        match state {
            0 => Window { set_up: Some(letter), steps: Vec::new() },
            _ => Window { set_up: self.set_up, steps: [&self.steps[..], &[letter]].concat() },
        }
    }

    fn statements(&self, automaton: &StepAutomaton) -> Vec<Statement> {
        let mut statements = flatten(self.set_up.map(|letter| automaton.letter(letter)), &[]);
        statements.extend(flatten(self.steps.iter().map(|each| automaton.letter(*each)), &automaton.inputs));
        statements
    }
}
