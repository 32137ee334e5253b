use std::num::NonZeroUsize;

use htsl_core::{Sort, Source, Term, Var};

use super::infeasible_cycles::without_endings;
use super::*;
use crate::buchi::tests::{random_automaton, random_word};
use crate::symbolic::FormulaAutomaton;
use crate::{Edge, EdgeIndex, Input, Location, NodeIndex, ProgramAutomaton, Statement, Strength};

fn var(name: &str) -> Var {
    Var::new(name, Sort::Int)
}

fn set(name: &str, value: u32) -> Statement {
    Statement::Assign(var(name), Source::Term(Term::int(value)))
}

/// The letter with number n is `x := n`.
fn random_steps(random: &mut fastrand::Rng, letters: u32) -> StepAutomaton {
    let buchi = random_automaton(random, letters);
    let letter = |number| Letter { statements: vec![set("x", number)], origin: Vec::new(), line: 1 };
    StepAutomaton {
        names: vec!["q".into(); buchi.state_count()],
        buchi,
        alphabet: (0..letters).map(letter).collect(),
        variables: vec![var("x")],
        inputs: Vec::new(),
    }
}

/// Starts at location 1. An edge is its source, its target, its statements and whether it observes.
fn program(inputs: &[&str], edges: &[(usize, usize, Vec<Statement>, bool)]) -> ProgramAutomaton {
    let inputs: Vec<Input> =
        inputs.iter().map(|name| Input { var: var(name), values: Source::Any }).collect();
    let variables = [var("x")].into_iter().chain(inputs.iter().map(|input| input.var)).collect();
    let mut automaton = ProgramAutomaton::new(variables, inputs);
    for number in 1..=edges.iter().map(|edge| edge.0.max(edge.1)).max().unwrap() {
        automaton.add_location(Location { name: format!("q{number}"), accepting: true });
    }
    for (source, target, statements, observes) in [(0, 1, Vec::new(), false)].iter().chain(edges) {
        let edge = Edge { statements: statements.clone(), observes: *observes, line: 1 };
        automaton.add_edge(NodeIndex::new(*source), NodeIndex::new(*target), edge);
    }
    automaton
}

fn exact(program: &ProgramAutomaton) -> StepAutomaton {
    steps(program, Approximation::Under, Limits::default()).unwrap()
}

/// Flips between `x := 0` and `x := 1`, or stays with `x := 2`.
fn flipper() -> StepAutomaton {
    let edges =
        [(1, 2, vec![set("x", 0)], true), (2, 1, vec![set("x", 1)], true), (2, 2, vec![set("x", 2)], true)];
    exact(&program(&["i"], &edges))
}

/// The statements of each step.
fn letters(automaton: &StepAutomaton) -> Vec<Vec<Statement>> {
    automaton.edge_letters().skip(1).map(|letter| letter.statements.clone()).collect()
}

#[test]
fn steps_join_silent_edges_and_drop_dead_ends() {
    let edges = [
        (1, 2, vec![set("x", 1)], false),
        (1, 2, vec![set("x", 2)], false),
        (2, 1, vec![set("x", 3)], true),
        (2, 3, vec![set("x", 4)], true),
    ];
    for approximation in [Approximation::Under, Approximation::Over] {
        let result = steps(&program(&[], &edges), approximation, Limits::default()).unwrap();
        assert_eq!(letters(&result), [[set("x", 1), set("x", 3)], [set("x", 2), set("x", 3)]]);
        let last = result.edge_letters().last().unwrap();
        assert_eq!(*last.origin[0], [EdgeIndex::new(2), EdgeIndex::new(3)]);
    }
}

#[test]
fn a_silent_loop_is_unrolled_or_forgotten() {
    let spinner = program(&[], &[(1, 1, vec![set("x", 1)], false), (1, 1, Vec::new(), true)]);
    assert_eq!(letters(&exact(&spinner)), [vec![set("x", 1); 2], vec![set("x", 1)], vec![]]);
    let over = steps(&spinner, Approximation::Over, Limits::default()).unwrap();
    assert_eq!(letters(&over), [[Statement::Assign(var("x"), Source::Any)]]);
}

#[test]
fn sixty_branches_in_a_step_are_not_enumerated() {
    let branches = (1..=60).flat_map(|at| [0, 1].map(|value| (at, at + 1, vec![set("x", value)], false)));
    let wide = program(&[], &branches.chain([(61, 1, Vec::new(), true)]).collect::<Vec<_>>());
    assert_eq!(letters(&exact(&wide)).len(), 64);
    let over = steps(&wide, Approximation::Over, Limits::default()).unwrap();
    assert_eq!(letters(&over), [[Statement::Assign(var("x"), Source::Any)]]);
}

