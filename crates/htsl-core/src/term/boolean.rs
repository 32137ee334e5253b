//! Simplifying constructors for the Boolean connectives.

use std::collections::BTreeMap;
use std::ops::{BitAnd, BitOr, Not};

use super::{Op, Sort, Term, Value};
use crate::IBig;

/// A longer conjunction stays one conjunct, so that a long run of tests takes linear time.
const LONGEST_OPEN_JUNCTION: usize = 32;

/// A term that is no negation, and whether it is taken as it is.
type Literal = (Term, bool);

impl Term {
    /// The conjunction; `true` of nothing.
    pub fn and(terms: impl IntoIterator<Item = Term>) -> Term {
        junction(Op::And, terms)
    }

    /// The disjunction; `false` of nothing.
    pub fn or(terms: impl IntoIterator<Item = Term>) -> Term {
        junction(Op::Or, terms)
    }

    /// `self -> conclusion`
    pub fn implies(self, conclusion: Term) -> Term {
        !self | conclusion
    }

    /// `ite(self, then, otherwise)`
    pub fn ite(self, then: Term, otherwise: Term) -> Term {
        let (test, positive) = self.literal();
        let (then, otherwise) = if positive { (then, otherwise) } else { (otherwise, then) };
        let under = |branch: Term, index: usize| match branch.arguments() {
            arguments if branch.op() == Some(Op::Ite) && arguments[0] == test => arguments[index],
            _ => branch,
        };
        let (then, otherwise) = (under(then, 1), under(otherwise, 2));
        match (test.as_value(), then.as_value(), otherwise.as_value()) {
            _ if then == otherwise => then,
            (Some(value), ..) if value.is_true() => then,
            (Some(_), ..) => otherwise,
            (_, Some(Value::Bool(true)), _) => test | otherwise,
            (_, Some(Value::Bool(false)), _) => !test & otherwise,
            (_, _, Some(Value::Bool(true))) => !test | then,
            (_, _, Some(Value::Bool(false))) => test & then,
            _ if then.sort() == Sort::Bool && then == test => test | otherwise,
            _ if then.sort() == Sort::Bool && otherwise == test => test & then,
            _ => match (then.op(), otherwise.op()) {
                // Nested tests with one way out are one test.
                (Some(Op::Ite), _) if then.arguments()[1..].contains(&otherwise) => {
                    nested(test, then, otherwise)
                }
                (_, Some(Op::Ite)) if otherwise.arguments()[1..].contains(&then) => {
                    nested(!test, otherwise, then)
                }
                _ => Term::apply(Op::Ite, [test, then, otherwise]),
            },
        }
    }

    /// The term without a leading `!`, and whether there was none.
    pub fn literal(self) -> (Term, bool) {
        match (self.op(), self.arguments()) {
            (Some(Op::Not), &[inner]) => (inner, false),
            _ => (self, true),
        }
    }

    /// The term if `positive`, else its negation.
    pub fn signed(self, positive: bool) -> Term {
        if positive { self } else { !self }
    }

    /// Terms whose conjunction this is, none of them a conjunction or a negated disjunction.
    pub fn conjuncts(self) -> Vec<Term> {
        let mut conjuncts = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            let (atom, positive) = term.literal();
            match (atom.op(), positive) {
                _ if term.is_true() || !seen.insert(term) => {}
                (Some(Op::And), true) | (Some(Op::Or), false) => {
                    pending.extend(atom.arguments().iter().rev().map(|part| part.signed(positive)));
                }
                _ => conjuncts.push(term),
            }
        }
        conjuncts
    }
}

/// `ite(test, inner, shared)`, where `inner` is an `ite` with `shared` as a branch.
fn nested(test: Term, inner: Term, shared: Term) -> Term {
    let [inner_test, then, otherwise] = [0, 1, 2].map(|index| inner.arguments()[index]);
    let (inner_test, other) = if otherwise == shared { (inner_test, then) } else { (!inner_test, otherwise) };
    crate::with_stack(|| (test & inner_test).ite(other, shared))
}

/// Builds either junction by treating a disjunction as the negated conjunction of the negations.
fn junction(op: Op, terms: impl IntoIterator<Item = Term>) -> Term {
    let conjunction = op == Op::And;
    let mut literals: Vec<Literal> = Vec::new();
    for term in terms {
        let (atom, positive) = term.literal();
        let sign = positive == conjunction;
        match (atom.as_value(), atom.op(), sign) {
            (Some(value), ..) if value.is_true() == sign => {}
            (Some(_), ..) => return (!conjunction).into(),
            (_, Some(Op::And), true) | (_, Some(Op::Or), false)
                if atom.arguments().len() <= LONGEST_OPEN_JUNCTION =>
            {
                let parts = atom.arguments().iter().map(|part| part.literal());
                literals.extend(parts.map(|(part, positive)| (part, positive == sign)));
            }
            _ => literals.push((atom, sign)),
        }
    }
    literals.sort_unstable();
    literals.dedup();
    let consistent = (!contradict(&literals)).then(|| merge_bounds(literals));
    let Some(mut literals) = consistent.flatten() else { return (!conjunction).into() };
    literals.sort_unstable();
    let parts: Vec<Term> =
        literals.into_iter().map(|(atom, sign)| atom.signed(sign == conjunction)).collect();
    match parts[..] {
        [] => conjunction.into(),
        [only] => only,
        _ => Term::apply(op, parts),
    }
}

