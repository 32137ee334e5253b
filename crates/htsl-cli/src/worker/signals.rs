//! Ctrl-C, SIGTERM and SIGHUP. The first is only noted, so that what is decided can still be written whole. A later
//! one ends the process at once.

use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, Ordering};
use std::sync::{Arc, Once};
use std::time::Instant;

use nix::libc;
use nix::sys::signal::Signal;
use nix::unistd::Pid;
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::low_level::{emulate_default_handler, register};

/// A signal this soon after the first is the same request: `timeout` signals the process, and then its group.
const ECHO_MILLISECONDS: u64 = 250;

const NEVER: u64 = u64::MAX;

static IS_DEFERRING: AtomicBool = AtomicBool::new(false);

/// The number of the first signal, or 0.
static FIRST: AtomicI32 = AtomicI32::new(0);

/// When it came, in milliseconds since the handlers were set.
static FIRST_AT: AtomicU64 = AtomicU64::new(NEVER);

/// From here on, the first of these signals is only noted.
pub fn defer() {
    static HANDLERS: Once = Once::new();
    IS_DEFERRING.store(true, Ordering::Relaxed);
    HANDLERS.call_once(set_handlers);
}

/// From here on, each of them ends the process at once.
pub fn stop_deferring() {
    IS_DEFERRING.store(false, Ordering::Relaxed);
}

/// The signal that was noted, if any.
pub fn received() -> Option<Signal> {
    Signal::try_from(FIRST.load(Ordering::Relaxed)).ok()
}

/// Lets a SIGTERM or SIGHUP that was noted end the process, which is how its sender learns that it had effect.
pub fn obey() {
    if let Some(signal @ (Signal::SIGTERM | Signal::SIGHUP)) = received() {
        let _ = emulate_default_handler(signal as i32);
    }
}

/// Without a handler, a signal ends this process, and a worker follows it. So a failure here does little harm.
fn set_handlers() {
    let (owner, start) = (Pid::this(), Instant::now());
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        // `nohup` has SIGHUP ignored. A script has SIGINT ignored for its background jobs, and may yet send it.
        if signal == SIGINT || !is_ignored(signal) {
            // SAFETY: the action uses atomics, and system calls that a signal handler may make.
            let _ = unsafe { register(signal, move || handle(signal, owner, start)) };
        }
    }
    // Where this signal is ignored, which is inherited, the system discards how a child ended.
    let _ = signal_hook::flag::register(SIGCHLD, Arc::default());
    // With a handler, a write beyond `ulimit -f` fails like any other.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

fn handle(signal: i32, owner: Pid, start: Instant) {
    // A worker inherits the handler, and has nothing to finish.
    if Pid::this() == owner && IS_DEFERRING.load(Ordering::Relaxed) {
        let now = start.elapsed().as_millis() as u64;
        match FIRST_AT.compare_exchange(NEVER, now, Ordering::Relaxed, Ordering::Relaxed) {
            Ok(_) => return FIRST.store(signal, Ordering::Relaxed),
            Err(first_at) if now <= first_at + ECHO_MILLISECONDS => return,
            Err(_) => {}
        }
    }
    let _ = emulate_default_handler(signal);
}

fn is_ignored(signal: i32) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: without a new action the call only fills `action`, for which all zeros are valid too.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}
