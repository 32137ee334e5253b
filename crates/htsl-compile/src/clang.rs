//! C, by clang.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use htsl_ir::Module;

use crate::{Build, Error, HEADER, name_of_ir, process, read};

const ADVICE: &str = "install clang, as with `apt install clang`, or set HTSL_CLANG to its path";

pub fn compile(file: &Path, scratch: &Path, build: &Build) -> Result<Module, Error> {
    std::fs::write(scratch.join("htsl.h"), HEADER)
        .map_err(|error| Error::Failed(format!("cannot write htsl.h: {error}")))?;
    let (ir, mut command) = (scratch.join("code.ll"), Command::new(program()));
    // Of two flags that disagree, the later one counts.
    command.args(["-O0", "-DHTSL_MARKS", "-I"]).arg(scratch).args(build.flags);
    command.args(["-g", "-S", "-emit-llvm", "-o"]).arg(&ir).arg(file);
    process::run(&mut command, scratch, build.deadline, ADVICE)?;
    read(&ir, name_of_ir(file))
}

/// `$HTSL_CLANG`, or `clang`, or the newest `clang-N` on the path.
fn program() -> OsString {
    if let Some(chosen) = env::var_os("HTSL_CLANG").filter(|chosen| !chosen.is_empty()) {
        return chosen;
    }
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    if folders.iter().any(|folder| folder.join("clang").is_file()) {
        return "clang".into();
    }
    let names = folders
        .iter()
        .filter_map(|folder| folder.read_dir().ok())
        .flatten()
        .flatten()
        .map(|entry| entry.file_name());
    let newest = names.filter_map(|name| name.to_str()?.strip_prefix("clang-")?.parse::<u32>().ok()).max();
    newest.map_or("clang".into(), |version| format!("clang-{version}").into())
}
