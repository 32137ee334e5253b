use super::partitioned;
use crate::testing::{run, system};

/// `n` stays within 0..=600 in mode 0 only because each branch brings it back there.
fn modes(last_offset: i32) -> String {
    format!(
        "cell mode, n: int; initial q;
         q -> p {{ assume mode = 0 && n <= 600; mode := 1; n := n * 3 + 1000; }}
         p -> q {{ assume n > 600; mode := 0; n := n / 5 + {last_offset}; observe; }}
         q -> r {{ assume mode = 0 && n > 600; }} r -> r {{ observe; }}"
    )
}

fn reaches_the_trap(last_offset: i32) -> bool {
    let system = system(&modes(last_offset));
    let split = run(move |budget| partitioned(&system, &[], budget)).expect("the analysis ends");
    (0..split.location_count()).any(|at| split.name(at).starts_with('r'))
}

#[test]
fn ranges_within_cells_decide_what_is_reachable() {
    assert!(!reaches_the_trap(0));
    assert!(reaches_the_trap(100));
}
