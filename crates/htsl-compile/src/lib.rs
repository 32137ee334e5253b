//! Has the user's own compiler write LLVM IR: clang for C, rustc for a Rust file, and cargo for a package.
//!
//! Flags and paths reach a compiler as arguments, never through a shell. This crate serves the workspace, and may
//! change in any release.
//!
//! ```
//! use std::path::Path;
//!
//! use htsl_compile::Kind;
//!
//! assert_eq!(Kind::of(Path::new("harness/Cargo.toml")), Some(Kind::Package));
//! assert_eq!(Kind::of(Path::new("model.htsl")), None);
//! ```

mod cargo;
mod clang;
mod process;
mod rustc;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Instant;

pub use htsl_ir::Module;

/// The text of `htsl.h`.
pub const HEADER: &str = include_str!("../include/htsl.h");

/// A larger file of IR is refused.
const MAX_IR_BYTES: u64 = 1 << 30;

/// What a file of code is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `.c` or `.i`
    C,
    /// `.rs`
    Rust,
    /// `Cargo.toml`
    Package,
    /// `.ll`
    Ir,
}

impl Kind {
    /// By the file's name; `None` if that is not one of code.
    pub fn of(path: &Path) -> Option<Kind> {
        match path.extension()?.to_str()? {
            "c" | "i" => Some(Kind::C),
            "rs" => Some(Kind::Rust),
            "ll" => Some(Kind::Ir),
            _ => (path.file_name()? == "Cargo.toml").then_some(Kind::Package),
        }
    }
}

/// How Rust is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// With overflow checks, and not optimised.
    Checked,
    /// A package as it is released. A single file is still [checked](Profile::Checked), unless its flags say otherwise.
    Release,
}

/// Why there is no IR.
#[derive(Debug, PartialEq, Eq)]
pub enum Error {
    /// A message, which ends with what the compiler has said, if it has.
    Failed(String),
    /// The deadline has passed.
    TimeIsUp,
}

/// How to compile.
pub struct Build<'a> {
    /// They go to clang if there is a C file, and else to the Rust compiler.
    pub flags: &'a [OsString],
    /// How Rust is built.
    pub profile: Profile,
    /// When a compiler is ended.
    pub deadline: Instant,
}

/// For each of `files`, its modules. A package's own comes before those of its dependencies.
pub fn compile(files: &[PathBuf], build: &Build) -> Result<Vec<Vec<Module>>, Error> {
    let has_c = files.iter().any(|file| Kind::of(file) == Some(Kind::C));
    let for_rust = Build { flags: if has_c { &[] } else { build.flags }, ..*build };
    let mut modules = Vec::new();
    for file in files {
        std::fs::metadata(file).map_err(|error| cannot_read(file, error))?;
        let scratch = tempfile::tempdir()
            .map_err(|error| Error::Failed(format!("cannot make a temporary folder: {error}")))?;
        // A name that starts with a dash is no flag.
        let path = if file.as_os_str().as_encoded_bytes().starts_with(b"-") {
            Path::new(".").join(file)
        } else {
            file.clone()
        };
        modules.push(match Kind::of(file) {
            Some(Kind::C) => vec![clang::compile(&path, scratch.path(), build)?],
            Some(Kind::Rust) => vec![rustc::compile(&path, scratch.path(), &for_rust)?],
            Some(Kind::Package) => cargo::compile(&path, scratch.path(), &for_rust)?,
            Some(Kind::Ir) => vec![read(file, file.display().to_string())?],
            None => {
                let message =
                    format!("{} is no `.c`, `.i`, `.rs` or `.ll` file, nor a `Cargo.toml`", file.display());
                return Err(Error::Failed(message));
            }
        });
    }
    Ok(modules)
}

fn cannot_read(path: &Path, why: impl std::fmt::Display) -> Error {
    Error::Failed(format!("cannot read {}: {why}", path.display()))
}

fn read(path: &Path, name: String) -> Result<Module, Error> {
    use std::io::Read;
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).map_err(|error| cannot_read(path, error))?;
    file.take(MAX_IR_BYTES + 1).read_to_end(&mut bytes).map_err(|error| cannot_read(path, error))?;
    if bytes.len() as u64 > MAX_IR_BYTES {
        return Err(cannot_read(path, "the IR is larger than 1 GiB"));
    }
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
    Ok(Module::new(name, text))
}

fn name_of_ir(source: &Path) -> String {
    format!("the IR of {}", source.display())
}
