//! Ranking functions that are guessed rather than synthesised. They need not be linear, and cost no
//! more than their check.

use std::collections::BTreeSet;

use htsl_core::{Op, Sort, Term, Value};
use htsl_solve::atoms::comparison;
use progaut::symbolic::is_choice;
use rustc_hash::FxHashSet;

use super::path::Path;
use crate::check::indices::is_index;
use crate::check::{Component, PartialProof, ProofStep, Ranking, falls};
use htsl_solve::{Solver, Stop};

/// A quantity that drifts down for ever is taken to end up below the negation of this.
const FAR: i64 = 1 << 20;
const MOST_CHECKED: usize = 8;

/// Tries the distance to each bound in a guard, and the least and the greatest of two such distances.
/// Keeps one that rules out a whole link.
pub(super) fn from_guards(
    proof: &mut PartialProof,
    component: &Component,
    paths: &mut Vec<Path>,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    let mut checked = 0;
    let distances = distances(paths);
    let circular = around_circles(proof, component);
    for rank in distances.iter().copied().chain(extremes(&distances)).chain(circular) {
        let Some(link) = promising(proof, paths, rank) else { continue };
        checked += 1;
        if checked > MOST_CHECKED {
            break;
        }
        let after = proof.link(link).transition.after(rank);
        if solver.excludes(proof.condition(link) & !falls(rank, after))?
            && accept(proof, component, paths, rank, solver)?
        {
            proof.probe(link, solver)?;
            return Ok(true);
        }
    }
    Ok(false)
}

/// Tries the ranks that the user has offered, and keeps the first that nothing raises and that falls somewhere.
pub(super) fn offered(
    proof: &mut PartialProof,
    component: &Component,
    paths: &mut Vec<Path>,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    for rank in proof.question().ranks.clone() {
        let mut is_useful = false;
        for &link in component.links() {
            is_useful = is_useful
                || !solver
                    .excludes(proof.condition(link) & falls(rank, proof.link(link).transition.after(rank)))?;
        }
        if is_useful && accept(proof, component, paths, rank, solver)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Tries distances to bounds, their sizes, and variables that only ever move one way, and keeps one that
/// falls anywhere at all.
pub(super) fn drifting(
    proof: &mut PartialProof,
    component: &Component,
    paths: &mut Vec<Path>,
    accepted: &mut FxHashSet<(usize, Term)>,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    let distances = distances(paths);
    let changed = component.links().iter().flat_map(|link| proof.link(*link).transition.updates().keys());
    let variables: Vec<Term> = changed.filter(|var| var.sort() == Sort::Int).map(|var| var.term()).collect();
    let quantities =
        || variables.iter().chain(distances.iter().filter(|distance| distance.sort() == Sort::Int)).copied();
    let size = |term: Term| term.at_most(Term::int(0)).ite(-term, term);
    let far = Term::int(FAR);
    let drifts = quantities()
        .flat_map(|term| [far + term, far - term])
        .chain(quantities().map(|term| far - size(term)));
    let candidates: Vec<Term> =
        distances.iter().copied().chain(quantities().map(size)).chain(drifts).collect();
    let at = proof.link(component.links()[0]).source;
    for rank in candidates {
        if !accepted.contains(&(at, rank))
            && promising(proof, paths, rank).is_some()
            && accept(proof, component, paths, rank, solver)?
        {
            accepted.insert((at, rank));
            return Ok(true);
        }
    }
    Ok(false)
}

/// The distances to what a guard avoids, counted round each circle on which a variable moves by `%`.
fn around_circles(proof: &PartialProof, component: &Component) -> Vec<Term> {
    let values = component.links().iter().flat_map(|link| proof.link(*link).transition.updates().values());
    let remainders = values.filter(|value| value.op() == Some(Op::Rem) && value.sort() == Sort::Int);
    let moduli: BTreeSet<Term> = remainders
        .map(|value| value.arguments()[1])
        .filter(|modulus| !modulus.variables().into_iter().any(is_choice))
        .collect();
    let guards = component.links().iter().flat_map(|link| proof.link(*link).transition.guard().conjuncts());
    let avoided = guards.filter_map(|part| {
        comparison(!part).filter(|(op, sum, _)| *op == Op::Eq && sum.sort() == Sort::Int).map(|_| !part)
    });
    let gaps: BTreeSet<Term> = avoided
        .map(|equation| equation.arguments()[1] - equation.arguments()[0])
        .filter(|gap| !gap.variables().into_iter().any(is_choice))
        .collect();
    let around = |modulus: Term| {
        gaps.iter().flat_map(move |gap| [*gap, -*gap].map(|way| Term::simplified(Op::Rem, &[way, modulus])))
    };
    moduli.into_iter().flat_map(around).take(MOST_CHECKED).collect()
}

fn extremes(distances: &[Term]) -> impl Iterator<Item = Term> {
    let few = &distances[..distances.len().min(5)];
    let pairs =
        few.iter().enumerate().flat_map(|(index, one)| few[..index].iter().map(move |other| (*one, *other)));
    let alike = pairs.filter(|(one, other)| one.sort() == other.sort() && one.sort().is_number());
    alike.flat_map(|(one, other)| [one.at_most(other).ite(one, other), one.at_most(other).ite(other, one)])
}

/// Terms over the state that some path keeps at zero or above.
fn distances(paths: &[Path]) -> Vec<Term> {
    let mut distances = Vec::new();
    for literal in paths.iter().flat_map(|path| &path.literals) {
        let (atom, positive) = literal.literal();
        let (Some(Op::Eq | Op::Le | Op::Lt), &[left, right]) = (atom.op(), atom.arguments()) else {
            continue;
        };
        let (low, high) = if positive { (left, right) } else { (right, left) };
        let candidates = match (comparison(atom), left.sort()) {
            (Some((Op::Le | Op::Lt, ..)), _) => vec![high - low],
            (_, Sort::BitVec(_)) if atom.op() == Some(Op::Le) => vec![high - low],
            (_, Sort::BitVec(_)) if !positive => vec![high - low, low - high],
            _ => Vec::new(),
        };
        for candidate in candidates {
            if !distances.contains(&candidate)
                && candidate.variables().into_iter().all(|var| !is_choice(var) && !is_index(var))
            {
                distances.push(candidate);
            }
        }
    }
    distances
}

/// A link on whose sample `rank` falls, a marked one if possible, unless it rises on some sample.
fn promising(proof: &PartialProof, paths: &[Path], rank: Term) -> Option<usize> {
    let mut falling = Vec::new();
    let zero: Value = rank.sort().zero();
    for path in paths {
        let transition = &proof.link(path.link).transition;
        let before = path.model.evaluate(rank);
        let after = rank.evaluate(&|var| path.model.evaluate(transition.next_value(var)));
        if after > before && after >= zero {
            return None;
        }
        falling.extend((after < before && before >= zero).then_some(path.link));
    }
    falling.into_iter().max_by_key(|link| proof.link(*link).marked)
}

fn accept(
    proof: &mut PartialProof,
    component: &Component,
    paths: &mut Vec<Path>,
    rank: Term,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    let ranking: Ranking = component.links().iter().map(|link| (proof.link(*link).source, rank)).collect();
    match Stop::tolerate(proof.add_step(ProofStep::Rank(component.clone(), ranking), solver))? {
        Some(None) => return Ok(true),
        Some(Some(rise)) => paths.push(Path::new(proof, rise.link, rise.model)),
        None => {}
    }
    Ok(false)
}
