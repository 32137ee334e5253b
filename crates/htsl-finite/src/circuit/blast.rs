//! Terms as gates.

use feasibility::{Budget, Stop};
use htsl_problem::circuit::Bit;
use htsl_syntax::{IBig, Kind, Op, Sort, Source, Term, Value, Var, with_stack};
use rustc_hash::FxHashMap;

use super::gates::Gates;
use super::words::{self, Number, Word};

const MOST_GATES: usize = 1 << 20;
const WIDEST_NUMBER: usize = 600;

/// A value in bits. A Boolean is a word of one.
#[derive(Clone, PartialEq, Eq)]
pub enum Bits {
    Word(Word),
    Number(Number),
}

/// What each variable holds. One that is missing is not live.
pub type Valuation = FxHashMap<Var, Bits>;

impl Bits {
    pub fn constant(value: &Value) -> Result<Bits, Stop> {
        match value {
            Value::Bool(value) => Ok(Bit::TRUE.signed(*value).into()),
            Value::Int(number) => Ok(Bits::Number(Number::constant(number.clone()))),
            Value::BitVec(width, bits) => {
                Ok(Bits::Word(words::constant(&bits.clone().into(), usize::from(*width))))
            }
            Value::Real(_) | Value::Array(_) => Err(Stop::GaveUp),
        }
    }

    pub fn word(&self) -> &[Bit] {
        match self {
            Bits::Word(word) => word,
            Bits::Number(number) => &number.above,
        }
    }

    /// Its value, given that of each gate.
    pub fn value(&self, sort: Sort, values: &[bool]) -> Value {
        let bits = words::value(self.word(), values);
        match (self, sort) {
            (Bits::Number(number), _) => Value::Int(&number.least + bits),
            (_, Sort::BitVec(width)) => Value::BitVec(width, bits),
            _ => Value::Bool(!bits.is_zero()),
        }
    }
}

impl From<Bit> for Bits {
    fn from(bit: Bit) -> Bits {
        Bits::Word(vec![bit])
    }
}

impl Gates {
    pub fn either_bits(&mut self, test: Bit, then: &Bits, otherwise: &Bits) -> Bits {
        match (then, otherwise) {
            (Bits::Number(then), Bits::Number(otherwise)) => {
                Bits::Number(self.either_number(test, then, otherwise))
            }
            _ => Bits::Word(self.either(test, then.word(), otherwise.word())),
        }
    }

    fn bits_at_most(&mut self, left: &Bits, right: &Bits) -> Bit {
        match (left, right) {
            (Bits::Number(left), Bits::Number(right)) => self.at_most(left, right),
            _ => self.is_at_most(left.word(), right.word()),
        }
    }
}

/// Runs statements on a valuation.
pub struct Blaster<'a> {
    pub gates: &'a mut Gates,
    pub valuation: Valuation,
    /// The terms so far, and the variables that they have read.
    known: FxHashMap<Term, Bits>,
    read: rustc_hash::FxHashSet<Var>,
    budget: &'a Budget,
}

