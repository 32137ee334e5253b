//! The operators on words mean what machine arithmetic does, and their normal form keeps that meaning.

use fastrand::Rng;
use htsl_core::{Op, Sort, Term, Value, Var};

use super::random::Generator;
use super::{assert_equivalent, seeds};

fn variable(name: &str, width: u16) -> Term {
    Var::new(name, Sort::BitVec(width)).term()
}

fn constant(width: u16, number: i64) -> Term {
    Value::from_integer(number.into(), Sort::BitVec(width)).unwrap().into()
}

fn on(op: Op, left: Term, right: Term) -> Term {
    Term::apply(op, [left, right])
}

/// `word op number`
fn by(op: Op, word: Term, number: i64) -> Term {
    on(op, word, constant(word.width().unwrap(), number))
}

#[test]
fn signed_operators_agree_with_the_machine() {
    let numbers = [i8::MIN, -127, -7, -2, -1, 0, 1, 2, 7, 8, 9, 127];
    for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
        let [left, right] = [a, b].map(|number| constant(8, number.into()));
        let byte = |number: i8| constant(8, number.into());
        let pairs = [
            (on(Op::SignedDiv, left, right), byte(if b == 0 { 0 } else { a.wrapping_div(b) })),
            (on(Op::SignedRem, left, right), byte(if b == 0 { a } else { a.wrapping_rem(b) })),
            (on(Op::BvAshr, left, right), byte(a >> b.cast_unsigned().min(7))),
            (on(Op::SignedLe, left, right), (a <= b).into()),
            (
                on(Op::Concat, left, right),
                constant(16, i16::from_be_bytes([a, b].map(i8::cast_unsigned)).into()),
            ),
            (left.extract(2, 3), constant(3, (a >> 2).into())),
            (left.zero_extend(16), constant(16, a.cast_unsigned().into())),
            (left.sign_extend(16), constant(16, a.into())),
            (left.to_signed(), Term::int(a)),
        ];
        for (term, expected) in pairs {
            assert_eq!(Term::from(term.evaluate(&|_| unreachable!())), expected, "{term}");
        }
    }
}

/// A raw term over two variables of each width, with the constants and the repetitions that the rules look for.
fn word(random: &mut Rng, width: u16, depth: u32) -> Term {
    const SAME_WIDTH: [Op; 13] = [
        Op::Add,
        Op::Sub,
        Op::Mul,
        Op::Div,
        Op::Rem,
        Op::SignedDiv,
        Op::SignedRem,
        Op::BvAnd,
        Op::BvOr,
        Op::BvXor,
        Op::BvShl,
        Op::BvLshr,
        Op::BvAshr,
    ];
    let leaf = |random: &mut Rng| match random.u8(..6) {
        0 => constant(width, random.i64(-2..5)),
        1 => constant(width, (1 << random.u16(..width)) - random.i64(..=1).rem_euclid(2)),
        choice => variable(&format!("{}{width}", ["x", "y"][usize::from(choice % 2)]), width),
    };
    let Some(depth) = depth.checked_sub(1) else { return leaf(random) };
    let (less, more) = (random.u16(1..=width), random.u16(width..=width.max(12)));
    match random.u8(..16) {
        0 => Term::apply([Op::Neg, Op::BvNot][random.usize(..2)], [word(random, width, depth)]),
        1 | 2 => word(random, more, depth).extract(random.u16(..=more - width), width),
        3 => word(random, less, depth).zero_extend(width),
        4 => word(random, less, depth).sign_extend(width),
        5 if less < width => on(Op::Concat, word(random, width - less, depth), word(random, less, depth)),
        6 if less < width => {
            let (whole, low) = (word(random, more, depth), random.u16(..=more - width));
            on(Op::Concat, whole.extract(low + less, width - less), whole.extract(low, less))
        }
        7 if less < width => {
            let high = by(Op::BvShl, word(random, width, depth), less.into());
            on([Op::BvOr, Op::BvXor][random.usize(..2)], high, word(random, less, depth).zero_extend(width))
        }
        8 => {
            let from = if random.bool() { less } else { more };
            let inner = word(random, from, depth);
            let number = if random.bool() { inner } else { Term::apply(Op::Unsigned, [inner]) };
            on(Op::ToBits, number, constant(width, 0))
        }
        9 => Term::apply(Op::Ite, [comparison(random, depth), word(random, width, depth), leaf(random)]),
        _ => {
            let right = if random.bool() { leaf(random) } else { word(random, width, depth) };
            on(SAME_WIDTH[random.usize(..SAME_WIDTH.len())], word(random, width, depth), right)
        }
    }
}

fn comparison(random: &mut Rng, depth: u32) -> Term {
    let (op, width) = ([Op::Eq, Op::Eq, Op::Le, Op::Lt, Op::SignedLe][random.usize(..5)], random.u16(1..5));
    on(op, word(random, width, depth), word(random, width, depth))
}

