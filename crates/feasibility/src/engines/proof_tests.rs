//! For each technique a system that it proves and the weaker ones do not, and what the checker must refuse.

use std::collections::BTreeMap;

use htsl_core::{Sort, Term, Var};
use progaut::symbolic::{Link, System, Transition, choice};

use htsl_solve::{Budget, Stop};

use super::houdini::{self, Precision};
use super::ranking::{self, Depth};
use super::{induction, spacer, splits, templates};
use crate::check::{PartialProof, Proof, ProofStep, solver};
use crate::prove;
use crate::testing::{run, system, while_loop};

fn ranks(system: &System, precision: Option<Precision>, depth: Depth) -> bool {
    let mut proof = PartialProof::new(&system.clone().into());
    let ranked = run(move |budget| {
        let mut solver = solver(budget)?;
        precision
            .map(|precision| houdini::strengthen(&mut proof, precision, &[], &mut solver))
            .transpose()?;
        ranking::rank(&mut proof, depth, &mut solver)?;
        Ok(proof.finished().is_some())
    });
    ranked.expect("the search ends")
}

fn proves(technique: fn(PartialProof, &Budget) -> Result<Proof, Stop>, system: &System) -> bool {
    let system = system.clone();
    let attempt = move |budget: &Budget| {
        let mut proof = PartialProof::new(&system.into());
        templates::open(&mut proof, budget)?;
        proof.finished().map_or_else(|| technique(proof, budget), Ok)
    };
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
fn words_are_related_although_they_wrap() {
    let moving = |gain: u8| {
        system(&format!(
            "cell a, b, d, total: bv16 = *; initial p; p -> q {{ total := a + 3 * b; }}
             q -> q {{ d := *; a := a + {gain} * d; b := b - d; }} q -> r {{ assume b = 0 && a != total; }} r -> r {{ }}"
        ))
        .map_links(|_, link| Some(Link { marked: link.transition.updates().is_empty(), ..link.clone() }))
    };
    assert!(!ranks(&moving(3), None, Depth::Guesses));
    assert!(ranks(&moving(3), Some(Precision::Intervals), Depth::Guesses));
    assert!(!ranks(&moving(5), Some(Precision::Octagons), Depth::Guesses));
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
    assert!(proves(splits::prove, &system));
}

#[test]
fn spacer_finds_a_bound_that_no_template_has() {
    let system = system(
        "cell x, y: int; initial p; p -> q { }
         p -> p { assume y < 1000; x := x + 5; y++; } p -> p { assume y < 1000; x := x + 6; y++; }
         q -> q { assume y > 0; x := x - 5; y--; } q -> r { assume x < 0; } r -> r { }",
    );
    assert!(!proves(templates::prove, &system));
    assert!(proves(spacer::prove, &system));
}

#[test]
fn induction_looks_back_several_links_and_checks_the_first_ones() {
    let rotation = |first: u8| {
        let system = system(&format!(
            "cell a: int = {first}; cell b: int = 5; cell c: int = 9; cell t: int; initial q;
             q -> q {{ t := a; a := b; b := c; c := t; }} q -> r {{ assume b = 7; }} r -> r {{ }}"
        ));
        let question = system
            .map_links(|_, link| Some(Link { marked: system.name(link.source) == "r", ..link.clone() }));
        run(move |budget| Stop::tolerate(induction::prove(PartialProof::new(&question.into()), budget)))
    };
    assert!(rotation(3).is_ok_and(|proof| proof.is_some()));
    assert!(rotation(7).is_ok_and(|proof| proof.is_none()));
}

#[test]
fn nothing_proves_a_real_that_halves_for_ever() {
    let system = system("cell r: real = *; initial q; q -> q { assume r > 0; r := r / 2; }");
    assert!(!proves(templates::prove, &system));
    assert!(!proves(splits::prove, &system));
}

#[test]
fn two_cycles_that_each_end_are_not_proved_together() {
    let system = system(
        "cell x, y: int = *; initial q; q -> q { assume x > 0; x--; y++; } q -> q { assume y > 0; y--; x++; }",
    );
    assert!(!proves(templates::prove, &system));
}

#[test]
fn the_checker_refuses_a_false_invariant_and_a_function_that_rises() {
    let mut proof =
        PartialProof::new(&system("cell x: int = 1; initial q; q -> q { assume x > 0; x++; }").into());
    let x = Var::new("x", Sort::Int).term();
    let checked = run(move |budget| {
        let mut solver = solver(budget)?;
        let everywhere = |term: Term| vec![term; 2];
        assert!(proof.add_invariants(&everywhere(x.at_most(Term::int(5))), &mut solver)?.is_some());
        assert!(proof.add_invariants(&everywhere(Term::int(1).at_most(x)), &mut solver)?.is_none());
        let component = proof.components().remove(0);
        assert!(
            proof
                .add_step(ProofStep::Rank(component.clone(), BTreeMap::from([(1, x)])), &mut solver)?
                .is_some()
        );
        // This one never rises, but it is not bounded below, so the loop stays.
        assert!(
            proof
                .add_step(ProofStep::Rank(component.clone(), BTreeMap::from([(1, -x)])), &mut solver)?
                .is_none()
        );
        Ok(proof.probe(component.links()[0], &mut solver)?.is_some() && proof.finished().is_none())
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

#[test]
fn the_checker_finds_the_one_case_that_breaks_a_large_invariant() {
    let cells: Vec<Var> = (0..300).map(|number| Var::new("x", Sort::Int).with_copy(number)).collect();
    let bounded = Term::and(cells.iter().map(|cell| cell.term().at_most(Term::int(1))));
    for (last_value, is_inductive) in [(1, true), (2, false)] {
        // Three choices pick one of the first eight cells.
        let is_picked = |number: u32| {
            Term::and((0..3).map(|bit| choice(bit, Sort::Bool).term().signed(number >> bit & 1 == 1)))
        };
        let set = |(cell, number): (&Var, u32)| {
            (*cell, is_picked(number).ite(Term::int(if number == 5 { last_value } else { 1 }), cell.term()))
        };
        let start = Transition::new(true.into(), cells.iter().map(|cell| (*cell, Term::int(0))));
        let step = Transition::new(true.into(), cells.iter().zip(0..8).map(set));
        let links =
            |is_on: &bool| Ok::<_, Stop>(vec![(if *is_on { &step } else { &start }.clone(), true, true)]);
        let system = System::explore(false, ToString::to_string, links).expect("no failure");
        let failure = run(move |budget| {
            let failure = PartialProof::new(&system.into())
                .add_invariants(&[true.into(), bounded], &mut solver(budget)?)?;
            Ok(failure.map(|failure| failure.model.satisfies(is_picked(5))))
        });
        assert_eq!(failure, Ok((!is_inductive).then_some(true)));
    }
}
