//! What Z3 is slow to find out about a remainder by a variable.

use htsl_core::{Op, Sort, Term};

/// A formula about `term` that is true in every state, if it is such a remainder. For bit-vectors, it and the
/// quotient give the dividend back. For integers, it is linear where the dividend is near the divisor.
pub(super) fn division_law(term: Term) -> Option<Term> {
    let (Some(Op::Rem), &[dividend, divisor]) = (term.op(), term.arguments()) else { return None };
    divisor.as_value().is_none().then_some(())?;
    if term.sort() != Sort::Int {
        return Some((Term::simplified(Op::Div, &[dividend, divisor]) * divisor + term).equals(dividend));
    }
    let with_quotient = |quotient: i8| {
        let rest = dividend - divisor * Term::int(quotient);
        (Term::int(0).at_most(rest) & rest.less_than(divisor)).implies(term.equals(rest))
    };
    Some(Term::and([-1, 0, 1].map(with_quotient)))
}
