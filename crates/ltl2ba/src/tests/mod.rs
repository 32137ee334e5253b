//! Holds each translator against direct evaluation, and direct evaluation against the definitions.

#[cfg(feature = "spot")]
mod spot;
mod support;

use fastrand::Rng;

use crate::{Buchi, Ltl, TranslationError, tableau, translate};
use support::{Word, random_formula, reachable};

type Translator = fn(&Ltl) -> Result<Buchi, TranslationError>;

/// The built-in translator, and the default one: Spot where there is one.
const TRANSLATORS: [Translator; 2] = [tableau::translate, translate];

fn atom(number: usize) -> Box<Ltl> {
    Box::new(Ltl::Atom(number))
}

fn check_on_random_formulas(translator: impl Fn(&Ltl) -> Result<Buchi, TranslationError>) {
    let cases = std::env::var("HTSL_FUZZ_CASES").map_or(1000, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let formula = random_formula(&mut rng, 2 + seed as usize % 14);
        let automaton = translator(&formula).unwrap();
        assert_trimmed(&automaton);
        for _ in 0..20 {
            let word = Word::random(&mut rng);
            assert_eq!(word.is_accepted_by(&automaton), word.satisfies(&formula), "{formula:?} on {word:?}");
        }
    }
}

fn assert_trimmed(automaton: &Buchi) {
    if automaton.state_count() == 1 && automaton.edges(0).is_empty() {
        return assert!(!automaton.is_accepting(0));
    }
    let targets = |state| automaton.edges(state).iter().map(|edge| edge.target).collect::<Vec<_>>();
    let reach: Vec<_> = (0..automaton.state_count()).map(|state| reachable(state, targets)).collect();
    for (state, reached) in reach.iter().enumerate() {
        assert!(state == automaton.initial() || reach[automaton.initial()].contains(&state));
        assert!(reached.iter().any(|&goal| automaton.is_accepting(goal) && reach[goal].contains(&goal)));
        assert!(targets(state).is_sorted_by(|a, b| a < b));
    }
}

#[test]
fn the_built_in_translator_agrees_with_evaluation() {
    check_on_random_formulas(tableau::translate);
}

/// The textbook semantics. As many steps as the word has positions show all that can follow.
fn holds_by_definition(formula: &Ltl, word: &Word, position: usize) -> bool {
    let at = |formula: &Ltl, position| holds_by_definition(formula, word, position);
    let future =
        || std::iter::successors(Some(position), |&now| Some(word.after(now))).take(word.letters.len());
    match formula {
        Ltl::True => true,
        Ltl::False => false,
        Ltl::Atom(atom) => word.atom(position, *atom),
        Ltl::Not(a) => !at(a, position),
        Ltl::And(operands) => operands.iter().all(|a| at(a, position)),
        Ltl::Or(operands) => operands.iter().any(|a| at(a, position)),
        Ltl::Iff(a, b) => at(a, position) == at(b, position),
        Ltl::Next(a) => at(a, word.after(position)),
        Ltl::Finally(a) => future().any(|then| at(a, then)),
        Ltl::Globally(a) => future().all(|then| at(a, then)),
        Ltl::Until(a, b) => {
            future().find(|&then| at(b, then) || !at(a, then)).is_some_and(|then| at(b, then))
        }
        Ltl::WeakUntil(a, b) => {
            future().find(|&then| at(b, then) || !at(a, then)).is_none_or(|then| at(b, then))
        }
        Ltl::Release(a, b) => {
            future().find(|&then| at(a, then) || !at(b, then)).is_none_or(|then| at(b, then))
        }
    }
}

#[test]
fn evaluation_follows_the_definitions() {
    let mut rng = Rng::with_seed(0);
    for case in 0..5000 {
        let (formula, word) = (random_formula(&mut rng, 1 + case % 9), Word::random(&mut rng));
        assert_eq!(
            word.satisfies(&formula),
            holds_by_definition(&formula, &word, 0),
            "{formula:?} on {word:?}"
        );
    }
}

#[test]
fn evaluation_copes_with_a_million_positions() {
    let infinitely_often = Ltl::Globally(Box::new(Ltl::Finally(atom(0))));
    assert!(infinitely_often.holds_on_lasso(1_000_000, 7, |position, _| position == 7));
    assert!(!infinitely_often.holds_on_lasso(1_000_000, 7, |position, _| position == 6));
}

#[test]
fn an_empty_language_has_one_dead_state() {
    let formula = Ltl::And(vec![Ltl::Globally(atom(0)), Ltl::Finally(Box::new(Ltl::Not(atom(0))))]);
    for translator in TRANSLATORS {
        let automaton = translator(&formula).unwrap();
        assert_eq!(
            (automaton.state_count(), automaton.is_accepting(0), automaton.edges(0)),
            (1, false, &[][..])
        );
    }
}

