//! Runs `htsl check` on a problem, and judges the first answer against the known verdict.

use std::fmt;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::process::{self, Finished};

/// A check that overruns its time-out by this many seconds is killed, and counts as a crash.
const GRACE_SECONDS: f64 = 10.0;

/// `htsl` survives a dying worker or engine, and answers `unknown` with one of these words.
const WORDS_FOR_A_CRASH: [&str; 3] = ["crash", "panic", INTERNAL_ERROR];

/// Also in a warning beside a right verdict: the checker rejected what an engine took for certain.
const INTERNAL_ERROR: &str = "internal error";

/// It holds, and has infinitely many states, so that it cannot be decided by listing them.
pub const TRIVIAL_PROBLEM: &str = "\
program counter { cell x: int; loop { observe; x := x + 1; } }
property natural: G x >= 0;
";

/// The flags that choose an `htsl` and how it checks.
#[derive(clap::Args)]
#[group(id = "checker")]
pub struct Options {
    /// Seconds for each problem
    #[arg(long, default_value = "10", value_parser = parse_seconds)]
    timeout: f64,
    /// Passed to `htsl check`
    #[arg(long)]
    engine: Option<String>,
    /// Passed to `htsl check`
    #[arg(long)]
    jobs: Option<usize>,
    /// Use this executable instead of making a release build
    #[arg(long, value_name = "PATH")]
    htsl: Option<PathBuf>,
    /// Set this variable for `htsl`; may be repeated
    #[arg(long = "env", value_name = "NAME=VALUE", value_parser = parse_variable)]
    environment: Vec<(String, String)>,
    /// Passed to `htsl check`
    #[arg(last = true, value_name = "FLAGS")]
    flags: Vec<String>,
}

fn parse_variable(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) =
        text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

pub fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0 && seconds < 1e9);
    seconds.ok_or("expected a positive number of seconds")
}

#[derive(Clone)]
pub struct Checker {
    pub timeout: f64,
    pub engine: Option<String>,
    jobs: Option<usize>,
    executable: PathBuf,
    environment: Vec<(String, String)>,
    flags: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Holds,
    Violated,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Right,
    Unknown,
    Wrong,
    Crash,
}

/// One check of one problem.
#[derive(Serialize, Deserialize)]
pub struct Run {
    pub outcome: Outcome,
    /// For the whole process.
    pub seconds: f64,
    /// In MiB; see [`Finished::peak_memory`].
    pub peak_memory: f64,
    /// The engine that answered, or else why none did.
    pub detail: String,
}

#[derive(Deserialize)]
struct Report {
    results: Vec<Answer>,
}

#[derive(Deserialize)]
struct Answer {
    verdict: Verdict,
    engine: Option<String>,
    reason: Option<String>,
    #[serde(default)]
    warnings: Vec<String>,
}

impl Checker {
    /// Builds `htsl` unless the options name one.
    pub fn new(options: &Options) -> Result<Checker> {
        let executable = match &options.htsl {
            Some(path) => path.clone(),
            None => crate::cargo::build_release(&[])?.executable,
        };
        Ok(Checker {
            timeout: options.timeout,
            engine: options.engine.clone(),
            jobs: options.jobs,
            executable,
            environment: options.environment.clone(),
            flags: options.flags.clone(),
        })
    }

    /// The same checker with a technique switched off.
    pub fn without(&self, technique: &str) -> Checker {
        let flags = [&self.flags[..], &["--without".to_owned(), technique.to_owned()]].concat();
        Checker { flags, ..self.clone() }
    }

    pub fn check(&self, files: &[impl AsRef<Path>], expected: Verdict) -> Result<Run> {
        let finished = process::measure(
            &mut self.command(files),
            Duration::from_secs_f64(self.timeout + GRACE_SECONDS),
        )?;
        let (outcome, detail) = judge(&finished, expected);
        Ok(Run { outcome, seconds: finished.seconds, peak_memory: finished.peak_memory, detail })
    }

    /// What a check says of its searches.
    pub fn log(&self, files: &[impl AsRef<Path>]) -> Result<String> {
        let mut command = self.command(files);
        crate::cargo::hide_library_path(command.arg("-v"))?;
        Ok(String::from_utf8_lossy(&command.output()?.stderr).into_owned())
    }

    fn command(&self, files: &[impl AsRef<Path>]) -> Command {
        let mut command = Command::new(&self.executable);
        command.args(["check", "--json", "--timeout", &self.timeout.to_string()]);
        if let Some(engine) = &self.engine {
            command.args(["--engine", engine]);
        }
        if let Some(jobs) = self.jobs {
            command.args(["--jobs", &jobs.to_string()]);
        }
        // Only the first result is judged, and a model may have a hundred specifications.
        if files.iter().all(|file| file.as_ref().extension().is_some_and(|extension| extension == "smv")) {
            command.args(["--property", "1"]);
        }
        command
            .envs(self.environment.iter().cloned())
            .args(&self.flags)
            .args(files.iter().map(AsRef::as_ref));
        command
    }
}

fn judge(finished: &Finished, expected: Verdict) -> (Outcome, String) {
    let Some(status) = finished.status else {
        return (Outcome::Crash, "ignored its time-out".to_owned());
    };
    let report = serde_json::from_reader(BufReader::new(&finished.stdout));
    let results = report.map_or_else(|_| Vec::new(), |report: Report| report.results);
    let Some(answer) = results.first() else {
        let message = finished.stderr.lines().take(2).collect::<Vec<_>>().join(" ");
        return (Outcome::Crash, format!("printed no result ({status}) {message}"));
    };
    if answer.verdict != Verdict::Unknown && answer.verdict != expected {
        return (Outcome::Wrong, answer.engine.clone().unwrap_or_default());
    }
    if status.code() != Some(promised_status(&results)) {
        return (Outcome::Crash, format!("its verdict does not match its {status}"));
    }
    if let Some(complaint) = results.iter().find_map(Answer::sign_of_a_crash) {
        return (Outcome::Crash, complaint.clone());
    }
    match answer.verdict {
        Verdict::Unknown => (Outcome::Unknown, answer.reason.clone().unwrap_or_default()),
        Verdict::Holds | Verdict::Violated => (Outcome::Right, answer.engine.clone().unwrap_or_default()),
    }
}

fn promised_status(results: &[Answer]) -> i32 {
    let any = |verdict| results.iter().any(|answer| answer.verdict == verdict);
    if any(Verdict::Violated) {
        1
    } else if any(Verdict::Unknown) {
        3
    } else {
        0
    }
}

impl Answer {
    fn sign_of_a_crash(&self) -> Option<&String> {
        let reason =
            self.reason.as_ref().filter(|reason| WORDS_FOR_A_CRASH.iter().any(|word| reason.contains(word)));
        reason.or_else(|| self.warnings.iter().find(|warning| warning.contains(INTERNAL_ERROR)))
    }
}

impl Outcome {
    /// Whether this fails a benchmark.
    pub fn is_fault(self) -> bool {
        matches!(self, Outcome::Wrong | Outcome::Crash)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Outcome::Right => "right",
            Outcome::Unknown => "unknown",
            Outcome::Wrong => "WRONG",
            Outcome::Crash => "CRASH",
        })
    }
}