impl<'a> Blaster<'a> {
    pub fn new(gates: &'a mut Gates, valuation: Valuation, budget: &'a Budget) -> Blaster<'a> {
        Blaster { gates, valuation, known: FxHashMap::default(), read: Default::default(), budget }
    }

    pub fn assign(&mut self, var: Var, bits: Bits) {
        if self.read.contains(&var) {
            (self.known, self.read) = Default::default();
        }
        self.valuation.insert(var, bits);
    }

    /// A value from `source`, by way of new inputs, and the condition that there is one.
    pub fn choose(&mut self, sort: Sort, source: Source) -> Result<(Bits, Bit), Stop> {
        let (low, high) = match (source, sort) {
            (Source::Term(term), _) => return Ok((self.bits(term)?, Bit::TRUE)),
            (Source::Within(low, high), _) => (self.bits(low)?, self.bits(high)?),
            (Source::Any, Sort::Bool) => return Ok((Bits::Word(self.gates.inputs(1)), Bit::TRUE)),
            (Source::Any, Sort::BitVec(width)) => {
                return Ok((Bits::Word(self.gates.inputs(width.into())), Bit::TRUE));
            }
            (Source::Any, _) => return Err(Stop::GaveUp),
        };
        let gates = &mut *self.gates;
        let bounds = match (&low, &high) {
            (Bits::Number(low), Bits::Number(high)) => {
                Some((low.least.clone(), (&high.greatest).max(&low.least).clone()))
            }
            _ => None,
        };
        let free = match &bounds {
            Some((least, greatest)) => {
                let above = Number::unsigned(gates.inputs(words::width(&(greatest - least))));
                Bits::Number(gates.plus(&above, &Number::constant(least.clone())))
            }
            None => Bits::Word(gates.inputs(low.word().len())),
        };
        // Inputs outside the range stand for its lower end, so they need no constraint.
        let ends = [gates.bits_at_most(&low, &free), gates.bits_at_most(&free, &high)];
        let fits = gates.all(ends);
        let chosen = match (gates.either_bits(fits, &free, &low), bounds) {
            (Bits::Number(number), Some((least, greatest))) => {
                Bits::Number(gates.bounded(&number, least, greatest))
            }
            (chosen, _) => chosen,
        };
        Ok((chosen, gates.bits_at_most(&low, &high)))
    }

    pub fn condition(&mut self, term: Term) -> Result<Bit, Stop> {
        Ok(self.bits(term)?.word()[0])
    }

    pub fn bits(&mut self, term: Term) -> Result<Bits, Stop> {
        let (op, arguments) = match term.kind() {
            Kind::Value(value) => return Bits::constant(value),
            Kind::Var(var) => {
                self.read.insert(*var);
                return self
                    .valuation
                    .get(var)
                    .cloned()
                    .map_or_else(|| Bits::constant(&var.sort().zero()), Ok);
            }
            Kind::Apply(op, arguments) => (*op, arguments),
        };
        if let Some(known) = self.known.get(&term) {
            return Ok(known.clone());
        }
        let operands: Vec<Bits> =
            with_stack(|| arguments.iter().map(|each| self.bits(*each)).collect::<Result<_, _>>())?;
        let size = self.gates.list().len();
        let bits = match &operands[..] {
            [test, then, otherwise] if op == Op::Ite => {
                self.gates.either_bits(test.word()[0], then, otherwise)
            }
            [whole, ..] if op == Op::Extract => {
                let ((_, low), count) = term.as_extract().zip(term.width()).ok_or(Stop::GaveUp)?;
                Bits::Word(whole.word()[low.into()..(low + count).into()].to_vec())
            }
            [only] => self.unary(op, only)?,
            [first, others @ ..] => {
                others.iter().try_fold(first.clone(), |left, right| self.binary(op, &left, right))?
            }
            [] => Bit::TRUE.signed(op == Op::And).into(),
        };
        self.budget.spend(1 + (self.gates.list().len() - size) as u64 / 16)?;
        Ok(self.known.entry(term).or_insert(bits).clone())
    }

    fn unary(&mut self, op: Op, operand: &Bits) -> Result<Bits, Stop> {
        Ok(match (op, operand) {
            (Op::Not | Op::BvNot, _) => Bits::Word(words::inverted(operand.word())),
            (Op::Neg, Bits::Number(number)) => Bits::Number(self.gates.minus(number)),
            (Op::Neg, Bits::Word(word)) => {
                Bits::Word(self.gates.difference(&vec![Bit::FALSE; word.len()], word))
            }
            (Op::Unsigned, Bits::Word(word)) => Bits::Number(Number::unsigned(word.clone())),
            (Op::And | Op::Or | Op::Add | Op::Mul, _) => operand.clone(),
            _ => return Err(Stop::GaveUp),
        })
    }

    fn binary(&mut self, op: Op, left: &Bits, right: &Bits) -> Result<Bits, Stop> {
        let gates = &mut *self.gates;
        if gates.list().len() > MOST_GATES || left.word().len().max(right.word().len()) > WIDEST_NUMBER {
            return Err(Stop::GaveUp);
        }
        let reversed = |word: &[Bit]| word.iter().rev().copied().collect::<Word>();
        Ok(match (op, left, right) {
            (Op::Le, ..) => gates.bits_at_most(left, right).into(),
            (Op::Lt, ..) => (!gates.bits_at_most(right, left)).into(),
            (Op::ToBits, Bits::Number(number), _) => {
                Bits::Word(gates.relative(number, &IBig::ZERO, right.word().len()))
            }
            (Op::Eq, Bits::Number(left), Bits::Number(right)) => gates.equals(left, right).into(),
            (_, Bits::Number(left), Bits::Number(right)) => Bits::Number(match op {
                _ if words::width(&left.least) + words::width(&right.least) > WIDEST_NUMBER => {
                    return Err(Stop::GaveUp);
                }
                Op::Add => gates.plus(left, right),
                Op::Sub => {
                    let opposite = gates.minus(right);
                    gates.plus(left, &opposite)
                }
                Op::Mul => gates.times(left, right),
                Op::Div | Op::Rem => gates.divided(left, right)[usize::from(op == Op::Rem)].clone(),
                _ => return Err(Stop::GaveUp),
            }),
            (_, Bits::Word(left), Bits::Word(right)) => Bits::Word(match op {
                Op::Eq => vec![gates.are_equal(left, right)],
                Op::And | Op::BvAnd => gates.pairwise(left, right, Gates::and),
                Op::Or | Op::BvOr => gates.pairwise(left, right, Gates::or),
                Op::BvXor => gates.pairwise(left, right, Gates::xor),
                Op::Add => gates.sum(left, right, Bit::FALSE),
                Op::Sub => gates.difference(left, right),
                Op::Mul => gates.product(left, right),
                Op::Div | Op::Rem => gates.division(left, right)[usize::from(op == Op::Rem)].clone(),
                Op::BvShl => gates.shifted_left(left, right),
                Op::BvLshr => reversed(&gates.shifted_left(&reversed(left), right)),
                Op::BvAshr => {
                    let signs = vec![words::sign(left); left.len()];
                    let positive = gates.pairwise(left, &signs, Gates::xor);
                    let shifted = reversed(&gates.shifted_left(&reversed(&positive), right));
                    gates.pairwise(&shifted, &signs, Gates::xor)
                }
                Op::SignedDiv | Op::SignedRem => {
                    gates.signed_division(left, right)[usize::from(op == Op::SignedRem)].clone()
                }
                Op::SignedLe => vec![gates.is_at_most(&words::biased(left), &words::biased(right))],
                Op::ToBits | Op::ZeroExtend => words::resized(left, right.len()),
                Op::SignExtend => [&left[..], &vec![words::sign(left); right.len() - left.len()]].concat(),
                Op::Concat => [&right[..], left].concat(),
                _ => return Err(Stop::GaveUp),
            }),
            _ => return Err(Stop::GaveUp),
        })
    }
}

