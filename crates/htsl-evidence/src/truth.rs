//! The truth of a formula and its parts on a lasso or a prefix, of which some letters may be unknown.

use htsl_core::{Atom, Formula};
use rustc_hash::FxHashMap;

/// With more pairs of a subformula and a step, the formula is not evaluated.
const MOST_PAIRS: usize = 20_000_000;

/// Kleene's three values, in the order that makes `&&` the least and `||` the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    Open,
    True,
}

/// The truth of an atom at a step. In a loop, it stands for that in every round.
type Letter<'a> = &'a dyn Fn(Atom, usize) -> Truth;

/// For each part of one formula, by its address, its truth at each step.
pub(crate) struct Truths {
    length: usize,
    /// The step that follows the last one. Without it, anything may follow.
    loop_start: Option<usize>,
    truths: FxHashMap<*const Formula, Vec<Truth>>,
}

impl Truths {
    /// `None` if that is too much work.
    pub(crate) fn new(
        whole: &Formula,
        length: usize,
        loop_start: Option<usize>,
        letter: Letter,
    ) -> Option<Truths> {
        let all = subformulas(whole);
        if all.len().saturating_mul(length) > MOST_PAIRS {
            return None;
        }
        let mut known = Truths { length, loop_start, truths: FxHashMap::default() };
        for formula in all.into_iter().rev() {
            known.truths.insert(formula, known.evaluate(formula, letter));
        }
        Some(known)
    }

    pub(crate) fn at(&self, formula: &Formula, step: usize) -> Truth {
        self.truths[&std::ptr::from_ref(formula)][step]
    }

    fn following(&self, step: usize) -> Option<usize> {
        if step + 1 < self.length { Some(step + 1) } else { self.loop_start }
    }

    /// The truth of `formula` at each step, from that of its parts.
    fn evaluate(&self, formula: &Formula, letter: Letter) -> Vec<Truth> {
        let parts: Vec<&[Truth]> =
            parts(formula).into_iter().map(|part| &self.truths[&std::ptr::from_ref(part)][..]).collect();
        let each = |truth: &dyn Fn(usize) -> Truth| (0..self.length).map(truth).collect();
        let (a, b) = (|now: usize| parts[0][now], |now: usize| parts[1][now]);
        match formula {
            Formula::Atom(atom) => each(&|now| letter(*atom, now)),
            Formula::Not(_) => each(&|now| !a(now)),
            Formula::And(_) => each(&|now| parts.iter().map(|part| part[now]).min().unwrap_or(Truth::True)),
            Formula::Or(_) => each(&|now| parts.iter().map(|part| part[now]).max().unwrap_or(Truth::False)),
            Formula::Iff(..) => each(&|now| a(now).min(b(now)).max((!a(now)).min(!b(now)))),
            Formula::Next(_) => each(&|now| self.following(now).map_or(Truth::Open, a)),
            Formula::Finally(_) => self.solve(Truth::False, |now, later| a(now).max(later)),
            Formula::Globally(_) => self.solve(Truth::True, |now, later| a(now).min(later)),
            Formula::Until(..) => self.solve(Truth::False, |now, later| b(now).max(a(now).min(later))),
            Formula::WeakUntil(..) => self.solve(Truth::True, |now, later| b(now).max(a(now).min(later))),
            Formula::Release(..) => self.solve(Truth::True, |now, later| b(now).min(a(now).max(later))),
        }
    }

    /// Solves `truth[i] = step(i, truth[i + 1])`. `for_ever` is the truth of what is put off for ever.
    fn solve(&self, for_ever: Truth, step: impl Fn(usize, Truth) -> Truth) -> Vec<Truth> {
        let Truths { length, loop_start, .. } = *self;
        let mut later = loop_start
            .map_or(Truth::Open, |start| (start..length).rev().fold(for_ever, |later, now| step(now, later)));
        let mut truths = vec![later; length];
        for now in (0..length).rev() {
            later = step(now, later);
            truths[now] = later;
        }
        truths
    }
}

/// `formula` and all its subformulas, each before its parts.
pub(crate) fn subformulas(formula: &Formula) -> Vec<&Formula> {
    let mut all = vec![formula];
    for index in 0.. {
        let Some(next) = all.get(index) else { break };
        all.extend(parts(next));
    }
    all
}

fn parts(formula: &Formula) -> Vec<&Formula> {
    match formula {
        Formula::Atom(_) => Vec::new(),
        Formula::Not(a) | Formula::Next(a) | Formula::Finally(a) | Formula::Globally(a) => vec![a],
        Formula::And(parts) | Formula::Or(parts) => parts.iter().collect(),
        Formula::Iff(a, b) | Formula::Until(a, b) | Formula::WeakUntil(a, b) | Formula::Release(a, b) => {
            vec![a, b]
        }
    }
}

impl Truth {
    pub(crate) fn known(self) -> Option<bool> {
        if self == Truth::Open { None } else { Some(self == Truth::True) }
    }
}

impl From<bool> for Truth {
    fn from(value: bool) -> Truth {
        if value { Truth::True } else { Truth::False }
    }
}

impl std::ops::Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        match self {
            Truth::False => Truth::True,
            Truth::Open => Truth::Open,
            Truth::True => Truth::False,
        }
    }
}
