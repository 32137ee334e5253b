//! What a solver needs to know of the sums in an obligation.
//!
//! Nothing here is trusted. A fact is either an instance of a sum's definition, or has an obligation of its own.

use htsl_core::{IBig, Linear, Op, Sort, Term, Var, VarKind};
use indexmap::IndexSet;

use crate::terms::replaced;

const MOST_SUMS: usize = 600;
/// A sum up to `n + k` is unfolded down to `n - 1` for a `k` up to this.
const MOST_UNFOLDED: i8 = 4;

#[derive(Default)]
pub(super) struct Facts {
    /// The sums that equal their last summand plus the sum of the others.
    pub(super) unfolded: IndexSet<Term>,
    pub(super) lemmas: Vec<Lemma>,
}

/// An equation that holds for every [`upper_end`], by induction from below `low`. It is needed at `high`.
pub(super) struct Lemma {
    pub(super) equation: Term,
    pub(super) low: Term,
    pub(super) high: Term,
}

pub(super) fn upper_end() -> Var {
    Var::of_kind(VarKind::Unknown, "upper_end", Sort::Int)
}

impl Facts {
    /// The facts about the sums in `terms`, and about those that these facts bring in.
    pub(super) fn about(terms: &[Term]) -> Facts {
        let mut facts = Facts { unfolded: closed_sums(terms), lemmas: Vec::new() };
        let mut next = 0;
        while next < facts.unfolded.len().min(MOST_SUMS) {
            let related = facts.relate(facts.unfolded[next]);
            facts.unfolded.extend(closed_sums(&related));
            next += 1;
        }
        facts
    }

    /// Adds the lemma that leads from `sum` to simpler sums, and gives terms that hold those.
    fn relate(&mut self, sum: Term) -> Vec<Term> {
        let &[bound, low, high, body] = sum.arguments() else { return Vec::new() };
        let up_to = |high: Term, body: Term| Term::apply(Op::Sum, [bound, low, high, body]);
        let mut related = vec![replaced(body, &[(bound, high)])];
        let (first, last) = (low.normalised(), high.normalised());
        let peels = match (first.as_int(), last.as_int()) {
            (Some(first), Some(last)) => first <= last && last - first < IBig::from(MOST_SUMS / 2),
            (None, Some(_)) => false,
            (_, None) => (0..=MOST_UNFOLDED).any(|offset| *Linear::of(last).constant() == offset.into()),
        };
        if peels {
            related.push(up_to(last - Term::int(1), body));
        }
        let end = upper_end().term();
        let reading = |array: Term, other: Term| {
            let read = |array: Term| Term::apply(Op::Select, [array, bound]);
            replaced(body, &[(read(array), read(other))])
        };
        let simpler = if body.normalised() != body {
            up_to(end, body).normalised()
        } else {
            let Some(array) = changed_array(bound, body) else { return related };
            match (array.op(), array.arguments()) {
                // The two bodies agree at every other index.
                (Some(Op::Store), &[inner, index, _]) => {
                    let before = reading(array, inner);
                    let change = [body, before].map(|body| replaced(body, &[(bound, index)]));
                    let zero = Term::from(sum.sort().zero());
                    let change =
                        Term::apply(Op::Ite, [index.within(low, end), Term::apply(Op::Sub, change), zero]);
                    Term::apply(Op::Add, [up_to(end, before), change])
                }
                (_, branches) => {
                    related.extend(branches[1..].iter().map(|branch| up_to(high, reading(array, *branch))));
                    return related;
                }
            }
        };
        self.lemmas.push(Lemma { equation: Term::apply(Op::Eq, [up_to(end, body), simpler]), low, high });
        related.push(replaced(simpler, &[(end, high)]));
        related
    }
}

/// The sums in `terms` that depend on no binder around them.
pub(super) fn closed_sums(terms: &[Term]) -> IndexSet<Term> {
    let mut sums = IndexSet::new();
    Term::walk(terms.iter().copied(), |part| {
        if part.op() == Some(Op::Sum) && part.is_closed() {
            sums.insert(part);
        }
        true
    });
    sums
}

/// A `store` or an `ite` that `body` reads at `bound`, unless a further binder is in the way.
fn changed_array(bound: Term, body: Term) -> Option<Term> {
    let (mut found, mut is_nested) = (None, false);
    Term::walk([body], |part| {
        is_nested |= !part.is_closed() && part.op().is_some_and(Op::is_binder);
        if let (Some(Op::Select), &[array, index]) = (part.op(), part.arguments())
            && index == bound
            && array.is_closed()
            && matches!(array.op(), Some(Op::Store | Op::Ite))
        {
            found = found.or(Some(array));
        }
        !part.is_closed()
    });
    if is_nested { None } else { found }
}
