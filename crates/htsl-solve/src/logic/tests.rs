//! Elimination against enumeration, and the solver against the language's own evaluation.

use htsl_core::{Op, Sort, Substitution, Term, Value, Var};
use progaut::symbolic::Valuation;

use super::eliminate;
use crate::Solver;
use crate::testing::run;

fn integer(name: &str) -> Term {
    Var::new(name, Sort::Int).term()
}

fn random_atom(random: &mut fastrand::Rng) -> Term {
    let mut sum = Term::int(random.i8(-4..=4));
    for name in ["x", "a", "b"] {
        sum = sum + integer(name) * Term::int(random.i8(-2..=2));
    }
    let sum = match random.u8(..5) {
        0 => Term::simplified(Op::Rem, &[sum, Term::int(random.i8(2..=3))]),
        1 => Term::simplified(Op::Div, &[sum, Term::int(2)]),
        _ => sum,
    };
    if random.bool() { sum.at_most(Term::int(0)) } else { sum.equals(Term::int(0)) }.signed(random.bool())
}

#[test]
fn elimination_agrees_with_enumeration() {
    let checked = run(|budget| {
        let [x, a, b] = ["x", "a", "b"].map(|name| Var::new(name, Sort::Int));
        let small = |var: Var| var.term().within(Term::int(-3), Term::int(3));
        let mut solver = Solver::new(budget)?;
        solver.assert(small(a) & small(b))?;
        for seed in 0..40 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut atom = || random_atom(&mut random);
            let formula = small(x) & atom() & (atom() | atom());
            let elimination = eliminate(&mut solver, formula, &[x], 100)?;
            let witnessed = Substitution::from_iter(elimination.witnesses()).apply(formula);
            for values in (-3..=3).flat_map(|one| (-3..=3).map(move |other| [one, other])) {
                let with = |chosen: i32| -> Valuation {
                    [a, b, x]
                        .into_iter()
                        .zip([values[0], values[1], chosen])
                        .map(|(var, value)| (var, Value::Int(value.into())))
                        .collect()
                };
                let exists = (-3..=3).any(|chosen| with(chosen).satisfies(formula));
                assert_eq!(with(0).satisfies(elimination.condition()), exists, "{formula} at {values:?}");
                assert!(!exists || with(0).satisfies(witnessed), "{formula} at {values:?}");
            }
        }
        Ok(())
    });
    assert_eq!(checked, Ok(()));
}

/// Z3's own `qe2` turns this formula into `true`.
#[test]
fn a_formula_without_the_variable_stays_as_it_is() {
    let formula = integer("a").equals(Term::int(0));
    let result =
        run(move |budget| eliminate(&mut Solver::new(budget)?, formula, &[Var::new("x", Sort::Int)], 4));
    assert_eq!(result.map(|elimination| elimination.condition()), Ok(formula));
}

#[test]
fn the_solver_gives_each_operator_the_meaning_that_the_language_does() {
    let checked = run(|budget| {
        let mut solver = Solver::new(budget)?;
        let arithmetic = [Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Le, Op::Lt];
        let bits = [Op::Rem, Op::BvAnd, Op::BvOr, Op::BvXor, Op::BvShl, Op::BvLshr];
        for (sort, more) in [(Sort::Real, &[][..]), (Sort::Int, &bits[..1]), (Sort::BitVec(3), &bits[..])] {
            let variables = ["a", "b"].map(|name| Var::new(name, sort));
            for (op, numbers) in arithmetic
                .iter()
                .chain(more)
                .flat_map(|op| [[-7, 2], [7, -2], [5, 0], [3, 4]].map(|numbers| (*op, numbers)))
            {
                let values =
                    numbers.map(|number| Value::from_integer(number.into(), sort).expect("a numeric type"));
                let fixed = Term::and(
                    [0, 1].map(|index| variables[index].term().equals(values[index].clone().into())),
                );
                let expected = op.evaluate(2, |index| values[index].clone());
                let differs = !Term::apply(op, variables.map(Var::term)).equals(expected.into());
                assert!(!solver.is_satisfiable(fixed & differs)?, "{op:?} on {numbers:?} in {sort}");
            }
        }
        Ok(())
    });
    assert_eq!(checked, Ok(()));
}

#[test]
fn a_long_chain_keeps_its_meaning_in_the_solver() {
    let (key, base) = (integer("key"), integer("base"));
    let chain = (0..30)
        .fold(base, |otherwise, case| key.equals(Term::int(case)).ite(base + Term::int(case), otherwise));
    let reaches =
        move |gain: i32| (chain * Term::int(2) - base).equals(Term::int(gain)) & base.equals(Term::int(1));
    let answers = run(move |budget| {
        let mut solver = Solver::new(budget)?;
        let found = solver.solve(reaches(59))?.map(|model| model.evaluate(key));
        Ok((found, solver.is_satisfiable(reaches(61))?))
    });
    assert_eq!(answers, Ok((Some(Value::Int(29.into())), false)));
}

