//! The index at which a range with variable ends fails, and the elements of arrays that a predicate reads.

use htsl_core::{IBig, Op, Term, Value, Var};

use crate::terms::replaced;

/// A range is searched this far.
const MOST_INDICES: usize = 100_000;

/// A false part of a predicate.
pub(super) struct Part {
    /// It may read what the ranges around it bind.
    pub(super) term: Term,
    /// Each `all` around it, the outermost first, with the index at which it fails.
    pub(super) indices: Vec<(Term, IBig)>,
}

impl Part {
    /// Follows `term`, which is false in `state`, through conjunctions and ranges.
    pub(super) fn innermost(term: Term, state: &impl Fn(Var) -> Value) -> Part {
        let mut part = Part { term, indices: Vec::new() };
        loop {
            let is_false = |inner: &&Term| !part.close(**inner).evaluate(state).is_true();
            match (part.term.op(), part.term.arguments()) {
                (Some(Op::And), conjuncts) => match conjuncts.iter().find(is_false) {
                    Some(conjunct) => part.term = *conjunct,
                    None => return part,
                },
                (Some(Op::All), &[.., body]) => {
                    let Some(index) = failing_index(part.closed(), state) else { return part };
                    part.indices.push((part.term, index));
                    part.term = body;
                }
                _ => return part,
            }
        }
    }

    /// The term, with the indices put in.
    pub(super) fn closed(&self) -> Term {
        self.close(self.term)
    }

    fn close(&self, term: Term) -> Term {
        let pair = |(range, index): &(Term, IBig)| (range.arguments()[0], Term::int(index.clone()));
        replaced(term, &self.indices.iter().map(pair).collect::<Vec<_>>())
    }
}

fn failing_index(range: Term, state: &impl Fn(Var) -> Value) -> Option<IBig> {
    let &[bound, low, high, body] = range.arguments() else { return None };
    let [low, high] = [low, high].map(|end| end.evaluate(state));
    let (low, high) = (low.as_int()?, high.as_int()?);
    // Each try makes a term that lasts, so the range is halved and not walked.
    let holds_up_to = |last: &IBig| {
        Term::apply(Op::All, [bound, Term::int(low.clone()), Term::int(last.clone()), body])
            .evaluate(state)
            .is_true()
    };
    let (mut good, mut bad) = (low - 1, high.clone().min(low + MOST_INDICES));
    if holds_up_to(&bad) {
        return None;
    }
    while &bad - &good > IBig::ONE {
        let middle = &good + (&bad - &good) / 2;
        if holds_up_to(&middle) { good = middle } else { bad = middle }
    }
    Some(bad)
}

/// Each array that `term` reads in `state`, with the indices. There are none where it is read in some other way too.
pub(super) fn read_by(term: Term, state: &impl Fn(Var) -> Value) -> Vec<(Var, Vec<Value>)> {
    let mut reads = Vec::new();
    let mut pending = vec![term];
    while !pending.is_empty() {
        Term::walk(std::mem::take(&mut pending), |part| {
            let (mut array, mut indices) = (part, Vec::new());
            while let (Some(Op::Select), &[inner, index], true) =
                (array.op(), array.arguments(), part.is_closed())
            {
                indices.insert(0, index);
                array = inner;
            }
            let Some(var) = array.as_var() else { return true };
            reads.push((var, indices.iter().map(|index| index.evaluate(state)).collect::<Vec<_>>()));
            pending.extend(indices);
            false
        });
    }
    let whole: Vec<Var> =
        reads.iter().filter(|(_, indices)| indices.is_empty()).map(|(var, _)| *var).collect();
    reads.retain(|(var, _)| !whole.contains(var));
    reads
}
