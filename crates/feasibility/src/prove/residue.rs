//! The checker behind every proof by invariants and ranks: what is still possible for an accepted run.
//!
//! Searches propose invariants and ranking functions; only this file believes one, and only after plain
//! SMT queries. Its facts about any accepted run are these:
//!
//! - at each location, that location's *invariant* holds;
//! - the run ends up in one of the [components](Residue::components);
//! - from some point on, whenever it takes a link, that link's *tail* condition holds, for some values
//!   of the condition's extra choices.
//!
//! When no component is left, no run is accepted.

use std::collections::BTreeMap;

use htsl_syntax::{Sort, Substitution, Term, Value, Var};
use progaut::symbolic::{Link, System, Valuation, choice, is_choice};

use super::Proof;
use crate::{Solver, Stop};

/// Extra choices are numbered from here, above those of any transition.
const FIRST_EXTRA: u32 = 1 << 30;

#[derive(Clone)]
pub(super) struct Residue {
    system: System,
    invariants: Vec<Term>,
    tails: Vec<Term>,
    rankings: Vec<Ranking>,
    extras: u32,
}

/// A number or a bit-vector for each location of a component, all of one type.
pub(super) type Ranking = BTreeMap<usize, Term>;

/// The indices of the links within a strongly connected component that has a marked link.
pub(super) struct Component(Vec<usize>);

impl Component {
    pub(super) fn links(&self) -> &[usize] {
        &self.0
    }
}

/// Why a ranking function is not accepted: it can rise on this link, from these values.
pub(super) struct Rise {
    pub(super) link: usize,
    pub(super) model: Valuation,
}

impl Residue {
    pub(super) fn new(system: &System) -> Residue {
        Residue {
            system: system.clone(),
            invariants: vec![true.into(); system.location_count()],
            tails: vec![true.into(); system.links().len()],
            rankings: Vec::new(),
            extras: FIRST_EXTRA,
        }
    }

    pub(super) fn system(&self) -> &System {
        &self.system
    }

    pub(super) fn link(&self, index: usize) -> &Link {
        &self.system.links()[index]
    }

    pub(super) fn invariants(&self) -> &[Term] {
        &self.invariants
    }

    /// All that is known when an accepted run takes this link late enough.
    pub(super) fn condition(&self, index: usize) -> Term {
        let link = self.link(index);
        Term::and([self.invariants[link.source], link.transition.guard(), self.tails[index]])
    }

    pub(super) fn components(&self) -> Vec<Component> {
        let open = |index: &usize| {
            !self.tails[*index].is_false() && !self.invariants[self.link(*index).source].is_false()
        };
        self.system
            .accepting_components((0..self.tails.len()).filter(open))
            .into_iter()
            .map(Component)
            .collect()
    }

    pub(super) fn proof(&self) -> Option<Proof> {
        self.components().is_empty().then(|| Proof::new(&self.system, &self.invariants, &self.rankings))
    }

    /// Adds `proposed` to the invariants if every link preserves it, and says whether it does.
    pub(super) fn add_invariants(&mut self, proposed: &[Term], solver: &mut Solver) -> Result<bool, Stop> {
        let mut stronger: Vec<Term> =
            self.invariants.iter().zip(proposed).map(|(known, new)| *known & *new).collect();
        if stronger.len() != self.invariants.len()
            || Term::variables_of(proposed.iter().copied()).into_iter().any(is_choice)
        {
            return Ok(false);
        }
        stronger[System::ENTRY] = true.into();
        for Link { source, target, transition, .. } in self.system.links() {
            if !solver.excludes(Term::and([
                stronger[*source],
                transition.guard(),
                !transition.after(proposed[*target]),
            ]))? {
                return Ok(false);
            }
        }
        self.invariants = stronger;
        Ok(true)
    }

