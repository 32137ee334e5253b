//! One Rust file, by rustc.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use htsl_ir::Module;

use crate::{Build, Error, name_of_ir, process, read};

pub const ADVICE: &str = "install Rust with rustup";

/// At this level rustc writes out the small functions of the standard library, and LLVM then optimises nothing.
const UNOPTIMISED: [&str; 3] = ["-Copt-level=2", "-Cno-prepopulate-passes", "-Coverflow-checks=on"];

pub fn compile(file: &Path, scratch: &Path, build: &Build) -> Result<Module, Error> {
    let has = |text: &str| build.flags.iter().any(|flag| flag.to_string_lossy().contains(text));
    let (ir, mut command) =
        (scratch.join("code.ll"), Command::new(env::var_os("RUSTC").unwrap_or("rustc".into())));
    if !has("opt-level") && !build.flags.contains(&"-O".into()) {
        command.args(UNOPTIMISED);
    }
    if !has("--edition") {
        command.arg("--edition=2021");
    }
    if !has("--crate-name") {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        command.arg(format!(
            "--crate-name={}",
            stem.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
        ));
    }
    // An incremental build leaves no small public function for other crates to compile.
    let mut incremental = OsString::from("-Cincremental=");
    incremental.push(scratch.join("incremental"));
    command.args(build.flags).arg(incremental).args([
        "--cfg=htsl",
        "--crate-type=lib",
        "-Cdebuginfo=2",
        "-Ccodegen-units=1",
    ]);
    command.args(["--emit=llvm-ir", "-o"]).arg(&ir).arg(file);
    process::run(&mut command, scratch, build.deadline, ADVICE)?;
    read(&ir, name_of_ir(file))
}
