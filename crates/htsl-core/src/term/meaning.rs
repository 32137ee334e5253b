//! The meaning of each operator. The solver, the circuits and the simplifier are tested against this.

use dashu_base::{DivEuclid, RemEuclid};

use super::word::signed;
use super::{ArrayValue, Op, Sort, Value};
use crate::{IBig, RBig};

impl Op {
    /// The operator's value on `count` well-typed arguments. It asks only for those that it needs.
    ///
    /// # Panics
    ///
    /// For a [binder](Self::is_binder) or [`Op::Bound`], and perhaps if an argument has the wrong type.
    pub fn evaluate(self, count: usize, mut argument: impl FnMut(usize) -> Value) -> Value {
        match self {
            Op::Not => Value::Bool(!argument(0).is_true()),
            Op::And => Value::Bool((0..count).all(|index| argument(index).is_true())),
            Op::Or => Value::Bool((0..count).any(|index| argument(index).is_true())),
            Op::Ite => {
                let branch = if argument(0).is_true() { 1 } else { 2 };
                argument(branch)
            }
            Op::Eq => Value::Bool(argument(0) == argument(1)),
            Op::Le => Value::Bool(argument(0) <= argument(1)),
            Op::Lt => Value::Bool(argument(0) < argument(1)),
            Op::SignedLe => Value::Bool(signed(&argument(0)) <= signed(&argument(1))),
            Op::Add => fold(count, argument, |a, b| arithmetic(a, b, |a, b| a + b, |a, b| a + b)),
            Op::Sub => fold(count, argument, |a, b| arithmetic(a, b, |a, b| a - b, |a, b| a - b)),
            Op::Mul => fold(count, argument, |a, b| arithmetic(a, b, |a, b| a * b, |a, b| a * b)),
            Op::Neg => {
                let value = argument(0);
                arithmetic(value.sort().zero(), value, |a, b| a - b, |a, b| a - b)
            }
            Op::Div => {
                divide(argument(0), argument(1), |a, b| arithmetic(a, b, IBig::div_euclid, |a, b| a / b))
            }
            Op::SignedDiv => {
                divide(argument(0), argument(1), |a, b| of_sort(a.sort(), signed(&a) / signed(&b)))
            }
            Op::Rem => {
                remainder(argument(0), argument(1), |a, b| on_integers(a, b, |a, b| a.rem_euclid(b).into()))
            }
            Op::SignedRem => {
                remainder(argument(0), argument(1), |a, b| of_sort(a.sort(), signed(&a) % signed(&b)))
            }
            Op::ToReal => Value::Real(integer(argument(0)).into()),
            Op::ToInt => Value::Int(real(argument(0)).floor()),
            Op::Unsigned => Value::Int(integer(argument(0))),
            Op::BvAnd => fold(count, argument, |a, b| on_integers(a, b, |a, b| a & b)),
            Op::BvOr => fold(count, argument, |a, b| on_integers(a, b, |a, b| a | b)),
            Op::BvXor => fold(count, argument, |a, b| on_integers(a, b, |a, b| a ^ b)),
            Op::BvNot => {
                let word = argument(0);
                of_sort(word.sort(), !integer(word))
            }
            Op::BvShl => shift(argument(0), argument(1), |word, distance| integer(word) << distance),
            Op::BvLshr => shift(argument(0), argument(1), |word, distance| integer(word) >> distance),
            Op::BvAshr => shift(argument(0), argument(1), |word, distance| signed(&word) >> distance),
            Op::ToBits | Op::ZeroExtend => of_sort(argument(1).sort(), integer(argument(0))),
            Op::SignExtend => of_sort(argument(1).sort(), signed(&argument(0))),
            Op::Extract => {
                let low = usize::try_from(integer(argument(1))).expect("the number of a bit");
                of_sort(argument(2).sort(), integer(argument(0)) >> low)
            }
            Op::Concat => fold(count, argument, |high, low| {
                let (total, distance) = (width(&high) + width(&low), usize::from(width(&low)));
                Value::wrapped(total, (integer(high) << distance) + integer(low))
            }),
            Op::Select => array(&argument(0)).select(&argument(1)).clone(),
            Op::Store => array(&argument(0)).store(argument(1), argument(2)).into(),
            Op::Fill => ArrayValue::constant(argument(1).sort(), argument(0)).into(),
            Op::Bound | Op::Sum | Op::All | Op::Every | Op::Map => {
                panic!("{self:?} has a value only within a term")
            }
        }
    }

    /// The operator's value on two arguments.
    pub(super) fn on_two(self, left: &Value, right: &Value) -> Value {
        self.evaluate(2, |index| [left, right][index].clone())
    }
}

fn fold(
    count: usize,
    mut argument: impl FnMut(usize) -> Value,
    join: impl Fn(Value, Value) -> Value,
) -> Value {
    let first = argument(0);
    (1..count).fold(first, |left, index| join(left, argument(index)))
}

/// On two `int`s, two bit-vectors or two `real`s.
fn arithmetic(
    left: Value,
    right: Value,
    integers: impl Fn(IBig, IBig) -> IBig,
    reals: impl Fn(RBig, RBig) -> RBig,
) -> Value {
    if let Value::Real(left) = left {
        Value::Real(reals(left, real(right)))
    } else {
        on_integers(left, right, integers)
    }
}

/// On two `int`s, or on the unsigned values of two bit-vectors.
fn on_integers(left: Value, right: Value, operation: impl Fn(IBig, IBig) -> IBig) -> Value {
    of_sort(left.sort(), operation(integer(left), integer(right)))
}

fn divide(dividend: Value, divisor: Value, operation: impl Fn(Value, Value) -> Value) -> Value {
    if divisor == divisor.sort().zero() { divisor } else { operation(dividend, divisor) }
}

fn remainder(dividend: Value, divisor: Value, operation: impl Fn(Value, Value) -> Value) -> Value {
    if divisor == divisor.sort().zero() { dividend } else { operation(dividend, divisor) }
}

/// A shift beyond the width is one by the width.
fn shift(word: Value, distance: Value, operation: impl Fn(Value, usize) -> IBig) -> Value {
    let width = width(&word);
    let distance = u16::try_from(integer(distance)).map_or(width, |distance| distance.min(width));
    Value::wrapped(width, operation(word, distance.into()))
}

fn of_sort(sort: Sort, number: IBig) -> Value {
    Value::from_integer(number, sort).expect("a type of numbers")
}

/// The value of an `int`, or the unsigned one of a bit-vector.
fn integer(value: Value) -> IBig {
    match value {
        Value::Int(number) => number,
        Value::BitVec(_, bits) => bits.into(),
        Value::Bool(_) | Value::Real(_) | Value::Array(_) => panic!("{value} is no integer"),
    }
}

fn real(value: Value) -> RBig {
    let Value::Real(number) = value else { panic!("{value} is no real") };
    number
}

fn width(value: &Value) -> u16 {
    let Value::BitVec(width, _) = value else { panic!("{value} is no bit-vector") };
    *width
}

fn array(value: &Value) -> &ArrayValue {
    let Value::Array(array) = value else { panic!("{value} is no array") };
    array
}
