//! A time-out, the memory limit, a crash and a signal cost no verdict that is already reached.
//!
//! Waiting for a process's output also shows that no worker is left: a worker shares its standard error.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

use crate::support::{Finished, command, command_after, data_of_page, finish, htsl_reading, start};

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

/// A model of which it takes long to decide whether it divides by zero.
const SLOW_TO_CLEAR: &str = "MODULE main VAR n : integer; m : integer; d : integer;
    ASSIGN init(n) := 27; next(n) := n mod 2 = 0 ? n / 2 : 3 * n + 1; init(m) := 0; next(m) := m + 1;
           init(d) := 0; next(d) := 1 / (m - 1000000007 * n);
    LTLSPEC G F n = m LTLSPEC G m < 1000000007 * n";

/// A model that takes seconds and hundreds of MiB to load.
const SLOW_TO_LOAD: &str =
    "MODULE main VAR a: array 0..299999 of boolean; i: 0..299999; INVARSPEC a[0] & i = 0 -> a[i]";

/// `htsl` in a process group of its own, as a shell would start it, at work.
struct Busy {
    child: Child,
    /// The first line of the log that shows that.
    line: String,
}

const CHECK_SLOWLY: &str = "check - --json --verbose --engine automata --timeout 600";

fn start_busy() -> Busy {
    Busy::until(command(CHECK_SLOWLY), &specification(), "`huge` runs in process ")
}

impl Busy {
    /// Starts `command`, and waits until its log has `words`.
    fn until(mut command: Command, input: &str, words: &str) -> Busy {
        let mut child = start(command.process_group(0), input);
        let mut log = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
        let line = log.find(|line| line.contains(words)).expect("the log has the words");
        Busy { child, line }
    }

    fn process(&self) -> Pid {
        Pid::from_raw(self.child.id() as i32)
    }

    fn worker(&self) -> Pid {
        Pid::from_raw(self.line.rsplit(' ').next().unwrap().parse().unwrap())
    }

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
    // The engine says so itself, unless it is stuck and has to be killed.
    let by_itself = finished.each("reason")[1].contains("time is up");
    assert_only_huge_is_unknown(&finished, if by_itself { "time is up" } else { "timed out after 2.5 s" });
}

#[test]
fn the_memory_limit_gives_unknown() {
    let finished =
        htsl_reading("check - --json --engine automata --memory 100M --timeout 600", specification());
    assert_only_huge_is_unknown(&finished, "reached the memory limit of 100 MiB");
}

/// Runs `htsl check` after the shell commands in `set_up`.
fn check_after(set_up: &str, flags: &str, input: &str) -> Finished {
    finish(&mut command_after(set_up, &format!("check - --json --timeout 600 {flags}")), input)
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
    kill(busy.worker(), Signal::SIGTERM).unwrap();
    assert_only_huge_is_unknown(&busy.finish(), "crashed with SIGTERM");
}

#[test]
fn ctrl_c_prints_what_is_decided() {
    let busy = start_busy();
    killpg(busy.process(), Signal::SIGINT).unwrap();
    let finished = busy.finish();
    assert_eq!(finished.each("verdict"), ["holds", "unknown", "unknown"]);
    assert!(finished.each("reason")[1..].iter().all(|reason| reason.starts_with("interrupted")));
    assert_eq!(finished.status, 3);
}

#[test]
fn a_request_to_end_leaves_whole_json_and_a_whole_page() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    // Under `nohup`, `htsl` would inherit that SIGHUP is ignored. It inherits no handler.
    signal_hook::flag::register_conditional_default(Signal::SIGHUP as i32, Arc::new(true.into())).unwrap();
    for (signal, to_group) in [(Signal::SIGTERM, false), (Signal::SIGTERM, true), (Signal::SIGHUP, true)] {
        let command = command(&format!("{CHECK_SLOWLY} --html {}", page.display()));
        let busy = Busy::until(command, &specification(), "`huge` runs in process ");
        if to_group { killpg(busy.process(), signal) } else { kill(busy.process(), signal) }.unwrap();
        let finished = busy.finish();
        assert_eq!(finished.each("verdict"), ["holds", "unknown", "unknown"]);
        assert!(finished.each("reason")[1].starts_with(&format!("interrupted by {signal}")), "{finished:#?}");
        assert_eq!(finished.status, 128 + signal as i32);
        let results = &data_of_page(&std::fs::read_to_string(&page).unwrap())["results"];
        assert_eq!([&results[0]["verdict"], &results[2]["verdict"]], ["holds", "unknown"]);
    }
}

#[test]
fn a_hang_up_that_is_ignored_stays_ignored() {
    let busy =
        Busy::until(command_after("trap '' HUP", CHECK_SLOWLY), &specification(), "`huge` runs in process ");
    killpg(busy.process(), Signal::SIGHUP).unwrap();
    kill(busy.worker(), Signal::SIGKILL).unwrap();
    assert_only_huge_is_unknown(&busy.finish(), "the checker was killed");
}

#[test]
fn ctrl_c_during_the_search_for_a_model_s_errors_stops_the_properties_too() {
    let busy = Busy::until(command(CHECK_SLOWLY), SLOW_TO_CLEAR, "runs in process ");
    killpg(busy.process(), Signal::SIGINT).unwrap();
    let finished = busy.finish();
    assert_eq!(finished.each("reason"), ["interrupted before its turn"; 2]);
    assert_eq!(finished.status, 3);
}

#[track_caller]
fn assert_loading_was_stopped(finished: &Finished, cause: &str) {
    assert_eq!([finished.each("property"), finished.each("verdict")], [["(all)"], ["unknown"]]);
    assert_eq!(finished.each("reason"), [format!("{cause}; the input was still being loaded")]);
    assert_eq!(finished.status, 3);
}

#[test]
fn the_limits_hold_while_the_input_is_loaded() {
    let check = |flags: &str| htsl_reading(&format!("check - --json {flags}"), SLOW_TO_LOAD);
    assert_loading_was_stopped(&check("--timeout 0.01"), "timed out after 0.01 s");
    assert_loading_was_stopped(&check("--timeout 600 --memory 80M"), "reached the memory limit of 80 MiB");
    for other in ["simulate", "graph"] {
        let finished = htsl_reading(&format!("{other} - --timeout 0.01"), SLOW_TO_LOAD);
        assert_eq!(
            finished.transcript(),
            "error: cannot load the input: timed out after 0.01 s\n[exit status 3]\n"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_system_s_limits_are_named_while_the_input_is_loaded() {
    for (set_up, limit) in [
        ("ulimit -t 1", "CPU time limit of 1 s (ulimit -t)"),
        ("ulimit -d 81920", "data-size limit of 80 MiB (ulimit -d)"),
    ] {
        assert_loading_was_stopped(
            &check_after(set_up, "", SLOW_TO_LOAD),
            &format!("reached the system's {limit}"),
        );
    }
}

#[test]
fn ctrl_c_stops_the_loading() {
    let busy = Busy::until(command(CHECK_SLOWLY), SLOW_TO_LOAD, "loading the input");
    killpg(busy.process(), Signal::SIGINT).unwrap();
    assert_loading_was_stopped(&busy.finish(), "interrupted");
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
