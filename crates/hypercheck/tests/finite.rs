//! What the finite engine decides, and what it says when it cannot.

use hypercheck::{Engine, Options, Outcome, Verdict, check};

fn outcome(text: &str) -> Outcome {
    let specification = htsl_syntax::parse(text).unwrap();
    let mut options = Options::default();
    options.engine = Engine::Finite;
    check(&specification, &specification.properties[0], &options).unwrap()
}

fn verdict(program: &str, property: &str) -> Verdict {
    outcome(&format!("{program} property main: {property};")).verdict
}

const COIN: &str = "program coin { cell b: bool; loop { b := *; observe; } }";

#[test]
fn a_partner_may_know_the_whole_future() {
    assert_eq!(verdict(COIN, "forall A. exists B. b[B] <-> G F b[A]"), Verdict::Holds);
    assert_eq!(verdict(COIN, "forall A. exists B. G (b[B] <-> X b[A])"), Verdict::Holds);
    assert_eq!(verdict(COIN, "exists A. forall B. b[B] <-> F G b[A]"), Verdict::Violated);
}

#[test]
fn every_prefix_may_have_a_partner_while_the_whole_has_none() {
    let refuted = outcome(&format!("{COIN} property main: forall A. exists B. G F (b[A] && b[B]);"));
    assert_eq!(refuted.verdict, Verdict::Violated);
    assert!(refuted.explanation[0].contains("in the long run"));
    let refuted = outcome(&format!("{COIN} property main: forall A. exists B. X X (b[A] && b[B]);"));
    assert!(refuted.explanation[0].ends_with("fails by step 2"), "{:?}", refuted.explanation);
}

#[test]
fn blocking_and_spinning_give_no_execution() {
    for end in ["assume false;", "loop { x := 1 - x; }", "x := * in 1..0;"] {
        let program = format!("program p {{ cell x: int; if * {{ x := 1; observe; {end} }} }}");
        assert_eq!(verdict(&program, "G x = 0"), Verdict::Holds);
        assert_eq!(verdict(&program, "forall A. exists B. x[A] != x[B]"), Verdict::Violated);
    }
}

#[test]
fn an_unbounded_choice_counts_only_if_it_is_read_and_not_tested() {
    let program = "program p { input i: real; cell x, n: int = *; loop { x := *; assume 0 < x && x <= 3; n := n + x; observe; } }";
    assert_eq!(verdict(program, "G x <= 3"), Verdict::Holds);
    assert_eq!(verdict(program, "G x <= 2"), Verdict::Violated);
    assert!(matches!(verdict(program, "G n > 0"), Verdict::Unknown(reason) if reason.contains("n can take")));
    assert!(
        matches!(verdict(program, "[x <- x]"), Verdict::Unknown(reason) if reason.contains("x can take"))
    );
}

#[test]
fn a_counterexample_is_found_among_infinitely_many_states() {
    let program = "program p { cell n: int; while * { n++; } }";
    assert_eq!(verdict(program, "G (done -> n < 5)"), Verdict::Violated);
}

#[test]
fn numbers_that_explode_end_the_search() {
    let program = "program p { cell n: int = 2; loop { n := n * n; } }";
    assert!(matches!(verdict(program, "G n > 0"), Verdict::Unknown(reason) if reason.contains("too large")));
}

#[test]
fn thirty_branches_in_a_step_cost_only_their_states() {
    let program =
        format!("program p {{ cell n: int; loop {{ n := 0; {} observe; }} }}", "if * { n++; }".repeat(30));
    assert_eq!(verdict(&program, "forall A. exists B. G n[A] + n[B] = 30"), Verdict::Holds);
    assert_eq!(verdict(&program, "forall A. exists B. G n[A] < n[B]"), Verdict::Violated);
}

#[test]
fn states_that_look_alike_are_told_apart_in_the_counterexample() {
    let program =
        "program p { cell n: int; cell b: bool; loop { n := (n + 1) % 3; assume n < 3; observe; } }";
    let refuted = outcome(&format!("{program} property main: forall A, B. F (b[A] || b[B]);"));
    assert_eq!(refuted.traces.unwrap().traces[0].step_count(), 3);
}

#[test]
fn steps_that_show_nothing_new_are_skipped_and_still_written_out() {
    let program = "program p { cell n, out: int; loop { n := * in 0..2; if n = 0 { skip; } else if n = 1 { out := 1; } else if out = 1 { out := 2; } } }";
    assert_eq!(verdict(program, "out = 0 W out = 1"), Verdict::Holds);
    assert_eq!(verdict(program, "G (out = 1 -> F out = 2)"), Verdict::Violated);
    let refuted = outcome(&format!("{program} property main: G out < 2;"));
    assert!(refuted.traces.unwrap().traces[0].step_count() >= 11);
}
