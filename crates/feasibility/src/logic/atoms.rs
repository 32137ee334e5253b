//! Looking into formulas for their atoms.

use htsl_syntax::{Linear, Op, RBig, Sort, Term, Value};

/// The Boolean subterms of `roots` that are no connective and no constant, those within an `ite` too.
pub(crate) fn atoms(roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut atoms = Vec::new();
    Term::walk(roots, |term| {
        let connective = match term.op() {
            Some(Op::Eq) => term.arguments()[0].sort() == Sort::Bool,
            op => matches!(op, Some(Op::Not | Op::And | Op::Or | Op::Ite)),
        };
        if term.sort() == Sort::Bool && !connective && term.as_value().is_none() {
            atoms.push(term);
        }
        true
    });
    atoms
}

/// The operator, the sum and the bound of a normal comparison of numbers.
pub(crate) fn comparison(atom: Term) -> Option<(Op, Term, RBig)> {
    match (atom.op()?, atom.arguments()) {
        (op @ (Op::Eq | Op::Le | Op::Lt), &[sum, bound]) if sum.sort().is_number() => {
            Some((op, sum, bound.as_value().and_then(Value::to_rational)?))
        }
        _ => None,
    }
}

/// `sum` as a term: an `int` if all its summands and numbers are integers, else a `real`.
pub(crate) fn number_term(sum: &Linear) -> Term {
    if sum.is_integral() && sum.summands().iter().all(|(summand, _)| summand.sort() == Sort::Int) {
        return sum.to_term(Sort::Int);
    }
    let real = |summand: Term| {
        if summand.sort() == Sort::Int { Term::simplified(Op::ToReal, &[summand]) } else { summand }
    };
    let summands = sum.summands().iter().map(|(summand, coefficient)| (real(*summand), coefficient.clone()));
    Linear::new(summands, sum.constant().clone()).to_term(Sort::Real)
}
