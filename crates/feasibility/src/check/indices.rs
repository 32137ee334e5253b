//! Invariants about all indices of arrays.
//!
//! Such an invariant reads *index variables*, which no link writes, and holds whatever their values. A query
//! concludes it for arbitrary values, and assumes it for those and for the terms at which the query reads the same
//! arrays. So no query has a quantifier. Any choice of instances is sound; too few only cost the proof.

use std::collections::BTreeMap;

use htsl_core::{Op, Sort, Substitution, Term, Var, VarKind};
use rustc_hash::FxHashSet;

/// No lemma is assumed at more tuples of indices than this.
const MOST_INSTANCES: usize = 2_000;

/// The variable that stands for every index of this type. Its copies do so too, each by itself.
pub fn index_variable(sort: Sort) -> Var {
    Var::of_kind(VarKind::Index, "#index", sort)
}

pub(crate) fn is_index(var: Var) -> bool {
    var.kind() == VarKind::Index
}

/// The index variables of `term`, in order.
pub(crate) fn indices_of(term: Term) -> Vec<Var> {
    let mut indices = term.variables();
    indices.retain(|var| is_index(*var));
    indices.sort();
    indices
}

/// A read or a write of an array.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    pub(crate) array: Var,
    /// How many indices come before this one, in an array of arrays.
    pub(crate) dimension: usize,
    pub(crate) index: Term,
}

/// The accesses in `roots` outside any binder, each once.
pub(crate) fn accesses(roots: impl IntoIterator<Item = Term>) -> Vec<Access> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    Term::walk(roots, |part| {
        if let (Some(Op::Select | Op::Store), &[array, index, ..]) = (part.op(), part.arguments()) {
            let mut pending = vec![(array, 0)];
            while let Some((array, dimension)) = pending.pop() {
                match (array.as_var(), array.op(), array.arguments()) {
                    _ if !seen.insert((array, dimension, index)) => {}
                    (Some(array), ..) => found.push(Access { array, dimension, index }),
                    (_, Some(Op::Select), &[outer, _]) => pending.push((outer, dimension + 1)),
                    (_, Some(Op::Store), &[inner, ..]) => pending.push((inner, dimension)),
                    (_, Some(Op::Ite), &[_, one, other]) => {
                        pending.extend([(one, dimension), (other, dimension)])
                    }
                    _ => {}
                }
            }
        }
        !part.op().is_some_and(Op::is_binder)
    });
    found
}

/// For each index variable of `lemma`, the terms with which it reads an array where `context` does.
pub(crate) fn candidates(lemma: Term, context: &[Access]) -> Vec<(Var, Vec<Term>)> {
    let (own, mut all) = (accesses([lemma]), Vec::new());
    for index in indices_of(lemma) {
        let mut terms = vec![index.term()];
        for pattern in own.iter().filter(|pattern| pattern.index.mentions(index)) {
            let same = |other: &&Access| (other.array, other.dimension) == (pattern.array, pattern.dimension);
            let matching = context.iter().filter(same).map(|other| other.index);
            if pattern.index == index.term() {
                terms.extend(matching);
            } else if [index.sort(), pattern.index.sort()] == [Sort::Int; 2] {
                let offset = pattern.index - index.term();
                if indices_of(offset).is_empty() {
                    terms.extend(matching.map(|term| term - offset));
                }
            }
        }
        let mut seen = FxHashSet::default();
        terms.retain(|term| seen.insert(*term));
        all.push((index, terms));
    }
    all
}

/// The ways to take one candidate for each variable, as far as their number allows.
pub(crate) fn tuples<T: Clone>(candidates: &[(Var, Vec<T>)]) -> Vec<Vec<(Var, T)>> {
    let mut tuples = vec![Vec::new()];
    for (index, own) in candidates {
        let extended = own.iter().flat_map(|value| {
            tuples.iter().map(move |tuple| [&tuple[..], &[(*index, value.clone())]].concat())
        });
        tuples = extended.take(MOST_INSTANCES).collect();
    }
    tuples
}

/// The conjuncts of `invariant` that speak of indices, joined by the variables that they have.
pub(super) fn by_indices(invariant: Term) -> BTreeMap<Vec<Var>, Term> {
    let mut groups: BTreeMap<Vec<Var>, Vec<Term>> = BTreeMap::new();
    if !indices_of(invariant).is_empty() {
        for part in invariant.conjuncts() {
            groups.entry(indices_of(part)).or_default().push(part);
        }
    }
    groups.remove(&Vec::new());
    groups.into_iter().map(|(indices, parts)| (indices, Term::and(parts))).collect()
}

pub(crate) fn instance(lemma: Term, tuple: &[(Var, Term)]) -> Term {
    Substitution::from_iter(tuple.iter().copied()).apply(lemma)
}

/// The conjuncts of `invariant` that speak of no index.
pub(crate) fn without_indices(invariant: Term) -> Term {
    if indices_of(invariant).is_empty() {
        return invariant;
    }
    Term::and(invariant.conjuncts().into_iter().filter(|part| indices_of(*part).is_empty()))
}
