//! What the engines of `htsl` are given, and what they find.
//!
//! A caller says in [`Options`] how a property is to be checked, and by which [`Engine`]. `hypercheck::check` takes
//! them. The form into which a property is brought, and the findings, only serve the workspace's other crates.
//!
//! ```
//! use std::time::Duration;
//!
//! use htsl_problem::{Engine, Options};
//!
//! let mut options = Options::default();
//! options.engine = Engine::Game;
//! options.timeout = Duration::from_secs(5);
//! assert_eq!(options.engine.name(), "game");
//! ```

#[doc(hidden)]
pub mod annotated;
#[doc(hidden)]
pub mod arena;
#[doc(hidden)]
pub mod cases;
#[doc(hidden)]
pub mod circuit;
#[doc(hidden)]
pub mod copies;
#[doc(hidden)]
pub mod finding;
mod greedy;
mod hints;
#[doc(hidden)]
pub mod invariance;
mod lemmas;
#[doc(hidden)]
pub mod monitor;
mod options;
#[doc(hidden)]
pub mod prefix;
mod problem;
#[doc(hidden)]
pub mod steps;
mod threads;

pub use options::{Engine, Options};
#[doc(hidden)]
pub use problem::{LINK_COST, Problem, Quantified, lock_step};
