//! Keeps the loading of the input within the limits.
//!
//! What is loaded cannot leave its process, so this job runs on a thread while the main one watches. A thread cannot
//! be killed: one that is given up runs on until the process has said why it ends.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::limits::{GRACE, Limits};
use super::stopped::{CLOCK_SLACK, Cause, Stopped};
use super::system_limits::{self, MappingLimit};
use super::{child, signals};
use crate::terminal::ProgressLine;

const PROGRESS: &str = "the input was still being loaded";

const TICK: Duration = Duration::from_millis(10);

/// As much as a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// The process may always grow by this much, so that under any limit a small input gets a result for each property.
const ALLOWANCE_BYTES: u64 = 16 << 20;

/// Memory that is set aside for saying that there is no more.
const RESERVE_BYTES: usize = 2 << 20;

/// The answer of `job`. Its thread has then ended. After an error it may not have, so no worker may be started.
pub fn load<T: Send + 'static>(
    limits: Limits,
    job: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Stopped> {
    signals::defer();
    system_limits::limit_heaps();
    log::debug!("loading the input");
    run(limits, job).map_err(|cause| Stopped { cause, last_progress: PROGRESS.to_owned() })
}

fn run<T: Send + 'static>(limits: Limits, job: impl FnOnce() -> T + Send + 'static) -> Result<T, Cause> {
    // Whichever thread takes the job out runs it.
    let job = Arc::new(Mutex::new(Some(job)));
    let run_job = move || job.lock().ok()?.take().map(|job| job());
    let (running, ended) = mpsc::channel::<()>();
    let on_thread = {
        let run_job = run_job.clone();
        move || {
            let _running = running;
            system_limits::prepare_loader();
            run_job()
        }
    };
    let _reserve = std::hint::black_box(Vec::<u8>::with_capacity(RESERVE_BYTES));
    let most_bytes = limits.memory_bytes.max(system_limits::resident_bytes() + ALLOWANCE_BYTES);
    let Ok(loader) = thread::Builder::new().stack_size(STACK_BYTES).spawn(on_thread) else {
        // The workers will name the limit that stands in the way.
        return run_job().ok_or(Cause::NoThread);
    };

    let start = Instant::now();
    let mut progress_line = ProgressLine::new("loading");
    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        if let Some(signal) = signals::received() {
            return Err(Cause::Interrupted(signal));
        }
        if system_limits::was_loader_refused() {
            return Err(Cause::NoRoom(MappingLimit::current()));
        }
        if system_limits::resident_bytes() > most_bytes {
            return Err(Cause::Memory(limits.memory_bytes));
        }
        if start.elapsed() >= limits.time + GRACE {
            return Err(Cause::Time(limits.time));
        }
        if let Some(limit) = system_limits::processor_time_limit()
            && system_limits::own_processor_time() + CLOCK_SLACK >= limit
        {
            return Err(Cause::ProcessorTime(limit));
        }
        progress_line.show(start.elapsed(), "");
    }
    match loader.join() {
        Ok(answer) => answer.ok_or(Cause::NoThread),
        Err(payload) => Err(Cause::Panic(child::panic_message(&*payload))),
    }
}
