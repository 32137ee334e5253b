//! Moves a comparison into a long `else if` chain of numbers.
//!
//! Z3 gives each `ite` of numbers a variable and two equations, and its time then grows faster than the
//! square of the chain's length. A chain of comparisons takes about linear time.

use htsl_core::{Linear, Op, Term};

use crate::atoms::comparison;

const SHORTEST_CHAIN: usize = 12;
/// Larger parts could hold chains of their own, and the cases would multiply.
const LARGEST_PART: u32 = 24;

/// A formula that is equivalent to `atom`, if that compares a long chain and little else.
pub(super) fn comparison_by_cases(atom: Term) -> Option<Term> {
    let (op, sum, _) = comparison(atom).filter(|_| atom.size() as usize > 3 * SHORTEST_CHAIN)?;
    let sum = Linear::of(sum);
    let (chain, factor) = sum.summands().iter().max_by_key(|(summand, _)| summand.size())?.clone();
    let rest = sum - Linear::new([(chain, factor.clone())], 0.into());
    if rest.summands().iter().any(|(summand, _)| summand.size() > LARGEST_PART) {
        return None;
    }
    let (mut cases, mut last) = (Vec::new(), chain);
    while let (Some(Op::Ite), &[test, then, otherwise]) = (last.op(), last.arguments()) {
        let (taken, value, next) =
            if then.size() <= otherwise.size() { (test, then, otherwise) } else { (!test, otherwise, then) };
        cases.push((taken, Some(value).filter(|value| value.size() <= LARGEST_PART)?));
        last = next;
    }
    if cases.len() < SHORTEST_CHAIN || last.size() > LARGEST_PART {
        return None;
    }
    let compare = |value: Term| {
        let side = (Linear::of(value) * &factor + rest.clone()).to_term(chain.sort());
        Term::simplified(op, &[side, atom.arguments()[1]])
    };
    Some(cases.into_iter().rev().fold(compare(last), |otherwise, (taken, value)| {
        Term::apply(Op::Ite, [taken, compare(value), otherwise])
    }))
}
