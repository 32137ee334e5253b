//! Shows that a condition is false in every state, reachable or not, by interval arithmetic and bisection.
//!
//! That settles most range checks and `case`s of real models in microseconds. The rest is left to the engines.

use htsl_core::{Kind, Op, Sort, Term, Value, Var, with_stack};
use rustc_hash::FxHashMap;

use super::set::Set;

/// The subterms that one question, and all about one model, may look at.
const MOST_WORK: usize = 200_000;
const MOST_WORK_IN_ALL: usize = 5_000_000;

/// The least and the greatest value, with `false` as 0 and `true` as 1.
type Interval = (i64, i64);

/// What is known of the variables of one model.
#[derive(Default)]
pub struct Intervals {
    bounds: FxHashMap<Var, Interval>,
    /// The stretches of values of each declared variable, in order.
    stretches: FxHashMap<Var, Vec<Interval>>,
    known: FxHashMap<Term, Estimate>,
    work: usize,
}

#[derive(Clone, Copy, Default)]
struct Estimate {
    interval: Option<Interval>,
    /// The variable that is most likely to narrow it.
    split: Option<Var>,
}

impl Intervals {
    /// `domain` is a set of constants.
    pub fn declare(&mut self, var: Var, domain: &Set) {
        let mut stretches = Vec::new();
        let all_fit = domain.all(&mut |leaf| {
            let stretch =
                leaf.as_range().and_then(|(low, high)| low.try_into().ok().zip(high.try_into().ok()));
            stretches.extend(stretch);
            stretch.is_some().into()
        });
        if let (true, Some(&(low, _)), Some(&(_, high))) =
            (all_fit.is_true(), stretches.first(), stretches.last())
        {
            self.bounds.insert(var, (low, high));
            self.stretches.insert(var, stretches);
        }
    }

    /// `condition`, or `false` if it is shown never to hold.
    pub fn unless_impossible(&mut self, condition: Term) -> Term {
        let limit = (self.work + MOST_WORK).min(MOST_WORK_IN_ALL);
        if self.may_hold(condition, limit) { condition } else { false.into() }
    }

    /// `condition`, or its value if a first look shows it.
    pub fn at_a_glance(&mut self, condition: Term) -> Term {
        match self.estimate(condition).interval {
            Some((low, high)) if low == high => (low == 1).into(),
            _ => condition,
        }
    }

    fn may_hold(&mut self, condition: Term, limit: usize) -> bool {
        let estimate = self.estimate(condition);
        let Some((var, (low, high))) = estimate.split.and_then(|var| Some((var, self.of_variable(var)?)))
        else {
            return estimate.interval != Some((0, 0));
        };
        let middle = ((i128::from(low) + i128::from(high)) >> 1) as i64;
        let stretches = self.stretches.get(&var).map_or(&[][..], Vec::as_slice);
        let next = stretches.partition_point(|stretch| stretch.1 <= middle);
        // Where the middle lies between two stretches, the halves end with those.
        let (below, above) = match (next.checked_sub(1).map(|last| stretches[last]), stretches.get(next)) {
            (Some(before), Some(after)) if after.0 > middle => (before.1, after.0),
            _ => (middle, middle + 1),
        };
        let result = [(above, high), (low, below)].into_iter().any(|half| {
            self.narrow(var, half);
            self.work >= limit || with_stack(|| self.may_hold(condition, limit))
        });
        self.narrow(var, (low, high));
        result
    }

    fn narrow(&mut self, var: Var, interval: Interval) {
        self.bounds.insert(var, interval);
        self.known = FxHashMap::default();
    }

    fn of_variable(&self, var: Var) -> Option<Interval> {
        self.bounds.get(&var).copied().or_else(|| of_sort(var.sort()))
    }

    fn estimate(&mut self, term: Term) -> Estimate {
        self.work += 1;
        let estimate = match term.kind() {
            Kind::Value(value) => Estimate { interval: point(value), split: None },
            Kind::Var(var) => {
                let interval = self.of_variable(*var);
                Estimate { interval, split: interval.map(|_| *var) }
            }
            Kind::Apply(op, arguments) => match self.known.get(&term) {
                Some(known) => *known,
                None => {
                    let estimate = with_stack(|| self.of_application(*op, arguments));
                    let interval = estimate.interval.or_else(|| of_sort(term.sort()));
                    *self.known.entry(term).or_insert(Estimate { interval, ..estimate })
                }
            },
        };
        let is_point = estimate.interval.is_some_and(|(low, high)| low == high);
        Estimate { split: estimate.split.filter(|_| !is_point), ..estimate }
    }

