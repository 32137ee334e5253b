//! Every fixture's first line names the right verdict, and `htsl check` gives it.

use crate::support::{expected_verdict, files_in, htsl, htsl_reading, read};

/// Far more than a fixture takes, even in an unoptimised build on a busy machine.
const TIME_OUT: u32 = 600;

fn check_suite(suite: &str) {
    let mut faults = Vec::new();
    for path in files_in(&format!("fixtures/{suite}"), ".htsl") {
        let source = read(&path);
        let expected = expected_verdict(&source).unwrap();
        let finished = htsl(&format!("check --json --timeout {TIME_OUT} {path}"));
        let (verdict, reason) = (finished.each("verdict").concat(), finished.each("reason").concat());
        let is_fine = match (verdict.as_str(), finished.status) {
            ("holds", 0) | ("violated", 1) => verdict == expected,
            _ => false,
        };
        if !is_fine || finished.stderr.contains("panicked") {
            faults.push(format!("{path}: expected {expected}, got {verdict} {reason} {}", finished.stderr));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn paper() {
    check_suite("paper");
}

#[test]
fn semantics() {
    check_suite("semantics");
}

#[test]
fn modelling() {
    check_suite("modelling");
}

#[test]
fn protocols() {
    check_suite("protocols");
}

#[test]
fn theories() {
    check_suite("theories");
}

#[test]
fn liveness() {
    check_suite("liveness");
}

#[test]
fn security() {
    check_suite("security");
}

#[test]
fn tutorial_and_evidence() {
    check_suite("tutorial");
    check_suite("evidence");
}

#[test]
fn the_automata_engine_needs_the_parameters_that_the_paper_gives() {
    let verdict = |file: &str, k: u32, rounds: u32| {
        let flags = format!("--engine automata -k {k} --cycle-rounds {rounds}");
        htsl(&format!("check --json fixtures/paper/{file}.htsl {flags}")).each("verdict").concat()
    };
    assert_eq!([verdict("gni", 1, 0), verdict("gni", 2, 0)], ["unknown", "violated"]);
    assert_eq!([verdict("cycles", 3, 0), verdict("cycles", 1, 1)], ["unknown", "violated"]);
}

#[test]
fn two_alternations_are_decided_on_finitely_many_states_only() {
    let check = |values: &str| {
        let program = format!("program p {{ cell n: int; n := * {values}; }}");
        let property = "property main: forall A. exists B. forall C. G n[A] + n[C] <= n[B] + 3;";
        htsl_reading("check - --json", format!("{program} {property}"))
    };
    assert_eq!(check("in 0..3").each("verdict"), ["holds"]);
    assert_eq!(check("in 0..4").each("verdict"), ["violated"]);
    assert!(check("").each("reason")[0].contains("more than one change between `forall` and `exists`"));
}
