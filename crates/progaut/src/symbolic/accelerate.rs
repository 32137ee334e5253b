//! Loop acceleration: one transition for any number of rounds of another, through closed forms.
//!
//! The result never allows more than the loop does. Every round makes the same choices, each changing
//! number must move by a polynomial of degree at most two in the number of rounds, and each part of the
//! guard must be convex in that number, so that testing the first and the last round tests them all.

use std::collections::BTreeMap;

use htsl_core::{Linear, Op, Sort, Substitution, Term, Var};

use super::unfold::Origin;
use super::{Transition, choice, is_choice};

/// One or more rounds of a loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Acceleration {
    /// The rounds; their number is one of its choices.
    pub transition: Transition,
    /// That choice.
    pub rounds: Var,
    /// Whether it allows all that one or more rounds allow.
    pub exact: bool,
    /// Whether it brings no new product of variables.
    pub linear: bool,
}

/// How a variable moves: by `first` in the first round, and by `growth` more in each later one.
struct Motion {
    first: Term,
    growth: Term,
}

impl Transition {
    /// Any positive number of rounds of this transition, if its shape allows.
    pub fn accelerated(&self) -> Option<Acceleration> {
        let mut successor = self.successor();
        let changes = |term: Term| term.variables().iter().any(|var| self.updates().contains_key(var));
        let mut motions: BTreeMap<Var, Motion> = BTreeMap::new();
        let mut overwritten: Vec<(Var, Term)> = Vec::new();
        let mut guards = Vec::new();
        for (&var, &value) in self.updates() {
            if !self.reads().contains(&var) {
                overwritten.push((var, value));
            } else if !changes(value) {
                // It is constant from the second round on, so only such rounds are covered.
                guards.push(var.term().equals(value));
            } else {
                let first = var.sort().is_number().then(|| value - var.term())?;
                let growth = successor.apply(first) - first;
                if changes(growth) || (var.sort() == Sort::Real && growth != Sort::Real.zero().into()) {
                    return None;
                }
                motions.insert(var, Motion { first, growth });
            }
        }
        if motions.is_empty() {
            return None;
        }
        // Choices that only keep the loop going may as well be the same in every round.
        let chosen = |term: Term| term.variables().into_iter().any(is_choice);
        let mut exact = guards.is_empty()
            && !self.updates().values().any(|value| chosen(*value))
            && !self.guard().conjuncts().into_iter().any(|part| chosen(part) && changes(part));
        let rounds =
            choice(self.choices().iter().map(|choice| choice.copy() + 1).max().unwrap_or(0), Sort::Int);
        let after = |count: Term| -> Substitution {
            motions.iter().map(|(var, motion)| (*var, motion.after(*var, count))).collect()
        };
        let (mut before_last, mut at_end) = (after(rounds.term() - Term::int(1)), after(rounds.term()));
        for part in self.guard().conjuncts() {
            if !part.variables().iter().any(|var| motions.contains_key(var)) {
                guards.push(part);
                continue;
            }
            let (atom, positive) = part.literal();
            let (Some(op @ (Op::Le | Op::Lt | Op::Eq)), &[sum, bound]) = (atom.op(), atom.arguments()) else {
                return None;
            };
            let steady = |summand: Term| match summand.as_var().and_then(|var| motions.get(&var)) {
                Some(motion) => motion.growth == summand.sort().zero().into(),
                None => !summand.variables().iter().any(|var| motions.contains_key(var)),
            };
            if !sum.sort().is_number()
                || !Linear::of(sum).summands().iter().all(|(summand, _)| steady(*summand))
            {
                return None;
            }
            let mut at_both_ends = |condition: Term| condition & before_last.apply(condition);
            if op == Op::Eq && !positive {
                // A sum that moves by one cannot get to the other side without meeting the bound.
                exact &= (successor.apply(sum) - sum)
                    .as_int()
                    .is_some_and(|step| (-1..=1).any(|one| *step == one.into()));
                guards.push(at_both_ends(sum.less_than(bound)) | at_both_ends(bound.less_than(sum)));
            } else {
                guards.push(at_both_ends(part));
            }
        }
        guards.push(Term::int(1).at_most(rounds.term()));
        let mut updates: Vec<(Var, Term)> =
            motions.keys().map(|var| (*var, at_end.apply(var.term()))).collect();
        updates.extend(overwritten.into_iter().map(|(var, value)| (var, before_last.apply(value))));
        let linear = motions.values().all(|motion| motion.first.as_value().is_some());
        let origin = Origin::Repeat { body: self.clone(), count: rounds.term() };
        Some(Acceleration {
            transition: Transition::with_origin(Term::and(guards), updates, origin),
            rounds,
            exact,
            linear,
        })
    }
}

impl Motion {
    fn after(&self, var: Var, count: Term) -> Term {
        if var.sort() == Sort::Real {
            return var.term() + self.first * Term::simplified(Op::ToReal, &[count]);
        }
        let twice_extra = self.growth * count * (count - Term::int(1));
        var.term() + self.first * count + Term::simplified(Op::Div, &[twice_extra, Term::int(2)])
    }
}
