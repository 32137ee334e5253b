//! The built-in functions, found again in the terms that they are written with.

use crate::{IBig, Op, Sort, Term, Value};

/// The function and its arguments, if the `ite` term stands for `abs`, `min`, `max` or `to_signed`.
pub fn as_function(ite: Term) -> Option<(&'static str, Vec<Term>)> {
    let &[test, then, otherwise] = ite.arguments() else { return None };
    let (Op::Le | Op::Lt, &[lesser, greater]) = (test.op()?, test.arguments()) else { return None };
    let negates = then.op() == Some(Op::Neg) && then.arguments() == [lesser];
    if negates && otherwise == lesser && greater.as_value() == Some(&greater.sort().zero()) {
        Some(("abs", vec![lesser]))
    } else if (then, otherwise) == (lesser, greater) {
        Some(("min", vec![lesser, greater]))
    } else if (then, otherwise) == (greater, lesser) {
        Some(("max", vec![lesser, greater]))
    } else if greater.width().is_some() && otherwise.op() == Some(Op::Unsigned) && greater.to_signed() == ite
    {
        Some(("to_signed", vec![greater]))
    } else {
        None
    }
}

/// An `Extract`, a `Concat` or an extension, with operators at its top that the language has a function for.
pub fn with_shifts(term: Term) -> Term {
    let (word, width) = (term.arguments()[0], term.width().unwrap_or(1));
    let resized = |number: Term| {
        if number.sort() == term.sort() {
            number
        } else {
            Term::apply(Op::ToBits, [number, term.sort().zero().into()])
        }
    };
    let by = |op: Op, word: Term, number: IBig| {
        let constant = Value::from_integer(number, word.sort()).unwrap_or_else(|| Sort::Int.zero());
        Term::apply(op, [word, constant.into()])
    };
    // An extension of the top or the bottom of a word, back to that word's width.
    let part =
        word.as_extract().filter(|(whole, _)| whole.sort() == term.sort() && word.sort() != term.sort());
    let is_top = |low: u16| word.width() == Some(width - low);
    match (term.op(), part, term.as_extract()) {
        (_, _, Some((_, 0))) => resized(word),
        (_, _, Some((_, low))) => resized(by(Op::BvLshr, word, low.into())),
        (Some(Op::ZeroExtend), Some((whole, 0)), _) => {
            by(Op::Rem, whole, IBig::ONE << usize::from(word.width().unwrap_or(1)))
        }
        (Some(Op::ZeroExtend), Some((whole, low)), _) if is_top(low) => by(Op::BvLshr, whole, low.into()),
        (Some(Op::SignExtend), Some((whole, low)), _) if is_top(low) => by(Op::BvAshr, whole, low.into()),
        (Some(Op::SignExtend), ..) => resized(word.to_signed()),
        (Some(Op::Concat), ..) => {
            let low = term.arguments()[1];
            Term::apply(
                Op::BvOr,
                [by(Op::BvShl, resized(word), low.width().unwrap_or(1).into()), resized(low)],
            )
        }
        _ => resized(word),
    }
}