    /// Drops the link if its condition cannot hold. Otherwise gives values that satisfy it, if the
    /// solver has any.
    pub(super) fn probe(&mut self, index: usize, solver: &mut Solver) -> Result<Option<Valuation>, Stop> {
        let answer = Stop::tolerate(solver.solve(self.condition(index)))?;
        if let Some(None) = answer {
            self.tails[index] = false.into();
        }
        Ok(answer.flatten())
    }

    /// Checks that no link of `component` raises `ranking`, except among negative numbers. It can then
    /// fall by one or more from zero or above only finitely often, which goes into the tails.
    pub(super) fn add_ranking(
        &mut self,
        component: &Component,
        ranking: &Ranking,
        solver: &mut Solver,
    ) -> Result<Option<Rise>, Stop> {
        let malformed = || Stop::because("internal error: a ranking function is malformed");
        let sort = ranking
            .values()
            .next()
            .map(|rank| rank.sort())
            .filter(|sort| sort.is_number() || matches!(sort, Sort::BitVec(_)))
            .ok_or_else(malformed)?;
        if ranking.values().any(|rank| rank.sort() != sort || rank.variables().into_iter().any(is_choice)) {
            return Err(malformed());
        }
        let mut tails = Vec::new();
        for &index in component.links() {
            let Link { source, target, transition, .. } = self.link(index);
            let (Some(&before), Some(&later)) = (ranking.get(source), ranking.get(target)) else {
                return Err(malformed());
            };
            let after = transition.after(later);
            let rises = before.less_than(after) & Term::from(sort.zero()).at_most(after);
            if let Some(model) = solver.solve(self.condition(index) & rises)? {
                return Ok(Some(Rise { link: index, model }));
            }
            tails.push((index, self.tails[index] & !falls(before, after)));
        }
        tails.into_iter().for_each(|(index, tail)| self.tails[index] = tail);
        self.rankings.push(ranking.clone());
        Ok(None)
    }

    /// Adds to each tail that some link of the component comes next.
    pub(super) fn look_ahead(&mut self, component: &Component) {
        let known = self.clone();
        for &index in component.links() {
            let link = known.link(index);
            let next = component.links().iter().filter(|next| known.link(**next).source == link.target);
            let possible =
                Term::or(next.map(|next| known.link(*next).transition.guard() & known.tails[*next]));
            let mut apart = self.extras_for(possible.variables().into_iter().filter(|var| is_choice(*var)));
            self.tails[index] = known.tails[index] & link.transition.after(apart.apply(possible));
        }
    }

    /// Adds to each tail that some link of the component came before.
    pub(super) fn look_behind(&mut self, component: &Component) {
        let known = self.clone();
        for &index in component.links() {
            let mut ways = Vec::new();
            for &earlier in component
                .links()
                .iter()
                .filter(|earlier| known.link(**earlier).target == known.link(index).source)
            {
                let (updates, condition) =
                    (known.link(earlier).transition.updates(), known.condition(earlier));
                let choices = Term::variables_of(updates.values().copied().chain([condition]))
                    .into_iter()
                    .filter(|var| is_choice(*var));
                let mut before = self.extras_for(updates.keys().copied().chain(choices));
                let results: Vec<Term> =
                    updates.iter().map(|(var, value)| var.term().equals(before.apply(*value))).collect();
                ways.push(Term::and(results) & before.apply(condition));
            }
            self.tails[index] = known.tails[index] & Term::or(ways);
        }
    }

    fn extras_for(&mut self, variables: impl Iterator<Item = Var>) -> Substitution {
        let fresh = |var: Var| {
            self.extras += 1;
            (var, choice(self.extras, var.sort()).term())
        };
        variables.map(fresh).collect()
    }
}

/// Whether a rank falls by one or more, from zero or above.
pub(super) fn falls(before: Term, after: Term) -> Term {
    match before.sort() {
        Sort::Int => Term::int(0).at_most(before) & after.less_than(before),
        Sort::Real => {
            Term::from(Sort::Real.zero()).at_most(before)
                & (after + Value::Real(1.into()).into()).at_most(before)
        }
        _ => after.less_than(before),
    }
}
