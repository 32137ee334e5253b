//! The ways in which a run can fail to be accepted, as a system of their own.

use std::convert::Infallible;

use htsl_core::Term;

use super::{System, Transition};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    Running(usize),
    /// Has guessed that no marked link comes any more.
    Spinning(usize),
    Stuck,
}

impl System {
    /// A system that accepts no run only if every run of this one can go on, and takes marked links for ever.
    ///
    /// `enabled` gives for each location a condition on the state that implies that some link can be taken.
    pub fn failures(&self, enabled: &[Term]) -> System {
        let mut can_spin = vec![false; self.location_count()];
        let unmarked = (0..self.links().len()).filter(|index| !self.links()[*index].marked);
        self.components(unmarked)
            .iter()
            .flatten()
            .for_each(|index| can_spin[self.links()[*index].source] = true);
        let name = |phase: &Phase| match *phase {
            Phase::Running(at) => self.name(at).to_owned(),
            Phase::Spinning(at) => format!("{}, within one step", self.name(at)),
            Phase::Stuck => "a dead end".to_owned(),
        };
        let skip = || Transition::assume(true.into());
        let successors = |phase: &Phase| {
            Ok::<_, Infallible>(match *phase {
                Phase::Running(at) => {
                    let links = self
                        .links_from(at)
                        .map(|link| (link.transition.clone(), false, Phase::Running(link.target)));
                    let stuck = (Transition::assume(!enabled[at]), false, Phase::Stuck);
                    links
                        .chain([stuck])
                        .chain(can_spin[at].then(|| (skip(), false, Phase::Spinning(at))))
                        .collect()
                }
                Phase::Spinning(at) => {
                    let silent = self.links_from(at).filter(|link| !link.marked && can_spin[link.target]);
                    silent.map(|link| (link.transition.clone(), true, Phase::Spinning(link.target))).collect()
                }
                Phase::Stuck => vec![(skip(), true, Phase::Stuck)],
            })
        };
        let Ok(system) = System::explore(Phase::Running(System::ENTRY), name, successors);
        system
    }
}
