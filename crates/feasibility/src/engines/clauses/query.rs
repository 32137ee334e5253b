//! The learner's queries: is there a way to take a link from a state that meets all clauses so far?

use htsl_core::{Substitution, Term, Value, Var};
use htsl_solve::{Assuming, Budget, Stop};
use progaut::symbolic::{Link, Valuation};

use super::Learner;
use crate::check::indices::{Access, accesses, candidates, instance, tuples};
use crate::engines::next::Next;
use crate::engines::solvers::{Switchboard, search_solver};

/// With more locations, one solver serves them all.
pub(super) const MOST_SOLVERS: usize = 12;
/// A link of so many subterms gets a solver of its own.
const LARGE_LINK: usize = 60;

/// A solver is made anew once it has this many formulas, beyond twice those in use.
const MOST_STALE: usize = 200;

/// The solver for some links.
pub(super) struct Context {
    solver: Switchboard,
    /// If it serves one link alone, it asserts its guard and the names of its results too.
    successor: Option<Substitution>,
}

impl Learner {
    /// A model of the link with this index from which the state meets the clauses, and `now` holds or else `later` does
    /// in the next state. If there is none, the cubes whose clauses show that.
    pub(super) fn solve(&mut self, link: usize, now: Term, later: Term) -> Result<Assuming<usize>, Stop> {
        let Link { source: at, transition, .. } = self.proof.link(link).clone();
        let whole = transition.guard() & (now | transition.after(later));
        if whole.is_false() {
            return Ok(Assuming::Core(Vec::new()));
        }
        self.instances[link].retain(|(cube, _)| self.cubes.is_alive(*cube));
        let key = self.prepare(link)?;
        let Some(Context { solver, successor }) = self.solvers.get_mut(&key) else {
            return Err(Stop::GaveUp);
        };
        let query = successor.as_mut().map_or(whole, |successor| now | successor.apply(later));
        let (cubes, instances, budget) = (&self.cubes, &mut self.instances[link], &self.budget);
        let quantified = || cubes.at(at).filter(|(_, cube)| cube.is_quantified);
        let context = if quantified().next().is_none() { Vec::new() } else { accesses([whole]) };
        // A clause is assumed at further indices only once a model breaks it there.
        loop {
            let clauses =
                cubes.at(at).map(|(number, cube)| (number, !cube.term)).chain(instances.iter().copied());
            let facts = [query, self.proof.invariants()[at]];
            let model = match solver.solve(&facts, &Vec::from_iter(clauses))? {
                Assuming::Model(model) => model,
                core => return Ok(core),
            };
            let count = instances.len();
            for (number, cube) in quantified() {
                instances.extend(
                    broken_instance(cube.term, &context, &model, budget)?.map(|clause| (number, clause)),
                );
            }
            if instances.len() == count {
                return Ok(Assuming::Model(model));
            }
            if instances[count..].iter().any(|new| instances[..count].contains(new)) {
                return Err(Stop::false_model());
            }
        }
    }

    /// Makes the solver for the link with this index, unless there is one without much ballast, and gives its key.
    fn prepare(&mut self, link: usize) -> Result<(Option<usize>, Option<usize>), Stop> {
        let Link { source, transition, .. } = self.proof.link(link);
        let is_shared = self.tables.len() > MOST_SOLVERS;
        let is_large = !is_shared && self.sizes[link] >= LARGE_LINK;
        let key = ((!is_shared).then_some(*source), is_large.then_some(link));
        let in_use = self.cubes.at(*source).count() + self.instances[link].len();
        if self.solvers.get(&key).is_none_or(|known| known.solver.len() > 2 * in_use + MOST_STALE) {
            let (mut solver, mut successor) = (search_solver(self.proof.terms(), &self.budget)?, None);
            if is_large {
                let next = Next::of(transition);
                solver.assert(transition.guard() & next.definitions)?;
                successor = Some(next.successor);
            }
            self.solvers.insert(key, Context { solver: Switchboard::new(solver, !is_shared), successor });
        }
        Ok(key)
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
