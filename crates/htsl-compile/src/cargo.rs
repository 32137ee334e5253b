//! A package and its dependencies, by cargo. They are built in a folder of their own inside the package's `target`.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use htsl_ir::Module;
use serde_json::{Value, json};

use crate::rustc::ADVICE;
use crate::{Build, Error, Profile, name_of_ir, process, read};

pub fn compile(manifest: &Path, scratch: &Path, build: &Build) -> Result<Vec<Module>, Error> {
    let manifest = manifest.canonicalize().map_err(|error| crate::cannot_read(manifest, error))?;
    let cargo = |subcommand: &str| {
        let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        // The package's own configuration is found from there.
        command.current_dir(manifest.parent().unwrap_or(Path::new("/"))).args([subcommand, "--quiet"]);
        command
    };
    let metadata = process::run(
        cargo("metadata").args(["--no-deps", "--format-version=1"]),
        scratch,
        build.deadline,
        ADVICE,
    )?;
    let metadata: Value = serde_json::from_str(&metadata).unwrap_or_default();
    let target = metadata["target_directory"]
        .as_str()
        .ok_or_else(|| Error::Failed("cargo names no target folder".to_owned()))?;

    let mut flags = vec!["--emit=llvm-ir".to_owned(), "--cfg=htsl".to_owned()];
    // Without `lto`, each crate's IR is optimised as far as it would be on its own.
    let mut settings =
        vec!["debug=2", "strip=false", "codegen-units=1", "lto='off'", "build-override.debug=0"];
    if build.profile == Profile::Checked {
        flags.push("-Cno-prepopulate-passes".to_owned());
        settings.extend(["opt-level=2", "overflow-checks=true"]);
    }
    flags.extend(build.flags.iter().map(|flag| flag.to_string_lossy().into_owned()));
    let mut command = cargo("rustc");
    command.args(["--lib", "--release", "--message-format=json-render-diagnostics", "--target-dir"]);
    command.arg(Path::new(target).join("htsl").join(if build.profile == Profile::Checked {
        "checked"
    } else {
        "release"
    }));
    command.args(settings.iter().map(|setting| format!("--config=profile.release.{setting}")));
    add_flags(&mut command, flags);
    // In an incremental build, no small public function is left for other crates to compile.
    command.env_remove("CARGO_INCREMENTAL").args([
        "--config=profile.release.incremental=true",
        "--config=profile.release.package.'*'.incremental=false",
    ]);

    let messages = process::run(&mut command, scratch, build.deadline, ADVICE)?;
    let artifacts = messages.lines().rev().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    // What only runs during the build has no debug information.
    let linked = artifacts
        .filter(|message| message["reason"] == "compiler-artifact" && message["profile"]["debuginfo"] == 2);
    let mut modules = Vec::new();
    for artifact in linked {
        let name = name_of_ir(Path::new(artifact["target"]["name"].as_str().unwrap_or("a crate")));
        let files = artifact["filenames"].as_array().into_iter().flatten().filter_map(Value::as_str);
        modules.extend(
            files
                .filter_map(|file| ir_beside(Path::new(file)))
                .next()
                .map(|ir| read(&ir, name))
                .transpose()?,
        );
    }
    if modules.is_empty() {
        let message = "cargo has written no IR; if its configuration sets `rustflags` for the target, give them in RUSTFLAGS";
        return Err(Error::Failed(message.to_owned()));
    }
    Ok(modules)
}

/// Adds to the flags that the user has set, in the place that cargo reads.
fn add_flags(command: &mut Command, flags: Vec<String>) {
    let encoded = env::var("CARGO_ENCODED_RUSTFLAGS")
        .map(|own| own.split_terminator('\x1f').map(str::to_owned).collect());
    match encoded
        .or_else(|_| env::var("RUSTFLAGS").map(|own| own.split_whitespace().map(str::to_owned).collect()))
    {
        Ok(own) => command.env("CARGO_ENCODED_RUSTFLAGS", [own, flags].concat::<String>().join("\x1f")),
        Err(_) => command.arg(format!("--config=build.rustflags={}", json!(flags))),
    };
}

/// For `deps/libname-hash.rmeta`, the file `deps/name-hash.ll` if it is there.
fn ir_beside(file: &Path) -> Option<PathBuf> {
    let name = format!("{}.ll", file.file_stem()?.to_str()?.strip_prefix("lib")?);
    [file.with_file_name(&name), file.with_file_name("deps").join(&name)].into_iter().find(|ir| ir.is_file())
}
