//! Intervals of integers, and what a term can be when its variables lie in some. A Boolean is 0 or 1.

use std::collections::BTreeMap;

use htsl_core::{IBig, Kind, Op, Sort, Term, Value, Var, with_stack};
use rustc_hash::FxHashMap;

/// Never empty; an end that is absent is infinite.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Interval {
    pub(super) low: Option<IBig>,
    pub(super) high: Option<IBig>,
}

/// An interval for some variables; the others can be anything.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Ranges(BTreeMap<Var, Interval>);

impl Interval {
    pub(super) fn suits(sort: Sort) -> bool {
        matches!(sort, Sort::Int | Sort::Bool)
    }

    pub(super) fn of_truth(truth: bool) -> Interval {
        Interval::between(u8::from(truth), u8::from(truth))
    }

    fn between(low: impl Into<IBig>, high: impl Into<IBig>) -> Interval {
        Interval { low: Some(low.into()), high: Some(high.into()) }
    }

    fn anything(sort: Sort) -> Interval {
        if sort == Sort::Bool { Interval::between(0, 1) } else { Interval::default() }
    }

    fn point(&self) -> Option<&IBig> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    /// The constant of type `sort` that the interval is, if it is one.
    fn single_value(&self, sort: Sort) -> Option<Term> {
        let point = self.point()?;
        Some(if sort == Sort::Bool { (!point.is_zero()).into() } else { Term::int(point.clone()) })
    }

    pub(super) fn meet(&self, other: &Interval) -> Option<Interval> {
        let (low, high) =
            (self.low.clone().max(other.low.clone()), self.high.iter().chain(&other.high).min().cloned());
        (high.is_none() || low <= high).then_some(Interval { low, high })
    }

    fn join(&self, other: &Interval) -> Interval {
        Interval {
            low: self.low.clone().min(other.low.clone()),
            high: self.high.clone().zip(other.high.clone()).map(|(a, b)| a.max(b)),
        }
    }

    fn plus(self, other: Interval) -> Interval {
        let sum = |a: Option<IBig>, b: Option<IBig>| Some(a? + b?);
        Interval { low: sum(self.low, other.low), high: sum(self.high, other.high) }
    }

    /// The image under `op` by a constant, which is monotone in the direction of the constant's sign.
    fn scaled(self, op: Op, constant: &IBig) -> Interval {
        let apply =
            |end: IBig| op.evaluate(2, |index| Value::Int([&end, constant][index].clone())).as_int().cloned();
        let (low, high) = (self.low.and_then(apply), self.high.and_then(apply));
        if *constant < IBig::ZERO { Interval { low: high, high: low } } else { Interval { low, high } }
    }

    fn at_most(&self, other: &Interval) -> Interval {
        let always = self.high.is_some() && self.high <= other.low;
        let never = other.high.is_some() && other.high < self.low;
        Interval::between(u8::from(always), u8::from(!never))
    }
}

impl Ranges {
    pub(super) fn with(&self, var: Var, range: Interval) -> Ranges {
        let mut ranges = self.clone();
        ranges.0.insert(var, range);
        ranges
    }

    pub(super) fn of(&self, variables: &[Var]) -> Ranges {
        Ranges(variables.iter().filter_map(|var| Some((*var, self.0.get(var)?.clone()))).collect())
    }

    /// Covers both, which speak of the same variables.
    pub(super) fn join(&self, other: &Ranges) -> Ranges {
        Ranges(
            self.0.iter().zip(other.0.values()).map(|((var, own), other)| (*var, own.join(other))).collect(),
        )
    }

    /// `larger`, with each end that has moved put at that of `limits`.
    pub(super) fn widen(&self, larger: &Ranges, limits: &Ranges) -> Ranges {
        let widen = |((var, old), (new, limit)): ((&Var, &Interval), (&Interval, &Interval))| {
            let end = |of: fn(&Interval) -> &Option<IBig>| {
                if of(old) == of(new) { of(old).clone() } else { of(limit).clone() }
            };
            (*var, Interval { low: end(|range| &range.low), high: end(|range| &range.high) })
        };
        Ranges(self.0.iter().zip(larger.0.values().zip(limits.0.values())).map(widen).collect())
    }

