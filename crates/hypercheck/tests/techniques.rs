//! Each technique of the product, with its rivals switched off, on a problem that needs it and on a twin with a bug.

use std::num::NonZeroUsize;
use std::time::Duration;

use hypercheck::{Continuation, Engine, Options, Verdict, check};

const PROVERS: [&str; 7] = ["clauses", "all-indices", "sums", "phases", "splits", "control", "spacer"];
const REFUTERS: [&str; 6] = ["unrolling", "simulation", "novelty", "drift", "walks", "paths"];

fn decide(text: &str, engine: Engine, without: &[&str], timeout: Duration) -> Verdict {
    let specification = htsl_syntax::parse(text).unwrap_or_else(|error| panic!("{error:?} in {text}"));
    let mut options = Options::default();
    (options.engine, options.jobs, options.timeout) = (engine, NonZeroUsize::MIN, timeout);
    options.without = without.iter().map(|name| (*name).to_owned()).collect();
    let outcome = check(&specification, &specification.properties[0], &options).expect("one alternation");
    assert!(
        outcome.warnings.iter().all(|warning| !warning.contains("internal error")),
        "{:?} in {text}",
        outcome.warnings
    );
    outcome.verdict
}

fn by(techniques: &[&str], text: &str) -> Verdict {
    let others: Vec<&str> =
        PROVERS.into_iter().chain(REFUTERS).filter(|name| !techniques.contains(name)).collect();
    decide(text, Engine::Automata, &others, Duration::from_secs(600))
}

/// `text` holds by `technique`, and is violated once `right` is replaced by `wrong`.
#[track_caller]
fn proves(technique: &str, text: &str, [right, wrong]: [&str; 2]) {
    assert_eq!(by(&[technique], text), Verdict::Holds);
    assert_eq!(by(&[technique, "unrolling", "simulation"], &text.replace(right, wrong)), Verdict::Violated);
}

#[test]
fn clauses_prove_a_lock_whose_control_lives_in_data() {
    let lock = "program lock { cell p, q, a, b, next, serving: int; loop {
        if * { if p = 0 { a := next; next++; p := 1; } else if p = 1 { if a = serving { p := 2; } } else { serving++; p := 0; } }
        else { if q = 0 { b := next; next++; q := 1; } else if q = 1 { if b = serving { q := 2; } } else { serving++; q := 0; } }
        observe; } }
        property exclusive: G !(p = 2 && q = 2);";
    proves("clauses", lock, ["b := next; next++;", "b := next;"]);
}

#[test]
fn clauses_speak_of_all_indices() {
    let store = "program store { cell used: [int]bool; cell value: [int]int; cell key, out: int; loop {
        key := *;
        if * { used[key] := true; value[key] := *; assume value[key] > 0; } else if used[key] { out := value[key] - 1; }
        observe; } }
        property natural: G out >= 0;";
    proves("all-indices", store, ["> 0", ">= 0"]);
}

#[test]
fn fairness_conditions_rule_out_runs_and_no_more() {
    let relay = "program relay { input turn: int in 0..2; cell ready: bool; cell left: int = *;
        fair turn = 0; fair turn = 1 if ready;
        while left > 0 { observe; if turn = 0 { ready := true; } else if turn = 1 && ready { ready := false; left--; } } }
        property ends: F done;";
    proves("control", relay, ["if ready;", "if left = 0;"]);
    let premises = (0..12)
        .map(|turn| format!("G (turn = {turn} -> F turn = {})", turn + 1))
        .collect::<Vec<_>>()
        .join(" && ");
    let chain = format!(
        "program any {{ input turn: int; loop {{ observe; }} }} property p: {premises} && G F turn = 0 -> G F turn = 12;"
    );
    assert_eq!(by(&REFUTERS, &chain.replace("G F turn = 12", "G F turn = 13")), Verdict::Violated);
}

#[test]
fn runs_that_never_repeat_are_found_over_relational_steps() {
    let step = |relation: &str| {
        format!("program p {{ cell x, y: real = *; cell u, v: real; loop {{ observe; u := *; v := *; assume {relation}; x := u; y := v; }} }}
            property bounded: F x <= y;")
    };
    assert_eq!(by(&["drift"], &step("u > x + 17 && u < x + 18 && v > y + 13 && v < u")), Verdict::Violated);
    assert_eq!(by(&["drift"], &step("u < x && u > 13 * v && u < 14 * v && v > 0")), Verdict::Violated);
    let saw = "program saw { cell i, top, j, next: int; requires i = 0; loop { observe; j := *; next := *;
        assume (i < top && j = i + 1 && next = top) || (i >= top && j = 0 && next = top + 1); i := j; top := next; } }
        property settles: F G i != 0;";
    assert_eq!(by(&["paths"], saw), Verdict::Violated);
}

#[test]
fn loops_are_aligned_by_their_strides_and_in_a_row() {
    let strides = "program one { cell f: [int]int = *; cell n: int = *; cell i, x: int; observe; while i < 3 * n { x := f[x]; i++; } }
        program three { cell f: [int]int = *; cell n: int = *; cell i, x: int; observe; while i < 3 * n { x := f[f[f[x]]]; i += 3; } }
        property same: forall A in one, B in three. same(A, B: f, n) -> G (done[A] && done[B] -> x[A] = x[B]);";
    proves("clauses", strides, ["f[f[f[x]]]", "f[f[x]]"]);
    let halves = "program sum { cell a: [int]int = *; cell i, n: int = *; cell s: int; requires i <= n; observe; while i < n { s += a[i]; i++; } }
        property splits: forall A, B, C. a[A] = a[B] && a[A] = a[C] && i[A] = i[B] && n[B] = i[C] && n[A] = n[C]
            -> G (done[A] && done[B] && done[C] -> s[A] = s[B] + s[C]);";
    proves("clauses", halves, ["n[B] = i[C]", "n[B] <= i[C]"]);
}

