//! Predicates about two arrays that agree at a distance, as a queue and its log do.

use std::collections::BTreeSet;

use htsl_core::{Op, Sort, Term, Var};
use progaut::symbolic::System;

use super::kinds::{Holder, Kinds};

const MOST_PAIRS: usize = 20;

/// Two arrays with values of one kind and indices of two, each with a pointer into it.
pub(super) struct Alignment {
    pub(super) array: Var,
    pointer: Var,
    other: Var,
    twin: Var,
    /// The further pointers into the other array.
    ends: Vec<Var>,
}

impl Alignment {
    pub(super) fn all(system: &System, kinds: &Kinds) -> Vec<Alignment> {
        let is_list = |var: &Var| matches!(var.sort(), Sort::Array(sort) if sort.index == Sort::Int && !matches!(sort.element, Sort::Array(_) | Sort::Bool));
        let (arrays, counters): (Vec<Var>, _) =
            (system.variables().into_iter().filter(is_list).collect(), counters(system));
        let kind_of_indices = |array: Var| kinds.find(Holder::Index(array, 0));
        let pointers = |array: Var| {
            counters
                .iter()
                .copied()
                .filter(move |var| kinds.find(Holder::Value(*var)) == kind_of_indices(array))
        };
        let are_alike = |one: Var, other: Var| {
            one.sort() == other.sort()
                && kinds.find(Holder::Value(one)) == kinds.find(Holder::Value(other))
                && kind_of_indices(one) != kind_of_indices(other)
        };
        let mut all = Vec::new();
        for &array in &arrays {
            let mut own = Vec::new();
            for &other in arrays.iter().filter(|other| are_alike(array, **other)) {
                for (pointer, twin) in
                    pointers(array).flat_map(|pointer| pointers(other).map(move |twin| (pointer, twin)))
                {
                    let ends = pointers(other).filter(|end| *end != twin).collect();
                    own.push(Alignment { array, pointer, other, twin, ends });
                }
            }
            all.extend(own.into_iter().take(MOST_PAIRS));
        }
        all
    }

    /// That the element at `index` equals the one that lies as far from the other pointer, and that the latter lies
    /// before each end.
    pub(super) fn predicates(&self, index: Var) -> (Term, Vec<Term>) {
        let read = |array: Var, at: Term| Term::simplified(Op::Select, &[array.term(), at]);
        let at = index.term() - self.pointer.term() + self.twin.term();
        let orders = self.ends.iter().map(|end| at.less_than(end.term())).collect();
        (read(self.array, index.term()).equals(read(self.other, at)), orders)
    }
}

/// The integers that some branch of a link moves by a constant.
fn counters(system: &System) -> BTreeSet<Var> {
    let mut counters = BTreeSet::new();
    let updates = system.links().iter().flat_map(|link| link.transition.updates());
    for (var, value) in updates.filter(|(var, _)| var.sort() == Sort::Int) {
        Term::walk([*value], |part| {
            let is_step = part.op() == Some(Op::Add) && (part - var.term()).as_value().is_some();
            counters.extend(is_step.then_some(*var));
            part.op() == Some(Op::Ite) && part.sort() == Sort::Int
        });
    }
    counters
}