    pub(super) fn term(&self) -> Term {
        let within = |(var, range): (&Var, &Interval)| match range.single_value(var.sort()) {
            Some(value) => var.term().equals(value),
            None if var.sort() == Sort::Bool => true.into(),
            None => {
                let above = range.low.iter().map(|low| Term::int(low.clone()).at_most(var.term()));
                Term::and(
                    above.chain(range.high.iter().map(|high| var.term().at_most(Term::int(high.clone())))),
                )
            }
        };
        Term::and(self.0.iter().map(within))
    }

    /// Gives an interval that holds all values of a normal term.
    pub(super) fn evaluator(&self) -> impl FnMut(Term) -> Interval + '_ {
        let mut known = FxHashMap::default();
        move |term| self.evaluate(term, &mut known)
    }

    fn evaluate(&self, term: Term, known: &mut FxHashMap<Term, Interval>) -> Interval {
        let (op, arguments) = match term.kind() {
            Kind::Value(Value::Bool(truth)) => return Interval::of_truth(*truth),
            Kind::Value(Value::Int(number)) => return Interval::between(number.clone(), number.clone()),
            Kind::Var(var) if self.0.contains_key(var) => return self.0[var].clone(),
            Kind::Apply(op, arguments)
                if arguments.iter().all(|argument| Interval::suits(argument.sort())) =>
            {
                (*op, arguments)
            }
            _ => return Interval::anything(term.sort()),
        };
        if let Some(range) = known.get(&term) {
            return range.clone();
        }
        let parts: Vec<Interval> =
            with_stack(|| arguments.iter().map(|argument| self.evaluate(*argument, known)).collect());
        let range = apply(op, &parts).unwrap_or_else(|| Interval::anything(term.sort()));
        known.insert(term, range.clone());
        range
    }
}

fn apply(op: Op, parts: &[Interval]) -> Option<Interval> {
    let ends = |pick: fn(IBig, IBig) -> IBig| Interval {
        low: parts.iter().filter_map(|part| part.low.clone()).reduce(pick),
        high: parts.iter().filter_map(|part| part.high.clone()).reduce(pick),
    };
    match (op, parts) {
        (Op::Not, [truth]) => {
            Some(Interval::of_truth(true).plus(truth.clone().scaled(Op::Mul, &IBig::NEG_ONE)))
        }
        (Op::And, _) => Some(ends(IBig::min)),
        (Op::Or, _) => Some(ends(IBig::max)),
        (Op::Ite, [test, then, otherwise]) => Some(match test.point() {
            Some(truth) if truth.is_zero() => otherwise.clone(),
            Some(_) => then.clone(),
            None => then.join(otherwise),
        }),
        (Op::Le, [left, right]) => Some(left.at_most(right)),
        (Op::Eq, [left, right]) => apply(Op::And, &[left.at_most(right), right.at_most(left)]),
        (Op::Add, _) => parts.iter().cloned().reduce(Interval::plus),
        (Op::Mul, [factor, other]) => {
            factor.point().filter(|factor| !factor.is_zero()).map(|factor| other.clone().scaled(op, factor))
        }
        (Op::Div | Op::Rem, [dividend, divisor]) => {
            let divisor = divisor.point().filter(|divisor| **divisor > IBig::ZERO)?;
            let quotient = dividend.clone().scaled(Op::Div, divisor);
            Some(match (op, quotient.point()) {
                (Op::Div, _) => quotient,
                (_, Some(whole)) => {
                    dividend.clone().plus(Interval::between(-whole * divisor, -whole * divisor))
                }
                (_, None) => Interval::between(0, divisor - IBig::ONE),
            })
        }
        _ => None,
    }
}
