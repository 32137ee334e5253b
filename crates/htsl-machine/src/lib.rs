//! The one meaning of LLVM IR in `htsl`. A [`Machine`] follows a program, and writes down what happens as [`Event`]s.
//!
//! | method | inputs | loops |
//! | --- | --- | --- |
//! | [`Machine::run`] | those of a [`Script`] | run |
//! | [`Machine::explore`] | unknowns; paths that meet again are merged | unrolled, up to a bound |
//! | [`Machine::summarise`] | unknowns | those that pass the bound are cut at their heads, where the state becomes cells |
//!
//! This crate knows no claim and no solver; it asks an [`Oracle`] which paths are possible. It serves the workspace,
//! and may change in any release.
//!
//! ```
//! use htsl_machine::{EventKind, Fault, Machine, Script, link};
//!
//! let text = "define i8 @f(i8 %n) {\n  %q = udiv i8 1, %n\n  ret i8 %q\n}";
//! let program = link(&[htsl_ir::Module::new("f.ll", text)], "f")?;
//! let run = Machine::new(&program).run(&Script::default(), 100);
//! assert!(matches!(run.events.last().map(|last| &last.kind), Some(EventKind::Fault(Fault::DivisionByZero))));
//! # Ok::<(), htsl_ir::Error>(())
//! ```

mod event;
mod execute;
mod generalise;
mod machine;
mod memory;
mod merge;
mod script;
mod state;
mod summary;

pub use event::{Data, Event, EventKind, Fault, Leak, Observation, Place, Source};
pub use execute::BEYOND_128_BITS;
pub use machine::{CallId, Interrupted, Log, Machine, Oracle, Settings, Watched};
pub use script::{Contents, Pattern, Script};
pub use summary::{Exit, Segment};

/// Links `modules` with the functions of the C library that are written in IR.
pub fn link(modules: &[htsl_ir::Module], entry: &str) -> Result<htsl_ir::Program, htsl_ir::Error> {
    htsl_ir::link_with_library(modules, entry, |width| {
        include_str!("library.ll").replace("iSIZE", &format!("i{width}"))
    })
}
