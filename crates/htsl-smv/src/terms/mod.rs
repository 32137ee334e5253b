//! Builds core terms. Constants are folded, and all else stays as the model has it: that is quick, and keeps
//! a guard before what it guards.

pub mod intervals;
pub mod set;
pub mod word;

use htsl_core::{Op, Sort, Term, Var, with_stack};
use rustc_hash::FxHashMap;

/// `op` on `arguments`, or its value if they are constants.
pub fn apply<const N: usize>(op: Op, arguments: [Term; N]) -> Term {
    folded(op, &arguments)
}

pub fn folded(op: Op, arguments: &[Term]) -> Term {
    if arguments.iter().all(|argument| argument.as_value().is_some()) {
        Term::simplified(op, arguments)
    } else {
        Term::apply(op, arguments)
    }
}

pub fn and(terms: impl IntoIterator<Item = Term>) -> Term {
    junction(Op::And, terms)
}

pub fn or(terms: impl IntoIterator<Item = Term>) -> Term {
    junction(Op::Or, terms)
}

fn junction(op: Op, terms: impl IntoIterator<Item = Term>) -> Term {
    let neutral = Term::from(op == Op::And);
    let parts: Vec<Term> = terms.into_iter().filter(|term| *term != neutral).collect();
    match parts[..] {
        [] => neutral,
        [only] => only,
        _ if parts.iter().any(|part| part.as_value().is_some()) => !neutral,
        _ => Term::apply(op, parts),
    }
}

pub fn ite(test: Term, then: Term, otherwise: Term) -> Term {
    match () {
        _ if test.is_true() || then == otherwise => then,
        _ if test.is_false() => otherwise,
        _ if then.is_true() && otherwise.is_false() => test,
        _ if then.is_false() && otherwise.is_true() => !test,
        _ => Term::apply(Op::Ite, [test, then, otherwise]),
    }
}

/// The result of the first arm whose test is true.
pub fn first_of(arms: impl DoubleEndedIterator<Item = (Term, Term)>, otherwise: Term) -> Term {
    arms.rev().fold(otherwise, |rest, (test, result)| ite(test, result, rest))
}

pub fn equal(left: Term, right: Term) -> Term {
    match (left.as_value(), right.as_value()) {
        _ if left == right => true.into(),
        (Some(_), None) => equal(right, left),
        (None, Some(value)) if left.sort() == Sort::Bool => left.signed(value.is_true()),
        _ => apply(Op::Eq, [left, right]),
    }
}

pub fn at_most(left: Term, right: Term) -> Term {
    apply(Op::Le, [left, right])
}

pub fn less(left: Term, right: Term) -> Term {
    apply(Op::Lt, [left, right])
}

pub fn zero(sort: Sort) -> Term {
    sort.zero().into()
}

/// Puts other variables in the place of a term's own, and changes nothing else.
#[derive(Default)]
pub struct Renaming(FxHashMap<Term, Term>);

impl Renaming {
    /// `rename` must be the same in each call.
    pub fn apply(&mut self, term: Term, rename: &impl Fn(Var) -> Var) -> Term {
        let Some(op) = term.op() else { return term.as_var().map_or(term, |var| rename(var).term()) };
        if let Some(known) = self.0.get(&term) {
            return *known;
        }
        let arguments = term.arguments().iter();
        let arguments: Vec<Term> = with_stack(|| arguments.map(|each| self.apply(*each, rename)).collect());
        *self.0.entry(term).or_insert(Term::apply(op, arguments))
    }
}
