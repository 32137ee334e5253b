//! `htsl simulate`, and through it the table's layout.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::{htsl, htsl_reading};

fn simulate(body: &str, flags: &str) -> Value {
    htsl_reading(&format!("simulate - --json {flags}"), format!("program p {{\n{body}\n}}")).json()
}

#[test]
fn a_program_that_ends() {
    let source = "program p {\n  cell x, y: int;\n  x := 2;\n  while x > 0 {\n    x--;\n  }\n  y := 7;\n}";
    assert_snapshot!(htsl_reading("simulate -", source).transcript());
}

#[test]
fn runs_that_cannot_go_on() {
    let bodies = [
        "cell x: int;\nloop {\nobserve;\nx++;\nassume x < 3;\n}",
        "cell x: int;\nobserve;\nloop { x++; }",
        "cell x: int = *;\nrequires x < 0 && x > 0;",
        "cell x: int;\nobserve;\nx := * in 1..x;",
    ];
    let transcript = |body| htsl_reading("simulate -", format!("program p {{\n{body}\n}}")).transcript();
    assert_snapshot!(bodies.map(transcript).join("\n"));
}

#[test]
fn a_run_that_fits_no_table_has_a_line_a_step() {
    let names = |prefix: &str| (0..14).map(|index| format!("{prefix}{index}")).collect::<Vec<_>>();
    let (moving, resting) = (names("moving_"), names("resting_"));
    let source = format!(
        "program p {{ cell {}, {}: int; loop {{ {}++; observe; }} }}",
        moving.join(", "),
        resting.join(", "),
        moving.join("++; ")
    );
    assert_snapshot!(htsl_reading("simulate - --steps 2", source).transcript());
}

#[test]
fn the_seed_decides_the_run() {
    let steps =
        |seed: u32| htsl(&format!("simulate fixtures/tutorial/2-noisy.htsl --json --seed {seed}")).json();
    assert_eq!(steps(1), steps(1));
    assert_ne!(steps(1), steps(2));
    assert_eq!(steps(1)["traces"]["meter"]["steps"].as_array().unwrap().len(), 20);
}

#[test]
fn choices_meet_the_conditions_that_follow_them() {
    let body = "cell a, b, c: int = *; cell key: bv32 = *; cell r: real = *;
        requires a = 5000 && b = a + 70 && 3 * c = b && key = 0xdeadbeef && r > 99.5 && r < 100;
        loop { a := *; assume a > 1000000 + b; observe; }";
    for seed in 0..5 {
        let run = simulate(body, &format!("--seed {seed}"));
        let trace = &run["traces"]["p"];
        assert_eq!(run["ending"], "running");
        assert_eq!(
            (&trace["initial"]["c"], &trace["initial"]["key"]),
            (&json!(1690), &json!(0xdead_beef_u32))
        );
        assert!(trace["steps"].as_array().unwrap().iter().all(|step| step["a"].as_i64() > Some(1_005_070)));
    }
}

#[test]
fn a_doomed_branch_is_taken_back() {
    let body = "cell doomed: bool; loop { if * { doomed := true; } observe; observe; assume !doomed; }";
    let run = simulate(body, "--steps 50");
    let steps = run["traces"]["p"]["steps"].as_array().unwrap();
    assert_eq!((&run["ending"], steps.len()), (&json!("running"), 50));
    assert!(steps.iter().all(|step| step["doomed"] == false));
}

#[test]
fn a_choice_that_spins_is_taken_back_and_a_long_step_is_waited_for() {
    let spinning = "cell t, x: int; loop { t := *; while t > 0 { x := *; } observe; }";
    assert_eq!(simulate(spinning, "")["ending"], "running");
    let long = simulate("cell x: int; while x < 5000 { x++; } observe;", "");
    assert_eq!((&long["ending"], &long["traces"]["p"]["steps"][0]["x"]), (&json!("done"), &json!(5000)));
}

#[test]
fn repeated_squaring_stops_before_it_fills_the_memory() {
    assert_eq!(
        simulate("cell x: int = 2; loop { x := x * x; observe; }", "--steps 100").get("ending").unwrap(),
        "too large"
    );
}

#[test]
fn a_saved_trace_is_followed_in_any_encoding() {
    const FOLLOW: &str = "simulate fixtures/tutorial/2-noisy.htsl --json --follow -";
    let saved = htsl("simulate fixtures/tutorial/2-noisy.htsl --json --seed 7");
    let marked = format!("\u{feff}{}", saved.stdout.replace('\n', "\r\n"));
    let variants: [Vec<u8>; 5] = [
        saved.stdout.clone().into_bytes(),
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        saved.stdout.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for bytes in variants {
        let run = htsl_reading(FOLLOW, bytes).json();
        assert_eq!((run.get("departure"), &run["traces"]), (Some(&Value::Null), &saved.json()["traces"]));
    }
}

#[test]
fn a_trace_that_cannot_be_followed_is_refused_with_the_cause() {
    for (flags, trace, status, cause) in [
        ("", "\0\0\0\0", 2, "it is a binary file"),
        ("", r#"{"steps": ["#, 2, "it is not JSON"),
        ("", "{}", 2, "it has no trace"),
        ("", r#"{"steps": [{"usage": true}]}"#, 2, "at step 0, the value of `usage` is no `int`"),
        ("-", "", 2, "cannot both be on standard input"),
        ("--memory 1K", &" ".repeat(2000), 3, "larger than the memory limit"),
    ] {
        let finished =
            htsl_reading(&format!("simulate fixtures/tutorial/1-plain.htsl --follow - {flags}"), trace);
        assert!(finished.status == status && finished.stderr.contains(cause), "{finished:#?}");
    }
}

#[test]
fn a_number_of_a_trace_may_be_spelt_in_any_exact_way() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let follow = |values: &str| {
        std::fs::write(&file, format!(r#"{{"steps": [{{{values}}}]}}"#)).unwrap();
        let source = "program p { input now n: int; input now r: real; input now b: bv8; loop { observe; } }";
        htsl_reading(&format!("simulate - --json --follow {}", file.path().display()), source)
    };
    for values in [r#""n": -400.0, "r": 0.1, "b": 2e2"#, r#""n": "-400", "r": "0.1", "b": "200""#] {
        let step = follow(values).json()["traces"]["p"]["steps"][0].take();
        assert_eq!(step, json!({"n": -400, "r": "1/10", "b": 200, "done": false}), "{values}");
    }
    for values in
        [r#""n": 4.5"#, r#""n": "1/2""#, r#""b": 256.0"#, r#""n": "NA""#, r#""n": """#, r#""r": ".""#]
    {
        assert_eq!(follow(values).status, 2, "{values}");
    }
}
