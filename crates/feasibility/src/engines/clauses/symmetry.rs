//! What a cube says of some copies of a thread, of one trace or of some elements of small arrays, it may well say of the others.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Op, Term, Var};

use super::parties::elements;
use crate::control::control_variables;
use crate::question::{Question, ThreadVariables};

/// A cube with more images than this gets none.
const MOST_IMAGES: usize = 600;
/// The indices of a larger array do not change places.
const MOST_PERMUTED: usize = 4;

/// Variables that change places. The others stay.
pub(super) type Renaming = BTreeMap<Var, Var>;

pub(super) fn renamed(term: Term, renaming: &Renaming) -> Term {
    term.map_variables(|var| renaming.get(&var).unwrap_or(&var).term())
}

pub(super) struct Symmetry {
    threads: Vec<ThreadVariables>,
    variables: BTreeSet<Var>,
    traces: BTreeSet<&'static str>,
    permutations: Vec<Permutation>,
    control: BTreeSet<Var>,
}

/// Indices that change places, as the nodes of a protocol might, and the variables for the elements at them.
struct Permutation {
    indices: BTreeMap<Term, Term>,
    elements: Renaming,
}

impl Symmetry {
    pub(super) fn of(question: &Question) -> Symmetry {
        let variables: BTreeSet<Var> = question.system.variables().into_iter().collect();
        let traces = variables.iter().filter_map(|var| var.trace()).collect();
        let (permutations, control) = (permutations(question), control_variables(&question.system));
        Symmetry { threads: question.threads.clone(), variables, traces, permutations, control }
    }

    /// The images of a cube under each permutation of indices. A variable that is no control is taken to hold such an
    /// index where it is compared with one.
    pub(super) fn of_elements(&self, literals: &[Term]) -> Vec<Vec<Term>> {
        let image = |Permutation { indices, elements }: &Permutation, literal: Term| {
            let (atom, positive) = literal.literal();
            let moved = match (atom.op(), atom.arguments()) {
                (Some(Op::Eq), &[holder, index])
                    if holder.as_var().is_some_and(|var| !self.control.contains(&var)) =>
                {
                    holder.equals(*indices.get(&index).unwrap_or(&index)).signed(positive)
                }
                _ => literal,
            };
            renamed(moved, elements)
        };
        self.permutations
            .iter()
            .map(|each| literals.iter().map(|literal| image(each, *literal)).collect())
            .collect()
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

/// The permutations of the commonest set of indices among the arrays whose elements have become variables.
fn permutations(question: &Question) -> Vec<Permutation> {
    let arrays: BTreeMap<Var, BTreeMap<Term, Var>> = elements(question).into_iter().collect();
    let sets: Vec<Vec<Term>> = arrays.values().map(|elements| elements.keys().copied().collect()).collect();
    let suitable = sets.iter().filter(|set| (2..=MOST_PERMUTED).contains(&set.len()));
    let Some(set) = suitable.max_by_key(|set| sets.iter().filter(|other| other == set).count()) else {
        return Vec::new();
    };
    let mut orders = vec![set.clone()];
    for place in 0..set.len() {
        let swapped = |order: &Vec<Term>, other: usize| {
            let mut order = order.clone();
            order.swap(place, other);
            order
        };
        orders = orders
            .iter()
            .flat_map(|order| (place..set.len()).map(move |other| swapped(order, other)))
            .collect();
    }
    let permutation = |order: Vec<Term>| {
        let (indices, mut elements): (BTreeMap<Term, Term>, Renaming) =
            (set.iter().copied().zip(order).collect(), Renaming::new());
        // The rows of a table come before their elements.
        for (element, meaning) in &question.meanings {
            let &[array, index] = meaning.arguments() else { continue };
            let Some(array) = array.as_var().filter(|array| arrays.contains_key(array)) else { continue };
            let index =
                if arrays[&array].keys().eq(set) { *indices.get(&index).unwrap_or(&index) } else { index };
            let image = arrays.get(elements.get(&array).unwrap_or(&array)).and_then(|row| row.get(&index));
            elements.extend(image.map(|image| (*element, *image)));
        }
        Permutation { indices, elements }
    };
    orders.into_iter().skip(1).map(permutation).collect()
}
