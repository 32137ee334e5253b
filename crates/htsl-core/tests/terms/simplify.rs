//! Every way to rebuild a term keeps its value.

use dashu_base::Gcd;

use super::random::{Generator, array_sorts, variables};
use super::{assert_equivalent, integers, seeds};
use htsl_core::{ArrayValue, IBig, Linear, Op, RBig, Sort, Substitution, Term, UBig, Value};

#[test]
fn a_comparison_and_its_opposite_differ_by_one_negation() {
    let [x, y, _] = integers();
    assert_eq!(x.at_most(y), !(y + Term::int(1)).at_most(x));
    assert!((x.less_than(y) & y.at_most(x)).is_false());
}

#[test]
fn normalising_keeps_the_value() {
    for seed in seeds(2500) {
        let mut generator = Generator::new(seed);
        let sort = generator.sort();
        let term = generator.term(sort, 1 + (seed % 5) as u32);
        assert_equivalent(&mut generator, term, term.normalised());
        assert_equivalent(&mut generator, term, term.normalised().normalised());
    }
}

#[test]
fn simplifying_constructors_keep_the_value_of_raw_arguments_too() {
    for seed in seeds(2000) {
        let mut generator = Generator::new(seed);
        let sort = generator.sort();
        let term = generator.term(sort, 1 + (seed % 4) as u32);
        if let Some(op) = term.op() {
            assert_equivalent(&mut generator, term, Term::simplified(op, term.arguments()));
        }
    }
}

#[test]
fn a_substitution_is_evaluation_in_the_changed_state() {
    for seed in seeds(1000) {
        let mut generator = Generator::new(seed);
        let sorts = [generator.sort(), Sort::Bool];
        let raw = sorts.map(|sort| generator.term(sort, 3));
        let terms = if seed % 2 == 0 { raw.map(Term::normalised) } else { raw };
        let mut pairs = Vec::new();
        for var in Term::variables_of(terms) {
            if generator.rng.bool() {
                let replacement = generator.term(var.sort(), (seed % 3) as u32);
                pairs.push((var, if seed % 4 == 1 { replacement } else { replacement.normalised() }));
            }
        }
        let mut substitution: Substitution = pairs.iter().copied().collect();
        let results = terms.map(|term| substitution.apply(term));
        for _ in 0..8 {
            let state = generator.state(terms.into_iter().chain(pairs.iter().map(|(_, term)| *term)));
            let before = |term: Term| term.evaluate(&|var| state[&var].clone());
            let mut changed = state.clone();
            changed.extend(pairs.iter().map(|(var, term)| (*var, before(*term))));
            for (term, result) in terms.into_iter().zip(results) {
                let expected = term.evaluate(&|var| changed[&var].clone());
                assert_eq!(before(result), expected, "\n{term}\n{pairs:?}\n{result}\nin {state:?}");
            }
        }
    }
}

#[test]
fn conjuncts_are_the_term_taken_apart() {
    for seed in seeds(800) {
        let mut generator = Generator::new(seed);
        let raw = generator.term(Sort::Bool, 3);
        for term in [raw, raw.normalised()] {
            let conjuncts = term.conjuncts();
            assert!(conjuncts.iter().all(|conjunct| conjunct.op() != Some(Op::And)), "{conjuncts:?}");
            assert_equivalent(&mut generator, raw, Term::apply(Op::And, conjuncts));
        }
    }
}

