//! For each search a system that only it refutes, and what the checker must refuse.

use std::sync::Arc;

use progaut::symbolic::{Link, System};

use super::explorer::Walks;
use super::{templates, unrolling};
use crate::check::{Feasibility, Step, Witness};
use crate::testing::{run, system, while_loop};

fn simulation_refutes(system: &System, runs: usize) -> bool {
    let mut simulator = Walks::new(system, templates::with_hints);
    let found = run(move |budget| {
        for _ in 0..runs {
            if simulator.run_after(&[], budget)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    });
    found.expect("the runs end")
}

fn unrolling_refutes(system: &System) -> bool {
    let system = system.clone();
    let found =
        run(move |budget| budget.attempt(1_000_000, move |budget| unrolling::search(&system, budget)));
    matches!(found, Ok(Some(Feasibility::NonEmpty(_))))
}

#[test]
fn simulation_goes_deep_where_no_closed_form_exists() {
    let system = system(
        "cell i: int; cell h: bv16 = 1; initial q;
         q -> q { assume i < 3000; h := h * 31 + 7; i := i + ite(h % 4 = 0, 2, 1); } q -> r { assume i >= 3000; } r -> r { }",
    );
    assert!(simulation_refutes(&system, 4_096));
}

#[test]
fn simulation_proves_a_run_that_never_repeats_and_changes_its_path() {
    let alternating = ["assume x > 0; x := -x - 1;", "assume x < 0; x := 1 - x;"];
    assert!(simulation_refutes(&while_loop("true", &alternating), 64));
}

#[test]
fn unrolling_finds_a_state_that_chance_misses() {
    let system = while_loop("37 * x + 11 * y = 100003 && 5 * x - 3 * y = 7 * z + 1 && z > 9000", &["skip;"]);
    assert!(!simulation_refutes(&system, 256));
    assert!(unrolling_refutes(&system));
}

#[test]
fn unrolling_finds_a_recurrent_set_that_needs_a_choice() {
    let system = while_loop(
        "13 * y - 7 * z = 90001 && 3 * y + z > 77777 && x >= 0",
        &["z := *; assume z > x; x := z; z := (13 * y - 90001) / 7;"],
    );
    assert!(!simulation_refutes(&system, 256));
    assert!(unrolling_refutes(&system));
}

#[test]
fn acceleration_reaches_a_state_that_lies_deep_behind_a_choice() {
    let system = system(
        "cell i, j: int; initial q;
         q -> q { assume i < 200000; i++; j := j + 3; } q -> r { assume i + j = 400004; } r -> r { }",
    );
    assert!(!simulation_refutes(&system, 256));
    assert!(unrolling_refutes(&system));
}

#[test]
fn the_checker_refuses_a_cycle_that_does_not_close_and_a_policy_that_gets_stuck() {
    let system = system("cell x: int = 9; initial q; q -> q { assume x > 0; x--; }");
    let step = |link: &Link| Step { link: link.clone(), choices: Arc::default() };
    let [stem, cycle] = [0, 1].map(|index| [step(&system.links()[index])]);
    assert!(Witness::repeating(&system, &stem, &cycle).is_none());
    let steered = run(move |budget| {
        Witness::steered(&system, &stem, &system.links()[1..], |proof| {
            templates::with_hints(proof, &[], 10_000, budget)
        })
    });
    assert!(steered.expect("the search ends").is_none());
}

#[test]
fn a_lasso_from_a_random_walk_is_made_short() {
    let system = system(
        "cell x, d: int; initial q; q -> q { d := * in -1..1; x := x + d; } q -> r { assume x = 9; } r -> r { }",
    );
    // Only the trap accepts.
    let system = system.map_links(|_, link| {
        Some(Link { marked: link.marked && system.name(link.source) == "r", ..link.clone() })
    });
    let length = run(move |budget| {
        let mut walks = Walks::new(&system, templates::with_hints);
        let found = walks.search_for(u64::MAX, budget)?.ok_or(htsl_solve::Stop::GaveUp)?;
        Ok(walks.shortened(found, 50_000, budget)?.length())
    });
    assert_eq!(length, Ok(1 + 9 + 1 + 1));
}
