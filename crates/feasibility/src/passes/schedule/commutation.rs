//! When one move could as well have come before another.

use std::collections::BTreeSet;

use htsl_core::{Term, Var};
use htsl_solve::{Budget, Solver, Stop};
use progaut::symbolic::{Transition, choice, is_choice};
use rustc_hash::FxHashMap;

use crate::check::indices::{Access, accesses};

const EFFORT: u64 = 20_000;
/// The choices of the later move are numbered from here.
const APART: u32 = 1 << 24;

type Effect = (Term, Vec<(Var, Term)>);

pub(super) struct Commutation {
    budget: Budget,
    /// Started once it is needed.
    solver: Option<Solver>,
    known: FxHashMap<[Effect; 2], Term>,
}

impl Commutation {
    pub(super) fn new(budget: &Budget) -> Commutation {
        Commutation { budget: budget.clone(), solver: None, known: FxHashMap::default() }
    }

    /// A condition on the state from which whatever `first` and then `later` do, `later` and then `first` do too.
    pub(super) fn condition(&mut self, first: &Transition, later: &Transition) -> Result<Term, Stop> {
        let disturbs = |one: &Transition, other: &Transition| {
            one.updates().keys().any(|var| other.reads().contains(var) || other.updates().contains_key(var))
        };
        if !disturbs(first, later) && !disturbs(later, first) {
            return Ok(true.into());
        }
        let key = [first, later]
            .map(|each| (each.guard(), each.updates().iter().map(|(var, value)| (*var, *value)).collect()));
        if let Some(known) = self.known.get(&key) {
            return Ok(*known);
        }
        let later = later.resolved(
            later.choices().iter().map(|own| (*own, choice(APART + own.copy(), own.sort()).term())),
        );
        let same =
            |var: &Var| first.after(later.next_value(*var)).equals(later.after(first.next_value(*var)));
        let results = Term::and(first.updates().keys().chain(later.updates().keys()).map(same));
        let swaps = Term::and([later.guard(), later.after(first.guard()), results]);
        let fails = Term::and([first.guard(), first.after(later.guard()), !swaps]);
        // A reader of a queue could have come before a writer if it did not have to wait for it.
        let is_awaited =
            |part: &Term| first.after(*part) != *part && !part.variables().into_iter().any(is_choice);
        let ready = Term::and(later.guard().conjuncts().into_iter().filter(is_awaited));
        let solver = match &mut self.solver {
            Some(solver) => solver,
            none => none.insert(Solver::new(&self.budget)?.with_effort(EFFORT)),
        };
        let (apart, mut condition) = (apart(first, &later), Term::from(false));
        let mut tried = BTreeSet::new();
        for candidate in [true.into(), ready, apart, ready & apart] {
            if tried.insert(candidate) && solver.excludes(fails & candidate)? {
                condition = candidate;
                break;
            }
        }
        self.known.insert(key, condition);
        Ok(condition)
    }
}

/// That the two use different elements of each array that one of them writes.
fn apart(one: &Transition, other: &Transition) -> Term {
    let used = |transition: &Transition| {
        let mut all = accesses(transition.terms());
        all.retain(|Access { array, index, dimension }| {
            let is_written = one.updates().contains_key(array) || other.updates().contains_key(array);
            is_written && *dimension == 0 && !index.variables().into_iter().any(is_choice)
        });
        all
    };
    let others = used(other);
    let differs = |own: Access| {
        let same_array = others.iter().filter(|other| other.array == own.array);
        Term::and(same_array.map(|other| !own.index.equals(other.index)))
    };
    Term::and(used(one).into_iter().map(differs))
}
