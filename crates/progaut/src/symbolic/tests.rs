//! The symbolic encoding against the concrete interpreter.

use htsl_core::{Op, Sort, Term, Value, Var};

use super::*;
use crate::{Interpreter, ProgramAutomaton, lower};

fn lowered(body: &str) -> ProgramAutomaton {
    lower(&htsl_syntax::parse(&format!("program p {{ {body} }}")).expect("a valid program").programs[0])
}

fn integer(name: &str) -> Var {
    Var::new(name, Sort::Int)
}

fn encoded(automaton: &ProgramAutomaton) -> System {
    System::encode(automaton, &Encoding { observed: vec![integer("x")], ..Encoding::default() })
}

fn random_choices(transition: &Transition, random: &mut fastrand::Rng) -> Valuation {
    let mut value = |sort: Sort| {
        Value::from_integer(random.i8(-3..=4).into(), sort).unwrap_or_else(|| Value::Bool(random.bool()))
    };
    transition.choices().iter().map(|choice| (*choice, value(choice.sort()))).collect()
}

const PROGRAMS: [&str; 3] = [
    "input i: int in 0..2; cell x, y, unread: int;
     loop { unread := * in y..y + 1; if * { y := * in -1..x; } else if i = 1 { x := x + y; observe; } x++; observe; }",
    "cell x, n: int; loop { n := * in 0..4; assume (x + n) % 5 != 4; while n > 0 { x := x + n; n--; } observe; }",
    "cell x: int = *; while x < 3 { if * { x := x + 2; continue; } if x < -1 { return; } x++; }",
];

#[test]
fn random_runs_of_each_form_unfold_to_moves_with_the_same_observations() {
    for (seed, body) in PROGRAMS.iter().enumerate() {
        let automaton = lowered(body);
        let plain = encoded(&automaton);
        let closed = plain.with_silent_loops_accelerated(|_| true).unwrap_or_else(|| plain.clone());
        for system in
            [plain.stepwise(3, LongLoops::Dropped), plain.with_silent_loops_unrolled(2), closed, plain]
        {
            let mut random = fastrand::Rng::with_seed(seed as u64);
            let (mut at, mut state, mut unfolded) =
                (System::ENTRY, Valuation::default(), Valuation::default());
            let mut interpreter = Interpreter::new(&automaton);
            let mut steps = 0;
            for _ in 0..2_000 {
                let link =
                    &system.links()[random.choice(system.outgoing(at)).copied().expect("a trimmed system")];
                let choices = random_choices(&link.transition, &mut random);
                if !link.transition.take(&mut state, &choices) {
                    continue;
                }
                let mut observations = 0;
                let mut replay = |_, next: crate::Move| {
                    observations += usize::from(automaton.graph()[next.edge].observes);
                    assert_eq!(interpreter.take(&next), Ok(()), "{body}");
                    Ok(())
                };
                assert_eq!(link.transition.unfold(&mut unfolded, &choices, &mut replay), Ok(()));
                assert_eq!(observations, usize::from(link.marked), "{body}");
                assert!(!link.marked || interpreter.value(integer("x")) == state.get(integer("x")), "{body}");
                (at, steps) = (link.target, steps + observations);
            }
            assert!(steps >= 3, "{body}");
        }
    }
}

#[test]
fn sixty_branches_in_a_row_make_one_small_link() {
    let branches: String =
        (0..60).map(|number| format!("if i > {number} {{ x := x + i; }} else {{ x--; }}")).collect();
    let system = encoded(&lowered(&format!("input i: int; cell x: int; loop {{ observe; {branches} }}")));
    assert_eq!(system.links().len(), 2);
    assert!(system.links()[1].transition.guard().is_true());
    assert!(system.links()[1].transition.size() < 60 * 8);
}