#[test]
fn threads_that_commute_are_proved_in_lock_step() {
    let sums = "function f(int): int; param n: int;
        program sums { cell i, j, s, t: int; par { while i < n { s += f(i); i++; } } and { while j < n { t += f(j); j++; } } }
        property equal: G (done -> s = t);";
    assert_eq!(
        by(
            &["clauses"],
            &sums.replace("} } }\n", "} } assume s != t; }\n").replace("(done -> s = t)", "!done")
        ),
        Verdict::Holds
    );
    assert_eq!(by(&REFUTERS, &sums.replace("t += f(j); j++;", "j++; t += f(j);")), Verdict::Violated);
}

/// A statement on the variables `a`, `b` and `c`, which stay within 0..2.
fn statement(random: &mut fastrand::Rng, depth: usize) -> String {
    let [x, y] = [(); 2].map(|()| ["a", "b", "c"][random.usize(..3)]);
    let number = random.u8(..3);
    match random.u8(..if depth == 0 { 6 } else { 9 }) {
        0 => format!("{x} := {number};"),
        1 => format!("{x} := ({y} + {number}) % 3;"),
        2 => format!("{x} := * in 0..{number};"),
        3 => format!("assume {x} != {number};"),
        4 => format!("await {x} >= {y};"),
        5 => format!("atomic {{ assume {x} > 0; {x}--; if {y} < 2 {{ {y}++; }} }}"),
        6 => format!("if {x} = {y} {{ {} }}", statement(random, depth - 1)),
        7 => format!("while * {{ {} {} }}", statement(random, depth - 1), statement(random, 0)),
        _ => format!("while {x} < 2 {{ {} {x} := min({x} + 1, 2); }}", statement(random, 0)),
    }
}

/// With no refuter, only a proof ends the search: a reduction that lost a state would prove what is false.
#[test]
fn no_reduction_or_invariant_hides_a_state_that_enumeration_reaches() {
    let cases = std::env::var("HTSL_FUZZ_CASES").map_or(12, |text| text.parse().expect("a number"));
    let mut violated = 0;
    for seed in 0..cases {
        let random = &mut fastrand::Rng::with_seed(seed);
        let threads: Vec<String> = (0..random.u8(2..=3))
            .map(|_| format!("{{ {} {} }}", statement(random, 1), statement(random, 1)))
            .collect();
        let mut targets: Vec<u8> = (0..27).collect();
        random.shuffle(&mut targets);
        let program = format!("program p {{ cell a, b, c: int; par {} }}", threads.join(" and "));
        let texts = targets
            .iter()
            .map(|target| format!("{program} property p: G !(done && 9 * a + 3 * b + c = {target});"));
        for text in texts
            .filter(|text| decide(text, Engine::Finite, &[], Duration::from_secs(600)) == Verdict::Violated)
            .take(2)
        {
            violated += 1;
            let without = [&REFUTERS[..], &["phases", "splits", "spacer", "advice"]].concat();
            assert_ne!(
                decide(&text, Engine::Automata, &without, Duration::from_secs(2)),
                Verdict::Holds,
                "{text}"
            );
        }
    }
    assert!(violated > 0);
}

#[test]
fn what_is_said_of_a_drifting_round_is_true_of_a_variable_that_is_dead_there() {
    let text = "program p { cell x, t, o: int; loop { t := 2; while t > 0 { t--; observe; } t := 7; observe;
        while * { o := x; x := * where x > o; observe; } o := x; x := * where x > o; } } property p: F x < 0;";
    let specification = htsl_syntax::parse(text).expect("a valid file");
    let mut options = Options::default();
    (options.engine, options.jobs) = (Engine::Automata, NonZeroUsize::MIN);
    options.without = ["simulation", "unrolling", "paths"].map(str::to_owned).into();
    let traces = check(&specification, &specification.properties[0], &options)
        .expect("no alternation")
        .traces
        .expect("a run");
    let Continuation::Recurs { round_start, round_length, condition, .. } = traces.continuation else {
        panic!("x rises for ever")
    };
    let trace = &traces.traces[0];
    let slot = |var: htsl_syntax::Var| {
        trace.variables().iter().position(|own| *own == var.without_trace()).expect("a variable")
    };
    assert!(
        condition.evaluate(&|var| trace.value(round_start + round_length - 1, slot(var)).clone()).is_true()
    );
}

#[test]
fn threads_that_interleave_within_a_step_are_related_across_traces() {
    let meter = "program meter { input now reading, secret: int; cell total, scratch: int;
        loop { par socket in 1..2 { if secret > 4 { scratch := socket; } atomic { total += socket * reading; } } observe; } }
        property discreet: forall A, B. G same(A, B: reading) -> G same(A, B: total);";
    proves("clauses", meter, ["scratch := socket", "total := socket"]);
}
