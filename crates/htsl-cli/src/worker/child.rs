//! The worker's side: it runs the job, sends the answer and exits at once.
//!
//! It waits for no thread and runs no destructor, since engines may be stuck inside Z3 or Spot. A
//! watchdog thread ends it when it grows too large or its parent is gone.

use std::any::Any;
use std::io::{self, PipeWriter, Write};
use std::marker::PhantomData;
use std::panic::{self, AssertUnwindSafe};
use std::thread;
use std::time::Duration;

use nix::sys::signal::{SigSet, Signal};
use nix::unistd::{Pid, dup2_stdout};
use serde::{Deserialize, Serialize};
use signal_hook::low_level::exit;

use super::system_limits;

/// The exit status that tells the parent that the memory limit was reached.
pub const OUT_OF_MEMORY: i32 = 75;

/// The exit status when the system allows no thread.
pub const NO_THREAD: i32 = 71;

/// The exit status when the worker cannot do its duties. Z3's own are from 100 up.
const BROKEN: i32 = 70;

const WATCHDOG_PERIOD: Duration = Duration::from_millis(10);

/// On the pipe, each is eight bytes of length and then its `postcard` encoding.
#[derive(Serialize, Deserialize)]
pub enum Message<T> {
    Progress(String),
    /// The answer is known and the job keeps its own time from here, so the clock stops.
    Finishing,
    /// An answer that will do if no better one comes.
    Provisional(T),
    Answer(T),
    Panic(String),
}

/// The whole life of a worker.
pub fn run<T: Serialize>(
    parent_pid: Pid,
    pipe: PipeWriter,
    memory_bytes: u64,
    job: impl FnOnce(&mut Parent<T>) -> T,
) -> ! {
    // Ctrl-C is the parent's to handle. A blocked signal stays blocked when Z3 installs its own handler.
    let _ = SigSet::from(Signal::SIGINT).thread_block();
    // Nothing that a native library prints may end up among the results.
    let _ = dup2_stdout(io::stderr());
    system_limits::prepare_worker();
    if thread::Builder::new().spawn(move || watchdog(parent_pid, memory_bytes)).is_err() {
        system_limits::exit_if_no_room();
        exit(NO_THREAD);
    }
    let mut parent = Parent { pipe, answer: PhantomData };
    let message = match panic::catch_unwind(AssertUnwindSafe(|| job(&mut parent))) {
        Ok(answer) => Message::Answer(answer),
        Err(payload) => Message::Panic(panic_message(&*payload)),
    };
    parent.send(&message);
    exit(0)
}

pub fn panic_message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic").to_owned()
}

/// A job's way to tell the parent how it is doing.
pub struct Parent<T> {
    pipe: PipeWriter,
    answer: PhantomData<T>,
}

impl<T: Serialize> Parent<T> {
    /// Says how far the job is. The last such text is part of the reason if the job is stopped.
    pub fn progress(&mut self, text: &str) {
        self.send(&Message::Progress(text.to_owned()));
    }

    /// Says that the answer is known, so that a long one is not lost to the time-out.
    pub fn finishing(&mut self) {
        self.send(&Message::Finishing);
    }

    /// Hands over an answer that stands if the job is stopped before it has a better one.
    pub fn provisional(&mut self, answer: T) {
        self.send(&Message::Provisional(answer));
    }

    fn send(&mut self, message: &Message<T>) {
        let Ok(body) = postcard::to_stdvec(message) else { exit(BROKEN) };
        let length = (body.len() as u64).to_le_bytes();
        if self.pipe.write_all(&length).and_then(|()| self.pipe.write_all(&body)).is_err() {
            exit(BROKEN);
        }
    }
}

fn watchdog(parent_pid: Pid, memory_bytes: u64) {
    while Pid::parent() == parent_pid {
        if system_limits::peak_resident_bytes() > memory_bytes {
            exit(OUT_OF_MEMORY);
        }
        thread::sleep(WATCHDOG_PERIOD);
    }
    exit(BROKEN);
}