#[test]
fn random_terms_have_the_values_that_the_core_gives_them() {
    crate::tests::terms::compare(|sample, budget| {
        let mut gates = Gates::new();
        let free = |(var, [least, greatest]): &(Var, [IBig; 2])| match var.sort() {
            Sort::Bool => Bits::Word(gates.inputs(1)),
            Sort::BitVec(width) => Bits::Word(gates.inputs(width.into())),
            _ => {
                let above = gates.inputs(words::width(&(greatest - least)));
                Bits::Number(Number { least: least.clone(), greatest: greatest.clone(), above })
            }
        };
        let inputs: Vec<Bits> = sample.variables.iter().map(free).collect();
        let valuation = sample.variables.iter().map(|(var, _)| *var).zip(inputs.clone()).collect();
        let result = Blaster::new(&mut gates, valuation, budget).bits(sample.term)?;
        let value = |state: &Vec<Value>| {
            let mut is_set = FxHashMap::default();
            for ((bits, value), (_, [least, _])) in inputs.iter().zip(state).zip(&sample.variables) {
                let above =
                    value.as_int().map(|number| words::constant(&(number - least), bits.word().len()));
                let word = above.unwrap_or(Bits::constant(value)?.word().to_vec());
                is_set.extend(
                    bits.word().iter().zip(word).map(|(input, bit)| (input.gate(), bit == Bit::TRUE)),
                );
            }
            Ok(result.value(sample.term.sort(), &gates.evaluate(|gate| is_set[&gate])))
        };
        sample.states.iter().map(value).collect()
    });
}