#[test]
fn sixty_branchings_are_bounded_without_trying_their_paths() {
    let start = integer("x");
    let step = |sum: Term, number: u32| {
        Var::new("b", Sort::Bool).with_copy(number).term().ite(sum + Term::int(1), sum + Term::int(2))
    };
    let gain = (0..60).fold(start, step) - start;
    let answers = run(move |budget| {
        let mut solver = Solver::new(budget)?.with_effort(1_000_000);
        [59, 60]
            .into_iter()
            .map(|most| solver.is_satisfiable(gain.at_most(Term::int(most))))
            .collect::<Result<Vec<_>, _>>()
    });
    assert_eq!(answers, Ok(vec![false, true]));
}

#[test]
fn a_table_that_z3_gives_as_a_function_is_read() {
    let table = Var::new("table", Sort::array(Sort::BitVec(3), Sort::BitVec(3))).term();
    let bits =
        |number: u8| Term::from(Value::from_integer(number.into(), Sort::BitVec(3)).expect("a bit-vector"));
    let identity = Term::and(
        (0..8).map(|index| Term::simplified(Op::Select, &[table, bits(index)]).equals(bits(index))),
    );
    let model = run(move |budget| Solver::new(budget)?.solve(identity));
    assert!(model.expect("an answer").expect("a model").satisfies(identity));
}

#[test]
fn sums_and_quantifiers_over_open_ranges_are_decided_both_ways() {
    let array = Var::new("a", Sort::array(Sort::Int, Sort::Int)).term();
    let [n, j] = ["n", "j"].map(integer);
    let bound = Term::bound(0, Sort::Int);
    let read = |array: Term, index: Term| Term::simplified(Op::Select, &[array, index]);
    let sum = |array: Term| Term::simplified(Op::Sum, &[bound, Term::int(0), n, read(array, bound)]);
    let raised = Term::simplified(Op::Store, &[array, j, read(array, j) + Term::int(1)]);
    let (grows, inside) = (sum(raised).equals(sum(array) + Term::int(1)), j.within(Term::int(0), n));
    let positive =
        Term::simplified(Op::All, &[bound, Term::int(0), n, Term::int(0).less_than(read(array, bound))]);
    let is_zero = read(array, j).equals(Term::int(0));
    let with_total = Term::simplified(Op::Sum, &[bound, Term::int(0), n, read(raised, bound) + sum(raised)]);
    let of_one = n.equals(Term::int(0)) & inside & with_total.equals(sum(raised) * Term::int(2));
    let cases = [
        (of_one, true),
        (inside & !grows, false),
        (!grows, true),
        (positive & inside & is_zero, false),
        (!positive & inside, true),
    ];
    for (formula, is_satisfiable) in cases {
        let model = run(move |budget| Solver::new(budget)?.solve(formula)).expect("an answer");
        assert_eq!(model.map(|model| model.satisfies(formula)), is_satisfiable.then_some(true), "{formula}");
    }
}

/// A raw term over the operators on words that tell signs, places and widths.
fn random_word(random: &mut fastrand::Rng, width: u16, depth: u32) -> Term {
    let Some(depth) = depth.checked_sub(1) else {
        return Var::new("w", Sort::BitVec(width)).with_copy(random.u32(..2)).term();
    };
    let (less, more) = (random.u16(1..=width), random.u16(width..=width.max(6)));
    let pair = |random: &mut fastrand::Rng| [(); 2].map(|()| random_word(random, width, depth));
    match random.u8(..8) {
        0 => random_word(random, more, depth).extract(random.u16(..=more - width), width),
        1 => random_word(random, less, depth).zero_extend(width),
        2 => random_word(random, less, depth).sign_extend(width),
        3 if less < width => {
            Term::apply(Op::Concat, [less, width - less].map(|part| random_word(random, part, depth)))
        }
        4 => {
            let [then, otherwise] = pair(random);
            Term::apply(Op::Ite, [Term::apply(Op::SignedLe, pair(random)), then, otherwise])
        }
        _ => {
            Term::apply([Op::SignedDiv, Op::SignedRem, Op::BvAshr, Op::Sub][random.usize(..4)], pair(random))
        }
    }
}

#[test]
fn the_solver_gives_random_words_their_values_and_confirms_their_normal_forms() {
    let checked = run(|budget| {
        let mut solver = Solver::new(budget)?;
        for seed in 0..150 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let term = random_word(random, 4, 1 + seed as u32 % 3);
            let value =
                |var: Var| (var, Value::from_integer(random.i8(-4..4).into(), var.sort()).expect("a word"));
            let values: Vec<(Var, Value)> = term.variables().into_iter().map(value).collect();
            let fixed = Term::and(values.iter().map(|(var, value)| var.term().equals(value.clone().into())));
            let expected = values.into_iter().collect::<Valuation>().evaluate(term);
            assert!(solver.is_satisfiable(fixed & Term::apply(Op::Eq, [term, expected.into()]))?, "{term}");
            assert!(!solver.is_satisfiable(!Term::apply(Op::Eq, [term, term.normalised()]))?, "{term}");
        }
        Ok(())
    });
    assert_eq!(checked, Ok(()));
}
