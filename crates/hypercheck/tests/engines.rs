//! Each engine, run alone, on infinite-state problems that need what it adds.

use std::num::NonZeroUsize;
use std::time::Duration;

use htsl_syntax::{Value, Var};
use hypercheck::{Continuation, Engine, Options, Outcome, Verdict, check};

const PROGRAMS: &str = "
    program any { cell x: int; loop { x := *; observe; } }
    program even { cell x: int; loop { x := *; x := 2 * x; observe; } }
    program still { cell x: int = *; loop { observe; } }
    program count { cell x: int; loop { x++; observe; } }
    program walk { cell x, d: int; loop { d := * in 0..2; x := x + d; observe; } }
    program spin { cell x: int; loop { x := 0; while * { x++; } observe; } }
    program hop { cell x: int; loop { x := 0; while x < 50 { if * { x := x + 2; } else { x := x + 3; } } observe; } }
    program bits { cell x: int; loop { x := * in 0..1; while * { skip; } observe; } }
    program doomed { cell x: int; cell n: int = *; loop { x := 1; observe; n--; assume n > 0; } }
    program mask { input secret: int; cell x: int; loop { observe; x := * in 0..999; x := (secret + x) % 1000; } }
    program flip { cell x, i: int; x := 1; loop { i := x; while i != 0 { i := i / 2; } x := -x - 1; observe; x := -x; } }
    program fast { cell x, n: int; loop { n := 7; x := x + 1; while n > 0 { x := 4 * x; n--; } observe; } }
    program slow { cell x, n: int; loop { n := 14; x := x + 1; while n > 0 { x := 2 * x; n--; } observe; } }
";

fn decide(engine: Engine, formula: &str) -> Outcome {
    let specification =
        htsl_syntax::parse(&format!("{PROGRAMS} property p: {formula};")).expect("a valid file");
    let mut options = Options::default();
    (options.engine, options.jobs, options.timeout) = (engine, NonZeroUsize::MIN, Duration::from_secs(600));
    check(&specification, &specification.properties[0], &options).expect("one alternation")
}

#[track_caller]
fn assert_verdict(engine: Engine, formula: &str, verdict: Verdict) -> Outcome {
    let outcome = decide(engine, formula);
    assert_eq!(outcome.verdict, verdict, "{engine} on {formula}");
    outcome
}

/// The values of `x` on the first trace.
fn values(outcome: &Outcome) -> Vec<Value> {
    let trace = &outcome.traces.as_ref().expect("evidence").traces[0];
    (0..trace.step_count()).map(|step| trace.value(step, 0).clone()).collect()
}

#[test]
fn bounded_finds_bugs_in_the_data_and_behind_silent_loops() {
    let odd = assert_verdict(
        Engine::Bounded,
        "forall A in any. exists B in even. G x[A] = x[B]",
        Verdict::Violated,
    );
    assert!(values(&odd)[0].as_int().is_some_and(|number| number % 2_i8 != 0));
    assert!(odd.explanation[0].ends_with("fails by step 0"), "{:?}", odd.explanation);
    assert_verdict(
        Engine::Bounded,
        "forall A in spin. exists B in hop. G x[A] <= x[B] + 1000",
        Verdict::Violated,
    );
}

#[test]
fn lasso_refutes_where_every_prefix_has_a_partner() {
    let outcome = assert_verdict(
        Engine::Lasso,
        "forall A in count. exists B in still. G x[A] <= x[B]",
        Verdict::Violated,
    );
    let Continuation::Recurs { drift, .. } = &outcome.traces.as_ref().expect("evidence").continuation else {
        panic!("a counter never repeats");
    };
    assert_eq!(drift.iter().map(|(var, by)| format!("{var} {by}")).collect::<Vec<_>>(), ["x[A] 1"]);
    assert!(outcome.explanation.iter().any(|line| line.contains("runs out")), "{:?}", outcome.explanation);
}

#[test]
fn a_lasso_whose_cycle_starts_within_a_step_is_shown_whole() {
    let formula = "forall A in bits. exists B in count. F x[A] != ite(x[B] < 2, 0, 1)";
    let outcome = assert_verdict(Engine::Lasso, formula, Verdict::Violated);
    assert_eq!(values(&outcome), [0, 1].map(|number| Value::Int(number.into())));
}

#[test]
fn game_proves_with_skolem_terms_widening_and_lookahead() {
    for formula in [
        "forall A in even. exists B in any. G [x[B] <- x[A] + 1]",
        "forall A in count. exists B in still. G x[A] != x[B]",
        "forall A in any. exists B in any. X G [x[A] <- x[B]]",
        "forall A in hop. exists B in spin. G x[A] = x[B]",
        "forall A in doomed. exists B in count. G x[A] = x[B]",
    ] {
        assert_verdict(Engine::Game, formula, Verdict::Holds);
    }
}