#[test]
fn self_composition_pairs_the_steps_of_each_trace_s_own_program() {
    let constant = exact(&program(&[], &[(1, 1, vec![set("x", 7)], true)]));
    let pair = self_composition(&[("A", &flipper()), ("B", &constant)], Limits::default()).unwrap();
    let on = |trace, value| set("x", value).renamed(|var| var.on_trace(trace));
    assert_eq!(letters(&pair), [0, 1, 2].map(|value| [on("A", value), on("B", 7)]));
    assert_eq!(pair.inputs(), [Input { var: var("i").on_trace("A"), values: Source::Any }]);
    let square = self_composition(&[("A", &flipper()), ("B", &flipper())], Limits::default()).unwrap();
    assert_eq!((square.buchi().state_count(), square.buchi().transition_count()), (5, 10));
}

#[test]
fn flatten_refreshes_the_inputs_after_each_letter() {
    let automaton = flipper();
    let refresh = Statement::Assign(var("i"), Source::Any);
    let statements = flatten(automaton.edge_letters().skip(1).take(2), automaton.inputs());
    assert_eq!(statements, [set("x", 0), refresh, set("x", 1), refresh]);
}

#[test]
fn combine_gives_the_paper_s_example() {
    let (n, saved) = (var("n").term(), var("#tmp"));
    let step = Letter { statements: vec![set("n", 42)], origin: Vec::new(), line: 1 };
    let label = Term::int(0).less_than(n) & n.equals(saved.term());
    let input = Input { var: var("i"), values: Source::Any };
    let expected = [
        Statement::Assign(saved, Source::Term(n + Term::int(7))),
        set("n", 42),
        Statement::Assign(var("i"), Source::Any),
        Statement::Assume(label),
    ];
    assert_eq!(combine(&step, label, &[(saved, n + Term::int(7))], &[input]).statements, expected);
}

#[test]
fn the_combined_product_accepts_where_the_formula_does() {
    let zero = var("x").term().equals(Term::int(0));
    let edges = vec![vec![(true.into(), 0), (zero, 1)], vec![(zero, 1)]];
    let constant = exact(&program(&[], &[(1, 1, vec![set("x", 7)], true)]));
    let formula = FormulaAutomaton { initial: 0, accepting: vec![false, true], edges };
    let product = combined_product(&constant, &formula, &[], Limits::default()).unwrap();
    let checked = vec![set("x", 7), Statement::Assume(zero)];
    assert_eq!(letters(&product), [vec![set("x", 7)], checked.clone(), checked]);
    assert!(product.buchi().accepts(&[0, 1], &[2]));
    assert!(!product.buchi().accepts(&[0], &[1]));
}

#[test]
fn k_infeasibility_removal_drops_exactly_the_traces_with_a_bad_window() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut dropped = 0;
    for _ in 0..200 {
        let automaton = random_steps(&mut random, 2);
        let k = random.usize(1..=3);
        let bad: Vec<Statement> = (0..random.usize(1..=4)).map(|_| set("x", random.u32(..2))).collect();
        let has_bad = |window: &[Statement]| window.windows(bad.len()).any(|part| part == bad);
        let check = |windows: &[Vec<Statement>]| Ok(windows.iter().map(|each| !has_bad(each)).collect());
        let result =
            remove_k_infeasibility(&automaton, NonZeroUsize::new(k).unwrap(), check, Limits::default())
                .unwrap();
        for _ in 0..20 {
            let (stem, cycle) = random_word(&mut random, 2);
            let word: Vec<Statement> =
                stem.iter().chain(&cycle.repeat(5)).map(|each| set("x", *each)).collect();
            // The first window has the set-up too.
            let infeasible = has_bad(&word[..=k]) || word.windows(k).any(has_bad);
            let accepted = automaton.buchi().accepts(&stem, &cycle);
            assert_eq!(result.buchi().accepts(&stem, &cycle), accepted && !infeasible);
            dropped += usize::from(accepted && infeasible);
        }
    }
    assert!(dropped > 100);
}

