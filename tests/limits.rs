//! A time-out, the memory limit, a crash and Ctrl-C cost one property its verdict, and nothing more.
//!
//! Waiting for a process's output also shows that no worker is left: a worker shares its standard error.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

use crate::support::{Finished, command, htsl_reading, start};

/// Three properties. An automaton for the second has to remember 60 inputs, in 2⁶⁰ states.
fn specification() -> String {
    let inputs: Vec<String> = (0..60).map(|index| format!("i{index}")).collect();
    let echoes: Vec<String> = inputs.iter().map(|input| format!("({input} <-> X {input})")).collect();
    let recalls: Vec<String> =
        inputs.iter().map(|input| format!("({input} <-> F (mark && {input}))")).collect();
    format!(
        "program p {{ input mark, {}: bool; loop {{ observe; }} }}
         property before: G true;
         property huge: G ({}) <-> G ({});
         property after: G true;",
        inputs.join(", "),
        echoes.join(" && "),
        recalls.join(" || "),
    )
}

/// `htsl` in a process group of its own, as a shell would start it, at work on `huge`.
struct Busy {
    child: Child,
    worker: Pid,
}

fn start_busy() -> Busy {
    let mut command = command("check - --json --verbose --engine automata --timeout 600");
    let mut child = start(command.process_group(0), specification());
    let mut log = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
    let worker = log.find_map(|line| line.split_once("`huge` runs in process ")?.1.parse().ok());
    Busy { child, worker: Pid::from_raw(worker.expect("the log names the worker")) }
}

impl Busy {
    fn finish(self) -> Finished {
        self.child.wait_with_output().unwrap().into()
    }
}

#[track_caller]
fn assert_only_huge_is_unknown(finished: &Finished, reason: &str) {
    assert_eq!(finished.each("verdict"), ["holds", "unknown", "holds"], "{finished:#?}");
    assert!(finished.each("reason")[1].contains(reason), "{finished:#?}");
    assert_eq!(finished.status, 3);
}

#[test]
fn the_time_out_ends_a_translation_that_would_never_return() {
    let finished = htsl_reading("check - --json --engine automata --timeout 2.5", specification());
    assert_only_huge_is_unknown(&finished, "");
}

#[test]
fn the_memory_limit_gives_unknown() {
    let finished =
        htsl_reading("check - --json --engine automata --memory 100M --timeout 600", specification());
    assert_only_huge_is_unknown(&finished, "reached the memory limit of 100 MiB");
}

/// Runs `htsl check` after the shell commands in `set_up`.
fn check_after(set_up: &str, flags: &str, input: &str) -> Finished {
    let mut shell = Command::new("bash");
    shell.arg("-c").arg(format!(r#"{set_up}; exec "$0" check - --json --timeout 600 {flags}"#));
    shell.arg(env!("CARGO_BIN_EXE_htsl")).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    start(&mut shell, input).wait_with_output().unwrap().into()
}

#[test]
fn a_limit_on_processor_time_is_named() {
    for set_up in ["ulimit -t 1", "ulimit -S -t 1", "trap '' CHLD; ulimit -t 1"] {
        let finished = check_after(set_up, "--engine automata", &specification());
        assert_only_huge_is_unknown(&finished, "reached the system's CPU time limit of 1 s (ulimit -t)");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_mapped_memory_is_named() {
    for (flag, name) in [("-v", "address-space"), ("-d", "data-size")] {
        let finished = check_after(&format!("ulimit {flag} 307200"), "--engine automata", &specification());
        assert_only_huge_is_unknown(&finished, &format!("{name} limit of 300 MiB (ulimit {flag})"));
    }
}

#[test]
fn a_small_problem_fits_a_small_address_space() {
    let ledger =
        "program p { input low, high: int; cell a, b: int; loop { a := a + low; b := b + high; observe; } }
         property tight: forall A, B. (G low[A] = low[B]) -> G a[A] = a[B];";
    assert_eq!(check_after("ulimit -v 400000", "--jobs 2", ledger).each("verdict"), ["holds"]);
}

#[test]
fn a_crash_gives_unknown() {
    let busy = start_busy();
    kill(busy.worker, Signal::SIGTERM).unwrap();
    assert_only_huge_is_unknown(&busy.finish(), "crashed with SIGTERM");
}

#[test]
fn ctrl_c_prints_what_is_decided() {
    let busy = start_busy();
    killpg(Pid::from_raw(busy.child.id() as i32), Signal::SIGINT).unwrap();
    let finished = busy.finish();
    assert_eq!(finished.each("verdict"), ["holds", "unknown", "unknown"]);
    assert!(finished.each("reason")[1..].iter().all(|reason| reason.starts_with("interrupted")));
    assert_eq!(finished.status, 3);
}

#[test]
fn a_worker_does_not_outlive_a_killed_parent() {
    let mut busy = start_busy();
    busy.child.kill().unwrap();
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(busy.child.wait_with_output()));
    assert!(receiver.recv_timeout(Duration::from_secs(60)).is_ok(), "the worker still holds standard error");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for flags in ["", "--json"] {
        let mut child =
            start(&mut command(&format!("simulate fixtures/tutorial/1-plain.htsl -n 20000 {flags}")), "");
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let finished = Finished::from(child.wait_with_output().unwrap());
        assert_eq!((finished.status, finished.stderr.as_str()), (141, ""));
    }
}
