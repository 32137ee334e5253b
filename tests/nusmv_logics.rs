//! A model's specifications in CTL, and those that are not checked.

use insta::assert_snapshot;

use crate::support::{htsl, htsl_reading};

const COUNTER: &str = "MODULE main VAR n : 0..3; ASSIGN init(n) := 0; next(n) := {n, min(n + 1, 3)};";

#[test]
fn a_false_formula_is_followed_as_far_as_one_path_can_show() {
    assert_snapshot!(
        htsl("check fixtures/nusmv/branching.smv -p no_must_finish -p no_can_fail").transcript()
    );
    let trace = |formula: &str| {
        let trace = htsl_reading("check - --json", format!("{COUNTER} SPEC {formula}")).json()["results"][0]
            ["traces"]["_stdin_"]
            .take();
        let values: String =
            trace["steps"].as_array().unwrap().iter().map(|step| step["n"].to_string()).collect();
        values + if trace["loop_start"].is_null() { "" } else { "…" }
    };
    assert_eq!(trace("AG n < 2"), "012");
    assert_eq!(trace("AG (n = 1 -> AX n = 1)"), "012");
    assert_eq!(trace("AG (n = 2 -> AF n = 3)"), "012…");
    assert_eq!(trace("A [n < 1 U n = 3]"), "01");
    assert_eq!(trace("AG EF n = 0"), "01");
    assert_eq!(trace("EX n = 2"), "0");
}

#[test]
fn other_logics_come_after_the_linear_ones_and_none_is_passed_over() {
    let model = format!(
        "{COUNTER} SPEC EF n = 3 PSLSPEC always n < 9; LTLSPEC n = 0 COMPUTE MIN [n = 0, n = 3] INVARSPEC n < 4 SPEC NAME spec1 := n = 0"
    );
    let finished = htsl_reading("check - --json", &model);
    assert_eq!(finished.each("property"), ["spec1", "spec2", "ctl1", "psl1", "compute1", "spec1'"]);
    assert_eq!(finished.each("verdict"), ["holds", "holds", "holds", "unknown", "unknown", "holds"]);
    assert_eq!(finished.status, 3);
    assert_eq!(htsl_reading("check - --json -p 2", &model).each("property"), ["spec2"]);
    assert_eq!(
        htsl_reading("graph - -p ctl1 --stage formula", format!("{COUNTER} SPEC AG EF n = 3")).status,
        2
    );
}

#[test]
fn with_infinitely_many_states_what_reduces_to_ltl_is_decided() {
    let model = "MODULE main VAR n : integer; ASSIGN init(n) := 0; next(n) := {n + 1, n + 2};
        SPEC AG n >= 0  SPEC AG (n = 3 -> AX n = 4)  SPEC AG (n < 5 -> AF n > 5)  SPEC EX n = 2  SPEC EX n = 3  SPEC AG EF n > 9";
    let finished = htsl_reading("check - --json --timeout 600", model);
    assert_eq!(finished.each("verdict"), ["holds", "violated", "holds", "holds", "violated", "unknown"]);
    assert!(finished.stdout.contains("does not reduce to LTL"), "{}", finished.stdout);
}

#[test]
fn what_makes_a_formula_mean_less_is_pointed_out() {
    let stuck =
        htsl_reading("check - --json --deny-cautions", format!("{COUNTER} FAIRNESS n > 3 SPEC EF n = 7"));
    assert_eq!((stuck.each("verdict").concat(), stuck.status), ("holds".to_owned(), 3));
    let compassion = htsl_reading(
        "check - --json",
        format!("{COUNTER} COMPASSION (n = 0, n = 1) SPEC AF n = 1 LTLSPEC F n = 1"),
    );
    assert_eq!(compassion.each("verdict"), ["holds", "violated"]);
    assert!(compassion.stderr.contains("takes no account of `COMPASSION`"), "{}", compassion.stderr);
}

#[test]
fn formulas_share_their_diagrams_unless_they_read_little_of_the_model() {
    let model = "MODULE main VAR n : 0..63; m : 0..3; on : boolean;
        ASSIGN init(n) := 0; next(n) := (n + 1) mod 60; next(m) := n mod 4; init(on) := TRUE; next(on) := !on;
        SPEC AG EF n = 59  SPEC AG EF on  SPEC EF n = 60  SPEC AG (n = 3 -> EX m = 3)";
    let finished = htsl_reading("check - --json -v", model);
    assert_eq!(finished.each("verdict"), ["holds", "holds", "violated", "holds"]);
    assert_eq!(
        finished.stderr.matches("the diagrams of an earlier formula").count(),
        2,
        "{}",
        finished.stderr
    );
}
