//! Calls Cargo on this workspace.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

pub fn workspace_root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

/// The Cargo that runs this task, in the workspace's root.
pub fn command() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(workspace_root());
    command
}

/// The standard output of a command that must succeed. Its standard error goes to ours.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8(output.stdout)?)
}

/// Takes the folders that `cargo run` added off the loader's path, so that a command starts as it would
/// from a shell.
pub fn hide_library_path(command: &mut Command) -> Result<()> {
    let Some(path) = env::var_os("LD_LIBRARY_PATH") else { return Ok(()) };
    let executable = env::current_exe()?;
    let cargo = env::var_os("CARGO").map(PathBuf::from);
    let roots = [executable.parent(), cargo.as_deref().and_then(Path::parent).and_then(Path::parent)];
    let is_cargos = |folder: &PathBuf| roots.iter().flatten().any(|root| folder.starts_with(root));
    command.env(
        "LD_LIBRARY_PATH",
        env::join_paths(env::split_paths(&path).filter(|folder| !is_cargos(folder)))?,
    );
    Ok(())
}

/// A release build of `htsl`.
pub struct Build {
    pub executable: PathBuf,
    /// The folders in which native libraries were sought.
    pub library_folders: Vec<PathBuf>,
}

/// The parts of Cargo's JSON messages that matter here.
#[derive(Deserialize)]
struct Message {
    executable: Option<PathBuf>,
    #[serde(default)]
    linked_paths: Vec<String>,
}

pub fn build_release(feature_flags: &[&str]) -> Result<Build> {
    let arguments = ["build", "--release", "--package=htsl-cli", "--message-format=json-render-diagnostics"];
    let mut executable = None;
    let mut library_folders = Vec::new();
    for line in output_of(command().args(arguments).args(feature_flags))?.lines() {
        let message: Message = serde_json::from_str(line)?;
        executable = message.executable.or(executable);
        let folders = message.linked_paths.iter().filter_map(|path| path.strip_prefix("native="));
        library_folders.extend(folders.map(PathBuf::from));
    }
    Ok(Build { executable: executable.context("Cargo built no executable")?, library_folders })
}
