//! Makes a recent Z3 library available to `z3-sys`, without compiling Z3.
//!
//! The build script takes the first of:
//!
//! 1. the shared library that `HTSL_Z3_LIBRARY` names (the file, or its folder);
//! 2. a recent enough Z3 from pkg-config;
//! 3. the pinned `z3-solver` wheel, unpacked into a per-user folder (see `native-wheel`).
//!
//! A library depends on both crates and mentions this one:
//!
//! ```
//! use z3_link as _;
//!
//! let (mut major, mut minor, mut patch, mut revision) = (0, 0, 0, 0);
//! // SAFETY: the four pointers are valid for writing.
//! unsafe { z3_sys::Z3_get_version(&mut major, &mut minor, &mut patch, &mut revision) };
//! assert!(major >= 5);
//! ```
//!
//! # Binaries
//!
//! `cargo run` and `cargo test` find the library by themselves. A binary that runs outside Cargo needs
//! an rpath, which only its own build script can add. List `z3-link` under the binary's
//! `[dependencies]`, and write in the `main` of its `build.rs`:
//!
//! ```
//! std::env::var("DEP_Z3_LINK_RPATH").iter().for_each(|flag| println!("cargo::rustc-link-arg={flag}"));
//! ```
//!
//! The binary then looks in `../lib` beside itself, as a release archive needs, and after that in the
//! lasting folder of the library that it was linked with.

// Orders the chosen library before the one that `z3-sys` names, on every link line.
use z3_sys as _;
