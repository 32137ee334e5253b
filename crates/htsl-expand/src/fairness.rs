//! `fair par`: each thread must infinitely often move, be blocked or be finished.
//!
//! That is judged whenever a move is due, but a [`Fairness`] condition sees only positions. Where each move is a step
//! and reads the position before, it is enough to keep which thread has moved last. Elsewhere each thread has a flag that
//! says whether it was served during the step.
//!
//! A family has any number of threads, so it gets a *turn* that waits at each of them until that is served. Its flag says
//! that the turn has gone round, which happens infinitely often exactly if none of them starves.

use crate::builder::{Builder, counter_type, set};
use crate::counters::Counters;
use htsl_core::{Action, Fairness, Family, Origin, Sort, Term, Type, Var};

/// What the moves must record.
pub struct Progress {
    /// Where each move leads: the scheduler, or a location before it at which blocked threads are noted.
    pub due: usize,
    last_mover: Option<Var>,
    /// By thread: its flag if it has one, and the nearest thread above it that has one.
    flags: Vec<(Option<Flag>, Option<usize>)>,
}

#[derive(Clone, Copy)]
struct Flag {
    served: Var,
    turn: Option<(Var, Family)>,
}

impl Flag {
    /// What notes that the thread is served if `condition` is true. In a family, that reads the index.
    fn note(self, condition: Term) -> Vec<Action> {
        let Some((turn, family)) = self.turn else {
            return vec![set(self.served, self.served.term() | condition)];
        };
        self.pass_on(condition.substitute(family.index, turn.term()), (turn, family))
    }

    /// What notes a move of the thread.
    fn note_move(self) -> Vec<Action> {
        let Some((turn, family)) = self.turn else { return vec![set(self.served, true)] };
        self.pass_on(turn.term().equals(family.index.term()), (turn, family))
    }

    fn pass_on(self, is_served: Term, (turn, family): (Var, Family)) -> Vec<Action> {
        let is_last = family.high.at_most(turn.term());
        let next = is_last.ite(family.low, turn.term() + Term::int(1));
        vec![
            set(self.served, self.served.term() | is_served & is_last),
            set(turn, is_served.ite(next, turn.term())),
        ]
    }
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
        let has_turns = (0..plans.len()).any(|thread| is_judged(thread) && plans[thread].family.is_some());
        let needs_flags =
            builder.plan.observes || has_turns || reads_new_inputs && counters.can_block(0..plans.len());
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
            let flag = (needs_flags && is_judged(thread)).then(|| {
                let turn = plan.family.map(|family| {
                    let turn = builder.variable(&format!("turn({})", plan.name), Sort::Int);
                    builder.declare(turn, family.low, Origin::Hidden, Type::INT);
                    (turn, family)
                });
                Flag { served: builder.flag(&format!("served({})", plan.name), Origin::Hidden), turn }
            });
            let above = plan.parent.and_then(|parent| {
                if progress.flags[parent].0.is_some() { Some(parent) } else { progress.flags[parent].1 }
            });
            progress.flags.push((flag, above));
            let idle = counters.idle[thread] & !pending[thread];
            let goal = match (flag, progress.last_mover) {
                (Some(flag), _) if flag.turn.is_some() || counters.can_block(thread..ends[thread]) => {
                    notes.extend(flag.note(idle));
                    flag.served.term() | plan.family.map_or(false.into(), Family::is_empty)
                }
                (Some(flag), _) => flag.served.term() | idle,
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
        let served = upwards.filter_map(|thread| self.flags[thread].0).flat_map(Flag::note_move);
        served.chain(self.last_mover.map(|mover| set(mover, Term::int(thread))))
    }
}
