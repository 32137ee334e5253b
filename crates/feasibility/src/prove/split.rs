//! Case splits: a location becomes one for each truth assignment of some predicates.
//!
//! The runs stay the same, but invariants and ranking functions may now differ from case to case.

use htsl_core::{Op, Sort, Term, Var};
use htsl_solve::atoms::{atoms, comparison};
use progaut::symbolic::{System, is_choice};

use super::ranking::{self, Depth};
use super::residue::Residue;
use super::{Proof, first_attempt, phases};
use crate::rewrite::specialised;
use crate::{Budget, Solver, Stop};

const MOST_LINKS: usize = 400;
const MOST_CONTROL_LINKS: usize = 2_000;

/// The work that each split gets in the first pass over them all.
const FIRST_ALLOWANCE: u64 = 60_000;

/// Tries each split with the first attempt's techniques and then with phases, with ever more work for each.
pub(super) fn prove(residue: Residue, budget: &Budget) -> Result<Proof, Stop> {
    let splits = candidates(&residue);
    let report = format!("no proof with {} case splits", splits.len());
    let mut open: Vec<(Vec<Term>, bool)> = splits.into_iter().map(|predicates| (predicates, false)).collect();
    let mut allowance = FIRST_ALLOWANCE;
    while !open.is_empty() && allowance < 1 << 40 {
        for (predicates, deep) in std::mem::take(&mut open) {
            let (residue, chosen) = (residue.clone(), predicates.clone());
            let attempt = move |budget: &Budget| {
                let Some(system) = Stop::tolerate(split(&residue, &chosen, MOST_LINKS, budget))? else {
                    return Ok(None);
                };
                let question = residue.question().about(system);
                match deep {
                    true => Stop::tolerate(phases::prove(Residue::new(&question), budget)),
                    false => Ok(first_attempt(&question, budget)?.proof()),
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
fn candidates(residue: &Residue) -> Vec<Vec<Term>> {
    let links: Vec<usize> =
        residue.components().iter().flat_map(|component| component.links().to_vec()).collect();
    let terms = |index: &usize| residue.link(*index).transition.terms();
    let over_state = |atom: &Term| atom.size() <= 24 && !atom.variables().into_iter().any(is_choice);
    let sides = |atom: Term| match (comparison(atom), atom.arguments()) {
        (Some((Op::Eq, ..)), &[sum, bound]) => vec![sum.at_most(bound), sum.less_than(bound)],
        _ => vec![atom],
    };
    let tests: Vec<Vec<Term>> =
        atoms(links.iter().flat_map(terms)).into_iter().filter(over_state).map(sides).collect();
    let everywhere = atoms(residue.system().links().iter().flat_map(|link| link.transition.terms()));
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

/// Under fairness, splits on the tests that read only variables with a few constant values. What comes infinitely
/// often then shows in the graph.
pub(super) fn by_control(residue: Residue, budget: &Budget) -> Result<Proof, Stop> {
    fn is_constant(value: Term, var: Var) -> bool {
        match (value.op(), value.arguments()) {
            (Some(Op::Ite), &[_, then, otherwise]) => {
                value.size() < 400 && is_constant(then, var) && is_constant(otherwise, var)
            }
            _ => value.as_value().is_some() || value == var.term(),
        }
    }
    let is_control = |var: &Var| {
        var.sort() == Sort::Bool
            || residue.system().links().iter().all(|link| is_constant(link.transition.next_value(*var), *var))
    };
    if residue.question().fairness.is_empty() {
        return Err(Stop::GaveUp);
    }
    let links = residue.components().into_iter().flat_map(|component| component.links().to_vec());
    let mut tests = atoms(links.flat_map(|link| residue.link(link).transition.terms()));
    tests.retain(|test| test.variables().iter().all(|var| !is_choice(*var) && is_control(var)));
    let question = residue.question().about(split(&residue, &tests, MOST_CONTROL_LINKS, budget)?);
    let mut residue = Residue::new(&question);
    ranking::rank(&mut residue, Depth::Guesses, &mut super::solver(budget)?)?;
    residue.proof().map_or_else(|| phases::prove(residue, budget), Ok)
}

/// A system with the same accepted runs, in which each location that leads to an open component knows
/// the truth of those `predicates` whose variables are live there.
fn split(residue: &Residue, predicates: &[Term], most_links: usize, budget: &Budget) -> Result<System, Stop> {
    let system = residue.system();
    let (live, matters) = (residue.question().live_variables(&[]), residue.matters());
    let mut solver = Solver::new(budget)?.with_effort(super::QUERY_EFFORT);
    let mut link_count = 0;
    let name = |&(at, case): &(usize, Term)| match case.is_true() {
        true => system.name(at).to_owned(),
        false => format!("{}, when {case}", system.name(at)),
    };
    // A location that leads to no open component leads to no accepted run.
    let split = System::explore((System::ENTRY, true.into()), name, |&(at, case)| {
        let mut links = Vec::new();
        for link in system.links_from(at).filter(|link| matters[link.target]) {
            let known =
                |predicate: &&Term| predicate.variables().iter().all(|var| live[link.target].contains(var));
            let tested: Vec<(Term, Term)> = predicates
                .iter()
                .filter(known)
                .map(|predicate| (*predicate, link.transition.after(*predicate)))
                .collect();
            solver.scoped(|solver| {
                solver.assert(Term::and([residue.invariants()[at], case, link.transition.guard()]))?;
                while let Some(model) = solver.solve(true.into())? {
                    link_count += 1;
                    if link_count > most_links {
                        return Err(Stop::because("too many cases"));
                    }
                    let next = Term::and(
                        tested.iter().map(|(predicate, after)| predicate.signed(model.satisfies(*after))),
                    );
                    let leads_there = link.transition.after(next);
                    links.push((
                        specialised(&link.transition.restricted(leads_there), case),
                        link.marked,
                        (link.target, next),
                    ));
                    solver.assert(!leads_there)?;
                }
                Ok(())
            })?;
        }
        Ok(links)
    })?;
    Ok(split.trimmed())
}
