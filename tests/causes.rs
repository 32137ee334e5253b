//! A counterexample is short, has small numbers, and says where it fails and why.

use serde_json::{Value, json};

use crate::support::{htsl, htsl_reading, read};

fn refuted(source: &str) -> Value {
    let result = htsl_reading("check - --json --jobs 1", source).json()["results"][0].take();
    assert_eq!((&result["verdict"], &result["warnings"]), (&json!("violated"), &json!([])), "{result}");
    result
}

/// The causes with this role, as `variable[trace]@step`.
fn causes(result: &Value, role: &str) -> Vec<String> {
    let text = |cause: &Value| {
        format!("{}[{}]@{}", cause["variable"], cause["trace"], cause["step"]).replace('"', "")
    };
    result["causes"].as_array().unwrap().iter().filter(|cause| cause["role"] == role).map(text).collect()
}

fn steps<'a>(result: &'a Value, trace: &str) -> &'a [Value] {
    result["traces"][trace]["steps"].as_array().unwrap()
}

#[test]
fn a_long_run_gives_way_to_the_shortest() {
    let result = refuted(&read("fixtures/evidence/deposits.htsl"));
    assert!(steps(&result, "savings").len() <= 17, "{result}");
    assert_eq!(result["failure"], json!({"step": 11, "subformula": "balance < 3000"}));
    assert_eq!(causes(&result, "chosen"), ["deposit[savings]@1", "deposit[savings]@5", "deposit[savings]@9"]);
}

#[test]
fn a_run_that_never_repeats_is_shortened_too() {
    let result = refuted(
        "program p { cell clock, sum, d: int; loop { d := * in 0..1000; sum := sum + d; assume clock >= 0; clock++; observe; } }
         property low: G (sum < 5000 || clock < 0);",
    );
    assert_eq!(result["failure"]["step"], 4);
    assert!(steps(&result, "p").len() <= 10, "{result}");
}

#[test]
fn a_premise_that_lasts_for_ever_does_not_keep_a_run_long() {
    let result = refuted(
        "program p { input low: int in 0..1000; cell high: bool = *; cell clock, sum: int; cell out: bool;
           loop { observe; assume clock >= 0; clock++; sum := sum + low; out := high && sum >= 5000; } }
         property tight: forall A, B. (G low[A] = low[B]) -> G out[A] = out[B];",
    );
    assert_eq!(result["failure"]["step"], 5);
}

#[test]
fn only_the_numbers_that_must_be_large_are() {
    let result = refuted(
        "program p { input a, b: int; loop { observe; } } property never: G !(a = 123456 && b > a - 200000 && b != 0);",
    );
    assert!(steps(&result, "p").iter().all(|step| step["b"].as_i64().unwrap().abs() <= 100), "{result}");
}

#[test]
fn a_leak_is_blamed_on_the_secret_and_not_on_the_public_input() {
    let result = refuted(
        "program p { input low, high, idle: int in 0..3; cell out: int; loop { observe; out := low; if high > 1 { out++; } } }
         property tight: forall A, B. (G low[A] = low[B]) -> G out[A] = out[B];",
    );
    let step = result["failure"]["step"].as_i64().unwrap();
    assert_eq!(result["failure"]["subformula"], "out[A] = out[B]");
    assert_eq!(causes(&result, "read"), [format!("out[A]@{step}"), format!("out[B]@{step}")]);
    assert_eq!(causes(&result, "chosen"), [format!("high[A]@{}", step - 1), format!("high[B]@{}", step - 1)]);
}

#[test]
fn choices_that_cannot_change_alone_are_blamed_together() {
    let result = refuted(
        "program p { cell a: bool = *; cell b: bool = *; cell idle: bool = *; cell alarm: bool; requires a = b;
           loop { alarm := a || b; observe; } }
         property quiet: G !alarm;",
    );
    assert_eq!(causes(&result, "chosen"), ["a[p]@-1", "b[p]@-1"]);
}

#[test]
fn a_response_fails_where_it_falls_due() {
    let result = refuted(
        "program p { cell n: int; cell ack: bool; loop { observe; if n < 5 { n++; } ack := n = 2; } }
         property responds: G n >= 0 && G (n = 1 || n = 3 -> F ack);",
    );
    assert_eq!(result["failure"], json!({"step": 3, "subformula": "F ack"}));
    assert_eq!(causes(&result, "read")[..2], ["ack[p]@3", "n[p]@3"]);
}

#[test]
fn with_a_partner_the_values_that_none_can_match_are_blamed() {
    let result = refuted(&read("fixtures/tutorial/2-noisy.htsl"));
    let step = result["failure"]["step"].as_i64().unwrap();
    assert_eq!(causes(&result, "read"), [format!("usage[A]@{}", step - 1), format!("report[B]@{step}")]);
}

#[test]
fn without_a_solver_the_steps_up_to_the_failure_are_blamed() {
    let result = refuted(
        "program p { cell secret: bool = *; cell shown: bool; observe; shown := secret; observe; shown := false; }
         property hidden: forall A. exists B. G (secret[A] != secret[B] && shown[A] = shown[B]);",
    );
    assert_eq!(result["failure"]["step"], 1);
    assert_eq!(causes(&result, "read"), ["secret[A]@0", "shown[A]@0", "secret[A]@1", "shown[A]@1"]);
}

#[test]
fn a_partner_that_fails_late_is_blamed_on_the_failing_step() {
    for (most, clock) in [(14, "n < 14"), (60, "n < 60")] {
        let source = format!(
            "program p {{ cell n: int; cell shown: bool; loop {{ if {clock} {{ n++; }} else {{ shown := true; }} observe; }} }}
             program q {{ cell shown: bool; loop {{ observe; }} }}
             property hidden: forall A in p. exists B in q. G shown[A] = shown[B];"
        );
        let text = htsl_reading("check - --jobs 1", &source).stdout;
        let sentence = text.split_once("No partner can match").unwrap_or_else(|| panic!("{text}")).1;
        assert!(sentence.contains(&format!("shown[A] = true at step {most}")), "{text}");
    }
}

#[test]
fn a_condition_on_a_step_fails_at_that_step() {
    let result =
        &htsl("check fixtures/nusmv/language.smv --property no_over_transitions --json").json()["results"][0];
    let step = result["failure"]["step"].as_u64().unwrap() as usize;
    let steps = steps(result, "language");
    assert_eq!(
        (&steps[step]["go"], &steps[step]["r.at"], &steps[step + 1]["r.at"]),
        (&json!(true), &json!(2), &json!(-1))
    );
    assert_eq!(causes(result, "read"), [step, step + 1].map(|step| format!("r.at[language]@{step}")));
    let chosen = causes(result, "chosen");
    assert!(chosen.contains(&format!("go[language]@{step}")), "{chosen:?}");
    assert!(chosen.iter().all(|cause| cause.starts_with("go[")), "{chosen:?}");
}

#[test]
fn a_condition_on_an_input_fails_where_the_input_is_shown() {
    let result = &htsl("check fixtures/evidence/input-invariant.smv --json").json()["results"][0];
    let step = result["failure"]["step"].as_u64().unwrap() as usize;
    let state = &result["traces"].as_object().unwrap().values().next().unwrap()["steps"][step];
    assert_eq!((&state["push"], &state["level"]), (&json!(true), &json!(2)), "{result}");
}
