//! Runs a command as a whole process, and measures it.
//!
//! Each command gets its own process group, which is killed at the limit, on Ctrl-C, and when the
//! command ends. The clock stops at the command's exit, not at a poll.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Once, mpsc};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

/// What became of a command.
pub struct Finished {
    /// `None` if it was killed at the limit.
    pub status: Option<ExitStatus>,
    pub seconds: f64,
    /// The peak resident memory of the largest among the process and its descendants, in MiB.
    pub peak_memory: f64,
    /// In a file, because a child's peak memory counts from this process's own.
    pub stdout: File,
    /// The start of standard error.
    pub stderr: String,
}

impl Finished {
    pub fn succeeded(&self) -> bool {
        self.status.is_some_and(|status| status.success())
    }
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn measure(command: &mut Command, limit: Duration) -> Result<Finished> {
    prepare_this_process();
    ensure!(!INTERRUPTED.load(Ordering::Relaxed), "interrupted");
    let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).process_group(0);
    crate::cargo::hide_library_path(command)?;

    let start = Instant::now();
    let child = command.spawn().with_context(|| format!("cannot run {}", command.get_program().display()))?;
    let group = libc::pid_t::try_from(child.id())?;
    let (ended, watch) = mpsc::channel::<()>();
    let watchdog = std::thread::spawn(move || {
        while watch.recv_timeout(Duration::from_millis(50)) == Err(mpsc::RecvTimeoutError::Timeout) {
            if start.elapsed() > limit || INTERRUPTED.load(Ordering::Relaxed) {
                kill_group(group);
                return true;
            }
        }
        false
    });
    let waited = wait(group);
    let seconds = start.elapsed().as_secs_f64();
    drop(ended);
    let killed = watchdog.join().unwrap_or(true);
    let (status, mut peak_memory) = waited?;
    kill_group(group);
    while let Ok((_, orphan_memory)) = wait(-group) {
        peak_memory = peak_memory.max(orphan_memory);
    }
    ensure!(!INTERRUPTED.load(Ordering::Relaxed), "interrupted");

    stdout.rewind()?;
    stderr.rewind()?;
    let mut message = Vec::new();
    stderr.take(2000).read_to_end(&mut message)?;
    let stderr = String::from_utf8_lossy(&message).trim().to_owned();
    Ok(Finished { status: (!killed).then_some(status), seconds, peak_memory, stdout, stderr })
}

/// Catches Ctrl-C, which other process groups do not get, and adopts orphans, to learn their memory.
fn prepare_this_process() {
    extern "C" fn note_interrupt(_signal: libc::c_int) {
        INTERRUPTED.store(true, Ordering::Relaxed);
    }
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        for signal in [libc::SIGINT, libc::SIGTERM] {
            // SAFETY: the handler only stores to an atomic.
            unsafe { libc::signal(signal, note_interrupt as *const () as libc::sighandler_t) };
        }
        #[cfg(target_os = "linux")]
        // SAFETY: this option takes one integer and no pointer.
        unsafe {
            libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong);
        }
    });
}

fn kill_group(group: libc::pid_t) {
    // SAFETY: takes no pointer. The group is one that `measure` made.
    unsafe { libc::killpg(group, libc::SIGKILL) };
}

/// Waits for a child, or for any child in the group `-target`. Returns its status and peak MiB.
fn wait(target: libc::pid_t) -> io::Result<(ExitStatus, f64)> {
    let units_per_mebibyte = if cfg!(target_os = "macos") { 1024.0 * 1024.0 } else { 1024.0 };
    loop {
        let mut status = 0;
        // SAFETY: `rusage` holds only integers, for which zero is valid.
        let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
        // SAFETY: both pointers are valid for writing.
        if unsafe { libc::wait4(target, &mut status, 0, &mut usage) } > 0 {
            return Ok((ExitStatus::from_raw(status), usage.ru_maxrss as f64 / units_per_mebibyte));
        }
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
}
