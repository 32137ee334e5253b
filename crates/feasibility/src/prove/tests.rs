//! For each technique a system that it proves and the weaker ones do not, and what the checker must refuse.

use std::collections::BTreeMap;

use htsl_core::{Sort, Term, Var};
use progaut::symbolic::System;

use super::*;
use crate::testing::{run, system, while_loop};

fn ranks(system: &System, precision: Option<Precision>, depth: Depth) -> bool {
    let mut residue = Residue::new(&system.clone().into());
    let ranked = run(move |budget| {
        let mut solver = solver(budget)?;
        precision
            .map(|precision| invariants::strengthen(&mut residue, precision, &[], &mut solver))
            .transpose()?;
        ranking::rank(&mut residue, depth, &mut solver)?;
        Ok(residue.proof().is_some())
    });
    ranked.expect("the search ends")
}

fn proves(technique: Technique, system: &System) -> bool {
    let system = system.clone();
    let attempt = move |budget: &Budget| technique(first_attempt(&system.clone().into(), budget)?, budget);
    matches!(run(move |budget| budget.attempt(3_000_000, attempt)), Ok(Some(_)))
}

#[test]
fn guesses_cover_guards_minima_and_bit_vectors() {
    assert!(ranks(&while_loop("x < y", &["x++;"]), None, Depth::Guesses));
    let smaller_falls = ["y := min(x, y) - 1; x := *;", "x := min(x, y) - 1; y := *;"];
    assert!(ranks(&while_loop("x > 0 && y > 0", &smaller_falls), None, Depth::Guesses));
    assert!(ranks(
        &system("cell b: bv32 = *; initial q; q -> q { assume b != 0; b := b + 1; }"),
        None,
        Depth::Guesses
    ));
}

#[test]
fn synthesis_finds_sums_and_nested_functions() {
    let swapping =
        while_loop("x > 0 && y > 0", &["z := x; x := y - 1; y := z + 0;", "x := x + 3; y := y - 4;"]);
    for system in [swapping, while_loop("x > 0", &["x := x + y; y--;"])] {
        assert!(!ranks(&system, None, Depth::Guesses));
        assert!(ranks(&system, None, Depth::Plain));
    }
}

#[test]
fn synthesis_sees_through_division_and_products() {
    for body in ["z := x; x := y / 2; y := z;", "assume z > 1; x := x * z; z := y; y := z - 1; z := 2;"] {
        let guard = if body.contains('/') { "x > 0 && y > 0" } else { "x > 0 && x < y" };
        assert!(ranks(&while_loop(guard, &[body]), None, Depth::Plain), "{body}");
    }
}

#[test]
fn phases_go_deeper_and_look_ahead() {
    for body in ["x := x + y; y := y + z; z--;", "x := 10 - 2 * x;"] {
        let system = while_loop("x > 0", &[body]);
        assert!(!ranks(&system, None, Depth::Plain), "{body}");
        assert!(ranks(&system, None, Depth::Phases), "{body}");
    }
}

#[test]
fn invariants_support_ranking_functions() {
    let bounded =
        system("cell x, y: int = *; requires y > 0; initial q; q -> q { assume x > 0; x := x - y; }");
    assert!(!ranks(&bounded, None, Depth::Phases));
    assert!(ranks(&bounded, Some(Precision::Intervals), Depth::Guesses));

    let affine = system(
        "cell x, y: int; initial q; q -> q { x := x + 2; y := y + 3; assume x < 9; } q -> r { assume x * 3 > y * 2; } r -> r { }",
    );
    assert!(ranks(&affine, Some(Precision::Intervals), Depth::Guesses));

    let even = system(
        "cell x: int = *; requires x >= 0; initial p; p -> q { x := 2 * x; } q -> q { assume x != 0; x := x - 2; }",
    );
    assert!(!ranks(&even, Some(Precision::Intervals), Depth::Plain));
    assert!(ranks(&even, Some(Precision::Octagons), Depth::Plain));
}

#[test]
fn rich_invariants_relate_products() {
    let system = system(
        "cell a, b: int = *; cell i, s: int; requires b >= 0; initial q;
         q -> q { assume i < b; s := s + a; i++; } q -> r { assume i >= b && s != a * b; } r -> r { }",
    );
    assert!(!ranks(&system, Some(Precision::Octagons), Depth::Plain));
    assert!(ranks(&system, Some(Precision::Rich), Depth::Plain));
}

#[test]
fn a_case_split_lets_the_function_differ() {
    let system = system(
        "cell x, y, d: int = *; requires d = 1 || d = -1; initial q; q -> q { assume x < 100 && y < 100; x := x + d; y := y - d; }",
    );
    assert!(!ranks(&system, Some(Precision::Intervals), Depth::Plain));
    assert!(proves(split::prove, &system));
}

#[test]
fn spacer_finds_a_bound_that_no_template_has() {
    let system = system(
        "cell x, y: int; initial p; p -> q { }
         p -> p { assume y < 1000; x := x + 5; y++; } p -> p { assume y < 1000; x := x + 6; y++; }
         q -> q { assume y > 0; x := x - 5; y--; } q -> r { assume x < 0; } r -> r { }",
    );
    assert!(!proves(phases::prove, &system));
    assert!(proves(horn::prove, &system));
}

#[test]
fn nothing_proves_a_real_that_halves_for_ever() {
    let system = system("cell r: real = *; initial q; q -> q { assume r > 0; r := r / 2; }");
    assert!(!proves(phases::prove, &system));
    assert!(!proves(split::prove, &system));
}

#[test]
fn two_cycles_that_each_end_are_not_proved_together() {
    let system = system(
        "cell x, y: int = *; initial q; q -> q { assume x > 0; x--; y++; } q -> q { assume y > 0; y--; x++; }",
    );
    assert!(!proves(phases::prove, &system));
}

#[test]
fn the_checker_refuses_a_false_invariant_and_a_function_that_rises() {
    let mut residue =
        Residue::new(&system("cell x: int = 1; initial q; q -> q { assume x > 0; x++; }").into());
    let x = Var::new("x", Sort::Int).term();
    let checked = run(move |budget| {
        let mut solver = solver(budget)?;
        let everywhere = |term: Term| vec![term; 2];
        assert!(residue.add_invariants(&everywhere(x.at_most(Term::int(5))), &mut solver)?.is_some());
        assert!(residue.add_invariants(&everywhere(Term::int(1).at_most(x)), &mut solver)?.is_none());
        let component = residue.components().remove(0);
        assert!(
            residue
                .narrow(residue::Narrowing::Rank(component.clone(), BTreeMap::from([(1, x)])), &mut solver)?
                .is_some()
        );
        // This one never rises, but it is not bounded below, so the loop stays.
        assert!(
            residue
                .narrow(residue::Narrowing::Rank(component.clone(), BTreeMap::from([(1, -x)])), &mut solver)?
                .is_none()
        );
        Ok(residue.probe(component.links()[0], &mut solver)?.is_some() && residue.proof().is_none())
    });
    assert_eq!(checked, Ok(true));
}

#[test]
fn a_counter_that_goes_round_a_circle_of_any_size_meets_its_target() {
    let circle = system(
        "cell n, k, t: int = *; requires 0 <= k && k < n && 0 <= t && t < n; initial q; q -> q { assume t != k; t := (t + 1) % n; }",
    );
    assert!(run(move |budget| prove(&circle, budget)).is_ok());
}
