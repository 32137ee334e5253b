//! The automaton of a program with threads: one location, from which each move of each thread is an edge.
//!
//! A thread's counter says which point it is at, and is 0 before its start and at its end. The move that enters a `par`
//! starts the threads as well. Only where a `par` directly follows another, or many moves enter it, does it get a
//! silent edge of its own.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::fairness::Progress;
use super::points::{PointKind, Points};
use super::{Builder, assumed, counter_type, ending, set};
use crate::{Action, AutomatonEdge, Origin, Sort, Source, Term, Thread, Var, with_stack};

/// Past this many moves into one `par`, starting its threads in each would make the automaton too large.
const MOST_ENTRANCES: usize = 4;

/// The threads' counters, and what they say.
pub struct Counters<'a> {
    points: &'a Points,
    /// By thread.
    variables: Vec<Option<Var>>,
    /// By point: the counter's value there.
    numbers: Vec<usize>,
    /// By thread: the points other than its end that its counter can be at.
    resting: Vec<Vec<usize>>,
    /// By thread: that it has not been started, or that it and all its own threads have ended.
    pub finished: Vec<Term>,
    /// By thread: that it is finished or blocked.
    pub idle: Vec<Term>,
}

/// Gives the initial location, and what `at` means for each labelled block.
pub fn build(points: &Points, builder: &mut Builder<'_>) -> (usize, Vec<Term>) {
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
                [&tests[..], &counters.forking(index)].concat(),
                point.site,
            )),
            _ => {}
        }
        for arc in &point.arcs {
            let mut actions = [&tests[..], &arc.actions].concat();
            let target = if points[arc.target].is_within_move() {
                locations[arc.target]
            } else {
                actions.extend(counters.entering(arc.target));
                actions.extend(progress.record_move(point.thread));
                progress.due
            };
            actions.extend(builder.ends_step(arc, points).then_some(Action::Observe));
            builder.edges.push(edge(target, actions, arc.site));
        }
        for first in counters.first_moves(index) {
            points[first].label.into_iter().for_each(|label| direct[label].push(counters.is_ready(index)));
        }
    }
    if counters.can_block(0..builder.plan.threads.len()) {
        let actions = builder.deadlock(counters.idle[0] & !counters.finished[0]);
        builder.edge(scheduler, progress.due, actions, builder.plan.start);
    }
    (progress.due, points.gathered(direct))
}

