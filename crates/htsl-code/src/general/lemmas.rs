//! What an edge implies about its words anyway. The engines take their candidates from the tests that they see.

use htsl_core::{Op, Term};

use crate::automaton::Edge;

/// A formula that is true wherever the guard of `edge` is.
pub fn implied(edge: &Edge) -> Term {
    let mut lemmas: Vec<Term> = edge.guard.conjuncts().into_iter().filter_map(weak_order).collect();
    Term::walk(edge.assignments.iter().map(|(_, value)| *value).chain([edge.guard]), |term| {
        lemmas.extend(small_remainder(term));
        true
    });
    Term::and(lemmas)
}

/// `a <= b` for the test `a < b`. A loop that goes on while the second holds mostly keeps the first.
fn weak_order(test: Term) -> Option<Term> {
    let (atom, is_positive) = test.literal();
    let &[left, right] = atom.arguments() else { return None };
    if left.width().is_none() || left.as_var().is_none() || right.as_var().is_none() {
        return None;
    }
    match (atom.op()?, is_positive) {
        (Op::Lt, true) => Some(left.at_most(right)),
        (op @ (Op::Le | Op::SignedLe), false) => Some(Term::simplified(op, &[right, left])),
        _ => None,
    }
}

/// That an unsigned remainder is below its divisor. Over integers nothing else is known of it.
fn small_remainder(term: Term) -> Option<Term> {
    match (term.op()?, term.arguments()) {
        (Op::Rem, &[_, divisor]) if term.width().is_some() && divisor.as_value().is_none() => {
            Some(divisor.equals(divisor.sort().zero().into()) | term.less_than(divisor))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use htsl_core::{Sort, Value, Var};

    use super::*;

    #[test]
    fn each_lemma_follows_from_the_guard() {
        let [first, second] = ["a", "b"].map(|name| Var::new(name, Sort::BitVec(3)));
        let (a, b) = (first.term(), second.term());
        let remainder = Term::simplified(Op::Rem, &[a, b]);
        for (guard, value) in
            [(a.less_than(b), a), (!Term::simplified(Op::SignedLe, &[a, b]), a), (true.into(), remainder)]
        {
            let edge = Edge {
                source: 0,
                target: None,
                guard,
                assignments: vec![(first, value)],
                ends_step: true,
                line: 1,
            };
            let lemma = implied(&edge);
            assert!(!lemma.is_true(), "{guard}");
            for bits in 0..64_u8 {
                let state =
                    |var: Var| Value::BitVec(3, if var == first { bits / 8 } else { bits % 8 }.into());
                assert!(guard.implies(lemma).evaluate(&state).is_true(), "{lemma} at {bits}");
            }
        }
    }
}