/// Whether sorted literals hold one and its opposite, or a disjunction and the opposite of each part.
fn contradict(literals: &[Literal]) -> bool {
    let refuted = |&(atom, sign): &Literal| {
        matches!((atom.op(), sign), (Some(Op::And), false) | (Some(Op::Or), true))
            && atom.arguments().iter().all(|part| {
                let (part, positive) = part.literal();
                literals.binary_search(&(part, positive != sign)).is_ok()
            })
    };
    literals.windows(2).any(|pair| pair[0].0 == pair[1].0) || literals.iter().any(refuted)
}

/// What a conjunction says of one integer sum.
#[derive(Default)]
struct Bounds {
    low: Option<IBig>,
    high: Option<IBig>,
    excluded: Vec<IBig>,
}

/// Joins the comparisons of each integer sum with constants. `None` if they contradict each other.
fn merge_bounds(literals: Vec<Literal>) -> Option<Vec<Literal>> {
    let bound_of = |atom: Term| match (atom.op()?, atom.arguments()) {
        (op @ (Op::Le | Op::Eq), &[sum, bound]) => Some((op, sum, bound.as_int()?)),
        _ => None,
    };
    let mut sums: Vec<Term> = literals.iter().filter_map(|(atom, _)| Some(bound_of(*atom)?.1)).collect();
    sums.sort_unstable();
    let repeated = sums.windows(2).filter(|pair| pair[0] == pair[1]);
    let mut all: BTreeMap<Term, Bounds> = repeated.map(|pair| (pair[0], Bounds::default())).collect();
    if all.is_empty() {
        return Some(literals);
    }
    let mut merged = Vec::new();
    for (atom, sign) in literals {
        let Some((op, bounds, bound)) =
            bound_of(atom).and_then(|(op, sum, bound)| Some((op, all.get_mut(&sum)?, bound)))
        else {
            merged.push((atom, sign));
            continue;
        };
        if sign {
            bounds.high = Some(bounds.high.take().map_or(bound.clone(), |high| high.min(bound.clone())));
        }
        match (op, sign) {
            (Op::Eq, true) => bounds.low = bounds.low.take().max(Some(bound.clone())),
            (Op::Eq, false) => bounds.excluded.push(bound.clone()),
            (_, false) => bounds.low = bounds.low.take().max(Some(bound + IBig::ONE)),
            (_, true) => {}
        }
    }
    for (sum, bounds) in all {
        bounds.write(sum, &mut merged)?;
    }
    Some(merged)
}

impl Bounds {
    fn write(mut self, sum: Term, literals: &mut Vec<Literal>) -> Option<()> {
        self.excluded.sort();
        for point in &self.excluded {
            self.low = self.low.map(|low| if low == *point { low + IBig::ONE } else { low });
        }
        for point in self.excluded.iter().rev() {
            self.high = self.high.map(|high| if high == *point { high - IBig::ONE } else { high });
        }
        let against = |op: Op, bound: &IBig| Term::apply(op, [sum, Term::int(bound.clone())]);
        match (&self.low, &self.high) {
            (Some(low), Some(high)) if low > high => return None,
            (Some(low), Some(high)) if low == high => literals.push((against(Op::Eq, low), true)),
            (low, high) => {
                literals.extend(low.iter().map(|low| (against(Op::Le, &(low - IBig::ONE)), false)));
                literals.extend(high.iter().map(|high| (against(Op::Le, high), true)));
                let inside = |point: &&IBig| {
                    low.as_ref().is_none_or(|low| low < *point)
                        && high.as_ref().is_none_or(|high| *point < high)
                };
                literals
                    .extend(self.excluded.iter().filter(inside).map(|point| (against(Op::Eq, point), false)));
            }
        }
        Some(())
    }
}

impl Not for Term {
    type Output = Term;
    fn not(self) -> Term {
        match (self.as_value(), self.literal()) {
            (Some(value), _) => (!value.is_true()).into(),
            (_, (inner, false)) => inner,
            _ => Term::apply(Op::Not, [self]),
        }
    }
}

impl BitAnd for Term {
    type Output = Term;
    fn bitand(self, other: Term) -> Term {
        Term::and([self, other])
    }
}

impl BitOr for Term {
    type Output = Term;
    fn bitor(self, other: Term) -> Term {
        Term::or([self, other])
    }
}
