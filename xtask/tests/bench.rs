//! Runs `xtask bench` against shell scripts that stand in for `htsl` and for the peer.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::sync::Mutex;

use tempfile::TempDir;

/// Writing a script while another thread forks can leave it busy, so the tests take turns.
static TURN: Mutex<()> = Mutex::new(());

/// Stands in for both tools: each problem file is a script that says how to answer.
const INTERPRETER: &str = r#"#!/bin/sh
answer() { echo "{\"results\": [{\"verdict\": \"$1\", \"engine\": \"game\", \"reason\": \"$3\", \"warnings\": [\"$4\"]}]}"; exit $2; }
for file; do :; done
eval "$(grep -v '^//' "$file")"
"#;

struct Corpus(TempDir);

impl Corpus {
    /// A suite whose problems all hold.
    fn new() -> Corpus {
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("suite")).unwrap();
        Corpus(folder)
    }

    fn add(&self, file_name: &str, script: &str) -> &Corpus {
        fs::write(self.0.path().join("suite").join(file_name), format!("// expect: holds\n{script}\n"))
            .unwrap();
        self
    }

    /// Whether the task succeeded, and its output with single spaces.
    fn bench(&self, flags: &[&str]) -> (bool, String) {
        let _turn = TURN.lock().unwrap();
        let tool = self.0.path().join("tool");
        fs::write(&tool, INTERPRETER).unwrap();
        fs::set_permissions(&tool, fs::Permissions::from_mode(0o755)).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
        command.current_dir(self.0.path()).args(["bench", "suite", "--htsl", "./tool"]).args(flags);
        let output = command.output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        (output.status.success(), text.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}

#[test]
fn an_unknown_is_named_but_passes() {
    let corpus = Corpus::new();
    corpus.add("a.htsl", "answer holds 0").add("b.htsl", "answer unknown 3 time-out");
    let (passed, text) = corpus.bench(&["--parallel", "2"]);
    assert!(passed && text.contains("unknown suite/b") && text.contains("suite 2 1 1 0 0"), "{text}");
}

#[test]
fn a_wrong_verdict_or_any_kind_of_crash_fails() {
    for (script, outcome) in [
        ("answer violated 1", "WRONG"),
        ("answer holds 1", "CRASH"),
        ("answer unknown 3 'the solver crashed'", "CRASH"),
        ("answer unknown 3 'internal error: a rank was rejected'", "CRASH"),
        ("answer holds 0 '' 'internal error: a rank was rejected'", "CRASH"),
        ("exit 2", "CRASH"),
        ("kill -KILL $$", "CRASH"),
    ] {
        let (passed, text) = Corpus::new().add("a.htsl", script).bench(&[]);
        assert!(!passed && text.contains(&format!("{outcome} suite/a")), "{script}: {text}");
    }
}

#[test]
fn a_folder_with_a_description_is_one_problem() {
    let corpus = Corpus::new();
    fs::create_dir(corpus.0.path().join("suite/pair")).unwrap();
    let describe = |text| fs::write(corpus.0.path().join("suite/pair/problem.txt"), text).unwrap();
    corpus
        .add("pair/z.smv", "")
        .add("pair/a.hq", r#"case "$*" in */z.smv\ */a.hq) answer violated 1;; esac"#);
    describe("expect: violated\r\nfiles: z.smv a.hq\r\n");
    let (passed, text) = corpus.bench(&["--list"]);
    assert!(passed && text.contains("reason suite/pair") && text.contains("suite 1 1 0 0 0"), "{text}");

    describe("expect: violated\nfiles: z.smv b.hq\n");
    let (passed, text) = corpus.bench(&[]);
    assert!(!passed && text.contains("b.hq, which does not exist"), "{text}");
}

#[test]
fn of_several_results_the_first_is_judged() {
    let script = r#"echo '{"results": [{"verdict": "holds"}, {"verdict": "violated"}]}'; exit 1"#;
    let (passed, text) = Corpus::new().add("a.htsl", script).bench(&[]);
    assert!(passed && text.contains("suite 1 1 0 0 0"), "{text}");
}

#[test]
fn flags_and_variables_reach_the_checker() {
    let script = r#"case "$COLOUR $*" in "a=b "*" -k 2 "*) answer holds 0;; esac"#;
    let (passed, text) = Corpus::new().add("a.htsl", script).bench(&["--env", "COLOUR=a=b", "--", "-k", "2"]);
    assert!(passed && text.contains("suite 1 1 0 0 0"), "{text}");
}

#[test]
fn selecting_nothing_fails() {
    let (passed, text) = Corpus::new().add("a.htsl", "answer holds 0").bench(&["--filter", "other"]);
    assert!(!passed && text.contains("no problem"), "{text}");
}

#[test]
fn a_baseline_shows_losses_and_gains() {
    let corpus = Corpus::new();
    corpus.add("a.htsl", "answer holds 0").add("b.htsl", "answer unknown 3");
    assert!(corpus.bench(&["--save", "before.json"]).0);
    corpus.add("b.htsl", "answer holds 0").add("a.htsl", "answer unknown 3");
    let (_, text) = corpus.bench(&["--baseline", "before.json"]);
    assert!(text.contains("lost suite/a") && text.contains("gained suite/b"), "{text}");
}

#[test]
fn only_problems_that_both_solve_count_against_the_peer() {
    let corpus = Corpus::new();
    corpus.add("both.htsl", "answer holds 0").add("both.hyena", r#"echo '{"counterexample":true}'"#);
    corpus.add("denied.htsl", "answer holds 0").add("denied.hyena", r#"echo '{"counterexample":false}'"#);
    corpus.add("failed.htsl", "answer holds 0").add("failed.hyena", "exit 1");
    corpus.add("missed.htsl", "answer unknown 3").add("missed.hyena", "exit 0");
    let (_, text) = corpus.bench(&["--peer", "./tool"]);
    assert!(text.contains("solved by both: 1, by htsl alone: 2, by the peer alone: 1"), "{text}");
}

#[test]
fn a_peer_that_hangs_is_stopped() {
    let corpus = Corpus::new();
    corpus.add("a.htsl", "answer holds 0").add("a.hyena", "sleep 600");
    let (passed, text) = corpus.bench(&["--peer", "./tool", "--peer-timeout", "0.05"]);
    assert!(passed && text.contains("time-out solved by both: 0"), "{text}");
}

#[test]
fn single_engines_are_ranked_and_judged() {
    let script = r#"case "$*" in
        *"--engine lasso"*) answer holds 0;;
        *"--engine finite"*) answer violated 1;;
        *--engine*) answer unknown 3;;
        *) answer holds 0;;
    esac"#;
    let (passed, text) = Corpus::new().add("a.htsl", script).bench(&["--engines"]);
    assert!(
        !passed && text.contains("WRONG suite/a with --engine finite") && text.contains("lasso 1"),
        "{text}"
    );
}

#[test]
fn growth_says_where_a_family_stops_being_decided() {
    let _turn = TURN.lock().unwrap();
    let folder = TempDir::new().unwrap();
    let tool = folder.path().join("tool");
    let script = r#"case "$file" in *-[234].htsl) answer holds 0;; *) answer unknown 3;; esac"#;
    fs::write(&tool, format!("{}\n{script}\n", INTERPRETER.rsplit_once("\neval").unwrap().0)).unwrap();
    fs::set_permissions(&tool, fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    let output = command.args(["growth", "--filter", "threads", "--htsl"]).arg(tool).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && text.contains("decided up to 4, not at 6, 8, 10, 12, 16"), "{text}");
}
