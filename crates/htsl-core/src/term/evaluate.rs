//! The meaning of each operator, and of a term in a state.

use dashu_base::{DivEuclid, RemEuclid};
use rustc_hash::FxHashMap;

use super::{ArrayValue, Kind, Op, Sort, Term, Value, Var, binder};
use crate::{IBig, MAX_CONSTANT_BITS, RBig, UBig, with_stack};

/// Below this size, evaluating a shared subterm again is cheaper than looking it up.
const WORTH_REMEMBERING: u32 = 48;

impl Term {
    /// The term's value when each variable has the value that `state` gives it.
    pub fn evaluate(self, state: &impl Fn(Var) -> Value) -> Value {
        self.evaluate_shared(state, &mut FxHashMap::default())
    }

    /// Like [`evaluate`](Self::evaluate), for several terms in one state: `known` carries the values
    /// of large subterms from one call to the next.
    pub fn evaluate_shared(self, state: &impl Fn(Var) -> Value, known: &mut FxHashMap<Term, Value>) -> Value {
        self.evaluate_within(state, known, &mut Vec::new())
    }

    /// Whether the term has no variable and no unbound value, and so one value.
    #[doc(hidden)]
    pub fn is_constant(self) -> bool {
        self.0.variable_bits == 0 && self.is_closed()
    }

    /// The value of a [constant](Self::is_constant) term; `None` for any other, and where a product on the way has
    /// more than [`MAX_CONSTANT_BITS`].
    #[doc(hidden)]
    pub fn constant_value(self) -> Option<Value> {
        self.is_constant().then(|| self.bounded_value(&mut FxHashMap::default()))?
    }

    fn bounded_value(self, known: &mut FxHashMap<Term, Value>) -> Option<Value> {
        let Some(op) = self.op().filter(|op| !op.is_binder()) else {
            return Some(self.evaluate(&|var| var.sort().zero()));
        };
        if let Some(value) = known.get(&self) {
            return Some(value.clone());
        }
        let values = self.arguments().iter().map(|argument| with_stack(|| argument.bounded_value(known)));
        let values: Vec<Value> = values.collect::<Option<_>>()?;
        // A sum of fractions multiplies their denominators.
        let grows = op == Op::Mul || self.sort() == Sort::Real;
        if grows && values.iter().map(Value::digits).sum::<usize>() > MAX_CONSTANT_BITS {
            return None;
        }
        let value = op.evaluate(values.len(), |index| values[index].clone());
        known.insert(self, value.clone());
        Some(value)
    }

    /// `bound` holds the level and the value of each binder around the term, the innermost last.
    fn evaluate_within(
        self,
        state: &impl Fn(Var) -> Value,
        known: &mut FxHashMap<Term, Value>,
        bound: &mut Vec<(usize, Value)>,
    ) -> Value {
        let (op, arguments) = match self.kind() {
            Kind::Value(value) => return value.clone(),
            Kind::Var(var) => return state(*var),
            Kind::Apply(Op::Bound, _) => {
                let nearest = bound.iter().rfind(|(level, _)| *level == self.level());
                return nearest.map_or_else(|| self.sort().zero(), |(_, value)| value.clone());
            }
            Kind::Apply(op, arguments) => (*op, &**arguments),
        };
        let mut compute = |known: &mut FxHashMap<Term, Value>| match arguments {
            [variable, middle @ .., body] if op.is_binder() => {
                let middle: Vec<Value> =
                    middle.iter().map(|part| part.evaluate_within(state, known, bound)).collect();
                let tables = binder::tables_alone(*variable, &middle, *body).map(|tables| {
                    tables.iter().map(|table| table.evaluate_within(state, known, bound)).collect::<Vec<_>>()
                });
                binder::evaluate(op, self.sort(), &middle, tables.as_deref(), |value| {
                    bound.push((variable.level(), value));
                    // What was known under another bound value need not be true under this one.
                    let result = body.evaluate_within(state, &mut FxHashMap::default(), bound);
                    bound.pop();
                    result
                })
            }
            _ => op.evaluate(arguments.len(), |index| arguments[index].evaluate_within(state, known, bound)),
        };
        if self.size() < WORTH_REMEMBERING {
            return compute(known);
        }
        if let Some(value) = known.get(&self) {
            return value.clone();
        }
        let value = with_stack(|| compute(known));
        known.insert(self, value.clone());
        value
    }
}

