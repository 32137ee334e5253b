//! Rewrites a system's silent loops, so that a product aligns them differently. The accepted runs and
//! their marked links stay the same.

use std::convert::Infallible;

use htsl_core::Value;

use super::{Acceleration, Link, System, Transition};

impl System {
    /// The one unmarked link from `location` to itself, if there is exactly one.
    fn silent_loop(&self, location: usize) -> Option<&Link> {
        let mut loops = self.links_from(location).filter(|link| link.target == location && !link.marked);
        loops.next().filter(|_| loops.next().is_none())
    }

    /// With each silent self-loop that has an exact [acceleration](Transition::accelerated) replaced by
    /// it, if that `suits`; `None` if no loop is replaced.
    pub fn with_silent_loops_accelerated(&self, suits: impl Fn(&Acceleration) -> bool) -> Option<System> {
        let closed_form = |at: usize| {
            self.silent_loop(at)?.transition.accelerated().filter(|faster| faster.exact && suits(faster))
        };
        let faster: Vec<_> = (0..self.location_count()).map(closed_form).collect();
        faster.iter().any(Option::is_some).then(|| {
            // A key says whether the location's loop is still to come.
            let successors = |&(at, before_loop): &(usize, bool)| {
                if let (Some(rounds), true) = (&faster[at], before_loop) {
                    let ways = [Transition::assume(true.into()), rounds.transition.clone()];
                    return Ok::<_, Infallible>(ways.map(|way| (way, false, (at, false))).to_vec());
                }
                let others =
                    self.links_from(at).filter(|link| before_loop || link.marked || link.target != at);
                Ok(others.map(|link| (link.transition.clone(), link.marked, (link.target, true))).collect())
            };
            let Ok(system) =
                System::explore((System::ENTRY, true), |(at, _)| self.name(*at).to_owned(), successors);
            system.merged()
        })
    }

    /// With a further link for many rounds of each silent self-loop, or way through it, that has a linear
    /// acceleration, exact or not. A bounded number of links then gets further.
    pub fn with_silent_shortcuts(&self) -> System {
        self.map_links(|_, link| {
            let shortcuts = if link.source == link.target && !link.marked {
                shortcuts(&link.transition)
            } else {
                Vec::new()
            };
            [link.clone()]
                .into_iter()
                .chain(shortcuts.into_iter().map(|faster| link.with(faster)))
                .collect::<Vec<_>>()
        })
    }

    /// With each silent self-loop going `rounds` rounds in one link; a link out of it may begin with fewer.
    pub fn with_silent_loops_unrolled(&self, rounds: usize) -> System {
        let unrolled = self.map_links(|_, link| {
            let Some(round) = self.silent_loop(link.source).map(|round| &round.transition) else {
                return vec![link.clone()];
            };
            let after = |count: usize| {
                link.with(Transition::sequence(std::iter::repeat_n(round, count).chain([&link.transition])))
            };
            let is_loop = link.target == link.source && !link.marked;
            if is_loop {
                vec![after(rounds.saturating_sub(1))]
            } else {
                (0..rounds.max(1)).map(after).collect()
            }
        });
        unrolled.merged()
    }
}

/// Linear accelerations of `round`, or else of the ways in which its choices can be small constants.
fn shortcuts(round: &Transition) -> Vec<Transition> {
    const MOST_CHOICES: usize = 3;
    const MOST_SHORTCUTS: usize = 4;
    let linear = |round: &Transition| Some(round.accelerated().filter(|faster| faster.linear)?.transition);
    if let Some(faster) = linear(round) {
        return vec![faster];
    }
    let mut ways = Vec::from_iter((round.choices().len() <= MOST_CHOICES).then(|| round.clone()));
    for &choice in round.choices() {
        let numbers = [1, 2, 0, -1]
            .into_iter()
            .filter_map(|number: i8| Value::from_integer(number.into(), choice.sort()));
        let values = choice.sort().values(2).unwrap_or_else(|| numbers.collect());
        let made = ways
            .iter()
            .flat_map(|way| values.iter().map(move |value| way.resolved([(choice, value.clone().into())])));
        ways = made.filter(|way| !way.guard().is_false()).collect();
    }
    ways.iter().filter_map(linear).take(MOST_SHORTCUTS).collect()
}