impl<'a> Counters<'a> {
    /// Declares the counters and lists the threads.
    fn new(points: &'a Points, builder: &mut Builder<'_>) -> Counters<'a> {
        let plans = &builder.plan.threads;
        let mut counters = Counters {
            points,
            variables: Vec::new(),
            numbers: vec![0; points.count()],
            resting: vec![Vec::new(); plans.len()],
            finished: vec![true.into(); plans.len()],
            idle: vec![true.into(); plans.len()],
        };
        for &index in &points.reachable {
            if !matches!(points[index].kind, PointKind::End | PointKind::WithinMove)
                && !counters.is_passed_through(index)
            {
                let resting = &mut counters.resting[points[index].thread];
                resting.push(index);
                counters.numbers[index] = resting.len();
            }
        }
        for (plan, resting) in plans.iter().zip(&counters.resting) {
            let counter =
                (!resting.is_empty()).then(|| builder.variable(&format!("thread({})", plan.name), Sort::Int));
            counters.variables.push(counter);
            let mut thread = Thread::new(&plan.name, plan.parent, plan.line);
            (thread.counter, thread.last_point) = (counter, resting.len());
            builder.program.threads.push(thread);
        }
        counters.declare(builder);
        for (thread, plan) in plans.iter().enumerate().rev() {
            counters.finished[thread] = counters.is_ready(points.ends[thread]);
            counters.idle[thread] = counters.idle[thread] & counters.has_no_move(thread);
            plan.parent
                .into_iter()
                .for_each(|parent| counters.idle[parent] = counters.idle[parent] & counters.idle[thread]);
        }
        counters
    }

    fn declare(&self, builder: &mut Builder<'_>) {
        let first_value = |action| {
            if let Action::Assign(var, Source::Term(value)) = action { Some((var, value)) } else { None }
        };
        let initial: FxHashMap<Var, Term> =
            self.entering(self.points.start).into_iter().filter_map(first_value).collect();
        for (counter, resting) in self.variables.iter().zip(&self.resting) {
            let Some(counter) = *counter else { continue };
            let mut on_line = FxHashMap::<u32, usize>::default();
            let names = resting
                .iter()
                .map(|point| builder.program.source_map.line(self.points[*point].site))
                .map(|line| match on_line.entry(line).and_modify(|count| *count += 1).or_insert(1) {
                    1 => format!("line {line}"),
                    count => format!("line {line}.{count}"),
                });
            let written_type = counter_type(0, std::iter::once("end".to_owned()).chain(names));
            builder.declare(
                counter,
                initial.get(&counter).copied().unwrap_or(Term::int(0)),
                Origin::Counter,
                written_type,
            );
        }
    }

    /// Whether `point` is a `par` whose threads the moves into it start.
    fn is_passed_through(&self, point: usize) -> bool {
        let point = &self.points[point];
        matches!(point.kind, PointKind::Fork { .. })
            && point.joins.is_empty()
            && point.entrances <= MOST_ENTRANCES
    }

    fn is_at(&self, point: usize) -> Term {
        let counter = self.variables[self.points[point].thread];
        counter.map_or(true.into(), |counter| counter.term().equals(Term::int(self.numbers[point])))
    }

    fn has_joined(&self, point: usize) -> Term {
        Term::and(self.points[point].joins.iter().map(|thread| self.finished[*thread]))
    }

    /// That the next move of its thread is that from `point`.
    fn is_ready(&self, point: usize) -> Term {
        self.is_at(point) & self.has_joined(point)
    }

    /// What every move from `point` starts with.
    fn tests(&self, point: usize) -> Vec<Action> {
        [self.is_at(point), self.has_joined(point)]
            .into_iter()
            .chain(self.points[point].awaited())
            .filter_map(assumed)
            .collect()
    }

    /// That `thread` itself cannot move, whatever the threads that it has started can.
    fn has_no_move(&self, thread: usize) -> Term {
        let is_held = |point: &usize| {
            self.is_at(*point)
                & !(self.has_joined(*point) & self.points[*point].awaited().unwrap_or(true.into()))
        };
        Term::or(self.resting[thread].iter().map(is_held).chain([self.is_at(self.points.ends[thread])]))
    }

    /// Whether one of `threads` has an `await`.
    pub fn can_block(&self, threads: std::ops::Range<usize>) -> bool {
        self.resting[threads].iter().flatten().any(|point| self.points[*point].awaited().is_some())
    }

    /// What brings its thread to `point`.
    fn entering(&self, point: usize) -> Vec<Action> {
        if self.is_passed_through(point) {
            return self.forking(point);
        }
        let counter = self.variables[self.points[point].thread];
        counter.map(|counter| set(counter, Term::int(self.numbers[point]))).into_iter().collect()
    }

    fn forking(&self, fork: usize) -> Vec<Action> {
        let PointKind::Fork { starts, next } = &self.points[fork].kind else { return Vec::new() };
        with_stack(|| [next].into_iter().chain(starts).flat_map(|point| self.entering(*point)).collect())
    }

    /// The points whose moves come next when a thread is at `point`: that one, or the first ones of a `par`.
    fn first_moves(&self, point: usize) -> Vec<usize> {
        match &self.points[point].kind {
            PointKind::Due(_) => vec![point],
            PointKind::Fork { starts, .. } => {
                with_stack(|| starts.iter().flat_map(|start| self.first_moves(*start)).collect())
            }
            PointKind::WithinMove | PointKind::End => Vec::new(),
        }
    }

    /// For each thread, that it counts as started although the silent edge that starts it is yet to be taken.
    pub fn pending(&self) -> Vec<Term> {
        let mut pending = vec![false.into(); self.variables.len()];
        for &fork in self.resting.iter().flatten() {
            let mut below = vec![fork];
            while let Some(point) = below.pop() {
                let PointKind::Fork { starts, .. } = &self.points[point].kind else { continue };
                starts.iter().for_each(|start| pending[self.points[*start].thread] = self.is_ready(fork));
                below.extend(starts);
            }
        }
        pending
    }
}
