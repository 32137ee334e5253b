//! Drops what a system never reads, and fills in what is constant.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Substitution, Term, Var};

use super::{System, Transition};

impl System {
    /// Like [`live_variables`](Self::live_variables), where `observed` is read at the end of every link.
    pub fn live_variables_throughout(&self, observed: &[Var]) -> Vec<Vec<Var>> {
        self.map_links(|_, link| Some(super::Link { marked: true, ..link.clone() })).live_variables(observed)
    }

    /// For each location, the variables whose value there can reach a guard, or an `observed` variable
    /// at the end of a marked link.
    pub fn live_variables(&self, observed: &[Var]) -> Vec<Vec<Var>> {
        let mut live = vec![BTreeSet::new(); self.location_count()];
        let mut incoming = vec![Vec::new(); self.location_count()];
        self.links().iter().enumerate().for_each(|(index, link)| incoming[link.target].push(index));
        let mut pending: BTreeSet<usize> = (0..self.links().len()).collect();
        while let Some(index) = pending.pop_last() {
            let link = &self.links()[index];
            let later = live[link.target].iter().chain(observed.iter().filter(|_| link.marked));
            let needed = later.map(|var| link.transition.next_value(*var)).chain([link.transition.guard()]);
            let needed = Term::variables_of(needed);
            let before = live[link.source].len();
            live[link.source].extend(needed.into_iter().filter(|var| !super::is_choice(*var)));
            if live[link.source].len() > before {
                pending.extend(&incoming[link.source]);
            }
        }
        live.into_iter().map(|variables| variables.into_iter().collect()).collect()
    }

    /// Without the updates of variables that are not [live](Self::live_variables) afterwards. The links
    /// from the entry then write every variable that is.
    pub(super) fn sliced(&self, observed: &[Var]) -> System {
        let live = self.live_variables(observed);
        self.map_links(|_, link| {
            let matters = |var: Var| {
                live[link.target].binary_search(&var).is_ok() || (link.marked && observed.contains(&var))
            };
            let mut transition = link.transition.keeping(matters);
            if link.source == System::ENTRY && !live[System::ENTRY].is_empty() {
                let zeros = live[System::ENTRY].iter().map(|var| (*var, var.sort().zero().into()));
                transition = Transition::new(true.into(), zeros).then(&transition);
            }
            Some(link.with(transition))
        })
    }

    /// The same runs, where a variable that has one value at a location is read as that value.
    pub(super) fn with_constants_propagated(&self) -> System {
        let mut known: Vec<Option<BTreeMap<Var, Term>>> = vec![None; self.location_count()];
        known[System::ENTRY] =
            Some(self.variables().into_iter().map(|var| (var, var.sort().zero().into())).collect());
        let mut pending = BTreeSet::from([System::ENTRY]);
        let reading = |constants: &Option<BTreeMap<Var, Term>>, variables: &[Var]| -> Substitution {
            variables.iter().filter_map(|var| Some((*var, *constants.as_ref()?.get(var)?))).collect()
        };
        while let Some(at) = pending.pop_first() {
            for link in self.links_from(at) {
                let mut constants = reading(&known[at], link.transition.reads());
                if constants.apply(link.transition.guard()).is_false() {
                    continue;
                }
                let mut after = known[at].clone().unwrap_or_default();
                after.extend(
                    link.transition.updates().iter().map(|(var, value)| (*var, constants.apply(*value))),
                );
                let earlier = &known[link.target];
                after.retain(|var, value| {
                    value.as_value().is_some()
                        && earlier.as_ref().is_none_or(|earlier| earlier.get(var) == Some(value))
                });
                if earlier.as_ref().is_none_or(|earlier| earlier.len() > after.len()) {
                    known[link.target] = Some(after);
                    pending.insert(link.target);
                }
            }
        }
        self.map_links(|_, link| {
            let mut constants = reading(&known[link.source], link.transition.reads());
            let guard = constants.apply(link.transition.guard());
            Some(link.with(link.transition.rewritten(guard, |value| constants.apply(value))))
        })
    }

    /// The same accepted runs in a system that is as small as the operations of this module make it.
    /// The marks no longer count steps.
    pub fn reduced(&self) -> System {
        let merged = self.trimmed().with_fewer_marks().merged_steps().with_constants_propagated().trimmed();
        if merged.has_many_locations() { merged } else { merged.with_fewer_marks().merged() }.sliced(&[])
    }
}
