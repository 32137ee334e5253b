//! Counterexamples and witnesses, as a table and as JSON.
//!
//! The programs here have one execution each, so the values do not depend on the solver's choices.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::{files_in, htsl, htsl_reading};

fn first_result(file: &str) -> Value {
    htsl(&format!("check --json fixtures/evidence/{file}.htsl")).json()["results"][0].take()
}

#[test]
fn tables() {
    for name in ["two-clocks", "countdown", "long-climb", "every-type"] {
        let command = format!("check --engine automata --jobs 1 fixtures/evidence/{name}.htsl");
        let transcript = htsl(&command).transcript();
        // Which of the conditions that keep a loop going is found is the solver's choice.
        let lines = transcript.split_inclusive('\n').filter(|line| !line.contains("Before each round"));
        assert_snapshot!(name, lines.collect::<String>());
    }
}

#[test]
fn a_long_trace_is_whole_on_request_and_in_json() {
    let table = htsl("check --all-steps fixtures/evidence/long-climb.htsl").stdout;
    assert!(table.lines().count() > 300 && !table.contains("left out"));
    let result = first_result("long-climb");
    let steps = result["traces"]["climb"]["steps"].as_array().unwrap();
    assert!((0..=300).all(|height| steps[height]["height"] == height));
}

#[test]
fn the_step_after_the_last_is_the_one_at_loop_start() {
    let result = first_result("two-clocks");
    for (trace, period) in [("A", 3), ("B", 2)] {
        let trace = &result["traces"][trace];
        let steps = trace["steps"].as_array().unwrap();
        assert_eq!(trace["initial"], json!({"hand": 0, "done": false}));
        assert!(steps.iter().enumerate().all(|(index, step)| step["hand"] == index % period));
        assert_eq!(steps[trace["loop_start"].as_u64().unwrap() as usize]["hand"], steps.len() % period);
    }
}

#[test]
fn a_run_that_never_repeats_says_how_it_goes_on() {
    let result = first_result("countdown");
    let trace = &result["traces"]["countdown"];
    let round_length = trace["recurrence"]["round_length"].as_i64().unwrap();
    assert_eq!(trace.get("loop_start"), Some(&Value::Null));
    assert_eq!(trace["recurrence"]["drift"], json!({"n": -round_length}));
}

#[test]
fn every_type_has_a_json_form() {
    let expected = r#"{"flag": true, "huge": -100000000000000000000000000000, "ratio": "3/2", "byte": 255,
        "table": {"entries": [[7, true]], "else": false}, "done": false}"#;
    let expected: Value = serde_json::from_str(expected).unwrap();
    assert_eq!(first_result("every-type")["traces"]["A"]["steps"][0], expected);
}

#[test]
fn a_proof_is_printed_only_on_request() {
    let source = "program p { cell n: int = *; while n > 0 { n--; } } property ends: F done;";
    assert_eq!(htsl_reading("check -", source).transcript(), "ends: holds\n[exit status 0]\n");
    let result = &htsl_reading("check - --json --jobs 1", source).json()["results"][0];
    let explained = htsl_reading("check - --explain --jobs 1", source).stdout;
    assert!(explained.contains(result["explanation"][0].as_str().unwrap()), "{explained}");
}

#[test]
fn the_reason_that_no_partner_exists_stands_beside_the_traces() {
    let command = "check fixtures/tutorial/2-noisy.htsl --engine bounded";
    let result = &htsl(&format!("{command} --json")).json()["results"][0];
    assert_eq!(result["traces"].as_object().unwrap().keys().collect::<Vec<_>>(), ["A", "B"]);
    assert!(htsl(command).stdout.contains(result["explanation"][0].as_str().unwrap()));
}

#[test]
fn a_vacuous_truth_comes_with_a_warning() {
    let source = "program p { assume false; } property anything: G false;";
    let finished = htsl_reading("check -", source);
    assert_eq!(finished.status, 0);
    assert!(finished.stdout.contains("warning") && finished.stdout.contains("no execution"), "{finished:#?}");
}

#[test]
fn several_results_end_with_a_tally_and_a_violation_decides_the_status() {
    let source =
        "program p { cell x: int; x++; } property a: F x = 1; property b: G x = 0; property c: F done;";
    let finished = htsl_reading("check -", source);
    assert_eq!(
        (finished.stdout.lines().last(), finished.status),
        (Some("3 properties: 2 hold, 1 violated"), 1)
    );
}

#[test]
fn a_strategy_with_lookahead_calls_a_parameter_by_its_name() {
    let source = "param n: int;
        program any { cell x: int; loop { x := *; observe; } }
        property ahead: forall A. exists B. X G [x[A] <- x[B] + n];";
    let text = htsl_reading("check - --explain --jobs 1 --engine game", source).stdout;
    assert!(text.contains("holds") && text.contains("1 step late") && text.contains(" - n\n"), "{text}");
    assert!(["n@", "n'", "(n)"].iter().all(|copy| !text.contains(copy)), "{text}");
}

/// CI has another solver check these scripts.
#[test]
fn certificates_keep_to_the_standard() {
    for path in files_in("fixtures/certificates", ".htsl") {
        let folder = tempfile::tempdir().unwrap();
        let finished = htsl(&format!("check {path} --certificate {}", folder.path().display()));
        let file =
            std::fs::read_dir(folder.path()).unwrap().next().unwrap_or_else(|| panic!("{finished:#?}"));
        let script = std::fs::read_to_string(file.unwrap().path()).unwrap();
        assert!(script.contains("(check-sat)"), "{path}");
        assert_eq!(script.contains("_unfolds"), path.contains("/sum-"), "{path}");
        for word in ["as const", "int2bv", "bv2nat"] {
            assert!(!script.contains(word), "{path} has `{word}`");
        }
    }
}