#[test]
fn linear_forms_keep_the_value() {
    for seed in seeds(600) {
        let mut generator = Generator::new(seed);
        let sort = if seed % 2 == 0 { Sort::Int } else { Sort::Real };
        let [one, other] = [3, 2].map(|depth| generator.term(sort, depth));
        let [first, second] = [one, other].map(|term| Linear::of(term.normalised()));
        let factor = generator.value(sort);
        let combined = first.clone() - second * &factor.to_rational().unwrap();
        let expected = Term::apply(Op::Sub, [one, Term::apply(Op::Mul, [other, factor.into()])]);
        assert_equivalent(&mut generator, expected, combined.to_term(sort));
        assert_equivalent(&mut generator, one, Linear::of(one).to_term(sort));

        let primitive = first.clone().primitive();
        let Some((summand, coefficient)) = first.summands().first() else { continue };
        let scale = primitive.coefficient(*summand) / coefficient;
        assert!(scale > RBig::ZERO);
        assert_eq!(first.clone() * &scale, primitive);
        let coefficients = || primitive.summands().iter().map(|(_, coefficient)| coefficient);
        assert!(coefficients().all(RBig::is_int), "{primitive:?}");
        assert!(
            coefficients().fold(UBig::ZERO, |all, next| all.gcd(next.numerator())).is_one(),
            "{primitive:?}"
        );
    }
}

/// Junctions of bounds on one sum are merged, and every integer near the bounds tells if that went wrong.
#[test]
fn merged_bounds_admit_the_same_integers() {
    fn bounds(rng: &mut fastrand::Rng, x: Term, depth: u32) -> Term {
        let term = if depth == 0 {
            let scaled = Term::apply(Op::Mul, [Term::int([1, 1, 1, -1, 2, -3][rng.usize(..6)]), x]);
            Term::apply([Op::Eq, Op::Le, Op::Lt][rng.usize(..3)], [scaled, Term::int(rng.i32(-3..=3))])
        } else {
            let parts: Vec<Term> = (0..rng.usize(1..6)).map(|_| bounds(rng, x, depth - 1)).collect();
            Term::apply(if rng.bool() { Op::And } else { Op::Or }, parts)
        };
        if rng.bool() { term } else { Term::apply(Op::Not, [term]) }
    }
    for seed in seeds(1500) {
        let term = bounds(&mut fastrand::Rng::with_seed(seed), integers()[0], 1 + (seed % 2) as u32);
        let normal = term.normalised();
        for value in -5..=5 {
            let state = |_| Value::Int(value.into());
            assert_eq!(term.evaluate(&state), normal.evaluate(&state), "\n{term}\n{normal}\nat {value}");
        }
    }
}

/// Past their size limits sums, products and junctions are no longer opened, and take other paths.
#[test]
fn wide_terms_keep_their_value() {
    for seed in seeds(12) {
        let mut generator = Generator::new(seed);
        let sort = if seed % 2 == 0 { Sort::Int } else { Sort::Real };
        let mut sum = |width: i32| {
            let summand = |offset: i32| {
                let offset = Value::from_integer(offset.into(), sort).unwrap();
                let divisor = Term::apply(Op::Add, [variables(sort)[0].term(), offset.into()]);
                Term::apply(Op::Div, [generator.term(sort, 1), divisor])
            };
            Term::apply(Op::Add, (0..width).map(summand).collect::<Vec<_>>())
        };
        let (wide, middling, narrow) = (sum(130), sum(12), sum(2));
        let three: Term = Value::from_integer(3.into(), sort).unwrap().into();
        let product = Term::apply(Op::Mul, [three, middling, middling, narrow, wide]);
        let power = Term::apply(Op::Mul, [narrow; 11]);
        let difference = Term::apply(Op::Sub, [Term::apply(Op::Div, [product, three]), wide]);
        let tests: Vec<Term> =
            wide.arguments().iter().map(|part| Term::apply(Op::Le, [*part, power])).collect();
        let all = Term::apply(Op::And, tests);
        let mixed =
            Term::apply(Op::Or, [Term::apply(Op::Not, [all]), Term::apply(Op::Lt, [wide, difference])]);
        for term in [product, power, difference, mixed] {
            assert_equivalent(&mut generator, term, term.normalised());
        }
    }
}

