//! Runs a job in a forked process, so that no solver call can outlast its time, its memory or Ctrl-C.

mod child;
mod limits;
mod loading;
#[expect(unsafe_code, reason = "the edge to signal handlers")]
pub mod signals;
mod stopped;
mod supervisor;
#[expect(unsafe_code, reason = "the edge to the allocator and to signal handlers")]
mod system_limits;

pub use self::limits::Limits;
pub use self::loading::load;
pub use self::stopped::{Stopped, name_system_limit};
pub use self::supervisor::Supervisor;
