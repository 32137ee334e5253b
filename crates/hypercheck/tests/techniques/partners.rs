//! Refinement, where a partner only has to keep the claim true from step to step.

use hypercheck::{Engine, Verdict};

use crate::decide_within;

/// A counter that is carried out digit by digit, beside the number that it stands for. `lost` carries are dropped.
fn odometer(lost: &str) -> String {
    format!(
        "program design {{ cell shown: int; loop {{ if * {{ shown++; }} observe; }} }}
        program digits {{ input now tick: bool; cell low, high: int; def shown = 10 * high + low;
            loop {{ if tick {{ if low < 9 {{ low++; }} else {{ low := 0; if !({lost}) {{ high++; }} }} }} observe; }} }}
        property refines: forall A in digits. exists B in design. G shown[A] = shown[B];"
    )
}

#[test]
fn a_partner_keeps_the_claim() {
    assert_eq!(decide_within(Some(2_000_000), &odometer("false"), Engine::Strategy, &[]), Verdict::Holds);
}

#[test]
fn a_play_that_the_greedy_partner_loses_is_a_counterexample_too_deep_to_unroll() {
    let verdict =
        |without: &[&str]| decide_within(Some(1_000_000), &odometer("high = 5"), Engine::Bounded, without);
    assert_eq!(verdict(&[]), Verdict::Violated);
    assert!(matches!(verdict(&["simulation"]), Verdict::Unknown(_)));
}

#[test]
fn a_play_that_only_greed_loses_is_none() {
    let waiting = "program early { cell n, bit, out: int; loop { if n = 0 { bit := * in 0..1; } if n = 2 { out := bit; } n := min(n + 1, 3); observe; } }
        program late { cell n, out: int; loop { if n = 2 { out := * in 0..1; } n := min(n + 1, 3); observe; } }
        property follows: forall A in late. exists B in early. G out[A] = out[B];";
    assert!(matches!(decide_within(Some(1_000_000), waiting, Engine::Bounded, &[]), Verdict::Unknown(_)));
}