impl Op {
    /// The operator's value on `count` well-typed arguments. It asks only for those that it needs.
    /// It is not for a [binder](Self::is_binder) or for [`Op::Bound`].
    pub fn evaluate(self, count: usize, mut argument: impl FnMut(usize) -> Value) -> Value {
        match self {
            Op::And => Value::Bool((0..count).all(|index| argument(index).is_true())),
            Op::Or => Value::Bool((0..count).any(|index| argument(index).is_true())),
            Op::Ite => {
                let branch = if argument(0).is_true() { 1 } else { 2 };
                argument(branch)
            }
            Op::Eq => Value::Bool(argument(0) == argument(1)),
            Op::Le => Value::Bool(argument(0) <= argument(1)),
            Op::Lt => Value::Bool(argument(0) < argument(1)),
            Op::Store => match argument(0) {
                Value::Array(array) => array.store(argument(1), argument(2)).into(),
                other => other,
            },
            Op::Fill => ArrayValue::constant(argument(1).sort(), argument(0)).into(),
            Op::ToBits => match (argument(0), argument(1)) {
                (Value::Int(number), Value::BitVec(width, _)) => Value::wrapped(width, number),
                (Value::BitVec(_, number), Value::BitVec(width, _)) => Value::wrapped(width, number.into()),
                (_, zero) => zero,
            },
            _ if count == 1 => self.on_one(argument(0)),
            _ => {
                let first = argument(0);
                (1..count).fold(first, |left, index| self.on_two(left, argument(index)))
            }
        }
    }

    fn on_one(self, value: Value) -> Value {
        match (self, value) {
            (Op::Not, Value::Bool(value)) => Value::Bool(!value),
            (Op::Neg, Value::Int(number)) => Value::Int(-number),
            (Op::Neg, Value::Real(number)) => Value::Real(-number),
            (Op::Neg, Value::BitVec(width, number)) => Value::wrapped(width, -IBig::from(number)),
            (Op::BvNot, Value::BitVec(width, number)) => Value::wrapped(width, !IBig::from(number)),
            (Op::ToReal, Value::Int(number)) => Value::Real(number.into()),
            (Op::ToInt, Value::Real(number)) => Value::Int(number.floor()),
            (Op::Unsigned, Value::BitVec(_, number)) => Value::Int(number.into()),
            (_, value) => value,
        }
    }

    pub(super) fn on_two(self, left: Value, right: Value) -> Value {
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => Value::Int(self.on_integers(left, right)),
            (Value::Real(left), Value::Real(right)) => Value::Real(match self {
                Op::Add => left + right,
                Op::Sub => left - right,
                Op::Mul => left * right,
                _ if right.is_zero() => RBig::ZERO,
                _ => left / right,
            }),
            (Value::BitVec(width, left), Value::BitVec(_, right)) => self.on_bits(width, left, right),
            (Value::Array(array), index) => array.select(&index).clone(),
            (left, _) => left,
        }
    }

    fn on_integers(self, left: IBig, right: IBig) -> IBig {
        match self {
            Op::Add => left + right,
            Op::Sub => left - right,
            Op::Mul => left * right,
            Op::Div if right.is_zero() => IBig::ZERO,
            Op::Div => left.div_euclid(right),
            _ if right.is_zero() => left,
            _ => left.rem_euclid(right).into(),
        }
    }

    fn on_bits(self, width: u16, left: UBig, right: UBig) -> Value {
        let shift = || u16::try_from(&right).map_or(width, |shift| shift.min(width)).into();
        let number: IBig = match self {
            Op::BvAnd => (left & right).into(),
            Op::BvOr => (left | right).into(),
            Op::BvXor => (left ^ right).into(),
            Op::BvShl => <UBig as std::ops::Shl<usize>>::shl(left, shift()).into(),
            Op::BvLshr => <UBig as std::ops::Shr<usize>>::shr(left, shift()).into(),
            _ => self.on_integers(left.into(), right.into()),
        };
        Value::wrapped(width, number)
    }
}
