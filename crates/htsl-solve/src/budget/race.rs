//! Starting searches: the first one under a deadline, and later ones against each other.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::clues::lacks_memory;
use super::lane::{Turn, waker};
use super::{Budget, Clue, Clues, Faults, Lane, Limits, Run, Share, Task, lock};
use crate::{Stop, Technique};

/// Z3 and Spot recurse on the depth of their input. A limit on the address space counts whole stacks, so
/// this is only twice what a main thread usually has.
pub(super) const STACK_BYTES: usize = 16 << 20;
const WATCH_INTERVAL: Duration = Duration::from_millis(10);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

type Work<T> = Box<dyn FnOnce(&Budget) -> Result<T, Stop> + Send>;

/// One runner in a [race](Budget::race).
pub struct Search<T> {
    name: &'static str,
    technique: Option<Technique>,
    share: f64,
    delay: u64,
    allowance: i64,
    stamina: u64,
    work: Work<T>,
}

impl<T> Search<T> {
    /// A search with a share of one.
    pub fn new(work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static) -> Search<T> {
        Search {
            name: "",
            technique: None,
            share: 1.0,
            delay: 0,
            allowance: i64::MAX,
            stamina: u64::MAX,
            work: Box::new(work),
        }
    }

    /// The search as a use of `technique`. It does not run where that is switched off.
    #[doc(hidden)]
    pub fn by(self, technique: Technique) -> Search<T> {
        Search { name: technique.name(), technique: Some(technique), ..self }
    }

    /// The search with this name, which logs show.
    pub fn named(self, name: &'static str) -> Search<T> {
        Search { name, ..self }
    }

    /// The search with this share of its race's time, beside the shares of the others. One that runs alone gets
    /// `share` times the time of the search that starts it.
    pub fn with_share(self, share: f64) -> Search<T> {
        Search { share, ..self }
    }

    /// The search with a share that falls once it has had this much work, for one that mostly wins early or never.
    #[doc(hidden)]
    pub fn with_stamina(self, stamina: u64) -> Search<T> {
        Search { stamina: stamina.max(1), ..self }
    }

    /// The search starting only once its race has had about this much work, or its lane is idle.
    pub fn with_delay(self, delay: u64) -> Search<T> {
        Search { delay, ..self }
    }
}

/// Runs `work` within `limits`, and tells `progress` now and then what the searches have reported.
///
/// It returns at the deadline even if a search is stuck in a library; that thread is then left behind.
/// Without an answer it gives what each search last reported.
pub fn supervise<T: Send + 'static>(
    limits: Limits,
    progress: &mut dyn FnMut(&str),
    work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
) -> Result<T, String> {
    let run = Arc::new(Run {
        deadline: Instant::now().checked_add(limits.timeout),
        lanes: (0..limits.jobs.get().min(64)).map(|_| Lane::default()).collect(),
        reports: Mutex::default(),
        faults: Faults::default(),
        clues: Clues::default(),
        switched_off: Mutex::default(),
    });
    let task = Arc::new(Task {
        name: "",
        path: Vec::new(),
        parent: None,
        cancelled: Arc::default(),
        share: 1.0,
        rivals: None,
        allowance: i64::MAX.into(),
        stamina: u64::MAX,
        spent: 0.into(),
    });
    let (send, receive) = channel();
    start(&run, Arc::clone(&task), Search::new(work), 0, move |result, _| _ = send.send(result));
    let mut told = Instant::now();
    let result = loop {
        let left =
            run.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
        match receive.recv_timeout(WATCH_INTERVAL.min(left)) {
            Ok(result) => break result,
            Err(RecvTimeoutError::Timeout) if !left.is_zero() => {}
            Err(_) => break Err(Stop::Cancelled),
        }
        run.lanes.iter().for_each(|lane| lane.watch.interrupt_if_due());
        if told.elapsed() >= PROGRESS_INTERVAL {
            told = Instant::now();
            progress(&run.summary(None));
        }
    };
    task.cancelled.store(true, Ordering::Relaxed);
    run.lanes.iter().for_each(|lane| lane.watch.interrupt_if_due());
    let result = result.map_err(|stop| run.summary(Some(stop)));
    // Freeing a Z3 context takes as long as an easy check, so the caller does not wait for it.
    _ = std::thread::Builder::new().spawn(move || drop(run));
    result
}

impl Run {
    fn summary(&self, stop: Option<Stop>) -> String {
        let mut parts: Vec<String> = Vec::new();
        for text in stop.iter().map(Stop::to_string).chain(lock(&self.reports).values().cloned()) {
            if !text.is_empty() && !parts.contains(&text) {
                parts.push(text);
            }
        }
        parts.join("; ")
    }
}

struct Race<T> {
    running: usize,
    answer: Option<T>,
    /// Wakes the search that started the race; taken by whoever decides it.
    resume: Option<Turn>,
}

