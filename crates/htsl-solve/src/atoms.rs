//! Looking into formulas for their atoms.

use std::collections::BTreeMap;

use htsl_core::{IBig, Linear, Op, RBig, Sort, Term, Value, Var};

/// The Boolean subterms of `roots` that are no connective and no constant, those within an `ite` too.
pub fn atoms(roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut atoms = Vec::new();
    Term::walk(roots, |term| {
        let connective = match term.op() {
            Some(Op::Eq) => term.arguments()[0].sort() == Sort::Bool,
            op => matches!(op, Some(Op::Not | Op::And | Op::Or | Op::Ite)),
        };
        if term.sort() == Sort::Bool && !connective && term.as_value().is_none() {
            atoms.push(term);
        }
        !term.op().is_some_and(Op::is_binder)
    });
    atoms
}

/// The operator, the sum and the bound of a normal comparison of numbers.
pub fn comparison(atom: Term) -> Option<(Op, Term, RBig)> {
    match (atom.op()?, atom.arguments()) {
        (op @ (Op::Eq | Op::Le | Op::Lt), &[sum, bound]) if sum.sort().is_number() => {
            Some((op, sum, bound.as_value().and_then(Value::to_rational)?))
        }
        _ => None,
    }
}

/// `sum` as a term: an `int` if all its summands and numbers are integers, else a `real`.
pub fn number_term(sum: &Linear) -> Term {
    if sum.is_integral() && sum.summands().iter().all(|(summand, _)| summand.sort() == Sort::Int) {
        return sum.to_term(Sort::Int);
    }
    let real = |summand: Term| {
        if summand.sort() == Sort::Int { Term::simplified(Op::ToReal, &[summand]) } else { summand }
    };
    let summands = sum.summands().iter().map(|(summand, coefficient)| (real(*summand), coefficient.clone()));
    Linear::new(summands, sum.constant().clone()).to_term(Sort::Real)
}

/// Whether the normal term multiplies two numbers of which neither is a constant.
pub fn is_product(term: Term) -> bool {
    term.op() == Some(Op::Mul) && term.sort().is_number() && term.arguments()[0].as_value().is_none()
}

/// The least and the greatest value that the conjuncts of `formula` plainly allow each `int` variable.
pub fn constant_ranges(formula: Term) -> BTreeMap<Var, (Option<IBig>, Option<IBig>)> {
    let mut ranges: BTreeMap<Var, (Option<IBig>, Option<IBig>)> = BTreeMap::new();
    for (atom, positive) in formula.conjuncts().into_iter().map(Term::literal) {
        let Some((op, sum, bound)) = comparison(atom) else { continue };
        let Some(var) = sum.as_var().filter(|var| var.sort() == Sort::Int) else { continue };
        let (low, high) = ranges.entry(var).or_default();
        match (op, positive) {
            (Op::Le, true) => *high = Some(bound.floor()),
            (Op::Le, false) => *low = Some(bound.floor() + IBig::ONE),
            (Op::Eq, true) => (*low, *high) = (Some(bound.floor()), Some(bound.floor())),
            _ => {}
        }
    }
    ranges
}

/// Consequences of `formula` that list the values of its variables with a small range. With these to
/// split on, a solver can decide a product that has such a factor.
pub(crate) fn small_ranges(formula: Term) -> Vec<Term> {
    const MOST_VALUES: u16 = 512;
    let cases = |(var, (low, high)): (Var, (Option<IBig>, Option<IBig>))| {
        let low = low?;
        let width = u16::try_from(high? - &low).ok().filter(|width| (2..MOST_VALUES).contains(width))?;
        Some(Term::apply(
            Op::Or,
            (0..=width).map(|offset| var.term().equals(Term::int(&low + offset))).collect::<Vec<_>>(),
        ))
    };
    constant_ranges(formula).into_iter().filter_map(cases).collect()
}
