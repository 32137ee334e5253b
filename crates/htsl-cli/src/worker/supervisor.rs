//! The parent's side: it reads the worker's messages, and kills it when the time is up.
//!
//! The worker has ended and been reaped when [`Supervisor::run`] returns.

use std::io::{self, PipeReader, Read};
use std::os::fd::AsFd;
use std::time::Instant;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, Pid, fork};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::child::{self, Message, Parent};
use super::limits::{GRACE, Limits};
use super::stopped::{Cause, Stopped};
use super::{signals, system_limits};
use crate::terminal::ProgressLine;

/// How often the parent looks at the clock, in milliseconds.
const TICK: u8 = 25;

/// Starts workers one after another. The process must have no other thread.
pub struct Supervisor {
    limits: Limits,
}

impl Supervisor {
    /// From here on, the first Ctrl-C or SIGTERM stops the jobs of every supervisor.
    pub fn new(limits: Limits) -> Supervisor {
        signals::defer();
        Supervisor { limits }
    }

    /// The answer of `job`, which runs on a copy of this process. `subject` starts the progress line.
    pub fn run<T: Serialize + DeserializeOwned>(
        &self,
        subject: &str,
        job: impl FnOnce(&mut Parent<T>) -> T,
    ) -> Result<T, Stopped> {
        self.run_keeping(subject, &mut None, job)
    }

    /// Like [`run`](Self::run), and leaves the job's last [provisional](Parent::provisional) answer in `kept`.
    pub fn run_keeping<T: Serialize + DeserializeOwned>(
        &self,
        subject: &str,
        kept: &mut Option<T>,
        job: impl FnOnce(&mut Parent<T>) -> T,
    ) -> Result<T, Stopped> {
        let mut last_progress = String::new();
        let answer = if signals::received().is_some() {
            Err(Cause::InterruptedEarlier)
        } else {
            self.start(job)
                .map_err(Cause::of_failed_start)
                .and_then(|worker| self.watch(worker, subject, &mut last_progress, kept))
        };
        answer.map_err(|cause| Stopped { cause, last_progress })
    }

    #[expect(
        unsafe_code,
        reason = "a fork starts faster than a second process that loads Z3 and parses again"
    )]
    fn start<T: Serialize>(&self, job: impl FnOnce(&mut Parent<T>) -> T) -> io::Result<Worker> {
        let (reader, writer) = io::pipe()?;
        let parent = Pid::this();
        // SAFETY: this process has one thread, so the copy inherits no lock that another thread holds.
        match unsafe { fork() }? {
            ForkResult::Parent { child } => {
                Ok(Worker { pid: Some(child), pipe: reader, received: Vec::new() })
            }
            ForkResult::Child => {
                drop(reader);
                child::run(parent, writer, self.limits.memory_bytes, job)
            }
        }
    }

    fn watch<T: DeserializeOwned>(
        &self,
        mut worker: Worker,
        subject: &str,
        last_progress: &mut String,
        kept: &mut Option<T>,
    ) -> Result<T, Cause> {
        worker.pid.inspect(|pid| log::debug!("`{subject}` runs in process {pid}"));
        let start = Instant::now();
        let mut progress_line = ProgressLine::new(subject);
        let mut finishing = false;
        loop {
            let open = worker.receive().map_err(Cause::System)?;
            while let Some(message) = worker.next_message().map_err(Cause::System)? {
                match message {
                    Message::Progress(text) => *last_progress = text,
                    Message::Finishing => finishing = true,
                    Message::Provisional(answer) => *kept = Some(answer),
                    Message::Answer(answer) => return Ok(answer),
                    Message::Panic(text) => return Err(Cause::Panic(text)),
                }
            }
            if let Some(signal) = signals::received() {
                return Err(Cause::Interrupted(signal));
            }
            if !open {
                let earlier = system_limits::processor_time_of_workers();
                let status = worker.reap().map_err(|error| Cause::System(error.into()))?;
                let used = system_limits::processor_time_of_workers().saturating_sub(earlier);
                return Err(Cause::of_ending(status, used, self.limits));
            }
            if !finishing && start.elapsed() >= self.limits.time + GRACE {
                return Err(Cause::Time(self.limits.time));
            }
            progress_line.show(start.elapsed(), last_progress);
        }
    }
}

/// A running worker. Dropping it kills it.
struct Worker {
    /// `None` once it is reaped, when the number may be another process's.
    pid: Option<Pid>,
    pipe: PipeReader,
    received: Vec<u8>,
}

impl Worker {
    /// Waits up to one tick for more bytes, and tells whether the pipe is still open.
    fn receive(&mut self) -> io::Result<bool> {
        match poll(&mut [PollFd::new(self.pipe.as_fd(), PollFlags::POLLIN)], TICK) {
            Ok(0) | Err(Errno::EINTR) => return Ok(true),
            result => result?,
        };
        let mut chunk = [0; 1 << 16];
        let count = self.pipe.read(&mut chunk)?;
        self.received.extend_from_slice(&chunk[..count]);
        Ok(count > 0)
    }

    fn next_message<T: DeserializeOwned>(&mut self) -> io::Result<Option<Message<T>>> {
        let Some((length, rest)) = self.received.split_first_chunk() else { return Ok(None) };
        let Some(body) = rest.get(..u64::from_le_bytes(*length) as usize) else { return Ok(None) };
        let message = postcard::from_bytes(body).map_err(io::Error::other)?;
        self.received.drain(..length.len() + body.len());
        Ok(Some(message))
    }

    fn reap(&mut self) -> nix::Result<WaitStatus> {
        waitpid(self.pid.take().ok_or(Errno::ECHILD)?, None)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some(pid) = self.pid {
            let _ = kill(pid, Signal::SIGKILL);
            let _ = self.reap();
        }
    }
}
