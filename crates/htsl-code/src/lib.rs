//! Decides [claims](Claim) about C and Rust, from their LLVM IR.
//!
//! Searches only propose inputs. A counterexample is believed once the code, run on those numbers, shows it.
//!
//! This crate does no I/O. It serves the workspace, and may change in any release.
//!
//! ```
//! use htsl_code::{Claim, Code, Verdict, check};
//!
//! let text = "define i8 @f(i8 %n) {\n  %odd = or i8 %n, 1\n  %q = udiv i8 100, %odd\n  ret i8 %q\n}";
//! let code = Code::link(&[htsl_ir::Module::new("f.ll", text)], "f")?;
//! let finding = check(&code, Claim::Safe, &hypercheck::Options::default(), &mut |_| {});
//! assert_eq!(finding.verdict, Verdict::Holds);
//! # Ok::<(), String>(())
//! ```

mod automaton;
mod code;
mod describe;
mod finding;
mod general;
mod goals;
mod judge;
mod plan;
mod prover;
mod replay;
mod scripts;
mod shown;
mod temporal;
mod unrolling;

pub use code::{Claim, Code, Integers};
pub use finding::{Caution, CautionKind, Counterexample, Finding, Giver, Input, Location, Run, Verdict};
pub use plan::check;
pub use replay::{Language, replay};
pub use temporal::{Doubts, Stepped};
