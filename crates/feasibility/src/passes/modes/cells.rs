//! Cuts each variable's values into cells, and narrows a transition to given cells.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{IBig, Op, Sort, Term, Var};
use htsl_solve::atoms::comparison;
use htsl_solve::{Budget, Stop};
use progaut::symbolic::{System, Transition, is_choice};

use super::interval::{Interval, Ranges};
use crate::check::{simplified, specialised};

const MOST_TESTS: usize = 12;
const MOST_VALUES: usize = 64;
const MOST_CASES: usize = 64;

/// A cut at c separates c from c + 1.
type Cuts = BTreeMap<Var, BTreeSet<IBig>>;

pub(super) struct Cells {
    variables: Cuts,
    /// For each link, the cuts of its choices.
    choices: Vec<Cuts>,
    /// For each link, the work of rewriting it.
    cost: Vec<u64>,
}

impl Cells {
    pub(super) fn new(system: &System, observed: &[Term]) -> Cells {
        let mut variables =
            tested(system.links().iter().flat_map(|link| link.transition.terms()), |var| !is_choice(var));
        for (var, cuts) in tested(observed.iter().copied(), |_| true).into_iter().chain(assigned(system)) {
            variables.entry(var).or_default().extend(cuts);
        }
        let links = || system.links().iter().map(|link| &link.transition);
        let choices = links().map(|transition| tested(transition.terms(), is_choice)).collect();
        Cells {
            variables,
            choices,
            cost: links().map(|transition| 5 + transition.size() as u64 / 16).collect(),
        }
    }

    /// The cells of `var` that `range` meets, each with the part of `range` in it.
    pub(super) fn split(&self, var: Var, range: &Interval) -> Vec<(Interval, Interval)> {
        let parts = cells(var, &self.variables).into_iter();
        parts.filter_map(|cell| cell.meet(range).map(|part| (cell, part))).collect()
    }

    /// Transitions that together do what the link with this index does within `state`, each with its cells for the choices.
    pub(super) fn specialise(
        &self,
        link: usize,
        transition: &Transition,
        state: &Ranges,
        budget: &Budget,
    ) -> Result<Vec<(Term, Transition)>, Stop> {
        budget.spend(self.cost[link])?;
        let transition = simplified(transition, state.term());
        let mut cases = vec![Ranges::default()];
        for &choice in transition.choices().iter().filter(|choice| Interval::suits(choice.sort())) {
            let cells = cells(choice, &self.choices[link]);
            if cases.len() * cells.len() <= MOST_CASES {
                cases = cases
                    .iter()
                    .flat_map(|case| cells.iter().map(|cell| case.with(choice, cell.clone())))
                    .collect();
            }
        }
        Ok(cases.iter().map(|case| (case.term(), specialised(&transition, case.term()))).collect())
    }
}

/// Intervals that together are all values of `var`.
fn cells(var: Var, cuts: &Cuts) -> Vec<Interval> {
    if var.sort() == Sort::Bool {
        return [false, true].map(Interval::of_truth).to_vec();
    }
    let cuts = || cuts.get(&var).into_iter().flatten();
    let lows = [None].into_iter().chain(cuts().map(|cut| Some(cut + IBig::ONE)));
    lows.zip(cuts().cloned().map(Some).chain([None])).map(|(low, high)| Interval { low, high }).collect()
}

/// The cuts of the tests of single variables against constants; where there are many, the most used.
fn tested(roots: impl IntoIterator<Item = Term>, wanted: impl Fn(Var) -> bool) -> Cuts {
    let mut uses: BTreeMap<Var, BTreeMap<Term, usize>> = BTreeMap::new();
    let mut count = |part: Term| {
        let atom = part.literal().0;
        let var = comparison(atom).and_then(|(_, sum, _)| sum.as_var());
        if let Some(var) = var.filter(|var| var.sort() == Sort::Int && wanted(*var)) {
            *uses.entry(var).or_default().entry(atom).or_default() += 1;
        }
    };
    let roots: Vec<Term> = roots.into_iter().collect();
    roots.iter().copied().for_each(&mut count);
    Term::walk(roots, |term| {
        term.arguments().iter().copied().for_each(&mut count);
        true
    });
    let cuts = |uses: BTreeMap<Term, usize>| {
        let rare = if uses.len() > MOST_TESTS { uses.values().max().map_or(0, |most| most / 8) } else { 0 };
        let mut tests: Vec<(Term, usize)> =
            uses.into_iter().filter(|(atom, count)| *count > rare || atom.op() == Some(Op::Eq)).collect();
        tests.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let around = |(atom, _): (Term, usize)| {
            let bound = atom.arguments()[1].as_int().cloned().unwrap_or_default();
            [(atom.op() == Some(Op::Eq)).then(|| &bound - IBig::ONE), Some(bound)]
        };
        tests.into_iter().take(MOST_VALUES).flat_map(around).flatten().collect()
    };
    uses.into_iter().map(|(var, uses)| (var, cuts(uses))).collect()
}

/// Cuts around each value of the variables that are only ever given constants.
fn assigned(system: &System) -> Cuts {
    let mut values: BTreeMap<Var, Option<BTreeSet<IBig>>> = BTreeMap::new();
    for (var, value) in system
        .links()
        .iter()
        .flat_map(|link| link.transition.updates())
        .filter(|(var, _)| var.sort() == Sort::Int)
    {
        let known = values.entry(*var).or_insert_with(|| Some(BTreeSet::new()));
        Term::walk([*value], |part| {
            match (part.as_int(), known.as_mut()) {
                _ if part.sort() != Sort::Int || part.op() == Some(Op::Ite) || part == var.term() => {}
                (Some(constant), Some(known)) => known.extend([constant - IBig::ONE, constant.clone()]),
                _ => *known = None,
            }
            part.op() == Some(Op::Ite) && part.sort() == Sort::Int
        });
    }
    values
        .into_iter()
        .filter_map(|(var, cuts)| Some((var, cuts.filter(|cuts| cuts.len() <= 2 * MOST_VALUES)?)))
        .collect()
}
