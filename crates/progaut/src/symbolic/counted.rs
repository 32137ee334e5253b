//! Unrolls the silent loops that count up to a constant. The accepted runs and their marked links stay the same.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Op, Sort, Substitution, Term, Var};

use super::System;

/// How many copies of one location there may be.
pub(super) const MOST_COPIES: usize = 128;
const FEW_COPIES: usize = 9;

impl System {
    /// With the value of each counter of a silent loop moved into the locations; `None` if no loop has a counter
    /// that is compared with a constant and takes few values.
    pub fn with_counted_loops_unrolled(&self) -> Option<System> {
        let counters = self.loop_counters(MOST_COPIES);
        if counters.is_empty() {
            return None;
        }
        Some(self.knowing(&counters, MOST_COPIES)?.merged_copying(usize::MAX))
    }

    /// The counters of the silent loops that have only a few rounds, for [`Encoding::counters`](super::Encoding).
    #[doc(hidden)]
    pub fn short_loop_counters(&self) -> Vec<Var> {
        self.loop_counters(FEW_COPIES)
    }

    fn loop_counters(&self, most_copies: usize) -> Vec<Var> {
        let silent =
            self.components((0..self.links().len()).filter(|index| !self.links()[*index].marked)).concat();
        let mut candidates = BTreeSet::new();
        for transition in silent.iter().map(|index| &self.links()[*index].transition) {
            let compared = transition
                .guard()
                .conjuncts()
                .into_iter()
                .map(|part| part.literal().0)
                .filter(|atom| matches!(atom.op(), Some(Op::Le | Op::Eq)));
            let variables = compared.filter_map(|atom| atom.arguments()[0].as_var());
            candidates.extend(
                variables.filter(|var| var.sort() == Sort::Int && transition.updates().contains_key(var)),
            );
        }
        let unrolls = |counter: &Var| {
            self.knowing(&[*counter], most_copies)
                .is_some_and(|system| system.location_count() > self.location_count() + 1)
        };
        candidates.into_iter().take(8).filter(unrolls).collect()
    }

    /// The system whose locations know those of `counters` that are live and constant, unless it is large.
    pub(super) fn knowing(&self, counters: &[Var], most_copies: usize) -> Option<System> {
        let live = self.live_variables(&[]);
        let mut copies = vec![0; self.location_count()];
        let successors = |(at, known): &(usize, BTreeMap<Var, Term>)| {
            copies[*at] += 1;
            if copies[*at] > most_copies {
                return Err(());
            }
            let mut constants: Substitution = known.iter().map(|(var, value)| (*var, *value)).collect();
            let link = |link: &super::Link| {
                let guard = constants.apply(link.transition.guard());
                let transition = link.transition.rewritten(guard, |value| constants.apply(value));
                let values =
                    counters.iter().map(|var| (*var, constants.apply(link.transition.next_value(*var))));
                let kept = values
                    .filter(|(var, value)| value.as_value().is_some() && live[link.target].contains(var));
                (transition, link.marked, (link.target, kept.collect()))
            };
            Ok(self.links_from(*at).map(link).collect())
        };
        System::explore((System::ENTRY, BTreeMap::new()), |(at, _)| self.name(*at).to_owned(), successors)
            .ok()
    }
}
