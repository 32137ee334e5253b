//! Which variables, elements and indices hold values of one kind. Only those are worth relating.

use std::collections::BTreeSet;

use htsl_core::{Linear, Op, Sort, Term, Var};
use progaut::symbolic::{System, is_choice};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::indices::accesses;

/// Where a value is kept.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Holder {
    /// In a variable, or in the elements of an array.
    Value(Var),
    /// In the indices of an array, in this dimension.
    Index(Var, usize),
}

impl Holder {
    /// That of a variable or of a read.
    pub(super) fn of(mut quantity: Term) -> Option<Holder> {
        while matches!(quantity.op(), Some(Op::Select | Op::Store)) {
            quantity = quantity.arguments()[0];
        }
        quantity.as_var().map(Holder::Value)
    }
}

/// Holders are of one kind if a value can flow or be compared between them, or if they are known to be equal.
#[derive(Default)]
pub(super) struct Kinds {
    parents: FxHashMap<Holder, Holder>,
    /// The constants that flow to a holder or are compared with it.
    constants: Vec<(Holder, Term)>,
    /// The kinds that are computed with, or put in order.
    numeric: FxHashSet<Holder>,
}

impl Kinds {
    pub(super) fn of(system: &System, invariants: &[Term]) -> Kinds {
        let (mut kinds, mut numeric) = (Kinds::default(), Vec::new());
        for (number, link) in system.links().iter().enumerate() {
            // Each link has choices of its own.
            let apart = |var: Var| {
                Holder::Value(if is_choice(var) { var.on_trace(&number.to_string()) } else { var })
            };
            numeric.extend(operands(link.transition.terms()).into_iter().map(apart));
            let mut join = |first: Option<Holder>, terms: &[Term]| {
                let (variables, constants) = sources(terms);
                let holders: Vec<Holder> =
                    first.into_iter().chain(variables.into_iter().map(apart)).collect();
                if let Some(&first) = holders.first() {
                    kinds.constants.extend(constants.into_iter().map(|constant| (first, constant)));
                    holders.into_iter().for_each(|other| kinds.join(first, other));
                }
            };
            for (var, value) in link.transition.updates() {
                join(Some(Holder::Value(*var)), &[*value]);
            }
            for access in
                accesses(link.transition.terms()).into_iter().filter(|access| !is_choice(access.array))
            {
                join(Some(Holder::Index(access.array, access.dimension)), &[access.index]);
            }
            Term::walk(link.transition.terms(), |part| {
                if matches!(part.op(), Some(Op::Eq | Op::Le | Op::Lt)) {
                    join(None, part.arguments());
                }
                true
            });
        }
        for equation in invariants.iter().flat_map(|invariant| invariant.conjuncts()) {
            if let (Some(Op::Eq), &[one, other]) = (equation.op(), &equation.variables()[..]) {
                kinds.join(Holder::Value(one), Holder::Value(other));
            }
        }
        let mut twins: FxHashMap<&str, Var> = FxHashMap::default();
        for var in system.variables() {
            let twin = *twins.entry(var.name()).or_insert(var);
            kinds.join(Holder::Value(twin), Holder::Value(var));
            (0..3).for_each(|dimension| {
                kinds.join(Holder::Index(twin, dimension), Holder::Index(var, dimension))
            });
        }
        kinds.numeric = numeric.into_iter().map(|holder| kinds.find(holder)).collect();
        kinds
    }

    /// Whether `term` compares numbers that the system only copies and tests for equality, as it does with a payload.
    /// Their order then means nothing.
    pub(super) fn is_opaque(&self, term: Term) -> bool {
        let (variables, _) = sources(term.literal().0.arguments());
        !variables.is_empty()
            && variables.into_iter().all(|var| !self.numeric.contains(&self.find(Holder::Value(var))))
    }

    /// Whether `term` compares an [opaque](Kinds::is_opaque) value with a number that is none.
    pub(super) fn mixes_opaque_values(&self, term: Term) -> bool {
        let (variables, _) = sources(term.literal().0.arguments());
        let is_numeric = |var: &Var| self.numeric.contains(&self.find(Holder::Value(*var)));
        variables.iter().any(is_numeric) && !variables.iter().all(is_numeric)
    }

    /// The holder that stands for the kind of `holder`.
    pub(super) fn find(&self, holder: Holder) -> Holder {
        std::iter::successors(Some(holder), |holder| self.parents.get(holder).copied())
            .last()
            .unwrap_or(holder)
    }

    /// Makes `other` one of the kind of `first`.
    pub(super) fn join(&mut self, first: Holder, other: Holder) {
        let (first, other) = (self.find(first), self.find(other));
        if first != other {
            self.parents.insert(other, first);
        }
    }

    pub(super) fn constants(&self, kind: Holder) -> BTreeSet<Term> {
        self.constants
            .iter()
            .filter(|(holder, _)| self.find(*holder) == kind)
            .map(|(_, constant)| *constant)
            .collect()
    }
}

/// The variables whose values are operands of arithmetic or of an order in `terms`.
fn operands(terms: impl IntoIterator<Item = Term>) -> Vec<Var> {
    let (mut pending, mut seen, mut variables) = (Vec::from_iter(terms), FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match (term.op(), term.arguments()) {
            _ if !seen.insert(term) => {}
            (Some(Op::Eq), &[sum, bound])
                if sum.op() == Some(Op::Add) && bound == bound.sort().zero().into() =>
            {
                match Linear::of(sum).summands() {
                    [(one, factor), (other, opposite)] if *factor == -opposite => {
                        pending.extend([*one, *other])
                    }
                    _ => pending.push(sum),
                }
            }
            (None | Some(Op::Eq | Op::Ite | Op::Select | Op::Store | Op::And | Op::Or | Op::Not), parts) => {
                pending.extend(parts)
            }
            (_, parts) => {
                variables.extend(sources(parts).0);
                pending.extend(parts);
            }
        }
    }
    variables
}

/// The variables and the constants whose values make up those of `terms`, as opposed to steering them.
pub(super) fn sources(terms: &[Term]) -> (Vec<Var>, Vec<Term>) {
    let (mut pending, mut seen) = (terms.to_vec(), FxHashSet::default());
    let (mut variables, mut constants) = (Vec::new(), Vec::new());
    while let Some(term) = pending.pop()
        && seen.len() < 2_000
    {
        match (term.op(), term.arguments()) {
            _ if !seen.insert(term) => {}
            (Some(Op::Ite), &[_, then, otherwise]) => pending.extend([then, otherwise]),
            (Some(Op::Select), &[array, _]) => pending.push(array),
            (Some(Op::Store), &[array, _, element]) => pending.extend([array, element]),
            (Some(Op::Add | Op::Mul), parts) if term.sort().is_number() => {
                let summands: Vec<Term> =
                    Linear::of(term).summands().iter().map(|(summand, _)| *summand).collect();
                pending.extend(if summands == [term] { parts.to_vec() } else { summands });
            }
            (Some(Op::Div | Op::Rem), &[dividend, _]) => pending.push(dividend),
            (Some(_), parts) if term.sort() != Sort::Bool => pending.extend(parts),
            _ if term.as_int().is_some() => constants.push(term),
            _ => variables.extend(term.as_var()),
        }
    }
    (variables, constants)
}
