//! The limits that a shell or a cluster sets on a process: how a worker keeps within them, and how it
//! learns that one was the end of it.
//!
//! Memory that is refused shows as a null pointer, an abort or a panic, depending on who asked for it. The
//! last two ask whether any room is left. If none is, the worker exits with [`NO_ROOM`].

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use nix::sys::mman::{MapFlags, ProtFlags, mmap_anonymous, munmap};
use nix::sys::resource::{RLIM_INFINITY, Resource, UsageWho, getrlimit, getrusage};
use nix::sys::time::TimeValLike;
use nix::unistd::{SysconfVar, sysconf};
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
    processor_time(UsageWho::RUSAGE_CHILDREN)
}

pub fn own_processor_time() -> Duration {
    processor_time(UsageWho::RUSAGE_SELF)
}

fn processor_time(who: UsageWho) -> Duration {
    let used = getrusage(who).map_or(0, |usage| (usage.user_time() + usage.system_time()).num_microseconds());
    Duration::from_micros(used.unsigned_abs())
}

/// The most memory that this process has had. On Linux that includes the program that it was before `exec`.
pub fn peak_resident_bytes() -> u64 {
    /// The unit of `ru_maxrss`.
    const UNIT: u64 = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    getrusage(UsageWho::RUSAGE_SELF).map_or(0, |usage| usage.max_rss() as u64 * UNIT)
}

/// The memory that this process has now, or its peak where the system does not say. It allocates nothing.
pub fn resident_bytes() -> u64 {
    let from_linux = || {
        let mut line = [0; 128];
        let length = File::open("/proc/self/statm").ok()?.read(&mut line).ok()?;
        let pages: u64 = str::from_utf8(&line[..length]).ok()?.split(' ').nth(1)?.parse().ok()?;
        Some(pages * sysconf(SysconfVar::PAGE_SIZE).ok()?? as u64)
    };
    from_linux().unwrap_or_else(peak_resident_bytes)
}

fn soft_limit(resource: Resource) -> Option<u64> {
    getrlimit(resource).ok().map(|(soft, _)| soft).filter(|&soft| soft != RLIM_INFINITY)
}

static IS_WORKER: AtomicBool = AtomicBool::new(false);

static WAS_LOADER_REFUSED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_LOADER: Cell<bool> = const { Cell::new(false) };
}

/// To be called on the thread that loads the input. If it is refused memory, it sleeps until the process ends.
pub fn prepare_loader() {
    IS_LOADER.set(true);
}

pub fn was_loader_refused() -> bool {
    WAS_LOADER_REFUSED.load(Ordering::Relaxed)
}

/// To be called in a worker before it starts a thread.
pub fn prepare_worker() {
    IS_WORKER.store(true, Ordering::Relaxed);
    // Left to itself, this signal dumps core.
    let _ =
        signal_hook::flag::register_conditional_shutdown(SIGXCPU, NO_PROCESSOR_TIME, Arc::new(true.into()));
    if MappingLimit::current().is_none() {
        return;
    }
    limit_heaps();
    // SAFETY: the action makes only system calls, which a signal handler may.
    let _ = unsafe { signal_hook::low_level::register(SIGABRT, exit_if_no_room) };
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        exit_if_no_room();
        report_panic(panic);
    }));
}

/// The GNU allocator reserves 64 MiB for each thread's heap. Under a limit, this allows one heap for each GiB.
/// The process must have no other thread.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn limit_heaps() {
    let Some(limit) = MappingLimit::current() else { return };
    let heaps = (limit.bytes() >> 30).clamp(1, 64) as i32;
    // SAFETY: takes no pointer, and no other thread is allocating.
    unsafe { nix::libc::mallopt(nix::libc::M_ARENA_MAX, heaps) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn limit_heaps() {}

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

/// The system's allocator, except that a worker which it refuses exits with [`NO_ROOM`], and a loader sleeps.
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
    if block.is_null() && IS_LOADER.get() {
        WAS_LOADER_REFUSED.store(true, Ordering::Relaxed);
        loop {
            std::thread::sleep(Duration::from_secs(1));
        }
    }
    block
}
