//! Reads the text of LLVM IR, from version 14 on, and links what an entry reaches into one [`Program`].
//!
//! The result is simpler than LLVM's own form. Every register holds one integer of at most [`MAX_WIDTH`] bits: vectors
//! and aggregates are taken apart, a pointer is an integer, and types have become offsets. What has no exact meaning
//! here, such as floating-point arithmetic, is an [`Instruction::Unsupported`], which only matters if a run gets there.
//!
//! This crate does no I/O, and gives no instruction a meaning. It serves the workspace, and may change in any release.
//!
//! ```
//! use htsl_ir::{Module, link};
//!
//! let text = "define i32 @twice(i32 %n) {\n  %sum = add i32 %n, %n\n  ret i32 %sum\n}";
//! let program = link(&[Module::new("twice.ll", text)], "twice")?;
//! assert_eq!(program.entry_function().parameters[0].name, "n");
//! # Ok::<(), htsl_ir::Error>(())
//! ```

mod debug;
mod flow;
mod instruction;
mod layout;
mod link;
mod program;
mod text;
mod translate;

use std::fmt;

pub use debug::{Site, SiteId, SourceType};
pub use instruction::{
    Argument, Binary, Call, Cast, Comparison, Constant, ConstantId, Edge, Flags, Instruction, Intrinsic,
    Operand, Register,
};
pub use link::{link, link_with_library};
pub use program::{Block, Definition, Function, Global, Loop, Parameter, Program, Symbol, SymbolId};

/// The most bits of an integer.
pub const MAX_WIDTH: u32 = 128;

/// The text of one `.ll` file.
#[derive(Clone, Debug)]
pub struct Module {
    /// What messages call it.
    pub name: String,
    /// The IR.
    pub text: String,
}

impl Module {
    /// The module `name` with this IR.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Module {
        Module { name: name.into(), text: text.into() }
    }
}

/// Why modules cannot be read or linked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    fn at(module: &str, line: u32, problem: impl fmt::Display) -> Error {
        Error(format!("{module}:{line}: {problem}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Why one line cannot be translated.
#[derive(Debug)]
enum Problem {
    /// It is not valid IR.
    Invalid(String),
    /// It is valid, and uses this thing, which has no exact meaning here.
    Unsupported(String),
}

impl Problem {
    fn invalid(what: impl Into<String>) -> Problem {
        Problem::Invalid(what.into())
    }

    fn unsupported(what: impl Into<String>) -> Problem {
        Problem::Unsupported(what.into())
    }
}
