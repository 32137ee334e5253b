//! Does with fewer variables where some are equal. The runs stay the same, and still unfold.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Substitution, Term, Var};
use rustc_hash::FxHashMap;

use super::{System, Transition};

/// For each variable that is known to equal a constant or a lesser variable, the least such term.
type Equalities = BTreeMap<Var, Term>;

impl System {
    /// The same runs, where variables that are equal at a location are all read as one of them. Those that
    /// are `observed` after each link keep their values.
    ///
    /// Variables are equal after a link that gives them the same term. So two traces that enter a deterministic
    /// stretch with equal values leave it with equal values, whatever it computes.
    pub fn with_equal_variables_merged(&self, observed: &[Var]) -> System {
        let (variables, live) = (self.variables(), self.live_variables_throughout(observed));
        let mut known: Vec<Option<Equalities>> = vec![None; self.location_count()];
        known[System::ENTRY] = Some(variables.iter().map(|var| (*var, var.sort().zero().into())).collect());
        let reading = |known: &Option<Equalities>| -> Substitution {
            known.iter().flatten().map(|(var, term)| (*var, *term)).collect()
        };
        let mut pending = BTreeSet::from([System::ENTRY]);
        while let Some(at) = pending.pop_first() {
            let mut merged = reading(&known[at]);
            for link in self.links_from(at) {
                if merged.apply(link.transition.guard()).is_false() {
                    continue;
                }
                // Variables stay together if they were so far, and get the same value now.
                let mut first: FxHashMap<(Option<Term>, Term), Var> = FxHashMap::default();
                let mut after = Equalities::new();
                for &var in &live[link.target] {
                    let value = merged.apply(link.transition.next_value(var));
                    let so_far = known[link.target]
                        .as_ref()
                        .map(|earlier| earlier.get(&var).copied().unwrap_or_else(|| var.term()));
                    let least = *first.entry((so_far, value)).or_insert(var);
                    if value.as_value().is_some() && so_far.is_none_or(|so_far| so_far == value) {
                        after.insert(var, value);
                    } else if least != var {
                        after.insert(var, least.term());
                    }
                }
                if known[link.target].as_ref() != Some(&after) {
                    known[link.target] = Some(after);
                    pending.insert(link.target);
                }
            }
        }
        let system = self.map_links(|_, link| {
            let copies = known[link.source].iter().flatten().filter(|_| link.source != System::ENTRY);
            Some(link.with(
                Transition::new(true.into(), copies.map(|(var, term)| (*var, *term))).then(&link.transition),
            ))
        });
        let live = system.live_variables_throughout(observed);
        system.map_links(|_, link| {
            let matters = |var: Var| live[link.target].binary_search(&var).is_ok() || observed.contains(&var);
            Some(link.with(link.transition.keeping(matters)))
        })
    }
}
