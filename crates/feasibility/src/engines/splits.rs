//! Tries one split by tests after another, so that invariants and ranking functions may differ from case to case.

use htsl_core::{Term, Var};
use htsl_solve::atoms::atoms;
use htsl_solve::{Budget, Stop};
use progaut::symbolic::is_choice;

use super::templates;
use crate::check::{PartialProof, Proof};
use crate::passes::cases::{by_tests, sides};

const MOST_LINKS: usize = 400;

/// The work that each split gets in the first pass over them all.
const FIRST_ALLOWANCE: u64 = 60_000;

/// Tries each split with the opening and then with the richer templates, with ever more work for each.
pub(crate) fn prove(proof: PartialProof, budget: &Budget) -> Result<Proof, Stop> {
    let splits = candidates(&proof);
    let report = format!("no proof with {} case splits", splits.len());
    let mut open: Vec<(Vec<Term>, bool)> = splits.into_iter().map(|predicates| (predicates, false)).collect();
    let mut allowance = FIRST_ALLOWANCE;
    while !open.is_empty() && allowance < 1 << 40 {
        for (predicates, deep) in std::mem::take(&mut open) {
            let (proof, chosen) = (proof.clone(), predicates.clone());
            let attempt = move |budget: &Budget| {
                let Some(question) = Stop::tolerate(by_tests(&proof, &chosen, MOST_LINKS, budget))? else {
                    return Ok(None);
                };
                let mut proof = PartialProof::new(&question);
                match deep {
                    true => Stop::tolerate(templates::prove(proof, budget)),
                    false => templates::open(&mut proof, budget).map(|()| proof.finished()),
                }
            };
            match budget.attempt(allowance, attempt)? {
                Some(Some(proof)) => return Ok(proof),
                Some(None) if deep => {}
                ending => open.push((predicates, deep || ending.is_some())),
            }
        }
        budget.report(report.clone());
        allowance *= 3;
    }
    Err(Stop::because(report))
}

/// Sets of predicates worth splitting on, the likelier first: the tests within the open components, the
/// signs of their variables, and the order of two variables.
fn candidates(proof: &PartialProof) -> Vec<Vec<Term>> {
    let links: Vec<usize> =
        proof.components().iter().flat_map(|component| component.links().to_vec()).collect();
    let terms = |index: &usize| proof.link(*index).transition.terms();
    let over_state = |atom: &Term| atom.size() <= 24 && !atom.variables().into_iter().any(is_choice);
    let tests: Vec<Vec<Term>> =
        atoms(links.iter().flat_map(terms)).into_iter().filter(over_state).map(sides).collect();
    let everywhere = atoms(proof.system().links().iter().flat_map(|link| link.transition.terms()));
    let others: Vec<Vec<Term>> = everywhere.into_iter().filter(over_state).map(sides).take(12).collect();
    let variables: Vec<Var> = Term::variables_of(links.iter().flat_map(terms));
    let numbers: Vec<Term> = variables
        .iter()
        .filter(|var| var.sort().is_number() && !is_choice(**var))
        .map(|var| var.term())
        .take(6)
        .collect();
    let signs: Vec<Vec<Term>> =
        numbers.iter().map(|number| sides(number.equals(number.sort().zero().into()))).collect();
    let pairs = numbers
        .iter()
        .enumerate()
        .flat_map(|(index, one)| numbers[..index].iter().map(move |other| (*one, *other)));
    let orders =
        pairs.filter(|(one, other)| one.sort() == other.sort()).map(|(one, other)| sides(one.equals(other)));

    let first = |sets: &[Vec<Term>], count: usize| sets[..sets.len().min(count)].concat();
    let mut candidates = vec![first(&tests, 4)];
    candidates.extend(tests.iter().take(8).chain(&signs).chain(&others).cloned().chain(orders.take(6)));
    candidates.extend([
        first(&signs, 2),
        first(&signs, 3),
        [first(&tests, 3), first(&signs, 2)].concat(),
        first(&tests, 8),
        first(&others, 8),
    ]);
    let mut distinct: Vec<Vec<Term>> = Vec::new();
    for mut predicates in candidates {
        predicates.iter_mut().for_each(|predicate| *predicate = predicate.literal().0);
        predicates.sort();
        predicates.dedup();
        if !predicates.is_empty() && !distinct.contains(&predicates) {
            distinct.push(predicates);
        }
    }
    distinct
}
