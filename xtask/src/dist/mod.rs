//! `cargo xtask dist`: an archive with `bin/htsl`, the Z3 it loads from `lib/`, the manual and licences.
//!
//! The archive is unpacked elsewhere and tried before the task succeeds.

mod copy;
mod licences;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::cargo::{self, Build, output_of};
use crate::checker::TRIVIAL_PROBLEM;
use copy::copy;

#[derive(clap::Args)]
pub struct Options {
    /// Use the built-in translator, so that the binary is not under the GPL
    #[arg(long)]
    without_spot: bool,
    /// Where to put the archive [default: target/dist]
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<()> {
    let (feature_flags, suffix): (&[&str], _) =
        if options.without_spot { (&["--no-default-features"], "-without-spot") } else { (&[], "") };
    let build = cargo::build_release(feature_flags)?;
    let name =
        format!("htsl-{}-{}-{}{suffix}", env!("CARGO_PKG_VERSION"), env::consts::ARCH, env::consts::OS);

    let scratch = tempfile::tempdir()?;
    let tree = scratch.path().join(&name);
    copy(&build.executable, &tree.join("bin/htsl"))?;
    copy_z3(&build, &tree.join("lib"))?;
    for item in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "fixtures"] {
        copy(&cargo::workspace_root().join(item), &tree.join(item))?;
    }
    licences::write(&tree.join("licences"), &build, feature_flags)?;

    let output = options.output.clone().unwrap_or_else(|| cargo::workspace_root().join("target/dist"));
    fs::create_dir_all(&output)?;
    let archive = output.join(format!("{name}.tar.gz"));
    let mut tar = Command::new("tar");
    output_of(tar.args(["--numeric-owner", "-czf"]).arg(&archive).arg("-C").arg(scratch.path()).arg(&name))?;
    try_out(&archive, &name).context("the archive does not work")?;
    println!("{}", archive.display());
    Ok(())
}

/// `z3-link` makes a folder of symbolic links to the library. This copies the library once, and links
/// its other names to the copy.
fn copy_z3(build: &Build, destination: &Path) -> Result<()> {
    let link_name = format!("libz3{}", env::consts::DLL_SUFFIX);
    let links = build.library_folders.iter().find(|folder| {
        folder.iter().any(|part| part.to_string_lossy().starts_with("z3-link"))
            && folder.join(&link_name).exists()
    });
    let links = links.context("the build names no Z3 library")?;
    let library = links.join(link_name).canonicalize()?;
    let real_name = library.file_name().context("the Z3 library has no name")?;
    copy(&library, &destination.join(real_name))?;
    for entry in fs::read_dir(links)? {
        let name = entry?.file_name();
        if name != real_name && name.to_string_lossy().starts_with("libz3.") {
            std::os::unix::fs::symlink(real_name, destination.join(name))?;
        }
    }
    Ok(())
}

/// Checks a problem with the unpacked binary, in an empty environment.
fn try_out(archive: &Path, name: &str) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path().canonicalize()?;
    output_of(Command::new("tar").arg("-xzf").arg(archive).arg("-C").arg(&folder))?;
    fs::write(folder.join("trial.htsl"), TRIVIAL_PROBLEM)?;
    let htsl = folder.join(name).join("bin/htsl");
    output_of(Command::new(&htsl).env_clear().current_dir(&folder).args(["check", "trial.htsl"]))?;
    if cfg!(target_os = "linux") {
        // This machine has another Z3, which would hide a missing one.
        let libraries = output_of(Command::new("ldd").env_remove("LD_LIBRARY_PATH").arg(&htsl))?;
        let z3 = libraries.lines().find(|line| line.contains("libz3")).unwrap_or_default();
        ensure!(z3.contains(&*folder.to_string_lossy()), "it does not load its own Z3:\n{libraries}");
    }
    Ok(())
}
