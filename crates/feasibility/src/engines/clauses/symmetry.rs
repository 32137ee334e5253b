//! What a cube says of some copies of a thread, or of one trace, it may well say of the others.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Term, Var};

use crate::question::{Question, ThreadVariables};

/// A cube with more images than this gets none.
const MOST_IMAGES: usize = 600;

/// Variables that change places. The others stay.
pub(super) type Renaming = BTreeMap<Var, Var>;

pub(super) fn renamed(term: Term, renaming: &Renaming) -> Term {
    term.map_variables(|var| renaming.get(&var).unwrap_or(&var).term())
}

pub(super) struct Symmetry {
    threads: Vec<ThreadVariables>,
    variables: BTreeSet<Var>,
    traces: BTreeSet<&'static str>,
}

impl Symmetry {
    pub(super) fn of(question: &Question) -> Symmetry {
        let variables: BTreeSet<Var> = question.system.variables().into_iter().collect();
        let traces = variables.iter().filter_map(|var| var.trace()).collect();
        Symmetry { threads: question.threads.clone(), variables, traces }
    }

    /// The permutations that put the threads in `cube` in the places of their copies, in every way but the given one.
    pub(super) fn of_threads(&self, cube: Term) -> Vec<Renaming> {
        let (mentioned, count) = (cube.variables(), self.threads.len());
        let is_mentioned =
            |thread: &usize| self.threads[*thread].variables.iter().any(|var| mentioned.contains(var));
        let (mut orders, mut placed): (Vec<Vec<usize>>, Vec<usize>) =
            (vec![(0..count).collect()], Vec::new());
        for thread in (0..count).filter(is_mentioned) {
            let is_copy = |other: &usize| self.threads[*other].original == self.threads[thread].original;
            let free: Vec<usize> =
                (0..count).filter(|other| is_copy(other) && !placed.contains(other)).collect();
            let swapped = |order: &Vec<usize>, other: usize| {
                let mut order = order.clone();
                order.swap(thread, other);
                order
            };
            orders =
                orders.iter().flat_map(|order| free.iter().map(|other| swapped(order, *other))).collect();
            placed.push(thread);
            if orders.len() > MOST_IMAGES {
                return Vec::new();
            }
        }
        let renaming = |order: Vec<usize>| {
            let moved = order.into_iter().enumerate().filter(|(from, to)| from != to);
            let variables = |thread: usize| self.threads[thread].variables.iter().copied();
            moved.flat_map(|(from, to)| variables(from).zip(variables(to))).collect()
        };
        orders.into_iter().map(renaming).filter(|renaming: &Renaming| !renaming.is_empty()).collect()
    }

    /// The ways to swap two traces. A variable that only one of them has stays, since it may stand for both.
    pub(super) fn of_traces(&self) -> Vec<Renaming> {
        let mut swaps = Vec::new();
        for (place, one) in self.traces.iter().enumerate() {
            for other in self.traces.iter().take(place) {
                let own = self.variables.iter().filter(|var| var.trace() == Some(one));
                let twins = own
                    .map(|var| (*var, var.on_trace(other)))
                    .filter(|(_, twin)| self.variables.contains(twin));
                swaps.push(twins.flat_map(|(var, twin)| [(var, twin), (twin, var)]).collect());
            }
        }
        swaps
    }
}
