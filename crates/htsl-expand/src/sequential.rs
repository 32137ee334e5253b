//! The automaton of a program without threads: a location for each point.

use crate::builder::{Builder, assumed, counter_type, ending, set};
use crate::plan::Stand;
use crate::points::{PointKind, Points};
use htsl_core::{Action, Origin, Sort, Station, Term, Var};

/// Gives the initial location.
pub fn build(points: &Points, builder: &mut Builder<'_>) -> usize {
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
        let names =
            std::iter::once("no label".to_owned()).chain(labels.iter().map(|each| each.label.clone()));
        builder.declare(place, number(points[points.start].label), Origin::Counter, counter_type(0, names));
    }
    let (station, stations) = stations(points, &locations, builder);
    for &index in &points.reachable {
        let (point, source) = (&points[index], locations[index]);
        for arc in &point.arcs {
            let mut actions: Vec<Action> =
                point.awaited().and_then(assumed).into_iter().chain(arc.actions.iter().copied()).collect();
            let label = points[arc.target].label;
            actions.extend(place.filter(|_| label != point.label).map(|place| set(place, number(label))));
            if let Some(station) = station.filter(|_| stations[arc.target] != stations[index]) {
                actions.push(set(station, Term::int(stations[arc.target])));
            }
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
    builder.exposed.at = points.gathered((0..labels.len()).map(direct).collect(), builder.plan);
    locations[points.start]
}

/// Says where the hints stand. Gives the cell that tells at which of those points a position is, and its value at each
/// point.
fn stations(points: &Points, locations: &[usize], builder: &mut Builder<'_>) -> (Option<Var>, Vec<usize>) {
    let (mut cell, mut numbers, mut names) = (None, vec![0; points.count()], vec!["elsewhere".to_owned()]);
    for &index in points.reachable.iter().filter(|index| !points[**index].hints.is_empty()) {
        let mut is_there = false.into();
        if !points[index].is_within_move() {
            numbers[index] = names.len();
            names.push(builder.locations[locations[index]].clone());
            let cell = *cell.get_or_insert_with(|| builder.variable("place", Sort::Int));
            is_there = cell.term().equals(Term::int(numbers[index]));
        }
        let station = Station::new(locations[index], true.into(), 0);
        let stand = |hint: &usize| Stand { hint: *hint, station: Some(station.clone()), is_there };
        builder.exposed.stands.extend(points[index].hints.iter().map(stand));
    }
    if let Some(cell) = cell {
        builder.declare(cell, Term::int(numbers[points.start]), Origin::Counter, counter_type(0, names));
    }
    (cell, numbers)
}
