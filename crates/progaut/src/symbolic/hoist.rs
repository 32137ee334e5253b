//! Tests as early as possible what an accepted run will have to meet later. The accepted runs stay the same.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use htsl_core::Term;

use super::{Link, System, is_choice};

const MOST_CONDITIONS: usize = 64;

impl System {
    /// The system in which a link that chooses values also demands each condition on them that every path from its target
    /// to a marked link tests, before it changes one of them. So a premise about the inputs is known in the loops that come before
    /// their position. `None` if the links demand all of that already.
    pub fn with_conditions_hoisted(&self) -> Option<System> {
        let of_state = |link: &Link| {
            let parts = link.transition.guard().conjuncts().into_iter();
            parts.filter(|part| !part.variables().into_iter().any(is_choice)).collect()
        };
        let tested: Vec<BTreeSet<Term>> = self.links().iter().map(of_state).collect();
        let mut counts: BTreeMap<Term, usize> = BTreeMap::new();
        tested.iter().flatten().for_each(|condition| *counts.entry(*condition).or_default() += 1);
        let mut candidates: Vec<Term> = counts.keys().copied().collect();
        candidates.sort_by_key(|condition| Reverse(counts[condition]));
        let mut demanded = vec![Vec::new(); self.links().len()];
        for condition in candidates.into_iter().take(MOST_CONDITIONS) {
            let variables = condition.variables();
            let changes =
                |link: &Link| variables.iter().any(|var| link.transition.updates().contains_key(var));
            let untested = self.links().iter().zip(&tested).filter(|(_, own)| !own.contains(&condition));
            let escapes =
                self.leading_to(untested.map(|(link, _)| link), |link| link.marked || changes(link));
            let is_lasting = self.links().iter().all(|link| link.source == System::ENTRY || !changes(link));
            let is_put_off =
                |at: usize| self.outgoing(at).iter().any(|next| !tested[*next].contains(&condition));
            for (link, demanded) in
                self.links().iter().zip(&mut demanded).filter(|(link, _)| !escapes[link.target])
            {
                // To test a loop's condition a round early would only make its terms larger.
                let is_worth = if is_lasting {
                    link.source == System::ENTRY
                } else {
                    changes(link)
                        && is_put_off(link.target)
                        && narrows_a_choice(link.transition.after(condition))
                };
                demanded.extend(is_worth.then_some(condition));
            }
        }
        let mut is_new = false;
        let system = self.map_links(|index, link| {
            if demanded[index].is_empty() {
                return Some(link.clone());
            }
            // A variable that a first link does not set is zero, as `map_links` has it.
            let stricter =
                link.transition.restricted(link.transition.after(Term::and(demanded[index].iter().copied())));
            is_new |= stricter.guard() != link.transition.guard();
            Some(link.with(stricter))
        });
        is_new.then_some(system)
    }

    /// For each location, whether a path of these `links` leads from it over one that `is_goal`.
    fn leading_to<'a>(
        &self,
        links: impl Iterator<Item = &'a Link>,
        is_goal: impl Fn(&Link) -> bool,
    ) -> Vec<bool> {
        let mut leads = vec![false; self.location_count()];
        let (mut sources, mut pending) = (vec![Vec::new(); leads.len()], Vec::new());
        for link in links {
            sources[link.target].push(link.source);
            pending.extend(is_goal(link).then_some(link.source));
        }
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut leads[at], true) {
                pending.extend(&sources[at]);
            }
        }
        leads
    }
}

/// Whether `condition` rules out some ways to take a link, or all.
fn narrows_a_choice(condition: Term) -> bool {
    condition.is_false() || condition.variables().into_iter().any(is_choice)
}