#[test]
fn game_undoes_a_remainder() {
    let formula = "forall A, B in mask. exists C in mask. G (secret[C] = secret[A] && x[C] = x[B])";
    assert_verdict(Engine::Game, formula, Verdict::Holds);
}

#[test]
fn lasso_names_the_step_where_a_prefix_is_enough() {
    let outcome = assert_verdict(
        Engine::Lasso,
        "forall A in count. exists B in still. G x[A] = x[B]",
        Verdict::Violated,
    );
    assert!(outcome.explanation[0].ends_with("fails by step 1"), "{:?}", outcome.explanation);
}

#[test]
fn game_does_not_win_with_a_partner_that_is_doomed() {
    let outcome = decide(Engine::Game, "forall A in count. exists B in doomed. G x[B] = 1");
    assert!(matches!(outcome.verdict, Verdict::Unknown(_)), "{:?}", outcome.verdict);
}

#[test]
fn strategy_proves_liveness_and_copies_through_any_loop() {
    assert_verdict(Engine::Strategy, "forall A in still. exists B in walk. F G x[B] >= x[A]", Verdict::Holds);
    let copy =
        assert_verdict(Engine::Strategy, "forall A in slow. exists B in slow. G x[A] = x[B]", Verdict::Holds);
    assert_eq!(copy.explanation[0], "strategy for B: do as A does");
}

#[test]
fn the_product_aligns_two_rounds_with_one() {
    assert_verdict(Engine::Automata, "forall A in fast. forall B in slow. G x[A] = x[B]", Verdict::Holds);
}

#[test]
fn the_condition_of_an_endless_run_is_true_of_the_steps_shown() {
    let outcome = assert_verdict(Engine::Automata, "forall A in flip. F x[A] = 7", Verdict::Violated);
    let evidence = outcome.traces.expect("evidence");
    let Continuation::Recurs { round_start, condition, .. } = evidence.continuation else {
        panic!("x never repeats")
    };
    let trace = &evidence.traces[0];
    let before_round = |var: Var| {
        let slot = trace
            .variables()
            .iter()
            .position(|own| *own == var.without_trace())
            .expect("a declared variable");
        round_start.checked_sub(1).map_or(trace.initial(slot), |step| trace.value(step, slot)).clone()
    };
    assert!(condition.evaluate(&before_round).is_true(), "{condition}");
}

#[test]
fn a_program_without_an_execution_gets_a_warning() {
    let outcome = assert_verdict(Engine::Auto, "forall A in doomed. G x[A] = 7", Verdict::Holds);
    assert!(outcome.warnings[0].contains("`doomed` has no execution"), "{:?}", outcome.warnings);
}

#[test]
fn one_job_gives_the_same_evidence_every_time() {
    let formula = "forall A in any. exists B in walk. X X G x[A] <= x[B]";
    assert_eq!(values(&decide(Engine::Auto, formula)), values(&decide(Engine::Auto, formula)));
}

#[test]
fn partners_are_derived_from_inverses_paths_and_unread_inputs() {
    let holds = |engine: Engine, text: &str| {
        let specification = htsl_syntax::parse(text).expect("a valid file");
        let mut options = Options::default();
        (options.engine, options.jobs, options.timeout) =
            (engine, NonZeroUsize::MIN, Duration::from_secs(600));
        check(&specification, &specification.properties[0], &options).expect("one alternation").verdict
            == Verdict::Holds
    };
    assert!(holds(
        Engine::Game,
        "program p { input x: bv12; cell y: bv12; loop { y := *; observe; } } property q: forall A. exists B. G 5 * y[B] + 1 = x[A];"
    ));
    assert!(holds(
        Engine::Game,
        "program p { input x: real; cell n: int; loop { n := *; observe; } } property q: forall A. exists B. G (to_real(n[B]) <= x[A] && x[A] < to_real(n[B]) + 1);"
    ));
    assert!(holds(
        Engine::Game,
        "program p { cell n: int; loop { n := *; observe; } } program r { cell n: int; loop { n := 0; while * { if * { n++; } else { n--; } } observe; } }
         property q: forall A in p. exists B in r. G n[A] = n[B];"
    ));
    let halving = "program p { input a, key: int; cell x: int; loop { x := a; while x % 2 = 0 && x != 0 { x := x / 2; } observe; } }
        property q: forall A, B. exists C. G (key[C] = key[B] && x[C] = x[A]);";
    assert!(holds(Engine::Strategy, halving));
    assert!(!holds(Engine::Auto, &halving.replace("x := a;", "x := 1 + 2 * key;")));
}
