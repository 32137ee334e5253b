//! The rewritings that a proof rests on, against enumeration on random problems. `HTSL_FUZZ_CASES` says how many.

use std::time::Duration;

use hypercheck::{Engine, Verdict};

use super::{REFUTERS, decide, guessing};

#[test]
fn no_prophecy_hides_a_violation_that_enumeration_finds() {
    let cases = std::env::var("HTSL_FUZZ_CASES").map_or(8, |text| text.parse().expect("a number"));
    let mut violated = 0;
    for seed in 0..cases {
        let random = &mut fastrand::Rng::with_seed(seed);
        let start = random.i8(0..3);
        let mut pick = |texts: &[&'static str]| texts[random.usize(..texts.len())];
        let round = pick(&["(x + 1) % 4", "min(x + 1, 3)", "3 - x", "(x + 2) % 4"]);
        let picks = pick(&["x = 0 || x = 2", "x >= 1 && x <= 3", "x >= 0 && x <= 2", "x >= 0 && x <= 3"]);
        let claim = pick(&["x[A] = x[B]", "x[A] < x[B]", "x[A] + x[B] = 3", "X x[A] = x[B] + 1"]);
        let text = guessing(start, round, picks, claim).replace("x := *;", "x := * in 0..3;");
        if decide(&text, Engine::Finite, &[], Duration::from_secs(600)) == Verdict::Violated {
            violated += 1;
            let verdict = decide(&text, Engine::Strategy, &["lookahead"], Duration::from_secs(1));
            assert_ne!(verdict, Verdict::Holds, "{text}");
        }
    }
    assert!(violated > 0);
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

/// Likewise for arrays of any size and for the premises that are tested at the start.
#[test]
fn no_generalisation_of_an_array_hides_a_violation_that_enumeration_finds() {
    let cases = std::env::var("HTSL_FUZZ_CASES").map_or(8, |text| text.parse().expect("a number"));
    let mut violated = 0;
    for seed in 0..cases {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [start, end, low, high] = [0, 14, 0, 13].map(|least| least + random.i8(0..3));
        let mut pick = |texts: &[&'static str]| texts[random.usize(..texts.len())];
        let value = pick(&["k", "k + c", "c", "ite(k = 13, 0, k)", "ite(k < 15, k, c)"]);
        let claim = pick(&["a[i] >= i", "a[i] <= a[i + 1]", "a[i] = i || a[i] = c", "a[i] != 14"]);
        let (premise, quantifier) = (pick(&["c = 0", "c > 0", "true"]), pick(&["all", "all", "!all"]));
        let text = format!(
            "program p {{ cell c: int = * in 0..1; cell a: [int]int; cell k: int = {start};
            while k < {end} {{ a[k] := {value}; k++; }} observe; }}
            property p: {premise} -> G {quantifier}(i in {low}..{high}: {claim});"
        );
        if decide(&text, Engine::Finite, &[], Duration::from_secs(600)) == Verdict::Violated {
            violated += 1;
            let without =
                [&REFUTERS[..], &["phases", "splits", "spacer", "advice", "counted-loops"]].concat();
            assert_ne!(
                decide(&text, Engine::Automata, &without, Duration::from_secs(1)),
                Verdict::Holds,
                "{text}"
            );
        }
    }
    assert!(violated > 0);
}
