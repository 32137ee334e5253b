//! One run of `htsl check`. All its streams are files, so the server never waits for it.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::outcome::{Outcome, Output};
use crate::text::Text;

const TEXT: &str = "text";
const RESULTS: &str = "results.json";
const ERRORS: &str = "errors";
const PAGE: &str = "report.html";

/// How checks are run.
pub struct Settings {
    pub htsl: PathBuf,
    pub timeout: Duration,
}

/// Dropping it ends the check and removes its files.
pub struct Process {
    child: Child,
    folder: TempDir,
    start: Instant,
}

impl Process {
    pub fn start(settings: &Settings, text: &Text, property: &str) -> io::Result<Process> {
        let folder = tempfile::Builder::new().prefix("htsl-check-").tempdir()?;
        let mut command = Command::new(&settings.htsl);
        command.args(["check", "--json", "--color=never", &format!("--property={property}")]);
        command
            .arg(format!("--timeout={}", settings.timeout.as_secs_f64()))
            .arg("--html")
            .arg(folder.path().join(PAGE));
        match text.uri.path() {
            Some(path) if text.is_saved() => command.arg(path).stdin(Stdio::null()),
            path => {
                fs::write(folder.path().join(TEXT), text.as_str())?;
                // What standard input imports is sought from the working directory.
                if let Some(home) = path.as_deref().and_then(Path::parent).filter(|home| home.is_dir()) {
                    command.current_dir(home);
                }
                command.arg("-").stdin(File::open(folder.path().join(TEXT))?)
            }
        };
        command
            .stdout(File::create(folder.path().join(RESULTS))?)
            .stderr(File::create(folder.path().join(ERRORS))?);
        Ok(Process { child: command.spawn()?, folder, start: Instant::now() })
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// `None` while it runs; then its outcome, or why it has none.
    pub fn poll(&mut self) -> Option<Result<Outcome, String>> {
        let status = match self.child.try_wait() {
            Ok(status) => status?,
            Err(error) => return Some(Err(error.to_string())),
        };
        let results = File::open(self.folder.path().join(RESULTS)).ok().map(BufReader::new);
        let output: Option<Output> = results.and_then(|file| serde_json::from_reader(file).ok());
        Some(output.and_then(|mut output| output.results.pop()).ok_or_else(|| {
            let errors = fs::read_to_string(self.folder.path().join(ERRORS)).unwrap_or_default();
            errors
                .lines()
                .find_map(|line| line.strip_prefix("error: "))
                .map_or(status.to_string(), str::to_owned)
        }))
    }

    pub fn page(&self) -> Option<PathBuf> {
        Some(self.folder.path().join(PAGE)).filter(|page| page.exists())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
