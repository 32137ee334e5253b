//! `fair par`: each thread must infinitely often move, be blocked or be finished.
//!
//! That is judged whenever a move is due, but a [`Fairness`] condition sees only positions. Where each move is a step
//! and reads the position before, it is enough to keep which thread has moved last. Elsewhere each thread has a flag that
//! says whether it was served during the step.

use super::schedule::Counters;
use super::{Builder, counter_type, set};
use crate::{Action, Fairness, Origin, Sort, Term, Var};

/// What the moves must record.
pub struct Progress {
    /// Where each move leads: the scheduler, or a location before it at which blocked threads are noted.
    pub due: usize,
    last_mover: Option<Var>,
    /// By thread: its flag if it has one, and the nearest thread above it that has one.
    flags: Vec<(Option<Var>, Option<usize>)>,
}

impl Progress {
    /// Adds the fairness conditions and their cells.
    pub fn new(counters: &Counters<'_>, builder: &mut Builder<'_>, scheduler: usize) -> Progress {
        let plans = &builder.plan.threads;
        // A thread and those below it are numbered without a gap.
        let mut ends: Vec<usize> = (1..=plans.len()).collect();
        for (thread, plan) in plans.iter().enumerate().rev() {
            plan.parent.into_iter().for_each(|parent| ends[parent] = ends[parent].max(ends[thread]));
        }
        let is_judged = |thread: usize| plans[thread].is_fair && !counters.finished[thread].is_true();
        let reads_new_inputs =
            builder.program.declarations.iter().any(|each| each.origin == Origin::InputNow);
        let needs_flags = builder.plan.observes || reads_new_inputs && counters.can_block(0..plans.len());
        let mut progress = Progress { due: scheduler, last_mover: None, flags: Vec::new() };
        if !needs_flags && (0..plans.len()).any(is_judged) {
            let mover = builder.variable("moved", Sort::Int);
            builder.declare(
                mover,
                Term::int(0),
                Origin::Hidden,
                counter_type(0, plans.iter().map(|plan| format!("thread({})", plan.name))),
            );
            progress.last_mover = Some(mover);
        }
        let (pending, mut notes) = (counters.pending(), Vec::new());
        for (thread, plan) in plans.iter().enumerate() {
            let flag = (needs_flags && is_judged(thread))
                .then(|| builder.flag(&format!("served({})", plan.name), Origin::Hidden));
            let above = plan.parent.and_then(|parent| {
                if progress.flags[parent].0.is_some() { Some(parent) } else { progress.flags[parent].1 }
            });
            progress.flags.push((flag, above));
            let idle = counters.idle[thread] & !pending[thread];
            let goal = match (flag, progress.last_mover) {
                (Some(flag), _) if counters.can_block(thread..ends[thread]) => {
                    notes.push(set(flag, flag.term() | idle));
                    flag.term()
                }
                (Some(flag), _) => flag.term() | idle,
                (None, Some(mover)) if is_judged(thread) => {
                    mover.term().within(Term::int(thread), Term::int(ends[thread] - 1)) | idle
                }
                _ => continue,
            };
            let mut fairness = Fairness::new(None, goal, plan.line);
            fairness.thread = Some(thread);
            builder.program.fairness.push(fairness);
        }
        if !notes.is_empty() {
            progress.due = builder.location("the end of any move");
            builder.edge(progress.due, scheduler, notes, builder.plan.start);
        }
        progress
    }

    /// What a move of `thread` ends with.
    pub fn record_move(&self, thread: usize) -> impl Iterator<Item = Action> + '_ {
        let upwards = std::iter::successors(Some(thread), |thread| self.flags[*thread].1);
        let served = upwards.filter_map(|thread| self.flags[thread].0).map(|flag| set(flag, true));
        served.chain(self.last_mover.map(|mover| set(mover, Term::int(thread))))
    }
}
