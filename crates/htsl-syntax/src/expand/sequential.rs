//! The automaton of a program without threads: a location for each point.

use super::points::{PointKind, Points};
use super::{Builder, assumed, counter_type, ending, set};
use crate::{Action, Origin, Sort, Term};

/// Gives the initial location, and what `at` means for each labelled block.
pub fn build(points: &Points, builder: &mut Builder<'_>) -> (usize, Vec<Term>) {
    let mut locations = vec![0; points.count()];
    for &point in &points.reachable {
        let is_end = matches!(points[point].kind, PointKind::End);
        locations[point] =
            if is_end { builder.location("end") } else { builder.location_at(points[point].site) };
    }
    // Which labelled block the next move lies in, counted from 1.
    let labels = &builder.plan.labelled;
    let place = (!labels.is_empty()).then(|| builder.variable("at", Sort::Int));
    let number = |label: Option<usize>| Term::int(label.map_or(0, |label| label + 1));
    if let Some(place) = place {
        let names = std::iter::once("no label".to_owned()).chain(labels.iter().cloned());
        builder.declare(place, number(points[points.start].label), Origin::Counter, counter_type(0, names));
    }
    for &index in &points.reachable {
        let (point, source) = (&points[index], locations[index]);
        for arc in &point.arcs {
            let mut actions: Vec<Action> =
                point.awaited().and_then(assumed).into_iter().chain(arc.actions.iter().copied()).collect();
            let label = points[arc.target].label;
            actions.extend(place.filter(|_| label != point.label).map(|place| set(place, number(label))));
            actions.extend(builder.ends_step(arc, points).then_some(Action::Observe));
            builder.edge(source, locations[arc.target], actions, arc.site);
        }
        let staying = match point.awaited() {
            Some(condition) => builder.deadlock(!condition),
            None if matches!(point.kind, PointKind::End) => ending().to_vec(),
            None => continue,
        };
        builder.edge(source, source, staying, point.site);
    }
    let direct = |label| place.map(|place| place.term().equals(number(Some(label)))).into_iter().collect();
    (locations[points.start], points.gathered((0..labels.len()).map(direct).collect()))
}
