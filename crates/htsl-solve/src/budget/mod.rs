//! Time, shared fairly among searches that race for one answer.
//!
//! Each search is plain sequential code on a thread of its own, but only one search of a *lane* runs at
//! a time, and there are as many lanes as jobs. A search reports its work through [`Budget::spend`], and
//! there makes way for one that has had less. The searches of a lane share one Z3 context.
//!
//! With one job, work is counted rather than timed, so the same input takes the same course. The one
//! exception is a solver call that runs far longer than Z3's own count says: the clock cuts it short.

mod clues;
mod lane;
mod race;
mod watch;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroUsize;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub use self::clues::{Clue, Clues, lacks_memory};
use self::lane::Lane;
pub use self::race::{Search, supervise};
use crate::{Stop, Technique};

/// A search runs at least this much work before it makes way.
const QUANTUM: u64 = 1_500;

const NAP: Duration = Duration::from_millis(1);

/// One search's share of the time. Clones stand for the same share.
#[derive(Clone)]
pub struct Budget(Rc<Share>);

struct Share {
    run: Arc<Run>,
    task: Arc<Task>,
    lane: usize,
    /// Its weight at the start, which counts towards the load of its lane.
    load: f64,
    /// Its work so far, each bit divided by its weight at the time: the search with the least runs next.
    progress: Cell<f64>,
    work: Cell<u64>,
    unsettled: Cell<u64>,
    resumed: Cell<Instant>,
}

/// What all searches for one answer share.
struct Run {
    deadline: Option<Instant>,
    lanes: Vec<Lane>,
    reports: Mutex<BTreeMap<Vec<usize>, String>>,
    faults: Faults,
    clues: Clues,
    switched_off: Mutex<Vec<Technique>>,
}

/// The [faults](Stop::Fault) with which searches have ended, whether or not anyone waited for them.
#[derive(Clone, Debug, Default)]
pub struct Faults(Arc<Mutex<Vec<String>>>);

impl Faults {
    /// Their messages so far, each once.
    pub fn messages(&self) -> Vec<String> {
        lock(&self.0).clone()
    }

    fn record(&self, message: &str) {
        let mut messages = lock(&self.0);
        if !messages.iter().any(|known| known == message) {
            log::error!("{message}");
            messages.push(message.to_owned());
        }
    }
}

/// A search's place in the tree of races.
struct Task {
    name: &'static str,
    path: Vec<usize>,
    parent: Option<Arc<Task>>,
    cancelled: Arc<AtomicBool>,
    share: f64,
    /// The shares of the searches in its race that run now, added up. Those with a delay count once they start.
    /// `None` for one that runs alone.
    rivals: Option<Arc<Mutex<f64>>>,
    /// The work that is left for this search and those that it starts.
    allowance: AtomicI64,
    /// Once they have had this much work, its weight falls as their work grows.
    stamina: u64,
    spent: AtomicU64,
}

/// How long and how wide a search may run.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// When to stop.
    pub timeout: Duration,
    /// How many threads work at once.
    pub jobs: NonZeroUsize,
}

impl Budget {
    /// Accounts for `work`, in units of about a microsecond, and lets other searches catch up.
    pub fn spend(&self, work: u64) -> Result<(), Stop> {
        let share = &*self.0;
        share.work.set(share.work.get().saturating_add(work));
        share.unsettled.set(share.unsettled.get().saturating_add(work));
        if share.unsettled.get() < QUANTUM / 4 {
            return Ok(());
        }
        self.settle();
        let lead = QUANTUM.max(share.work.get() / 16) as f64 / share.task.weight();
        if self.lane().make_way(share.progress.get(), lead) {
            share.resumed.set(Instant::now());
        }
        self.proceed()
    }

    /// Lets the other searches have their part of the time for `work` first, which cannot make way once it has begun.
    /// Each of many searches with a small share would otherwise take a long turn at its start.
    pub(crate) fn wait_to_afford(&self, work: u64) -> Result<(), Stop> {
        self.settle();
        let due = self.0.progress.get() + work as f64 / self.0.task.weight();
        if self.lane().is_contended() && self.lane().make_way(due, 0.0) {
            self.0.resumed.set(Instant::now());
        }
        self.proceed()
    }

    fn settle(&self) {
        let share = &*self.0;
        let (counted, now) = (share.unsettled.replace(0), Instant::now());
        let timed = (now - share.resumed.replace(now)).as_micros() as u64;
        let owed = i64::try_from(counted).unwrap_or(i64::MAX).min(1 << 40);
        let work = if self.is_deterministic() { counted } else { timed };
        for task in share.task.lineage() {
            task.allowance.fetch_sub(owed, Ordering::Relaxed);
            task.spent.fetch_add(work.min(1 << 40), Ordering::Relaxed);
        }
        share.progress.set(share.progress.get() + work as f64 / share.task.weight());
    }

    pub(crate) fn proceed(&self) -> Result<(), Stop> {
        let late = self.0.run.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if late || self.0.task.is_cancelled() { Err(Stop::Cancelled) } else { Ok(()) }
    }

