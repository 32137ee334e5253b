//! Chooses the locations that stay, and narrows the runs to those that meet the premises.

use std::convert::Infallible;

use htsl_core::Term;
use progaut::NodeIndex;
use progaut::symbolic::{System, Transition};

use super::{Place, position_flag};

/// What becomes of the positions.
pub(super) struct Cuts {
    pub initially: Term,
    pub always: Term,
    /// What runs first of all.
    pub starting: Transition,
    /// What runs whenever a position is left.
    pub leaving: Option<Transition>,
    /// Whether a position is no cut, and only checked in passing. Where each statement is a step, a hint before a loop's body
    /// could otherwise not reach the end of it.
    pub passes_positions: bool,
    /// The stations that are only checked in passing. In the middle of a move the other hints need not hold.
    pub passed_stations: Vec<NodeIndex>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    At {
        location: usize,
        is_position: bool,
        is_before_position_zero: bool,
    },
    /// Where a link of its own leads from each such place that is no cut.
    Passed(Place),
}

impl Cuts {
    /// `steps`, whose marked links end the steps, with the marks on the links that enter a cut.
    pub(super) fn applied_to(&self, steps: &System) -> System {
        let flag = |is_position: bool| Transition::new(true.into(), [(position_flag(), is_position.into())]);
        let successors = |key: &Key| {
            let (location, is_position, is_before_position_zero) = match *key {
                Key::At { location, is_position, is_before_position_zero } => {
                    (location, is_position, is_before_position_zero)
                }
                Key::Passed(place) => return Ok::<_, Infallible>(vec![(place.arrival(), true, key.clone())]),
            };
            let premise = if is_before_position_zero { self.initially & self.always } else { self.always };
            let mut links = Vec::new();
            for link in steps.links_from(location) {
                let end = flag(link.marked).restricted(if link.marked { premise } else { true.into() });
                let start = self
                    .leaving
                    .iter()
                    .filter(|_| is_position)
                    .chain((location == System::ENTRY).then_some(&self.starting));
                let transition = Transition::sequence(start.chain([&link.transition, &end]));
                let place = Place::after(&transition).unwrap_or_default();
                let is_cut = match place.station {
                    Some(station) => !self.passed_stations.contains(&station),
                    None => link.marked && !self.passes_positions,
                };
                if !is_cut && (link.marked || place.station.is_some()) {
                    links.push((transition.clone(), true, Key::Passed(place)));
                }
                let target = Key::At {
                    location: link.target,
                    is_position: link.marked,
                    is_before_position_zero: is_before_position_zero && !link.marked,
                };
                links.push((transition, is_cut, target));
            }
            Ok(links)
        };
        let name = |key: &Key| match key {
            Key::At { location, .. } => steps.name(*location).to_owned(),
            Key::Passed(place) => {
                if place.is_position { "any position" } else { "a hint within a move" }.to_owned()
            }
        };
        let is_before_position_zero = !self.initially.is_true();
        let start = Key::At { location: System::ENTRY, is_position: false, is_before_position_zero };
        let Ok(system) = System::explore(start, name, successors);
        system
    }
}
