//! Terms that bind a value in their last argument: [`Op::Sum`], [`Op::All`], [`Op::Every`] and [`Op::Map`].
//!
//! The bound value is no [`Var`](super::Var), so renaming and substitution pass through a binder untouched by it.
//! It has a *level*, and belongs to the nearest binder of that level around it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Kind, Op, Sort, Term, Value};
use crate::{IBig, MAX_BINDER_NESTING, with_stack};

/// The simplifier writes out a constant range of up to this many integers.
const LONGEST_UNROLLED: usize = 256;

impl Op {
    /// Whether the operator binds its first argument in its last. [`Op::evaluate`] cannot compute such an
    /// operator, since the last argument has no one value; [`Term::evaluate`] can.
    pub fn is_binder(self) -> bool {
        matches!(self, Op::Sum | Op::All | Op::Every | Op::Map)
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

    /// The least level that no binder in the term has.
    #[doc(hidden)]
    pub fn free_level(self) -> usize {
        let mut taken = 0_u32;
        Term::walk([self], |part| {
            if part.op() == Some(Op::Bound) {
                taken |= part.0.open_levels;
            }
            true
        });
        taken.trailing_ones() as usize
    }

    /// Whether the value that `bound` stands for occurs in the term, outside any binder of its own.
    #[doc(hidden)]
    pub fn depends_on(self, bound: Term) -> bool {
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

pub(super) fn replaced(term: Term, bound: Term, value: Term, results: &mut FxHashMap<Term, Term>) -> Term {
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
        [bound, body] if !body.depends_on(bound) => body,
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

/// The arrays that `body` reads at `bound`, if it uses that in no other way and the range is long.
pub(super) fn tables_alone(bound: Term, ends: &[Value], body: Term) -> Option<Vec<Term>> {
    let [Value::Int(low), Value::Int(high)] = ends else { return None };
    (high - low >= IBig::from(LONGEST_UNROLLED)).then_some(())?;
    let (mut tables, mut is_alone) = (Vec::new(), true);
    Term::walk([body], |part| match (part.op(), part.arguments()) {
        (Some(Op::Select), &[table, index]) if index == bound && table.is_closed() => {
            tables.push(table);
            false
        }
        _ => {
            is_alone &= part != bound;
            part.depends_on(bound)
        }
    });
    is_alone.then_some(tables)
}

/// The value of the binder `op`, from those of its middle arguments and of its `body` at each bound value. With
/// the values of [`tables_alone`], one index stands for all at which none of them has an entry.
pub(super) fn evaluate(
    op: Op,
    sort: Sort,
    middle: &[Value],
    tables: Option<&[Value]>,
    mut body: impl FnMut(Value) -> Value,
) -> Value {
    match (middle, tables) {
        ([Value::Int(low), Value::Int(high)], Some(tables)) => {
            let entries = tables
                .iter()
                .filter_map(
                    |table| if let Value::Array(table) = table { Some(table.entries()) } else { None },
                )
                .flatten();
            let own: BTreeSet<&IBig> = entries
                .filter_map(|(index, _)| index.as_int())
                .filter(|index| (low..=high).contains(index))
                .collect();
            let other = integers(low.clone(), high.clone()).find(|index| !own.contains(index));
            let counted = own.iter().map(|index| ((*index).clone(), IBig::ONE));
            let counted =
                counted.chain(other.map(|index| (index, high - low + IBig::ONE - IBig::from(own.len()))));
            let mut parts = counted.map(|(index, count)| (body(Value::Int(index)), count));
            if op == Op::All {
                return Value::Bool(parts.all(|(part, _)| part.is_true()));
            }
            let times = |(part, count)| {
                Op::Mul.on_two(&part, &Value::from_integer(count, sort).unwrap_or_else(|| sort.zero()))
            };
            parts.map(times).fold(sort.zero(), |sum, part| Op::Add.on_two(&sum, &part))
        }
        ([Value::Int(low), Value::Int(high)], None) => {
            let mut parts = integers(low.clone(), high.clone()).map(|index| body(Value::Int(index)));
            if op == Op::All {
                return Value::Bool(parts.all(|part| part.is_true()));
            }
            parts.fold(sort.zero(), |sum, part| Op::Add.on_two(&sum, &part))
        }
        ([Value::Array(array)], _) => array.map(|element| body(element.clone())).into(),
        _ => sort.zero(),
    }
}

pub(super) fn integers(low: IBig, high: IBig) -> impl Iterator<Item = IBig> {
    std::iter::successors(Some(low), |last| Some(last + IBig::ONE)).take_while(move |next| *next <= high)
}

#[test]
fn a_long_range_over_tables_has_the_value_of_its_instances() {
    use super::{ArrayValue, Var};
    let sort = Sort::array(Sort::Int, Sort::Int);
    let (bound, [a, b]) = (Term::bound(0, Sort::Int), ["a", "b"].map(|name| Var::new(name, sort)));
    let [x, y] = [a, b].map(|table| Term::simplified(Op::Select, &[table.term(), bound]));
    for seed in 0..60 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let tables = [(); 2].map(|()| {
            let mut small = || Value::Int(random.i8(0..3).into());
            let mut table = ArrayValue::constant(Sort::Int, small());
            for index in [-1, 0, 1, 150, 299, 300, 301] {
                table = table.store(Value::Int(index.into()), small());
            }
            Value::from(table)
        });
        let state = |var: Var| tables[usize::from(var == b)].clone();
        for (op, body) in [(Op::Sum, x * y + x), (Op::Sum, x + bound), (Op::All, x.at_most(y + Term::int(1)))]
        {
            let whole = Term::apply(op, [bound, Term::int(0), Term::int(300), body]);
            let parts: Vec<Term> = (0..=300).map(|index| whole.instance(Term::int(index))).collect();
            let written_out = Term::simplified(if op == Op::Sum { Op::Add } else { Op::And }, &parts);
            assert_eq!(whole.evaluate(&state), written_out.evaluate(&state), "{whole} with {tables:?}");
        }
    }
}
