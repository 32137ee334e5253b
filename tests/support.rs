//! Starts `htsl` in the repository's root, and reads what it prints.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use nix::libc::{SIGHUP, SIGTERM};
use serde_json::Value;

/// What a finished `htsl` left behind.
#[derive(Debug)]
pub struct Finished {
    /// As a shell gives it: 128 and the number of the signal, for one that asks a process to end.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `htsl` with the shell words of `arguments`.
pub fn htsl(arguments: &str) -> Finished {
    htsl_reading(arguments, "")
}

/// Like [`htsl`], with `input` on standard input.
pub fn htsl_reading(arguments: &str, input: impl AsRef<[u8]>) -> Finished {
    finish(&mut command(arguments), input)
}

/// The command, with every stream piped and no colour setting inherited.
pub fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_htsl"));
    command.args(shlex::split(arguments).unwrap()).current_dir(root());
    for name in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "COLUMNS"] {
        command.env_remove(name);
    }
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Like [`command`], in a shell that first runs `set_up`.
pub fn command_after(set_up: &str, arguments: &str) -> Command {
    let mut shell = Command::new("bash");
    shell.arg("-c").arg(format!(r#"{set_up}; exec "$0" {arguments}"#)).arg(env!("CARGO_BIN_EXE_htsl"));
    shell.current_dir(root()).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    shell
}

/// Runs `command` to its end, with `input` on standard input.
pub fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Finished {
    start(command, input).wait_with_output().unwrap().into()
}

/// The data of a page, which must be whole.
pub fn data_of_page(page: &str) -> Value {
    assert!(page.starts_with("<!doctype html>") && page.ends_with("</html>\n"), "{page}");
    let data = page.split_once(r#"id="report">"#).unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str(data).unwrap()
}

/// Starts `command` and gives it all of `input`, which it need not read.
pub fn start(command: &mut Command, input: impl AsRef<[u8]>) -> std::process::Child {
    let mut child = command.spawn().unwrap();
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    child
}

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The files of `folder` that end in `extension`, sorted, as paths from the root.
pub fn files_in(folder: &str, extension: &str) -> Vec<String> {
    let names = root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let mut paths: Vec<String> = names.map(|name| format!("{folder}/{}", name.display())).collect();
    paths.retain(|path| path.ends_with(extension));
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no {extension} file");
    paths
}

pub fn read(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

/// The verdict that a line `// expect: …` of `source` names.
pub fn expected_verdict(source: &str) -> Option<&str> {
    source.lines().find_map(|line| line.strip_prefix("// expect: ")).map(str::trim)
}

/// `line` without the `(engine, time)` of a verdict, which differ from run to run.
pub fn without_timing(line: &str) -> &str {
    line.rsplit_once(" (").filter(|(_, timing)| timing.ends_with(" s)")).map_or(line, |(verdict, _)| verdict)
}

impl Finished {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }

    /// The text of `key` in each result of the JSON output.
    pub fn each(&self, key: &str) -> Vec<String> {
        let text = |result: &Value| result[key].as_str().unwrap_or_default().to_owned();
        self.json()["results"].as_array().unwrap().iter().map(text).collect()
    }

    /// Both streams and the status, without timings: the form for a snapshot.
    pub fn transcript(&self) -> String {
        let lines = self.stderr.lines().chain(self.stdout.lines().map(without_timing));
        lines.map(|line| format!("{line}\n")).collect::<String>()
            + &format!("[exit status {}]\n", self.status)
    }
}

impl From<Output> for Finished {
    fn from(output: Output) -> Finished {
        let stderr = String::from_utf8(output.stderr).unwrap();
        let status = match (output.status.code(), output.status.signal()) {
            (Some(code), _) => code,
            (None, Some(signal @ (SIGTERM | SIGHUP))) => 128 + signal,
            _ => panic!("{}: {stderr}", output.status),
        };
        Finished { status, stdout: String::from_utf8(output.stdout).unwrap(), stderr }
    }
}
