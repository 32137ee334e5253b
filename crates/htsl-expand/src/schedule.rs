//! The automaton of a program with threads: one location, from which each move of each thread is an edge.
//!
//! The move that enters a `par` starts the threads as well. Only where a `par` directly follows another, or many moves
//! enter it, does it get a silent edge of its own.

use std::sync::Arc;

use htsl_core::{Action, AutomatonEdge, Station};

use crate::builder::{Builder, ending};
use crate::counters::Counters;
use crate::fairness::Progress;
use crate::plan::Stand;
use crate::points::{PointKind, Points};

/// Gives the initial location.
pub fn build<'a>(points: &'a Points, builder: &mut Builder<'a>) -> usize {
    let counters = Counters::new(points, builder);
    let scheduler = builder.location("any move");
    let progress = Progress::new(&counters, builder, scheduler);
    let mut locations = vec![scheduler; points.count()];
    for &point in points.reachable.iter().filter(|point| points[**point].is_within_move()) {
        locations[point] = builder.location_at(points[point].site);
    }
    let map = Arc::clone(&builder.program.source_map);
    let mut direct = vec![Vec::new(); builder.plan.labelled.len()];
    for &index in points.reachable.iter().filter(|point| !counters.is_passed_through(**point)) {
        let point = &points[index];
        let edge = |target, actions, site| {
            let mut edge = AutomatonEdge::at(locations[index], target, actions, site, &map);
            edge.thread = Some(point.thread);
            edge
        };
        let tests = if point.is_within_move() { Vec::new() } else { counters.tests(index) };
        match point.kind {
            PointKind::End if point.thread == 0 => {
                builder.edges.push(edge(progress.due, [&tests[..], &ending()].concat(), point.site))
            }
            PointKind::Fork { .. } => builder.edges.push(edge(
                progress.due,
                [&tests[..], &counters.forking(index, point.thread)].concat(),
                point.site,
            )),
            _ => {}
        }
        for arc in &point.arcs {
            let mut actions = [&tests[..], &arc.actions].concat();
            let target = if points[arc.target].is_within_move() {
                locations[arc.target]
            } else {
                actions.extend(counters.entering(arc.target, point.thread));
                actions.extend(progress.record_move(point.thread));
                progress.due
            };
            actions.extend(builder.ends_step(arc, points).then_some(Action::Observe));
            builder.edges.push(edge(target, actions, arc.site));
        }
        for (first, condition) in counters.first_moves(index) {
            if let Some(label) = points[first].label {
                let family = builder.plan.threads[points[first].thread].family;
                direct[label]
                    .push(builder.plan.labelled[label].sees(counters.is_ready(index) & condition, family));
            }
        }
        for &hint in &point.hints {
            let (condition, is_there) = match point.is_within_move() {
                true => (true.into(), false.into()),
                false => (counters.is_ready(index), counters.is_ready(index)),
            };
            let station = Some(Station::new(locations[index], condition, point.thread));
            builder.exposed.stands.push(Stand { hint, station, is_there });
        }
    }
    if counters.can_block(0..builder.plan.threads.len()) {
        let actions = builder.deadlock(counters.idle[0] & !counters.finished[0]);
        builder.edge(scheduler, progress.due, actions, builder.plan.start);
    }
    builder.exposed.at = points.gathered(direct, builder.plan);
    progress.due
}
