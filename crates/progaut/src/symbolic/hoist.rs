//! Tests at the start what an accepted run will have to meet later. The accepted runs stay the same.

use std::collections::BTreeSet;

use htsl_core::{Term, Var};

use super::{System, is_choice};

const MOST_CONDITIONS: usize = 64;

impl System {
    /// The system whose first links also demand each condition on unchanging variables that every path to a marked
    /// link tests. So a premise about the inputs is known in the loops that come before the first position.
    /// `None` if they demand all of that already.
    pub fn with_conditions_hoisted(&self) -> Option<System> {
        let later = || self.links().iter().filter(|link| link.source != System::ENTRY);
        let changing: BTreeSet<Var> =
            later().flat_map(|link| link.transition.updates().keys()).copied().collect();
        let is_lasting =
            |part: &Term| part.variables().into_iter().all(|var| !is_choice(var) && !changing.contains(&var));
        let tested = |link: &super::Link| link.transition.guard().conjuncts().into_iter().filter(is_lasting);
        let tested: Vec<BTreeSet<Term>> = self.links().iter().map(|link| tested(link).collect()).collect();
        let mut candidates: Vec<Term> = tested.iter().flatten().copied().collect();
        let mut seen = BTreeSet::new();
        candidates.retain(|condition| seen.insert(*condition));
        let mut demanded = vec![Vec::new(); self.location_count()];
        for condition in candidates.into_iter().take(MOST_CONDITIONS) {
            let mut escapes = vec![false; self.location_count()];
            let untested = self.links().iter().zip(&tested).filter(|(_, own)| !own.contains(&condition));
            let (mut sources, mut pending) = (vec![Vec::new(); escapes.len()], Vec::new());
            for (link, _) in untested {
                sources[link.target].push(link.source);
                pending.extend(link.marked.then_some(link.source));
            }
            while let Some(at) = pending.pop() {
                if !std::mem::replace(&mut escapes[at], true) {
                    pending.extend(&sources[at]);
                }
            }
            (0..escapes.len()).filter(|at| !escapes[*at]).for_each(|at| demanded[at].push(condition));
        }
        let mut is_new = false;
        let system = self.map_links(|_, link| {
            if link.source != System::ENTRY || demanded[link.target].is_empty() {
                return Some(link.clone());
            }
            // A variable that a first link does not set is zero, as `map_links` has it.
            let condition = link.transition.after(Term::and(demanded[link.target].iter().copied()));
            let stricter = link.transition.restricted(condition);
            is_new |= stricter.guard() != link.transition.guard();
            Some(link.with(stricter))
        });
        is_new.then_some(system)
    }
}