    /// Lets the other searches go on for `time` after `start`, or until they are no longer `expected` to answer.
    /// A [delay](Search::with_delay) alone does not do that: a lane that is idle starts a search at once.
    #[doc(hidden)]
    pub fn idle(&self, start: Instant, time: Duration, expected: impl Fn() -> bool) -> Result<(), Stop> {
        while !self.is_deterministic() && start.elapsed() < time && expected() {
            std::thread::sleep(NAP);
            self.spend(NAP.as_micros() as u64)?;
        }
        Ok(())
    }

    /// Runs `work`, which cannot be interrupted, on a thread of its own. If it takes long, the other searches go
    /// on meanwhile; and if this one is cancelled, that thread is left behind.
    pub fn wait_for<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Stop> {
        let (send, receive) = channel();
        let thread =
            std::thread::Builder::new().stack_size(race::STACK_BYTES).spawn(move || _ = send.send(work()));
        thread.map_err(|error| Stop::because(format!("no thread could be started: {error}")))?;
        let mut wait = 50 * NAP;
        loop {
            match receive.recv_timeout(wait) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.spend(wait.as_micros() as u64)?,
                Err(RecvTimeoutError::Disconnected) => return Err(Stop::fault("a search panicked")),
            }
            wait = NAP;
        }
    }

    /// The work that this search has accounted for.
    pub fn spent(&self) -> u64 {
        self.0.work.get()
    }

    /// Says how far this search has got, in place of what it said before.
    pub fn report(&self, text: impl Into<String>) {
        let text = text.into();
        if !self.is_attempt() {
            let before = lock(&self.0.run.reports).insert(self.0.task.path.clone(), text.clone());
            if !text.is_empty() && before.as_ref() != Some(&text) {
                log::debug!("{text}");
            }
        }
    }

    /// Whether this search only serves another, in an [attempt](Budget::attempt).
    fn is_attempt(&self) -> bool {
        self.0.task.lineage().any(|task| task.allowance.load(Ordering::Relaxed) <= i64::MAX / 2)
    }

    /// The obstacles that the searches for this answer have met. Those of an [attempt](Budget::attempt) are lost.
    #[doc(hidden)]
    pub fn clues(&self) -> Clues {
        if self.is_attempt() { Clues::default() } else { self.0.run.clues.clone() }
    }

    /// Keeps `techniques` out of all later searches for this answer, to measure what they win.
    #[doc(hidden)]
    pub fn switch_off(&self, techniques: impl IntoIterator<Item = Technique>) {
        lock(&self.0.run.switched_off).extend(techniques);
    }

    /// Whether `technique` may be used.
    #[doc(hidden)]
    pub fn allows(&self, technique: Technique) -> bool {
        !lock(&self.0.run.switched_off).contains(&technique)
    }

    /// The faults of all searches for this answer.
    pub fn faults(&self) -> Faults {
        self.0.run.faults.clone()
    }

    /// The time that is left and the number of jobs, for work that is handed to other threads.
    pub fn limits(&self) -> Limits {
        let run = &self.0.run;
        let left =
            run.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
        Limits { timeout: left, jobs: NonZeroUsize::new(run.lanes.len()).unwrap_or(NonZeroUsize::MIN) }
    }

    pub(crate) fn is_deterministic(&self) -> bool {
        self.0.run.lanes.len() == 1
    }

    pub(crate) fn lane(&self) -> &Lane {
        &self.0.run.lanes[self.0.lane]
    }

    /// Runs `call`, which `interrupt` ends from another thread once it has taken longer than `allowed` or this search
    /// is cancelled. Says whether that has happened.
    pub(crate) fn watched<T>(
        &self,
        allowed: Duration,
        interrupt: impl Fn() + Send + 'static,
        call: impl FnOnce() -> T,
    ) -> (T, bool) {
        let due = Instant::now().checked_add(allowed);
        self.lane().watch.during(Arc::clone(&self.0.task), due, Box::new(interrupt), call)
    }
}

/// The named searches that lead to this one, each with its place in its race.
impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = self.0.task.lineage().filter(|task| !task.name.is_empty());
        let mut names: Vec<String> =
            named.map(|task| format!("{}#{}", task.name, task.path.last().unwrap_or(&0))).collect();
        names.reverse();
        f.write_str(&names.join("/"))
    }
}

impl Task {
    fn rivals(&self) -> f64 {
        self.rivals.as_ref().map_or(1.0, |rivals| lock(rivals).max(self.share))
    }

    fn change_rivals(&self, change: f64) {
        self.rivals.iter().for_each(|rivals| *lock(rivals) += change);
    }

    /// Its part of all the time: each race divides what it gets among its searches, by their shares.
    fn weight(&self) -> f64 {
        let vigour =
            |task: &Task| task.stamina as f64 / task.spent.load(Ordering::Relaxed).max(task.stamina) as f64;
        self.lineage().map(|task| vigour(task) * task.share / task.rivals()).product::<f64>().clamp(1e-9, 1e9)
    }

    fn is_cancelled(&self) -> bool {
        self.lineage()
            .any(|task| task.cancelled.load(Ordering::Relaxed) || task.allowance.load(Ordering::Relaxed) < 0)
    }

    fn lineage(&self) -> impl Iterator<Item = &Task> {
        std::iter::successors(Some(self), |task| task.parent.as_deref())
    }
}

/// A search that panics is reported and the others go on, so poison says nothing new.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests;