#[test]
fn every_link_of_a_stepwise_system_is_a_step_even_where_a_step_starts_at_a_loop_head() {
    for body in PROGRAMS
        .iter()
        .chain(&["cell x: int; loop { x := *; observe; }", "cell x: int; loop { while * { x++; } observe; }"])
    {
        let system = encoded(&lowered(body));
        let invariants = vec![true.into(); system.location_count()];
        for long_loops in [LongLoops::Dropped, LongLoops::Summarised(&invariants)] {
            assert!(system.stepwise(1, long_loops).links().iter().all(|link| link.marked), "{body}");
        }
    }
}

#[test]
fn an_acceleration_is_its_loop_taken_that_many_times() {
    let [x, y, z] = ["x", "y", "z"].map(integer);
    let mut compared = 0;
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut number = || Term::int(random.i8(-2..=2));
        let updates = [
            (x, x.term() + number()),
            (y, y.term() + x.term() * number() + number()),
            (z, x.term() * number()),
        ];
        let test = Term::simplified(
            [Op::Le, Op::Eq][seed as usize % 2],
            &[x.term() + y.term() * number(), number()],
        );
        let round = Transition::new(test.signed(seed % 4 < 2), updates);
        let Some(faster) = round.accelerated() else { continue };
        let start: Valuation =
            [x, y, z].into_iter().map(|var| (var, Value::Int(random.i8(-4..=4).into()))).collect();
        let (mut slowly, mut possible) = (start.clone(), true);
        for count in 1..6 {
            possible = possible && round.take(&mut slowly, &Valuation::default());
            let mut at_once = start.clone();
            let taken = faster
                .transition
                .take(&mut at_once, &Valuation::from_iter([(faster.rounds, Value::Int(count.into()))]));
            assert!(
                if taken { possible && at_once == slowly } else { !possible || !faster.exact },
                "{round:?} {count} times from {start:?}"
            );
            compared += usize::from(taken);
        }
    }
    assert!(compared > 50);
}

fn chosen(number: u32, sort: Sort) -> Term {
    choice(number, sort).term()
}

#[test]
fn a_choice_that_is_defined_case_by_case_becomes_an_assignment() {
    let (x, flag) = (integer("x"), chosen(0, Sort::Bool));
    let [half_way, next] = [1, 2].map(|number| chosen(number, Sort::Int));
    let is_small = x.term().at_most(Term::int(2)) & flag;
    let guard = Term::and([
        flag | half_way.equals(x.term()),
        !flag | half_way.equals(Term::int(7)),
        is_small | next.equals(half_way + Term::int(1)),
        !is_small | next.equals(Term::int(0)),
    ]);
    let solved = Transition::new(guard, [(x, next)]).with_equations_solved();
    assert_eq!((solved.guard(), solved.choices()), (true.into(), &[choice(0, Sort::Bool)][..]));
    for (before, is_set, after) in [(1, true, 0), (5, true, 8), (1, false, 2)] {
        let mut state = Valuation::from_iter([(x, Value::Int(before.into()))]);
        assert!(
            solved.take(&mut state, &Valuation::from_iter([(choice(0, Sort::Bool), Value::Bool(is_set))]))
        );
        assert_eq!(state.get(x), Value::Int(after.into()));
    }
}

#[test]
fn a_chosen_array_gets_the_element_that_the_guard_demands() {
    let sort = lowered("cell a: [int]int; a[0] := 1;")
        .variables()
        .iter()
        .map(|var| var.sort())
        .find(|sort| matches!(sort, Sort::Array(_)));
    let [one, other] = [0, 1].map(|number| chosen(number, sort.expect("an array")));
    let read = |array: Term, index: u8| Term::simplified(Op::Select, &[array, Term::int(index)]);
    let updates =
        [0, 1].map(|index| (integer(["x", "y"][usize::from(index)]), read(one, index) - read(other, index)));
    let solved = Transition::new(read(one, 0).equals(read(other, 0)), updates).with_equations_solved();
    assert_eq!((solved.guard(), solved.next_value(integer("x"))), (true.into(), Term::int(0)));
    assert_eq!(solved.next_value(integer("y")), updates[1].1);
}
