//! Numbers with which a given cycle can be taken for ever.

use std::collections::BTreeSet;
use std::sync::Arc;

use htsl_core::{Op, Sort, Term, Value, Var, VarKind};
use htsl_solve::{Budget, Solver, Stop, Unrolling};
use progaut::symbolic::{Link, Transition, Valuation, mark_variable};

use super::lasting::{Lasting, Motion, half};
use crate::check::{Position, Step, Witness};

const EFFORT: u64 = 200_000;

/// A run that takes `stem` and then `cycle` for ever, with these `motions`. All of them keep `location` up to date.
pub(super) fn witness(
    stem: &[Transition],
    cycle: &[Transition],
    location: Var,
    motions: &'static [Motion],
    budget: &Budget,
) -> Result<Option<Witness>, Stop> {
    budget.spend(stem.iter().chain(cycle).map(|step| 20 + step.size() as u64).sum())?;
    let mut path = Unrolling::from_zero("#at").naming_large_values();
    let mut conditions: Vec<Term> = stem.iter().map(|step| path.take(step)).collect();
    // In the cycle the state has variables of its own, since their motion is not that of the terms in the stem.
    let read = cycle.iter().rev().fold(BTreeSet::new(), |mut later: BTreeSet<Var>, step| {
        later.retain(|var| !step.updates().contains_key(var));
        later.extend(step.reads());
        later
    });
    path.take(&Transition::havoc(read.iter().copied()));
    let (first, mut lasting) = (path.depth(), Lasting::new(motions));
    for step in cycle {
        let taken = path.take(step);
        conditions.push(lasting.of(taken));
    }
    for &var in &read {
        let [arrival, start, end] = [first - 1, first, path.depth()].map(|depth| path.value(depth, var));
        let mut later = start;
        for &motion in motions.iter().filter(|motion| motion.suits(var.sort())) {
            let [(at_start, _), (at_end, steady)] = [start, end].map(|term| lasting.change(motion, term));
            let (moved, next) = if motion == Motion::Drift {
                (at_start, at_start)
            } else {
                (-half(at_start), half(at_start))
            };
            later = later + moved;
            conditions.extend([steady, at_end.equals(next)]);
        }
        let closes = end.equals(later);
        conditions.extend([
            start.equals(arrival),
            if var.sort().is_number() { closes } else { lasting.of(closes) },
        ]);
    }
    let Some(model) = super::solver(budget, EFFORT)?.solve(Term::and(conditions))? else { return Ok(None) };
    let mut rounds = Rounds { lasting, model: &model };
    let mut position = Position::default();
    let step = |(index, step): (usize, &Transition)| {
        Step::of_any_link(step, location, &mut position, Arc::new(path.choices_in(index, &model)))
    };
    let stem: Vec<Step> = stem.iter().enumerate().map_while(step).collect();
    let (mut parts, mut marked) = (Vec::new(), false);
    for (depth, step) in (first..).zip(cycle) {
        let decisions = path.choices(depth).iter().map(|(choice, copy)| (*choice, rounds.value(copy.term())));
        parts.push(step.resolved(decisions.collect::<Vec<_>>()));
        if model.satisfies(path.value(depth + 1, mark_variable())) {
            parts.push(Transition::assume(mark_variable().term()));
            marked = true;
        }
    }
    parts.push(Rounds::count());
    let state = read.iter().map(|var| var.term().equals(rounds.value(path.value(first, *var))));
    let set = Term::and(state.collect::<Vec<_>>()) & Rounds::in_range();
    let (here, round) = (location.term().equals(Term::int(position.at)), Transition::sequence(&parts));
    let transition = round.restricted(here & round.after(here));
    Witness::recurring(
        &stem,
        Link { source: position.at, target: position.at, transition, marked },
        set,
        &mut Solver::new(budget)?.with_effort(EFFORT),
    )
}

/// The values of all rounds, as terms over two ghosts: the number of the round, and how much has decayed by then.
struct Rounds<'a> {
    lasting: Lasting,
    model: &'a Valuation,
}

impl Rounds<'_> {
    fn ghosts() -> (Var, Var) {
        (
            Var::of_kind(VarKind::Ghost, "#round", Sort::Int),
            Var::of_kind(VarKind::Ghost, "#decayed", Sort::Real),
        )
    }

    /// What a round does to the ghosts.
    fn count() -> Transition {
        let ((round, decayed), one) = (Rounds::ghosts(), Term::from(Value::Real(1.into())));
        Transition::new(
            true.into(),
            [(round, round.term() + Term::int(1)), (decayed, half(one + decayed.term()))],
        )
    }

    fn in_range() -> Term {
        let (round, decayed) = Rounds::ghosts();
        let [zero, one] = [0, 1].map(|number| Term::from(Value::Real(number.into())));
        Term::and([
            Term::int(0).at_most(round.term()),
            zero.at_most(decayed.term()),
            decayed.term().less_than(one),
        ])
    }

    /// The value in any round of `first`, which is a term about the first.
    fn value(&mut self, first: Term) -> Term {
        let (round, decayed) = Rounds::ghosts();
        let count = if first.sort() == Sort::Real {
            Term::simplified(Op::ToReal, &[round.term()])
        } else {
            round.term()
        };
        let own = self.lasting.motions.iter().filter(|motion| motion.suits(first.sort()));
        own.fold(Term::from(self.model.evaluate(first)), |value, motion| {
            let amount = self.model.evaluate(self.lasting.change(*motion, first).0).into();
            if *motion == Motion::Drift { value + count * amount } else { value - decayed.term() * amount }
        })
    }
}
