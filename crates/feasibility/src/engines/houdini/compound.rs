//! Terms that let an affine equation say more than one over the variables can.

use std::collections::BTreeSet;

use htsl_core::{Linear, Op, Sort, Term};
use htsl_solve::atoms::atoms;
use progaut::symbolic::is_choice;

use crate::control::control_variables;
use crate::question::Question;

const MOST_TERMS: usize = 100;
const MOST_PRODUCTS: usize = 12;

pub(super) fn terms(question: &Question) -> Vec<Term> {
    let few = |terms: Vec<Term>, most: usize| if terms.len() > most { Vec::new() } else { terms };
    [few(by_place(question), MOST_TERMS), few(scaled_counters(question), MOST_PRODUCTS)].concat()
}

/// Each counter times each constant that is added to a total again and again, as a count times a price.
fn scaled_counters(question: &Question) -> Vec<Term> {
    let system = &question.system;
    let cyclic = system.components(0..system.links().len()).concat();
    let updates: Vec<_> = cyclic.iter().flat_map(|link| system.links()[*link].transition.updates()).collect();
    let is_constant = |term: &Term| {
        term.as_var()
            .is_some_and(|var| !is_choice(var) && updates.iter().all(|(changed, _)| **changed != var))
    };
    let (mut counters, mut scales) = (BTreeSet::new(), BTreeSet::new());
    for (var, value) in updates.iter().filter(|(var, _)| var.sort() == Sort::Int) {
        let mut pending = vec![**value];
        let mut seen = BTreeSet::new();
        while let Some(branch) = pending.pop() {
            match (branch.op(), branch.arguments()) {
                _ if !seen.insert(branch) => {}
                (Some(Op::Ite), &[_, one, other]) => pending.extend([one, other]),
                (Some(Op::Add), _) => match Linear::of(branch - var.term()).summands() {
                    [] => _ = counters.insert(var.term()),
                    [(added, _)] if is_constant(added) => _ = scales.insert(*added),
                    _ => {}
                },
                _ => {}
            }
        }
    }
    scales.iter().flat_map(|scale| counters.iter().map(|counter| *scale * *counter)).collect()
}

/// For each test of a control variable for one value: one or zero, and for a thread's place each of that thread's
/// numbers or zero. So one equation says different things in different places, as a Petri net's place invariant does.
fn by_place(question: &Question) -> Vec<Term> {
    let control = control_variables(&question.system);
    let mut terms = Vec::new();
    for test in atoms(question.system.links().iter().flat_map(|link| link.transition.terms())) {
        let tested = match (test.op(), test.arguments()) {
            (Some(Op::Eq), &[left, right]) if right.as_int().is_some() => left,
            _ => test,
        };
        let Some(tested) = tested.as_var().filter(|var| control.contains(var)) else { continue };
        terms.push(test.ite(Term::int(1), Term::int(0)));
        let own = question
            .threads
            .iter()
            .filter(|thread| thread.variables[0] == tested)
            .flat_map(|thread| &thread.variables);
        let numbers = own.filter(|var| var.sort() == Sort::Int && !control.contains(var));
        terms.extend(numbers.map(|var| test.ite(var.term(), Term::int(0))));
    }
    terms
}
