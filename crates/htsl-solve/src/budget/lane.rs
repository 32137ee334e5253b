//! A lane: the right to run, passed among threads in the order of their progress.

use std::any::Any;
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex, OnceLock};

use super::lock;
use super::watch::Watch;

/// What lets a search go on: it starts its thread or wakes it. It gets the progress to go on from.
pub(super) type Turn = Box<dyn FnOnce(f64) + Send>;

#[derive(Default)]
pub(crate) struct Lane {
    queue: Mutex<Queue>,
    /// What the searches of the lane share: the solver keeps its context here.
    pub(crate) shared: OnceLock<Option<Arc<dyn Any + Send + Sync>>>,
    pub(super) watch: Watch,
}

#[derive(Default)]
struct Queue {
    busy: bool,
    /// The weights of the searches that want this lane, added up.
    load: f64,
    /// The progress that all searches have reached; newcomers start here.
    clock: f64,
    waiting: Vec<(f64, Turn)>,
}

impl Lane {
    /// Queues a newcomer, which runs at once if the lane is idle.
    pub(super) fn admit(&self, delay: f64, turn: Turn) {
        let mut queue = lock(&self.queue);
        let clock = queue.clock;
        if std::mem::replace(&mut queue.busy, true) {
            queue.waiting.push((clock + delay, turn));
        } else {
            drop(queue);
            turn(clock);
        }
    }

    /// Like [`admit`](Self::admit), but ahead of all that wait, for it may only have an answer to pass on. It goes on
    /// with this much `debt`.
    pub(super) fn admit_first(&self, debt: f64, turn: Turn) {
        let clock = lock(&self.queue).clock;
        self.admit(f64::NEG_INFINITY, Box::new(move |_| turn(clock + debt)));
    }

    pub(super) fn load(&self) -> f64 {
        // Rounded, since adding and subtracting weights leaves dust.
        (lock(&self.queue).load * 1e6).round()
    }

    pub(super) fn add_load(&self, weight: f64) {
        lock(&self.queue).load += weight;
    }

    /// By how much `progress` is ahead of the others.
    pub(super) fn debt(&self, progress: f64) -> f64 {
        (progress - lock(&self.queue).clock).max(0.0)
    }

    /// Notes the progress of the running search, as far as no other is still behind it.
    pub(super) fn advance(&self, progress: f64) {
        let mut queue = lock(&self.queue);
        let least = queue.waiting.iter().map(|(other, _)| *other).fold(progress, f64::min);
        queue.clock = queue.clock.max(least);
    }

    /// Passes the lane on; the running search must not touch it again before its next turn.
    pub(super) fn release(&self) {
        let mut queue = lock(&self.queue);
        let next =
            (0..queue.waiting.len()).min_by(|a, b| queue.waiting[*a].0.total_cmp(&queue.waiting[*b].0));
        let Some((progress, turn)) = next.map(|next| queue.waiting.remove(next)) else {
            queue.busy = false;
            return;
        };
        queue.clock = queue.clock.max(progress);
        drop(queue);
        turn(progress);
    }

    /// If some search is more than `lead` behind `progress`, waits for the next turn and says so.
    pub(super) fn make_way(&self, progress: f64, lead: f64) -> bool {
        let mut queue = lock(&self.queue);
        if queue.waiting.is_empty() {
            queue.clock = queue.clock.max(progress);
        }
        if queue.waiting.iter().all(|(other, _)| *other + lead > progress) {
            return false;
        }
        let (turn, woken) = waker();
        queue.waiting.push((progress, turn));
        drop(queue);
        self.release();
        _ = woken.recv();
        true
    }

    /// Whether another search waits for this lane.
    pub(crate) fn is_contended(&self) -> bool {
        !lock(&self.queue).waiting.is_empty()
    }
}

/// A turn that wakes whoever waits on the receiver.
pub(super) fn waker() -> (Turn, Receiver<f64>) {
    let (wake, woken) = sync_channel(1);
    (Box::new(move |progress| _ = wake.send(progress)), woken)
}
