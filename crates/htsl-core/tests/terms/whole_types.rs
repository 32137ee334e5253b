//! An `all` over a whole type has the value that it has over a range that is long enough for its small numbers.

use fastrand::Rng;
use htsl_core::{ArrayValue, Op, RBig, Sort, Term, Value, Var};

use crate::seeds;

fn table() -> Var {
    Var::new("table", Sort::array(Sort::Int, Sort::Int))
}

fn number(random: &mut Rng, bound: &[Term], depth: u8) -> Term {
    let small = Term::int(random.i8(-3..4));
    let Some(depth) = depth.checked_sub(1) else {
        return if random.u8(..4) == 0 { small } else { bound[random.usize(..bound.len())] };
    };
    let inner = number(random, bound, depth);
    match random.u8(..9) {
        0 => Term::apply(Op::Add, [inner, number(random, bound, 0)]),
        1 => Term::apply(Op::Sub, [small, inner]),
        2 => Term::apply(Op::Mul, [inner, Term::int(random.i8(-2..3))]),
        3 => Term::apply(if random.bool() { Op::Div } else { Op::Rem }, [inner, small]),
        4..=6 => Term::apply(Op::Select, [table().term(), inner]),
        7 => Term::apply(Op::Ite, [comparison(random, bound, 0), inner, small]),
        _ => inner,
    }
}

fn comparison(random: &mut Rng, bound: &[Term], depth: u8) -> Term {
    let sides = [number(random, bound, depth), number(random, bound, depth.min(1))];
    Term::apply([Op::Eq, Op::Le, Op::Lt][random.usize(..3)], sides).signed(random.bool())
}

#[test]
fn random_formulas_over_the_integers() {
    let (outer, inner, mut verdicts) = (Term::bound(0, Sort::Int), Term::bound(1, Sort::Int), [0, 0]);
    for seed in seeds(160) {
        let random = &mut Rng::with_seed(seed);
        let mut small = || Value::Int(random.i8(-3..4).into());
        let elements =
            (0..3).fold(ArrayValue::constant(Sort::Int, small()), |table, _| table.store(small(), small()));
        let state = |_| Value::from(elements.clone());
        let (is_nested, sign) = (seed % 4 == 0, random.bool());
        let bound = if is_nested { &[outer, inner][..] } else { &[outer] };
        let body =
            Term::apply(Op::Or, [(); 2].map(|()| comparison(random, bound, if is_nested { 1 } else { 2 })));
        let within = |bound: Term, reach: i32, body: Term| {
            Term::apply(Op::All, [bound, Term::int(-reach), Term::int(reach), body])
        };
        let (whole, ranged) = match is_nested {
            true => {
                let body = body.signed(sign);
                (Term::apply(Op::Every, [inner, body]).signed(sign), within(inner, 110, body).signed(sign))
            }
            false => (body, body),
        };
        let (whole, ranged) =
            (Term::apply(Op::Every, [outer, whole]), within(outer, if is_nested { 20 } else { 100 }, ranged));
        assert!(whole.is_decidable(), "{whole}");
        let value = whole.evaluate(&state);
        assert_eq!(value, ranged.evaluate(&state), "seed {seed}: {whole} with {}", state(table()));
        verdicts[usize::from(value.is_true())] += 1;
    }
    assert!(verdicts.iter().all(|count| *count > 30), "{verdicts:?}");
}

#[test]
fn the_reals_are_dense_and_a_range_may_end_at_a_bound_value() {
    let value = |term: Term| term.evaluate(&|var| var.sort().zero()).is_true();
    for sort in [Sort::Int, Sort::Real] {
        let [low, high, between] = [0, 1, 2].map(|level| Term::bound(level, sort));
        let none_between =
            Term::apply(Op::Every, [between, !(low.less_than(between) & between.less_than(high))]);
        let for_high = Term::apply(Op::Every, [high, low.less_than(high).implies(!none_between)]);
        assert_eq!(value(Term::apply(Op::Every, [low, for_high])), sort == Sort::Real);
    }
    let (real, third) = (Term::bound(0, Sort::Real), Term::from(Value::Real(RBig::ONE / RBig::from(3))));
    assert!(!value(Term::apply(Op::Every, [real, !real.equals(third)])));
    let (end, index) = (Term::bound(0, Sort::Int), Term::bound(1, Sort::Int));
    let below = |limit: Term| Term::apply(Op::All, [index, Term::int(0), end, index.at_most(limit)]);
    assert!(value(Term::apply(Op::Every, [end, below(end)])));
    assert!(!value(Term::apply(Op::Every, [end, below(Term::int(1_000_000))])));
}

#[test]
fn what_is_not_linear_is_not_decidable() {
    let (k, i, n) = (Term::bound(0, Sort::Int), Term::bound(1, Sort::Int), Var::new("n", Sort::Int).term());
    let read = Term::apply(Op::Select, [table().term(), k]);
    let is_decidable = |number: Term| Term::apply(Op::Every, [k, number.at_most(n)]).is_decidable();
    assert!(
        [k * n, read * read, Term::apply(Op::Sum, [i, Term::int(0), n, i * k])].into_iter().all(is_decidable)
    );
    let sum_up_to = Term::apply(Op::Sum, [i, Term::int(0), k, i]);
    assert!(![k * k, k * read, Term::apply(Op::Div, [k, n]), sum_up_to].into_iter().any(is_decidable));
}
