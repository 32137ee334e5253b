//! Calls [Spot](https://spot.lre.epita.fr)'s LTL translator through a C++ shim.
//!
//! No C++ exception reaches Rust, and calls from several threads take turns. Spot is GPL-3.0-or-later,
//! and so is a binary linked with it.
//!
//! The build script takes the Spot under `HTSL_SPOT_PREFIX`, else one from pkg-config, else the pinned
//! `spottl` wheel. On a platform with none of these the crate still builds, and [`Spot::linked`] is `None`.
//!
//! An installed Spot is linked as a shared library if it has one. A binary that runs outside Cargo then
//! needs an rpath: list this crate under its `[dependencies]`, and let its build script pass
//! `DEP_SPOT_RPATH`, where that is set, to `cargo::rustc-link-arg`.
//!
//! ```
//! use spot_sys::{Effort, Error, Spot};
//!
//! if let Some(spot) = Spot::linked() {
//!     let hoa = spot.translate("a U b", Effort::Thorough)?;
//!     assert!(hoa.contains("States: 2"));
//!     assert!(matches!(spot.translate("a U", Effort::Thorough), Err(Error::Exception(_))));
//! }
//! # Ok::<(), Error>(())
//! ```

#[cfg(spot_linked)]
#[allow(unsafe_code)]
mod linked;
#[cfg(not(spot_linked))]
mod missing;

use std::fmt;

#[cfg(spot_linked)]
use linked::Library;
#[cfg(not(spot_linked))]
use missing::Library;

/// The Spot library in this binary.
#[derive(Clone, Copy, Debug)]
pub struct Spot(Library);

impl Spot {
    /// Spot, if the build found one.
    pub fn linked() -> Option<Spot> {
        Library::get().map(Spot)
    }

    /// Its version, such as `2.13`.
    pub fn version(self) -> String {
        self.0.version()
    }

    /// Translates a formula in Spot's syntax to a state-based Büchi automaton in the HOA format.
    ///
    /// Spot recurses over the formula on the caller's stack, and cannot be interrupted.
    pub fn translate(self, formula: &str, effort: Effort) -> Result<String, Error> {
        self.0.translate(formula, effort)
    }
}

/// How hard Spot tries to make an automaton small and deterministic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Reduces by simulation. An obligation's automaton is deterministic and minimal, unless that takes
    /// hundreds of states. Looks at each letter, so it is exponential in the number of atoms.
    Thorough,
    /// Only removes useless states.
    Quick,
}

/// Why Spot gave no automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The automaton passed the shim's limit on states or edges.
    TooLarge,
    /// Spot threw an exception with this message.
    Exception(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::TooLarge => write!(f, "the automaton is too large"),
            Error::Exception(message) => write!(f, "{}", message.trim()),
        }
    }
}

impl std::error::Error for Error {}
