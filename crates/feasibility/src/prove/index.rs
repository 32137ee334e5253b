//! Invariants about all indices of an array.
//!
//! Such an invariant reads a variable that no link writes, the *index*, and holds whatever its value. A query
//! concludes it for an arbitrary index, and assumes it for that one and for each index that the query reads.

use htsl_core::{Op, Sort, Term, Var, VarKind};

const NAME: &str = "#index";
const MOST_INSTANCES: usize = 24;

/// The variable that stands for every index of this type.
pub fn index_variable(sort: Sort) -> Var {
    Var::of_kind(VarKind::Index, NAME, sort)
}

pub(super) fn is_index(var: Var) -> bool {
    var.kind() == VarKind::Index
}

/// The terms at which `roots` read or write an array, each once.
pub(super) fn accessed(roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut indices = Vec::new();
    Term::walk(roots, |part| {
        if matches!(part.op(), Some(Op::Select | Op::Store)) && !indices.contains(&part.arguments()[1]) {
            indices.push(part.arguments()[1]);
        }
        !part.op().is_some_and(Op::is_binder)
    });
    indices
}

/// The further values of the index at which to assume `invariant` in a query about `context`.
pub(super) fn instances(invariant: Term, context: impl FnOnce() -> Vec<Term>) -> Vec<(Var, Term)> {
    let indices: Vec<Var> = invariant.variables().into_iter().filter(|var| is_index(*var)).collect();
    if indices.is_empty() {
        return Vec::new();
    }
    let pair = |term: Term| Some((index_variable(term.sort()), term));
    let pairs = accessed(context()).into_iter().filter_map(pair);
    pairs
        .filter(|(index, term)| indices.contains(index) && index.term() != *term)
        .take(MOST_INSTANCES)
        .collect()
}