#[test]
fn removing_a_cycle_drops_exactly_the_traces_that_end_in_it() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut dropped = 0;
    for _ in 0..300 {
        let automaton = random_steps(&mut random, 2);
        let cycles: Vec<Vec<u32>> = (0..3).map(|_| random_word(&mut random, 2).1).collect();
        let result = without_endings(&automaton, &cycles, Limits::default()).unwrap();
        for _ in 0..20 {
            let (stem, cycle) = random_word(&mut random, 2);
            let ends_in = |removed: &Vec<u32>| {
                let period = removed.repeat(cycle.len());
                cycle.repeat(2 * removed.len()).windows(period.len()).any(|part| part == period)
            };
            let (accepted, removed) = (automaton.buchi().accepts(&stem, &cycle), cycles.iter().any(ends_in));
            assert_eq!(result.buchi().accepts(&stem, &cycle), accepted && !removed);
            dropped += usize::from(accepted && removed);
        }
    }
    assert!(dropped > 100);
}

#[test]
fn two_infeasible_cycles_may_still_alternate() {
    let seesaw = exact(&program(&[], &[(1, 1, vec![set("x", 1)], true), (1, 1, vec![set("x", 2)], true)]));
    let mut asked = Vec::new();
    let check = |cycle: &[Statement]| {
        asked.push(cycle.to_vec());
        Ok(false)
    };
    let result = remove_infeasible_cycles(&seesaw, check, Limits::default()).unwrap().unwrap();
    assert_eq!(asked, [[set("x", 1)], [set("x", 2)]]);
    assert!(result.buchi().accepts(&[0], &[1, 2]));
    assert!(!result.buchi().accepts(&[0, 2], &[1]) && !result.buchi().accepts(&[0, 1], &[2]));
    assert!(remove_infeasible_cycles(&seesaw, |_| Ok(true), Limits::default()).unwrap().is_none());
}

#[test]
fn a_cycle_is_asked_about_once_and_with_its_last_statement() {
    let mut asked = Vec::new();
    let check = |cycle: &[Statement]| {
        asked.push(cycle.to_vec());
        Ok(true)
    };
    remove_infeasible_cycles(&flipper(), check, Limits::default()).unwrap();
    let refresh = Statement::Assign(var("i"), Source::Any);
    assert_eq!(asked, [vec![set("x", 2), refresh], vec![set("x", 0), refresh, set("x", 1), refresh]]);
}

#[test]
fn projection_keeps_what_the_first_traces_do() {
    let program = flipper();
    let universal = self_composition(&[("A", &program)], Limits::default()).unwrap();
    let both = self_composition(&[("A", &program), ("B", &program)], Limits::default()).unwrap();
    assert!(difference(&universal, &project(&both, &universal), Limits::default()).unwrap().is_empty());

    let staying = set("x", 2).renamed(|var| var.on_trace("A"));
    let check =
        |windows: &[Vec<Statement>]| Ok(windows.iter().map(|each| !each.contains(&staying)).collect());
    let pruned = remove_k_infeasibility(&both, NonZeroUsize::MIN, check, Limits::default()).unwrap();
    let projected = project(&pruned, &universal);
    assert!(projected.buchi().accepts(&[0], &[1, 2]));
    assert!(universal.buchi().accepts(&[0, 1], &[3]) && !projected.buchi().accepts(&[0, 1], &[3]));
}

#[test]
fn the_difference_agrees_with_membership_of_random_lassos() {
    let mut random = fastrand::Rng::with_seed(5);
    let (mut kept_words, mut removed_words, mut general) = (0, 0, 0);
    for _ in 0..1500 {
        let (kept, removed) = (random_steps(&mut random, 2), random_steps(&mut random, 2));
        general += usize::from(removed.buchi().strength() == Strength::General);
        let result = difference(&kept, &removed, Limits::default()).unwrap();
        for _ in 0..20 {
            let (stem, cycle) = random_word(&mut random, 2);
            let [left, right, both] =
                [&kept, &removed, &result].map(|each| each.buchi().accepts(&stem, &cycle));
            assert_eq!(both, left && !right);
            kept_words += usize::from(both);
            removed_words += usize::from(left && right);
        }
        assert!(difference(&removed, &removed, Limits::default()).unwrap().is_empty());
    }
    assert!(kept_words > 1000 && removed_words > 1000 && general > 300);
}

#[test]
fn limits_stop_a_construction() {
    let program = flipper();
    let traces = [("A", &program), ("B", &program), ("C", &program)];
    assert_eq!(self_composition(&traces, Limits::new(20, &|_| true)).err(), Some(GaveUp::TooLarge));
    assert_eq!(self_composition(&traces, Limits::new(9999, &|_| false)).err(), Some(GaveUp::Interrupted));
}
