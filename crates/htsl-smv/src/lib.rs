//! NuSMV models and `.hq` formulas, read into the core language of [`htsl_core`].
//!
//! This crate is pure Rust and does no I/O. It reads the language of NuSMV 2.6 with nuXmv's `integer`
//! and `real`, and the formulas of AutoHyper 1 and 2.0 and of HyperQB 1 and 2.0.
//!
//! ```
//! use htsl_smv::{Claims, load};
//! use htsl_core::SourceFile;
//!
//! let model = "
//!     MODULE main
//!     VAR level : 0..3;
//!     ASSIGN init(level) := 0;
//!            next(level) := case level < 3 : {level, level + 1}; TRUE : 0; esac;
//!     DEFINE full := level = 3;
//! ";
//! let formula = "Forall A . Exists B . G (full[A] -> ~full[B])";
//! let files = [SourceFile::new("tank.smv", model), SourceFile::new("f.hq", formula)];
//!
//! let translation = load(&files, &[0], Claims::Formula(1)).expect("both files are valid");
//! assert_eq!(translation.specification.programs[0].name, "tank");
//! assert_eq!(translation.specification.properties[0].prefix.len(), 2);
//! // The guard shows that `level + 1` stays in range, so there is nothing else to check.
//! assert!(translation.fault_checks.is_empty());
//! ```

mod fault_check;
mod format;
mod load;
mod parse;
mod program;
mod properties;
mod specifications;
mod terms;
#[cfg(test)]
mod tests;
mod translate;

pub use fault_check::FaultCheck;
pub use format::Format;
pub use load::{Claims, Translation, load};

/// The most names and entries in a model once its modules and arrays are flattened; also the most values in an
/// array, parts in a set, and operators in a temporal formula once its bounds are unrolled.
pub const MAX_FLAT_SIZE: usize = 1_000_000;