#[test]
fn division_is_euclidean_and_total() {
    for (dividend, divisor) in
        (-9..=9_i32).flat_map(|dividend| (-4..=4).map(move |divisor| (dividend, divisor)))
    {
        let result = |op: Op| Term::simplified(op, &[Term::int(dividend), Term::int(divisor)]);
        assert_eq!(result(Op::Div), Term::int(dividend.checked_div_euclid(divisor).unwrap_or(0)));
        assert_eq!(result(Op::Rem), Term::int(dividend.checked_rem_euclid(divisor).unwrap_or(dividend)));
    }
}

#[test]
fn bit_vectors_compute_like_machine_bytes() {
    let mut rng = fastrand::Rng::with_seed(1);
    let byte = |number: u8| Term::from(Value::BitVec(8, number.into()));
    for round in 0..1000 {
        let (left, right) = (rng.u8(..), if round % 2 == 0 { rng.u8(..) } else { rng.u8(..10) });
        for (op, expected) in [
            (Op::Add, left.wrapping_add(right)),
            (Op::Sub, left.wrapping_sub(right)),
            (Op::Mul, left.wrapping_mul(right)),
            (Op::Div, left.checked_div(right).unwrap_or(0)),
            (Op::Rem, left.checked_rem(right).unwrap_or(left)),
            (Op::BvAnd, left & right),
            (Op::BvOr, left | right),
            (Op::BvXor, left ^ right),
            (Op::BvShl, left.checked_shl(right.into()).unwrap_or(0)),
            (Op::BvLshr, left.checked_shr(right.into()).unwrap_or(0)),
        ] {
            assert_eq!(
                Term::simplified(op, &[byte(left), byte(right)]),
                byte(expected),
                "{op:?} {left} {right}"
            );
        }
        assert_eq!(-byte(left), byte(left.wrapping_neg()));
        assert_eq!(Term::simplified(Op::BvNot, &[byte(left)]), byte(!left));
        assert_eq!(byte(left).less_than(byte(right)), Term::from(left < right));
    }
}

#[test]
fn reals_are_ordered_and_rounded_by_their_value() {
    let fractions = || (-7..=7_i32).flat_map(|above| (1..=4_i32).map(move |below| (above, below)));
    let real = |(above, below): (i32, i32)| Term::from(Value::Real(RBig::from(above) / RBig::from(below)));
    for one in fractions() {
        assert_eq!(
            Term::simplified(Op::ToInt, &[real(one)]).as_int(),
            Some(&IBig::from(one.0.div_euclid(one.1)))
        );
        for other in fractions() {
            assert_eq!(real(one).at_most(real(other)).is_true(), one.0 * other.1 <= other.0 * one.1);
            assert_eq!(real(one) == real(other), one.0 * other.1 == other.0 * one.1);
        }
    }
}

#[test]
fn arrays_over_finite_types_are_equal_when_their_contents_are() {
    for seed in seeds(300) {
        let mut generator = Generator::new(seed);
        for sort in array_sorts() {
            let Sort::Array(parts) = sort else { continue };
            let Some(indices) = parts.index.values(8) else { continue };
            let contents: Vec<Value> = indices.iter().map(|_| generator.value(parts.element)).collect();
            let mut build = || {
                let mut writes: Vec<_> = indices.iter().cloned().zip(contents.iter().cloned()).collect();
                generator.rng.shuffle(&mut writes);
                let start = ArrayValue::constant(parts.index, generator.value(parts.element));
                writes.into_iter().fold(start, |array, (index, element)| array.store(index, element))
            };
            let array = build();
            assert_eq!(array, build());
            assert!(indices.iter().map(|index| array.select(index)).eq(&contents));
        }
    }
}

#[test]
fn a_remainder_within_one_by_the_same_modulus_goes() {
    let [x, y, _] = integers();
    let modulo = |term: Term, modulus: i8| Term::simplified(Op::Rem, &[term, Term::int(modulus)]);
    assert_eq!(modulo(modulo(y - x, 10) + x, -10), modulo(y, 10));
    assert_ne!(modulo(modulo(y - x, 7) + x, 10), modulo(y, 10));
}