#[test]
fn everyday_safety_formulas_are_deterministic_and_accept_everywhere() {
    let response = Ltl::Or(vec![Ltl::Not(atom(0)), Ltl::Next(atom(1))]);
    let formulas = [
        (Ltl::Globally(atom(0)), 1),
        (Ltl::WeakUntil(atom(0), atom(1)), 2),
        (Ltl::Globally(Box::new(response)), 2),
        (Ltl::Or(vec![Ltl::Not(atom(0)), Ltl::Globally(atom(1))]), 3),
    ];
    for translator in TRANSLATORS {
        for (formula, states) in &formulas {
            let automaton = translator(formula).unwrap();
            assert_eq!(automaton.state_count(), *states, "{formula:?}");
            for (state, letter) in (0..*states).flat_map(|state| (0..4).map(move |letter| (state, letter))) {
                let edges = automaton.edges(state).iter();
                assert!(edges.filter(|edge| edge.label.holds(|atom| letter >> atom & 1 == 1)).count() <= 1);
                assert!(automaton.is_accepting(state));
            }
        }
    }
}

#[test]
fn deep_formulas_do_not_overflow_the_stack() {
    let wrappers: [fn(Ltl) -> Ltl; 4] = [
        |inner| Ltl::Next(Box::new(inner)),
        |inner| Ltl::Not(Box::new(inner)),
        |inner| Ltl::Globally(Box::new(Ltl::Not(Box::new(inner)))),
        |inner| Ltl::Not(Box::new(Ltl::And(vec![Ltl::Atom(1), inner]))),
    ];
    let mut rng = Rng::with_seed(0);
    for (index, wrap) in wrappers.into_iter().enumerate() {
        let formula = (0..3000).fold(Ltl::Atom(0), |inner, _| wrap(inner));
        assert_eq!(formula.uses_next(), index == 0);
        for translator in TRANSLATORS {
            let (automaton, word) = (translator(&formula).unwrap(), Word::random(&mut rng));
            assert_eq!(automaton.state_count() > 3000, index == 0);
            assert!(index == 0 || word.is_accepted_by(&automaton) == word.satisfies(&formula));
        }
    }
}

#[test]
fn forty_eventualities_are_not_too_many() {
    let sequence = |rest, number| Ltl::And(vec![Ltl::Atom(number), Ltl::Next(Box::new(rest))]);
    let formula = (0..40).fold(Ltl::True, |rest, number| Ltl::Finally(Box::new(sequence(rest, number))));
    for translator in TRANSLATORS {
        assert_eq!(translator(&formula).unwrap().state_count(), 41);
    }
}

#[test]
fn a_hundred_fairness_premises_cost_a_state_each() {
    let eventually = |number| Ltl::Finally(atom(number));
    let apart = Ltl::And((0..100).map(|number| Ltl::Globally(Box::new(eventually(number)))).collect());
    let together = Ltl::Globally(Box::new(Ltl::And((0..100).map(eventually).collect())));
    for premises in [apart, together] {
        let claim = Ltl::Or(vec![Ltl::Not(Box::new(premises)), eventually(100)]);
        for translator in TRANSLATORS {
            assert_eq!(translator(&Ltl::Not(Box::new(claim.clone()))).unwrap().state_count(), 101);
            assert!(translator(&claim).unwrap().state_count() < 300);
        }
    }
}

#[test]
fn fairness_conditions_keep_their_meaning_within_any_formula() {
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let mut recurrence = || {
            let size = rng.usize(1..4);
            Ltl::Globally(Box::new(Ltl::Finally(Box::new(random_formula(&mut rng, size)))))
        };
        let (a, b, c) = (recurrence(), recurrence(), recurrence());
        let (x, y) = (random_formula(&mut rng, 3), random_formula(&mut rng, 3));
        let inner = Box::new(Ltl::And(vec![a, x, b]));
        let operator = [Ltl::Iff, Ltl::Until, Ltl::WeakUntil, Ltl::Release][rng.usize(..4)];
        let formula = operator(Box::new(Ltl::Or(vec![c, y])), inner);
        let automaton = tableau::translate(&formula).unwrap();
        for _ in 0..20 {
            let word = Word::random(&mut rng);
            assert_eq!(word.is_accepted_by(&automaton), word.satisfies(&formula), "{formula:?} on {word:?}");
        }
    }
}

#[test]
fn the_built_in_translator_refuses_an_astronomical_automaton() {
    let formula = Ltl::And((0..24).map(|number| Ltl::Finally(atom(number))).collect());
    assert_eq!(tableau::translate(&formula), Err(TranslationError::TooLarge));
}

#[test]
fn hoa_escapes_names_and_invents_missing_ones() {
    let formula = Ltl::Globally(Box::new(Ltl::Or(vec![Ltl::Not(atom(0)), Ltl::Atom(1)])));
    let expected = r#"HOA: v1
States: 1
Start: 0
AP: 2 "say \"\\\"" "p1"
acc-name: Buchi
Acceptance: 1 Inf(0)
properties: trans-labels explicit-labels state-acc
--BODY--
State: 0 {0}
[!0 | 1] 0
--END--
"#;
    for translator in TRANSLATORS {
        assert_eq!(translator(&formula).unwrap().to_hoa(&[r#"say "\""#.to_owned()]), expected);
    }
}
