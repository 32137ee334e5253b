//! The Boolean choices that select among the alternatives of a guard, such as the moves of all threads.
//!
//! A look at the state rules most alternatives out. The odds of each choice then follow from those that are left.

use htsl_core::{Op, Term, Var};

use super::code::{Code, Id};

/// A guard may have so many forks for each of its choices. Shared parts would otherwise be listed again and again.
const FORKS_PER_CHOICE: usize = 3;

/// One part of a disjunction.
struct Side {
    /// The values that it demands of Boolean choices, each by its place among those of the link.
    selectors: Vec<(usize, bool)>,
    /// What it demands of the state.
    tests: Vec<Id>,
    /// The forks within it. With none, it is an alternative.
    inner: Vec<usize>,
    /// Its number among all sides.
    number: usize,
    /// Its weight in the last state; zero if its tests failed.
    weight: f64,
}

/// The disjunctions that read a choice. Each comes before those within it.
pub(super) struct Forks(Vec<Vec<Side>>);

impl Forks {
    /// `choices` are those of the link, in ascending order.
    pub(super) fn of(guard: Term, choices: &[Var], code: &mut Code) -> Forks {
        let (mut found, mut forks, mut count) = (forks_in(guard, code), Vec::new(), 0);
        let selector = |part: &Term| {
            let (atom, positive) = part.literal();
            Some((choices.binary_search(&atom.as_var()?).ok()?, positive))
        };
        while let Some(&fork) = found.get(forks.len()) {
            let mut sides = Vec::new();
            for side in fork.arguments() {
                let (start, parts) = (found.len(), side.conjuncts());
                if start < FORKS_PER_CHOICE * choices.len() {
                    found.extend(forks_in(*side, code));
                }
                sides.push(Side {
                    selectors: parts.iter().filter_map(selector).collect(),
                    tests: parts.iter().filter_map(|part| code.compile_unchosen(*part)).collect(),
                    inner: (start..found.len()).collect(),
                    number: count + sides.len(),
                    weight: 1.0,
                });
            }
            count += sides.len();
            forks.push(sides);
        }
        Forks(forks)
    }

    /// For each of `count` choices that is a selector, the weights of `false` and of `true`. `weigh` gets the number of
    /// an alternative whose tests hold, and whether they did not last time.
    pub(super) fn odds(
        &mut self,
        count: usize,
        mut holds: impl FnMut(Id) -> bool,
        mut weigh: impl FnMut(usize, bool) -> f64,
    ) -> Vec<Option<[f64; 2]>> {
        let (mut odds, mut totals) = (vec![None; count], vec![0.0; self.0.len()]);
        for (fork, sides) in self.0.iter_mut().enumerate().rev() {
            for side in sides.iter_mut() {
                side.weight = match side.inner.iter().map(|inner| totals[*inner]).reduce(f64::min) {
                    _ if !side.tests.iter().all(|test| holds(*test)) => 0.0,
                    Some(within) => within,
                    None => weigh(side.number, side.weight == 0.0),
                };
                totals[fork] += side.weight;
            }
            for side in sides {
                for &(place, truth) in &side.selectors {
                    let own = odds[place].get_or_insert([0.0; 2]);
                    own[usize::from(truth)] += side.weight;
                    own[usize::from(!truth)] += totals[fork] - side.weight;
                }
            }
        }
        odds
    }
}

/// Those conjuncts of `term` that are forks.
fn forks_in(term: Term, code: &mut Code) -> Vec<Term> {
    let mut forks = term.conjuncts();
    forks.retain(|part| part.op() == Some(Op::Or) && code.compile_unchosen(*part).is_none());
    forks
}