    fn of_application(&mut self, op: Op, arguments: &[Term]) -> Estimate {
        if let (Op::Ite, &[test, then, otherwise]) = (op, arguments) {
            let test = self.estimate(test);
            return match test.interval {
                Some((1, _)) => self.estimate(then),
                Some((_, 0)) => self.estimate(otherwise),
                _ => {
                    let (then, otherwise) = (self.estimate(then), self.estimate(otherwise));
                    let hull =
                        then.interval.zip(otherwise.interval).map(|(a, b)| (a.0.min(b.0), a.1.max(b.1)));
                    Estimate { interval: hull, split: then.split.or(otherwise.split).or(test.split) }
                }
            };
        }
        let (mut intervals, mut split) = (Vec::new(), None);
        for argument in arguments {
            let estimate = self.estimate(*argument);
            if matches!((op, estimate.interval), (Op::And, Some((_, 0))) | (Op::Or, Some((1, _)))) {
                return estimate;
            }
            intervals.push(estimate.interval);
            split = split.or(estimate.split);
        }
        let intervals: Option<Vec<Interval>> = intervals.into_iter().collect();
        Estimate { interval: intervals.and_then(|intervals| combine(op, arguments, &intervals)), split }
    }
}

fn combine(op: Op, arguments: &[Term], intervals: &[Interval]) -> Option<Interval> {
    if intervals.iter().all(|(low, high)| low == high) {
        let value = |index: usize| {
            let number = intervals[index].0;
            Value::from_integer(number.into(), arguments[index].sort()).unwrap_or(Value::Bool(number != 0))
        };
        return point(&op.evaluate(arguments.len(), value));
    }
    let truth = |always: bool, sometimes: bool| Some((always.into(), sometimes.into()));
    match (op, intervals) {
        (Op::Eq, [a, b]) => truth(false, a.0 <= b.1 && b.0 <= a.1),
        (Op::Le, [a, b]) => truth(a.1 <= b.0, a.0 <= b.1),
        (Op::Lt, [a, b]) => truth(a.1 < b.0, a.0 < b.1),
        (Op::Unsigned, [a]) => Some(*a),
        _ if arguments[0].sort() != Sort::Int => None,
        (Op::Neg, [a]) => a.1.checked_neg().zip(a.0.checked_neg()),
        (Op::Sub, [a, b]) => a.0.checked_sub(b.1).zip(a.1.checked_sub(b.0)),
        (Op::Add, _) => intervals
            .iter()
            .try_fold((0, 0), |sum: Interval, a| sum.0.checked_add(a.0).zip(sum.1.checked_add(a.1))),
        (Op::Mul, [a, b]) => {
            let corners =
                [a.0.checked_mul(b.0)?, a.0.checked_mul(b.1)?, a.1.checked_mul(b.0)?, a.1.checked_mul(b.1)?];
            corners.into_iter().min().zip(corners.into_iter().max())
        }
        (Op::Div, [a, b]) if a.0 >= 0 && b.0 > 0 => Some((a.0 / b.1, a.1 / b.0)),
        (Op::Rem, [_, b]) if b.0 > 0 => Some((0, b.1 - 1)),
        _ => None,
    }
}

fn of_sort(sort: Sort) -> Option<Interval> {
    match sort {
        Sort::Bool => Some((0, 1)),
        Sort::BitVec(width) if width < 63 => Some((0, (1 << width) - 1)),
        _ => None,
    }
}

fn point(value: &Value) -> Option<Interval> {
    let number = match value {
        Value::Bool(value) => i64::from(*value),
        Value::Int(number) => number.try_into().ok()?,
        Value::BitVec(_, number) => number.try_into().ok()?,
        Value::Real(_) | Value::Array(_) => return None,
    };
    Some((number, number))
}
