//! Spot itself, without the built-in translator to fall back on.

use fastrand::Rng;
use spot_sys::Spot;

use super::support::random_formula;
use super::{atom, check_on_random_formulas};
use crate::{Ltl, spot, translator_name};

#[test]
fn spot_agrees_with_evaluation() {
    let Some(library) = Spot::linked() else { return assert_eq!(translator_name(), "built-in") };
    assert!(translator_name().starts_with("Spot 2."));
    check_on_random_formulas(|formula| spot::translate(library, formula));
}

#[test]
fn an_automaton_does_not_depend_on_other_calls_or_threads() {
    let Some(library) = Spot::linked() else { return };
    let translate = |seed| spot::translate(library, &random_formula(&mut Rng::with_seed(seed), 12)).unwrap();
    let forwards: Vec<_> = (0..100).map(translate).collect();
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                (0..100).rev().for_each(|seed| assert_eq!(translate(seed), forwards[seed as usize]))
            });
        }
    });
}

#[test]
fn an_obligation_is_deterministic() {
    let Some(library) = Spot::linked() else { return };
    let formula = Ltl::Or(vec![Ltl::Globally(atom(7)), Ltl::Globally(atom(1000))]);
    let automaton = spot::translate(library, &formula).unwrap();
    let edges = automaton.edges(automaton.initial());
    assert_eq!(edges.iter().filter(|edge| edge.label.holds(|_| true)).count(), 1);
    assert_eq!(edges.iter().filter(|edge| edge.label.holds(|atom| atom == 1000)).count(), 1);
}
