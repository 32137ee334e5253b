//! A transition in one case.

use htsl_core::{Op, Substitution, Term};
use progaut::symbolic::Transition;

/// `transition` where `case` holds, with the values put in that `case` leaves its variables.
pub(crate) fn specialised(transition: &Transition, case: Term) -> Transition {
    let fixed = |part: Term| match (part.literal(), part.arguments()) {
        ((atom, truth), _) if atom.as_var().is_some() => Some((atom.as_var()?, truth.into())),
        ((atom, true), &[left, right]) if atom.op() == Some(Op::Eq) => {
            Some((left.as_var()?, Term::from(right.as_value()?.clone())))
        }
        _ => None,
    };
    let mut known: Substitution = case.conjuncts().into_iter().filter_map(fixed).collect();
    transition.rewritten(case & known.apply(transition.guard()), |value| known.apply(value))
}
