//! The learner's queries: is there a way to take a link from a state that meets all clauses so far?

use std::collections::btree_map::Entry;

use htsl_core::{Substitution, Term, Value, Var};
use htsl_solve::{Budget, Solver, Stop};
use progaut::symbolic::Valuation;

use super::Learner;
use crate::check::indices::{Access, accesses, candidates, instance, tuples};
use crate::check::solver;
use crate::engines::next::Next;

/// With more locations, one solver serves them all.
pub(super) const MOST_SOLVERS: usize = 12;
/// A link of so many subterms gets a solver of its own.
const LARGE_LINK: usize = 60;

/// A solver that asserts the lemmas of a location and its first so many clauses.
pub(super) struct Context {
    solver: Solver,
    asserted: usize,
    /// If it serves one link alone, it asserts its guard and the names of its results too.
    successor: Option<Substitution>,
}

impl Learner {
    /// A model of the link with this index from which the state meets the clauses, and `now` holds or else `later` does
    /// in the next state.
    pub(super) fn solve(&mut self, link: usize, now: Term, later: Term) -> Result<Option<Valuation>, Stop> {
        let (at, transition) = (self.proof.link(link).source, self.proof.link(link).transition.clone());
        let whole = transition.guard() & (now | transition.after(later));
        if whole.is_false() {
            return Ok(None);
        }
        let is_shared = self.tables.len() > MOST_SOLVERS;
        let is_large = !is_shared && self.sizes[link] >= LARGE_LINK;
        let clauses = self.alive[at].iter().map(|cube| !self.cubes[*cube].term);
        let known: Vec<Term> = [self.proof.invariants()[at]].into_iter().chain(clauses).collect();
        let key = ((!is_shared).then_some(at), is_large.then_some(link));
        let Context { solver, asserted, successor } = match self.solvers.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let (mut solver, mut successor) = (solver(&self.budget)?, None);
                if is_large {
                    let next = Next::of(&transition);
                    solver.assert(transition.guard() & next.definitions)?;
                    successor = Some(next.successor);
                }
                place.insert(Context { solver, asserted: 0, successor })
            }
        };
        let query = successor.as_mut().map_or(whole, |successor| now | successor.apply(later));
        if !is_shared {
            known[std::mem::replace(asserted, known.len())..]
                .iter()
                .try_for_each(|clause| solver.assert(*clause))?;
        }
        let (cubes, needed) = (&self.cubes, &mut self.instances[link]);
        needed.retain(|(cube, _)| cubes[*cube].alive);
        let quantified: Vec<usize> =
            self.alive[at].iter().copied().filter(|cube| cubes[*cube].is_quantified).collect();
        let context = if quantified.is_empty() { Vec::new() } else { accesses([whole]) };
        solver.scoped(|solver| {
            let assumed = known[*asserted..].iter().chain(needed.iter().map(|(_, clause)| clause));
            solver.assert(Term::and(assumed.copied().chain([query])))?;
            // A clause is assumed at further indices only once a model breaks it there.
            while let Some(model) = solver.solve(true.into())? {
                let count = needed.len();
                for &cube in &quantified {
                    needed.extend(
                        broken_instance(cubes[cube].term, &context, &model, solver.budget())?
                            .map(|clause| (cube, clause)),
                    );
                }
                if needed.len() == count {
                    return Ok(Some(model));
                }
                if needed[count..].iter().any(|new| needed[..count].contains(new)) {
                    return Err(Stop::false_model());
                }
                solver.assert(Term::and(needed[count..].iter().map(|(_, clause)| *clause)))?;
            }
            Ok(None)
        })
    }
}

/// The clause that blocks `cube`, at indices that suit `context` and with which `model` is in the cube.
fn broken_instance(
    cube: Term,
    context: &[Access],
    model: &Valuation,
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let mut valued: Vec<(Var, Vec<(Value, Term)>)> = Vec::new();
    for (index, mut terms) in candidates(cube, context) {
        // No proof needs the clause where the query reads only other arrays. But a model that broke it there would be
        // blocked by it again.
        let others = context.iter().map(|access| access.index).filter(|term| term.sort() == index.sort());
        let mut own: Vec<(Value, Term)> = Vec::new();
        terms.sort_by_key(|term| term.size());
        for term in terms.into_iter().chain(others) {
            let value = model.evaluate(term);
            own.extend(own.iter().all(|(known, _)| *known != value).then_some((value, term)));
        }
        valued.push((index, own));
    }
    let tuples = tuples(&valued);
    budget.spend(5 + tuples.len() as u64)?;
    let is_inside = |tuple: &Vec<(Var, (Value, Term))>| {
        let value = |var: Var| {
            tuple
                .iter()
                .find(|(index, _)| *index == var)
                .map_or_else(|| model.get(var), |(_, own)| own.0.clone())
        };
        cube.evaluate(&value).is_true()
    };
    let terms = |tuple: Vec<(Var, (Value, Term))>| {
        tuple.into_iter().map(|(index, (_, term))| (index, term)).collect::<Vec<_>>()
    };
    Ok(tuples.into_iter().find(is_inside).map(|tuple| !instance(cube, &terms(tuple))))
}