#[test]
fn the_normal_form_keeps_the_value() {
    for seed in seeds(6000) {
        let mut generator = Generator::new(seed);
        let (width, depth) = (generator.rng.u16(1..=8), 1 + (seed % 4) as u32);
        let raw = if seed % 5 == 0 {
            comparison(&mut generator.rng, depth)
        } else {
            word(&mut generator.rng, width, depth)
        };
        assert_equivalent(&mut generator, raw, raw.normalised());
        if let Some(op) = raw.op() {
            assert_equivalent(&mut generator, raw, Term::simplified(op, raw.arguments()));
        }
    }
}

#[test]
fn a_printed_word_reads_back_with_its_value() {
    let declarations: String =
        (1..=12).map(|width| format!("cell x{width}, y{width}: bv{width}; ")).collect();
    let mut read = 0;
    for seed in seeds(400) {
        let mut generator = Generator::new(seed);
        let term = word(&mut generator.rng, 8, 2).normalised();
        let text = term.to_string();
        // No literal shows its width, so a term cannot be read back where that is all that would tell it.
        let mut hides_width = false;
        Term::walk([term], |part| {
            let constants = part.arguments().iter().filter(|each| each.as_value().is_some()).count();
            hides_width |= constants > 0 && matches!(part.op(), Some(Op::Concat | Op::Ite));
            true
        });
        if !hides_width {
            assert_equivalent(&mut generator, term, super::display::read(&declarations, term.sort(), &text));
            read += 1;
        }
    }
    assert!(read > 200, "{read}");
}

#[test]
fn two_spellings_of_one_computation_are_one_term() {
    let [a, b, c] = ["a", "b", "c"].map(|name| variable(name, 32));
    let [p, q] = ["p", "q"].map(|name| variable(name, 8));
    let bytes = |word: Term| {
        (0..3).rev().fold(word.extract(24, 8), |high, byte| on(Op::Concat, high, word.extract(8 * byte, 8)))
    };
    let (sum, wide) = (on(Op::Add, a, b), |byte: Term| byte.zero_extend(32));
    let pairs = [
        (on(Op::Add, sum, c), on(Op::Add, on(Op::Add, c, a), b)),
        (on(Op::Sub, sum, b), a),
        (by(Op::Sub, a, 1), by(Op::Add, a, -1)),
        (by(Op::Mul, a, 9), on(Op::Add, by(Op::BvShl, a, 3), a)),
        (by(Op::Mul, by(Op::BvShl, a, 31), 2), constant(32, 0)),
        (on(Op::Mul, on(Op::Mul, a, b), c), on(Op::Mul, c, on(Op::Mul, b, a))),
        (on(Op::BvXor, on(Op::BvXor, a, b), on(Op::BvXor, c, a)), on(Op::BvXor, c, b)),
        (by(Op::BvXor, a, -1), Term::apply(Op::BvNot, [a])),
        (by(Op::BvOr, by(Op::BvAnd, a, -1), 0), a),
        (by(Op::Rem, a, 256), by(Op::BvAnd, a, 255)),
        (by(Op::BvAnd, a, 255), wide(a.extract(0, 8))),
        (by(Op::Div, a, 16), by(Op::BvLshr, by(Op::BvLshr, a, 1), 3)),
        (by(Op::BvLshr, a, 8).extract(0, 8), a.extract(8, 8)),
        (by(Op::BvAshr, p.sign_extend(32), 9), by(Op::BvAshr, p, 7).sign_extend(32)),
        (by(Op::SignedDiv, a, -1), Term::apply(Op::Neg, [a])),
        (p.zero_extend(16).sign_extend(32), wide(p)),
        (on(Op::Concat, p, q).extract(8, 8), p),
        (on(Op::Add, wide(p), q.sign_extend(32)).extract(0, 8), on(Op::Add, q, p)),
        (on(Op::BvOr, by(Op::BvShl, p.zero_extend(16), 8), q.zero_extend(16)), on(Op::Concat, p, q)),
        (
            on(Op::BvOr, by(Op::BvShl, sum, 7), by(Op::BvLshr, sum, 25)),
            on(Op::Concat, sum.extract(0, 25), sum.extract(25, 7)),
        ),
        (bytes(sum), sum),
        (bytes(wide(p)), wide(p)),
        (bytes(p.sign_extend(32)), p.sign_extend(32)),
        (bytes(on(Op::Mul, wide(p), wide(q))), on(Op::Mul, wide(p), wide(q))),
        (on(Op::Eq, by(Op::Add, a, 1), by(Op::Add, b, 1)), on(Op::Eq, a, b)),
        (on(Op::Eq, by(Op::Add, a, 1), a), false.into()),
    ];
    for (one, other) in pairs {
        assert_eq!(one.normalised(), other.normalised(), "{one} and {other}");
    }
}

#[test]
fn long_runs_of_operations_keep_their_value() {
    for op in [Op::Add, Op::Mul, Op::BvXor, Op::BvAnd] {
        let parts = (0..3_000).map(|number| variable(&format!("v{}", number % 1_100), 16));
        let raw = parts.reduce(|left, right| on(op, left, right)).unwrap();
        assert_equivalent(&mut Generator::new(0), raw, raw.normalised());
    }
}