impl Budget {
    /// Runs the searches until one has an answer, and cancels the rest.
    ///
    /// A search that ends inconclusive leaves its reason as its report. If all do, so does the race.
    pub fn race<T: Send + 'static>(&self, mut searches: Vec<Search<T>>) -> Result<T, Stop> {
        self.proceed()?;
        searches.retain(|search| search.technique.is_none_or(|technique| self.allows(technique)));
        if searches.is_empty() {
            return Err(Stop::GaveUp);
        }
        let Share { run, task, lane, load, .. } = &*self.0;
        self.forget_reports_below();
        // The new searches start at the lane's clock, so what this one owes is paid first.
        self.wait_to_afford(0)?;
        self.lane().advance(self.0.progress.get());
        self.lane().add_load(-load);
        let (resume, woken) = waker();
        let race = Arc::new(Mutex::new(Race { running: searches.len(), answer: None, resume: Some(resume) }));
        let cancelled = Arc::new(AtomicBool::new(false));
        let prompt = searches.iter().filter(|search| search.delay == 0).map(|search| search.share);
        let rivals = (searches.len() > 1).then(|| Arc::new(Mutex::new(prompt.sum::<f64>())));
        for (index, search) in searches.into_iter().enumerate() {
            let path = [&task.path[..], &[index]].concat();
            let child = Arc::new(Task {
                name: search.name,
                path,
                parent: Some(Arc::clone(task)),
                cancelled: Arc::clone(&cancelled),
                share: search.share,
                rivals: rivals.clone(),
                allowance: search.allowance.into(),
                stamina: search.stamina,
                spent: 0.into(),
            });
            let (race, cancelled, shared, home) =
                (Arc::clone(&race), Arc::clone(&cancelled), Arc::clone(run), *lane);
            let is_alone = rivals.is_none();
            start(run, child, search, *lane, move |result, debt| {
                let mut race = lock(&race);
                race.running -= 1;
                if (result.is_ok() || race.running == 0)
                    && let Some(resume) = race.resume.take()
                {
                    race.answer = result.ok();
                    drop(race);
                    cancelled.store(true, Ordering::Relaxed);
                    shared.lanes.iter().for_each(|lane| lane.watch.interrupt_if_due());
                    shared.lanes[home].admit_first(if is_alone { debt } else { 0.0 }, resume);
                }
            });
        }
        self.lane().release();
        self.0.progress.set(woken.recv().unwrap_or_default());
        self.0.resumed.set(Instant::now());
        self.lane().add_load(*load);
        let answer = lock(&race).answer.take();
        answer.ok_or_else(|| self.proceed().err().unwrap_or(Stop::GaveUp))
    }

    /// Runs `work` until it has its answer or has used up `allowance`, and ignores what it reports. This
    /// suits a question that only serves another search.
    pub fn attempt<T: Send + 'static>(
        &self,
        allowance: u64,
        work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
    ) -> Result<Option<T>, Stop> {
        Stop::tolerate(
            self.race(vec![Search { allowance: allowance.min(1 << 60) as i64, ..Search::new(work) }]),
        )
    }

    fn forget_reports_below(&self) {
        let own = &self.0.task.path;
        lock(&self.0.run.reports).retain(|path, _| !path.starts_with(own) || path == own);
    }
}

/// Queues `search` in the lane with the least load, or else in the `home` of its parent.
/// `finish` gets its result and its debt while the search still holds its lane.
fn start<T: Send + 'static>(
    run: &Arc<Run>,
    task: Arc<Task>,
    search: Search<T>,
    home: usize,
    finish: impl FnOnce(Result<T, Stop>, f64) + Send + 'static,
) {
    let (weight, delay) =
        (task.weight(), search.delay as f64 / task.parent.as_ref().map_or(1.0, |parent| parent.weight()));
    // One that starts late will have more rivals, and may never start.
    let weight = if search.delay > 0 { weight / 4.0 } else { weight };
    let load = |lane: &usize| (run.lanes[*lane].load(), *lane != home);
    let lane = (0..run.lanes.len())
        .min_by(|a, b| load(a).partial_cmp(&load(b)).unwrap_or(std::cmp::Ordering::Equal))
        .unwrap_or(home);
    run.lanes[lane].add_load(weight);
    let shared = Arc::clone(run);
    let body = move |progress: f64, can_run: bool| {
        if search.delay > 0 {
            task.change_rivals(task.share);
        }
        let budget = Budget(Rc::new(Share {
            run: shared,
            task,
            lane,
            load: weight,
            progress: Cell::new(progress),
            work: Cell::new(0),
            unsettled: Cell::new(0),
            resumed: Cell::new(Instant::now()),
        }));
        let attempt = AssertUnwindSafe(|| match can_run {
            true => budget.proceed().and_then(|()| (search.work)(&budget)),
            false => Err(Stop::because("no thread could be started")),
        });
        let result = catch_unwind(attempt).unwrap_or_else(|_| Err(Stop::fault("a search panicked")));
        match &result {
            Err(fault @ Stop::Fault(_)) => {
                budget.0.run.faults.record(&fault.to_string());
                budget.report(fault.to_string());
            }
            Err(Stop::Inconclusive(reason)) if !reason.is_empty() && !budget.0.task.is_cancelled() => {
                budget.report(reason.clone());
                if !can_run || lacks_memory(reason) {
                    budget.0.run.clues.note(Clue::Resources, reason);
                }
            }
            _ => {}
        }
        if !budget.0.task.name.is_empty() {
            let ending = result.as_ref().map_or_else(Stop::to_string, |_| "it has an answer".to_owned());
            log::debug!("{budget} ends after {} units of work: {ending}", budget.spent());
        }
        budget.settle();
        budget.lane().advance(budget.0.progress.get());
        budget.lane().add_load(-weight);
        budget.0.task.change_rivals(-budget.0.task.share);
        finish(result, budget.lane().debt(budget.0.progress.get()));
        budget.lane().release();
    };
    run.lanes[lane].admit(
        delay,
        Box::new(move |progress| {
            let body = Arc::new(Mutex::new(Some(body)));
            let run_body = move |can_run: bool| {
                let body = lock(&body).take();
                body.into_iter().for_each(|body| body(progress, can_run));
            };
            let on_thread = run_body.clone();
            if std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || on_thread(true)).is_err() {
                run_body(false);
            }
        }),
    );
}
