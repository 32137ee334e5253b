//! Extraction, concatenation and extension.
//!
//! A normal `Concat` nests to the right, starts with no extension and no zeros, and has no two neighbours that are one
//! word. A normal `Extract` is of no `Extract`, `Concat` or extension.

use super::sum::WordSum;
use super::{bits, constant, width, zeros};
use crate::{IBig, Op, Term, with_stack};

/// A larger computation is not tried at a smaller width.
const LARGEST_NARROWED: u32 = 64;

/// `count` bits of `word` from the bit `low` up.
pub(super) fn extract(word: Term, low: u16, count: u16) -> Term {
    if count == width(word) {
        return word;
    }
    if let Some(number) = bits(word) {
        return constant(count, (number >> usize::from(low)).into());
    }
    if let Some((whole, offset)) = word.as_extract() {
        return with_stack(|| extract(whole, offset + low, count));
    }
    if let Some((high, lower)) = halves(word) {
        let border = width(lower);
        return with_stack(|| {
            if low + count <= border {
                extract(lower, low, count)
            } else if low >= border {
                extract(high, low - border, count)
            } else {
                concatenate(extract(high, 0, low + count - border), extract(lower, low, border - low))
            }
        });
    }
    match (word.op(), word.arguments()) {
        (Some(Op::SignExtend), &[inner, _]) => {
            let low = low.min(width(inner) - 1);
            with_stack(|| sign_extend(extract(inner, low, count.min(width(inner) - low)), count))
        }
        (Some(Op::ToBits), &[number, _]) if low == 0 => Term::simplified(Op::ToBits, &[number, zeros(count)]),
        // C computes on small types at the width of `int`, and cuts the result back.
        (Some(op), parts) if low == 0 && word.size() <= LARGEST_NARROWED && is_made_of_extensions(word) => {
            Term::simplified(op, &parts.iter().map(|part| extract(*part, 0, count)).collect::<Vec<Term>>())
        }
        _ => word.extract(low, count),
    }
}

/// Whether `word` is computed from extensions and constants, by operators whose low bits depend on low bits alone.
fn is_made_of_extensions(word: Term) -> bool {
    let is_narrowed = |part: &Term| {
        bits(*part).is_some()
            || matches!(part.op(), Some(Op::ZeroExtend | Op::SignExtend))
            || is_made_of_extensions(*part)
    };
    matches!(word.op(), Some(Op::Add | Op::Neg | Op::Mul | Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvNot))
        && word.arguments().iter().all(is_narrowed)
}

/// The high and the low part of a `Concat` or a `ZeroExtend`.
fn halves(word: Term) -> Option<(Term, Term)> {
    match (word.op()?, word.arguments()) {
        (Op::Concat, &[high, low]) => Some((high, low)),
        (Op::ZeroExtend, &[low, _]) if width(low) < width(word) => {
            Some((zeros(width(word) - width(low)), low))
        }
        _ => None,
    }
}

pub(super) fn zero_extend(word: Term, to: u16) -> Term {
    if to == width(word) {
        return word;
    }
    match (bits(word), word.op()) {
        (Some(number), _) => constant(to, number.clone().into()),
        (_, Some(Op::ZeroExtend)) => word.arguments()[0].zero_extend(to),
        _ => word.zero_extend(to),
    }
}

pub(super) fn sign_extend(word: Term, to: u16) -> Term {
    if to == width(word) {
        return word;
    }
    match (word.as_value(), word.op(), word.arguments()) {
        (Some(value), ..) => constant(to, super::signed(value)),
        (_, Some(Op::SignExtend), &[inner, _]) => inner.sign_extend(to),
        (_, Some(Op::ZeroExtend), &[inner, _]) if width(inner) < width(word) => inner.zero_extend(to),
        _ => word.sign_extend(to),
    }
}

pub(super) fn concatenate(high: Term, low: Term) -> Term {
    let total = width(high) + width(low);
    if high == zeros(width(high)) {
        return zero_extend(low, total);
    }
    with_stack(|| match (high.op(), high.arguments()) {
        (Some(Op::ZeroExtend), &[inner, _]) => zero_extend(concatenate(inner, low), total),
        (Some(Op::SignExtend), &[inner, _]) => sign_extend(concatenate(inner, low), total),
        (Some(Op::Concat), &[highest, middle]) => concatenate(highest, concatenate(middle, low)),
        _ => {
            if let Some(whole) = joined(high, low) {
                return whole;
            }
            let Some((next, rest)) = halves(low) else { return Term::apply(Op::Concat, [high, low]) };
            match joined(high, next) {
                Some(upper) => concatenate(upper, rest),
                None => Term::apply(Op::Concat, [high, Term::apply(Op::Concat, [next, rest])]),
            }
        }
    })
}

/// The one word that `high` and `low` are when they stand side by side, if there is one.
fn joined(high: Term, low: Term) -> Option<Term> {
    let (low_width, total) = (width(low), width(high) + width(low));
    if let (Some(high), Some(low)) = (bits(high), bits(low)) {
        return Some(constant(total, IBig::from((high << usize::from(low_width)) | low)));
    }
    if let Some((whole, offset)) = high.as_extract()
        && offset >= low_width
        && extract(whole, offset - low_width, low_width) == low
    {
        return Some(extract(whole, offset - low_width, total));
    }
    if width(high) == 1 && high == extract(low, low_width - 1, 1) {
        Some(sign_extend(low, total))
    } else {
        None
    }
}

/// The `or` of two words as a concatenation, if one has zeros below some bit and the other from that bit up.
pub(super) fn side_by_side(one: Term, other: Term) -> Option<Term> {
    for (upper, lower) in [(one, other), (other, one)] {
        let (Some(Op::ZeroExtend), &[low, _]) = (lower.op(), lower.arguments()) else { continue };
        let Some((count, high)) = WordSum::of(upper).without_low_zeros() else { continue };
        if count >= width(low) {
            return Some(concatenate(
                extract(high.to_term(), 0, width(upper) - count),
                zero_extend(low, count),
            ));
        }
    }
    None
}
