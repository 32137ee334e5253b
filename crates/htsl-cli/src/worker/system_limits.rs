//! The limits that a shell or a cluster sets on a process: how a worker keeps within them, and how it
//! learns that one was the end of it.
//!
//! Memory that is refused shows as a null pointer, an abort or a panic, depending on who asked for it. The
//! last two ask whether any room is left. If none is, the worker exits with [`NO_ROOM`].

use std::alloc::{GlobalAlloc, Layout, System};
use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use nix::sys::mman::{MapFlags, ProtFlags, mmap_anonymous, munmap};
use nix::sys::resource::{RLIM_INFINITY, Resource, UsageWho, getrlimit, getrusage};
use nix::sys::time::TimeValLike;
use signal_hook::consts::{SIGABRT, SIGXCPU};
use signal_hook::low_level::exit;

use super::limits::Size;

/// The exit status when the system gives no more memory.
pub const NO_ROOM: i32 = 76;

/// The exit status when the system gives no more processor time.
pub const NO_PROCESSOR_TIME: i32 = 77;

/// With less than this left, a failure is put down to the limit.
const ROOM: NonZeroUsize = NonZeroUsize::new(32 << 20).unwrap();

/// A limit on the memory that a process may map, whether or not it touches it.
#[derive(Clone, Copy)]
pub enum MappingLimit {
    AddressSpace(u64),
    Data(u64),
}

impl MappingLimit {
    /// The tighter of the two, if either is set.
    pub fn current() -> Option<MappingLimit> {
        let address_space = soft_limit(Resource::RLIMIT_AS).map(MappingLimit::AddressSpace);
        let data = soft_limit(Resource::RLIMIT_DATA).map(MappingLimit::Data);
        address_space.into_iter().chain(data).min_by_key(|limit| limit.bytes())
    }

    fn bytes(self) -> u64 {
        let (MappingLimit::AddressSpace(bytes) | MappingLimit::Data(bytes)) = self;
        bytes
    }
}

impl fmt::Display for MappingLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            MappingLimit::AddressSpace(bytes) => {
                write!(f, "address-space limit of {} (ulimit -v)", Size(bytes))
            }
            MappingLimit::Data(bytes) => write!(f, "data-size limit of {} (ulimit -d)", Size(bytes)),
        }
    }
}

/// The processor time that each process may use, if that is limited.
pub fn processor_time_limit() -> Option<Duration> {
    soft_limit(Resource::RLIMIT_CPU).map(Duration::from_secs)
}

/// The processor time of all the workers that have been reaped.
pub fn processor_time_of_workers() -> Duration {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN);
    let used = usage.map_or(0, |usage| (usage.user_time() + usage.system_time()).num_microseconds());
    Duration::from_micros(used.unsigned_abs())
}

fn soft_limit(resource: Resource) -> Option<u64> {
    getrlimit(resource).ok().map(|(soft, _)| soft).filter(|&soft| soft != RLIM_INFINITY)
}

static IS_WORKER: AtomicBool = AtomicBool::new(false);

/// To be called in a worker before it starts a thread.
pub fn prepare_worker() {
    IS_WORKER.store(true, Ordering::Relaxed);
    // Left to itself, this signal dumps core.
    let _ =
        signal_hook::flag::register_conditional_shutdown(SIGXCPU, NO_PROCESSOR_TIME, Arc::new(true.into()));
    let Some(limit) = MappingLimit::current() else { return };
    limit_heaps(limit);
    // SAFETY: the action makes only system calls, which a signal handler may.
    let _ = unsafe { signal_hook::low_level::register(SIGABRT, exit_if_no_room) };
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        exit_if_no_room();
        report_panic(panic);
    }));
}

/// The GNU allocator reserves 64 MiB for each thread's heap. This allows one heap for each GiB.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn limit_heaps(limit: MappingLimit) {
    let heaps = (limit.bytes() >> 30).clamp(1, 64) as i32;
    // SAFETY: takes no pointer, and no other thread is allocating.
    unsafe { nix::libc::mallopt(nix::libc::M_ARENA_MAX, heaps) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn limit_heaps(_limit: MappingLimit) {}

pub fn exit_if_no_room() {
    let access = ProtFlags::PROT_READ | ProtFlags::PROT_WRITE;
    // SAFETY: the mapping is new, and is removed before anything can refer to it.
    let probe = unsafe {
        mmap_anonymous(None, ROOM, access, MapFlags::MAP_PRIVATE).and_then(|start| munmap(start, ROOM.get()))
    };
    if probe.is_err() {
        exit(NO_ROOM);
    }
}

/// The system's allocator, except that a worker which it refuses exits with [`NO_ROOM`].
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each method passes its arguments to `System`, and returns that result or does not return.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() && IS_WORKER.load(Ordering::Relaxed) {
        exit(NO_ROOM);
    }
    block
}
