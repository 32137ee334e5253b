//! Terms that bind a value in their last argument: [`Op::Sum`], [`Op::All`] and [`Op::Map`].
//!
//! The bound value is no [`Var`](super::Var), so renaming and substitution pass through a binder untouched by it.
//! It has a *level*, and belongs to the nearest binder of that level around it.

use rustc_hash::FxHashMap;

use super::{Kind, Op, Sort, Term, Value};
use crate::{IBig, MAX_BINDER_NESTING, with_stack};

/// The simplifier writes out a constant range of up to this many integers.
const LONGEST_UNROLLED: usize = 256;

impl Op {
    /// Whether the operator binds its first argument in its last. [`Op::evaluate`] cannot compute such an
    /// operator, since the last argument has no one value; [`Term::evaluate`] can.
    pub fn is_binder(self) -> bool {
        matches!(self, Op::Sum | Op::All | Op::Map)
    }
}

impl Term {
    /// The value that a binder of this `level`, which is below [`MAX_BINDER_NESTING`], ranges over.
    pub fn bound(level: usize, sort: Sort) -> Term {
        Term::apply(Op::Bound, [Term::int(level), sort.zero().into()])
    }

    /// Whether each [bound](Self::bound) value in the term has its binder in the term too. Only then does
    /// the term mean anything by itself; parts of a binder's last argument need not.
    pub fn is_closed(self) -> bool {
        self.0.open_levels == 0
    }

    /// The last argument of this binder with the closed term `value` for what it binds, simplified.
    pub fn instance(self, value: Term) -> Term {
        let &[bound, .., body] = self.arguments() else { return self };
        replaced(body, bound, value, &mut FxHashMap::default())
    }

    pub(super) fn level(self) -> usize {
        level_of(self.arguments())
    }

    fn depends_on(self, bound: Term) -> bool {
        self.0.open_levels & bound.0.open_levels != 0
    }
}

fn level_of(arguments: &[Term]) -> usize {
    let level = arguments.first().and_then(|level| usize::try_from(level.as_int()?).ok());
    level.unwrap_or(0) % MAX_BINDER_NESTING
}

pub(super) fn open_levels(kind: &Kind) -> u32 {
    let of_all = |terms: &[Term]| terms.iter().fold(0, |levels, term| levels | term.0.open_levels);
    let Kind::Apply(op, arguments) = kind else { return 0 };
    match &**arguments {
        _ if *op == Op::Bound => 1 << level_of(arguments),
        [bound, outside @ .., body] if op.is_binder() => {
            of_all(outside) | body.0.open_levels & !bound.0.open_levels
        }
        _ => of_all(arguments),
    }
}

fn replaced(term: Term, bound: Term, value: Term, results: &mut FxHashMap<Term, Term>) -> Term {
    let Some(op) = term.op().filter(|_| term.depends_on(bound)) else { return term };
    if op == Op::Bound {
        return value;
    }
    if let Some(result) = results.get(&term) {
        return *result;
    }
    let mut arguments = term.arguments().to_vec();
    let count = arguments.len();
    let rebinds = op.is_binder() && arguments[0].depends_on(bound);
    for argument in &mut arguments[if rebinds { 1..count - 1 } else { 0..count }] {
        *argument = with_stack(|| replaced(*argument, bound, value, results));
    }
    let result = Term::simplified(op, &arguments);
    results.insert(term, result);
    result
}

/// The binder `op` on `arguments`, simplified.
pub(super) fn simplified(op: Op, arguments: &[Term]) -> Term {
    let whole = Term::apply(op, arguments);
    match *arguments {
        [bound, low, high, body] if !body.depends_on(bound) => {
            let empty = high.less_than(low);
            if op == Op::All {
                return empty | body;
            }
            let count = empty.ite(Term::int(0), high - low + Term::int(1));
            body * if body.sort() == Sort::Real { Term::simplified(Op::ToReal, &[count]) } else { count }
        }
        [_, low, high, body] => match (low.as_int(), high.as_int()) {
            (Some(low), Some(high)) if high - low < IBig::from(LONGEST_UNROLLED) => {
                let parts = integers(low.clone(), high.clone()).map(|index| whole.instance(Term::int(index)));
                if op == Op::All {
                    return Term::and(parts);
                }
                Term::simplified(Op::Add, &parts.chain([body.sort().zero().into()]).collect::<Vec<_>>())
            }
            _ => whole,
        },
        [_, array, _] if array.as_value().is_some() && whole.is_closed() && whole.0.variable_bits == 0 => {
            whole.evaluate(&|var| var.sort().zero()).into()
        }
        _ => whole,
    }
}

/// The value of the binder `op`, from those of its middle arguments and of its `body` at each bound value.
pub(super) fn evaluate(op: Op, sort: Sort, middle: &[Value], mut body: impl FnMut(Value) -> Value) -> Value {
    match middle {
        [Value::Int(low), Value::Int(high)] => {
            let mut parts = integers(low.clone(), high.clone()).map(|index| body(Value::Int(index)));
            if op == Op::All {
                return Value::Bool(parts.all(|part| part.is_true()));
            }
            parts.fold(sort.zero(), |sum, part| Op::Add.on_two(sum, part))
        }
        [Value::Array(array)] => array.map(|element| body(element.clone())).into(),
        _ => sort.zero(),
    }
}

fn integers(low: IBig, high: IBig) -> impl Iterator<Item = IBig> {
    std::iter::successors(Some(low), |last| Some(last + IBig::ONE)).take_while(move |next| *next <= high)
}
