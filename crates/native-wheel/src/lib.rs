//! Gives build scripts the native libraries inside a pinned Python wheel.
//!
//! A wheel is downloaded with pip, checked against its SHA-256, and unpacked once into a per-user
//! folder that outlives the build. That folder appears whole or not at all, so builds may race.
//!
//! ```
//! use native_wheel::{Store, Wheel};
//!
//! const WHEEL: Wheel = Wheel {
//!     package: "z3-solver",
//!     version: "5.4.1.0",
//!     platform: "manylinux_2_27_x86_64",
//!     sha256: "e680ce083683abca5d07c3e55c2f620ff9a29cb91c548eeeea27ae29e8060522",
//!     members: &["z3/lib/libz3.so.5.4"],
//! };
//!
//! // A build script uses `Store::from_environment()`, which may download.
//! let store = Store::offline(std::env::temp_dir().join("native-wheel-example"));
//! let error = store.unpacked(&WHEEL).unwrap_err();
//! assert!(error.to_string().contains("z3_solver-5.4.1.0-py3-none-manylinux_2_27_x86_64.whl"));
//! ```

mod error;
mod links;
mod store;
mod system;
mod wheel;

pub use error::Error;
pub use links::LinkFolder;
pub use store::Store;
pub use system::System;
pub use wheel::Wheel;

/// Reads an environment variable, and tells Cargo to run the build script again when it changes.
/// An empty value counts as none.
pub fn tracked_variable(name: &str) -> Option<std::ffi::OsString> {
    println!("cargo::rerun-if-env-changed={name}");
    std::env::var_os(name).filter(|value| !value.is_empty())
}
