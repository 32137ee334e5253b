//! The value of a term in a state.

use rustc_hash::FxHashMap;

use super::{Kind, Op, Sort, Term, Value, Var, binder, whole_type};
use crate::{MAX_CONSTANT_BITS, with_stack};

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
            _ if op == Op::Every => {
                let mut ground = self.map_variables(|var| state(var).into());
                for (level, value) in bound.iter().rev() {
                    let outer = Term::bound(*level, value.sort());
                    ground = binder::replaced(ground, outer, value.clone().into(), &mut FxHashMap::default());
                }
                Value::Bool(whole_type::is_true(ground))
            }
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
