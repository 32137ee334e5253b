//! `and`, `or`, `xor` and `not` on words.
//!
//! A normal chain of one operator nests to the left, with its operands in order and its constant last. No operand of an
//! `xor` is a `not`.

use super::{bits, logarithm, low_bits, ones, slice, width, zeros};
use crate::{Op, Term, UBig};

/// A longer chain counts as one operand, so that a long run of operations takes linear time.
const LONGEST_OPEN_CHAIN: usize = 16;

pub(super) fn inverted(word: Term) -> Term {
    match (word.as_value(), word.op()) {
        (Some(value), _) => Op::BvNot.evaluate(1, |_| value.clone()).into(),
        (_, Some(Op::BvNot)) => word.arguments()[0],
        (_, Some(Op::BvXor)) => chain(Op::BvXor, &[word, ones(width(word))]),
        _ => Term::apply(Op::BvNot, [word]),
    }
}

/// `op`, which is `BvAnd`, `BvOr` or `BvXor`, on `words`.
pub(super) fn chain(op: Op, words: &[Term]) -> Term {
    let width = width(words[0]);
    let neutral = if op == Op::BvAnd { ones(width) } else { zeros(width) };
    let (mut operands, mut mask) = (Vec::new(), neutral);
    for &word in words {
        let is_inverted = op == Op::BvXor && word.op() == Some(Op::BvNot);
        if is_inverted {
            mask = inverted(mask);
        }
        for operand in links(op, if is_inverted { word.arguments()[0] } else { word }) {
            if operand.as_value().is_some() {
                mask = Term::simplified(op, &[mask, operand]);
            } else {
                operands.push(operand);
            }
        }
    }
    let operands = without_repetitions(op, operands);
    if op != Op::BvXor {
        let is_opposed =
            |operand: &Term| operand.op() == Some(Op::BvNot) && operands.contains(&operand.arguments()[0]);
        if mask == inverted(neutral) || operands.iter().any(is_opposed) {
            return inverted(neutral);
        }
    }
    let Some(whole) = operands.into_iter().reduce(|left, right| linked(op, left, right)) else { return mask };
    match (op, bits(mask).and_then(|mask| logarithm(&(mask + UBig::ONE)))) {
        _ if mask == neutral => whole,
        (Op::BvAnd, Some(count)) => low_bits(whole, count),
        (Op::BvXor, Some(count)) if count == width => Term::apply(Op::BvNot, [whole]),
        _ => Term::apply(op, [whole, mask]),
    }
}

/// The operands of `word` as a chain of `op`.
fn links(op: Op, word: Term) -> Vec<Term> {
    let (mut operands, mut rest) = (Vec::new(), word);
    while let (true, &[left, right]) = (rest.op() == Some(op), rest.arguments()) {
        if operands.len() == LONGEST_OPEN_CHAIN {
            return vec![word];
        }
        operands.push(right);
        rest = left;
    }
    operands.push(rest);
    operands
}

/// In order, and with a closed chain first, so that the next operation finds that as long as this one did.
fn without_repetitions(op: Op, mut operands: Vec<Term>) -> Vec<Term> {
    operands.sort_by_key(|operand| (operand.op() != Some(op), *operand));
    let mut kept: Vec<Term> = Vec::new();
    for operand in operands {
        if kept.last() != Some(&operand) {
            kept.push(operand);
        } else if op == Op::BvXor {
            kept.pop();
        }
    }
    kept
}

fn linked(op: Op, left: Term, right: Term) -> Term {
    if op != Op::BvAnd
        && let Some(whole) = slice::side_by_side(left, right)
    {
        return whole;
    }
    Term::apply(op, [left, right])
}
