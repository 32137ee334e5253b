//! What an `unknown` says of each hint, in the text and in JSON, and how a lemma serves the next property.

use serde_json::json;

use crate::support::{htsl_reading, without_timing};

/// The finite engine gives up at once, so no search proves what the hints do not.
const CHECK: &str = "check - --engine finite --timeout 600";

const STORE: &str = "program store {
  cell size: int = *;
  cell table: [int]int;
  cell next, out: int;
  requires size > 0;
  loop {
    table[next] := size;
    out := table[next / 2];
    next++;
    observe;
  }
}
property same: G out = size
  using next > 0,
    HINT;";

#[test]
fn a_false_hint_comes_with_its_run() {
    let finished = htsl_reading(&format!("{CHECK} --json"), STORE.replace("HINT", "next < 3"));
    let result = &finished.json()["results"][0];
    assert_eq!(result["reason"].as_str().map(|reason| reason.contains("`finite`")), Some(true));
    let [proved, wrong] = [0, 1].map(|place| &result["hints"][place]);
    assert_eq!(
        (&proved["text"], &proved["state"], &proved["line"]),
        (&json!("next > 0"), &json!("proved"), &json!(14))
    );
    assert_eq!((&wrong["state"], &wrong["values"]), (&json!("false"), &json!({"next": "3"})));
    assert_eq!(wrong["path"]["store"]["steps"].as_array().map(Vec::len), Some(3));
}

#[test]
fn a_hint_that_is_not_inductive_comes_with_a_small_state_and_a_move() {
    let finished =
        htsl_reading(CHECK, STORE.replace("HINT", "table[next - 1] = size && table[next / 2] >= 0"));
    let lines: Vec<&str> = finished.stdout.lines().map(without_timing).collect();
    let start =
        lines.iter().position(|line| line.contains("is not inductive (<stdin>:15)")).expect(&finished.stdout);
    let words: Vec<&str> =
        lines[start + 1..][..4].iter().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(words, ["from", "move", "to", "then"], "{}", finished.stdout);
    let numbers = lines[start + 1]
        .split(|each: char| !each.is_ascii_digit())
        .filter_map(|digits| digits.parse::<u64>().ok());
    assert!(numbers.max().is_some_and(|largest| largest <= 5), "{}", finished.stdout);
    assert!(finished.stdout.contains("the claim is not inductive"), "{}", finished.stdout);
}

#[test]
fn the_hint_that_rules_out_those_states_finishes_the_proof() {
    let text = STORE.replace("HINT", "all(k in 0..next-1: table[k] = size)");
    let without = "--without clauses,templates,induction,splits,spacer,unrolling";
    assert_eq!(
        htsl_reading(&format!("check - --json --timeout 600 {without}"), text).each("verdict"),
        ["holds"]
    );
}

#[test]
fn an_assertion_has_reports_too_and_a_false_hint_keeps_no_other() {
    let text = "param n: int where n > 1;
        program p { cell x, y: int; invariant x < 0; invariant y < 2; invariant x <= n * y; loop { x += n; y++; assert x > y; observe; } }";
    let finished = htsl_reading(&format!("{CHECK} --json"), text);
    let states = [0, 1, 2].map(|place| finished.json()["results"][0]["hints"][place]["state"].clone());
    assert_eq!(states, [json!("false"), json!("false"), json!("proved")], "{finished:?}");
}

#[test]
fn a_lemma_is_used_only_once_it_is_proved_even_if_it_is_not_selected() {
    let text = |bound: u8| {
        format!(
            "program p {{ cell x: int; loop {{ x := min(x + 1, 5); observe; }} }}
            lemma low: G x <= {bound}; property lower: G x <= 4; property not_six: G x != 6;"
        )
    };
    let check = "check - --json --explain --engine automata --timeout 600";
    assert_eq!(htsl_reading(check, text(3)).each("verdict"), ["violated", "violated", "holds"]);
    let mentions_lemma =
        |bound| htsl_reading(&format!("{check} -p not_six"), text(bound)).stdout.contains("the lemma `low`");
    assert_eq!([3, 5].map(mentions_lemma), [false, true]);
}
