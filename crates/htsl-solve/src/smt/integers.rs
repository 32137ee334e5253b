//! Bit-vectors as integers, for formulas that add, scale and compare them. SAT solvers are bad at those.
//!
//! What has no linear meaning becomes an unknown number of its width. So the new formula has a model if the old
//! one has, and only *unsatisfiable* carries over.

use htsl_core::{IBig, Linear, Op, Sort, Term, Value, Var, VarKind, with_stack};
use rustc_hash::FxHashMap;

/// Translates formulas, with the same unknowns for all.
#[derive(Default)]
pub struct Integers {
    results: FxHashMap<Term, Term>,
    /// The bit-vectors that are left unknown, each with the variable for its unsigned value.
    unknowns: Vec<(Term, Var)>,
    ranges: FxHashMap<Term, Option<(IBig, IBig)>>,
}

impl Integers {
    /// The bit-vectors that are left unknown so far, each with the variable for its unsigned value.
    pub fn unknowns(&self) -> &[(Term, Var)] {
        &self.unknowns
    }

    /// That the unknowns so far fit their widths.
    pub fn widths(&self) -> Term {
        let fits = |(term, var): &(Term, Var)| {
            var.term().within(Term::int(0), Term::int(modulus(*term) - IBig::ONE))
        };
        Term::and(self.unknowns.iter().map(fits))
    }

    /// The unsigned value of a bit-vector; any other term keeps its type and its value.
    pub fn of(&mut self, term: Term) -> Term {
        if let Some(known) = self.results.get(&term) {
            return *known;
        }
        let result = with_stack(|| match (term.op(), term.arguments()) {
            _ if is_bits(term) => self.number(term).unwrap_or_else(|| {
                let var = Var::of_kind(VarKind::Unknown, "#unsigned", Sort::Int)
                    .with_copy(self.unknowns.len() as u32);
                self.unknowns.push((term, var));
                var.term()
            }),
            (Some(Op::Unsigned), &[bits]) => self.of(bits),
            (Some(Op::SignedLe), &[left, right]) => self.signed(left).at_most(self.signed(right)),
            (Some(op), parts)
                if matches!(op, Op::Eq | Op::Le | Op::Lt)
                    || !(op.is_binder() || parts.iter().any(|part| is_bits(*part))) =>
            {
                Term::simplified(op, &parts.iter().map(|part| self.of(*part)).collect::<Vec<_>>())
            }
            _ => term,
        });
        if is_bits(term) {
            let (low, high) = self.range(result).unwrap_or((IBig::ZERO, modulus(term)));
            self.ranges.insert(result, Some((low.max(IBig::ZERO), high.min(modulus(term) - IBig::ONE))));
        }
        self.results.insert(term, result);
        result
    }

    fn number(&mut self, term: Term) -> Option<Term> {
        let size = modulus(term);
        let power = |shift: Term| {
            let Sort::BitVec(width) = shift.sort() else { return None };
            let shift = usize::try_from(constant(shift)?.min(width.into())).ok()?;
            Some(Term::int(IBig::ONE << shift))
        };
        let number = match (term.op(), term.arguments()) {
            (None, _) => Term::int(constant(term)?),
            (Some(Op::Ite), &[test, then, otherwise]) => {
                return Some(self.of(test).ite(self.of(then), self.of(otherwise)));
            }
            (Some(Op::Add), parts) => {
                parts.iter().fold(Term::int(0), |sum, part| sum + self.near_zero(*part))
            }
            (Some(Op::Sub), &[left, right]) => self.of(left) - self.of(right),
            (Some(Op::Neg), &[inner]) => -self.of(inner),
            (Some(Op::BvNot), &[inner]) => Term::int(&size - IBig::ONE) - self.of(inner),
            (Some(Op::Mul), parts) if parts.iter().filter(|part| part.as_value().is_none()).count() < 2 => {
                parts.iter().fold(Term::int(1), |product, part| product * self.near_zero(*part))
            }
            (Some(op @ (Op::Div | Op::Rem)), &[left, right]) if right.as_value().is_some() => {
                Term::simplified(op, &[self.of(left), self.of(right)])
            }
            (Some(Op::BvShl), &[left, shift]) => power(shift)? * self.of(left),
            (Some(Op::BvLshr), &[left, shift]) => {
                let divisor = power(shift)?;
                Term::simplified(Op::Div, &[self.of(left), divisor])
            }
            (Some(Op::BvAshr), &[left, shift]) => {
                let divisor = power(shift)?;
                Term::simplified(Op::Div, &[self.signed(left), divisor])
            }
            (Some(op @ (Op::SignedDiv | Op::SignedRem)), &[left, right]) if right.as_value().is_some() => {
                let op = if op == Op::SignedDiv { Op::Div } else { Op::Rem };
                // Of a dividend that is not negative, the Euclidean quotient is the one rounded towards zero.
                let (dividend, divisor) = (self.signed(left), self.signed(right));
                let of = |dividend: Term| Term::simplified(op, &[dividend, divisor]);
                dividend.less_than(Term::int(0)).ite(-of(-dividend), of(dividend))
            }
            (Some(Op::ToBits | Op::ZeroExtend), &[inner, _]) => self.of(inner),
            (Some(Op::SignExtend), &[inner, _]) => self.signed(inner),
            (Some(Op::Extract), _) => {
                let (whole, low) = term.as_extract()?;
                Term::simplified(Op::Div, &[self.of(whole), Term::int(IBig::ONE << usize::from(low))])
            }
            (Some(Op::Concat), &[high, low]) => self.of(high) * Term::int(modulus(low)) + self.of(low),
            // The others have no linear meaning.
            _ => return None,
        };
        // A remainder is dear, and mostly not needed.
        let (zero, whole) = (Term::int(0), Term::int(size.clone()));
        Some(match self.range(number) {
            Some((low, high)) if low >= IBig::ZERO && high < size => number,
            Some((low, high)) if low >= IBig::ZERO && high < &size * 2 => {
                number.less_than(whole).ite(number, number - whole)
            }
            Some((low, high)) if low >= -&size && high < size => {
                number.less_than(zero).ite(number + whole, number)
            }
            _ => Term::simplified(Op::Rem, &[number, whole]),
        })
    }

    /// The value of a bit-vector in two's complement.
    fn signed(&mut self, bits: Term) -> Term {
        let (number, size) = (self.of(bits), modulus(bits));
        number.less_than(Term::int(&size / 2)).ite(number, number - Term::int(size))
    }

    /// A number that is congruent to the bit-vector, and negative for a negation or a large constant.
    fn near_zero(&mut self, bits: Term) -> Term {
        if let (Some(Op::Neg), &[inner]) = (bits.op(), bits.arguments()) {
            return -self.of(inner);
        }
        let large = constant(bits).filter(|number| number * 2 > modulus(bits));
        large.map_or_else(|| self.of(bits), |number| Term::int(number - modulus(bits)))
    }

    /// The least and the greatest value of an integer, as far as its shape tells.
    fn range(&mut self, number: Term) -> Option<(IBig, IBig)> {
        if let Some(known) = self.ranges.get(&number) {
            return known.clone();
        }
        let sum = Linear::of(number);
        let range = with_stack(|| match (number.op(), number.arguments()) {
            (Some(Op::Ite), &[test, then, otherwise]) => {
                let (one, other) = (self.range(then)?, self.range(otherwise)?);
                let is_minimum = [then.at_most(otherwise), then.less_than(otherwise)].contains(&test);
                Some((one.0.min(other.0), if is_minimum { one.1.min(other.1) } else { one.1.max(other.1) }))
            }
            (Some(Op::Div), &[dividend, divisor]) if *divisor.as_int()? > IBig::ZERO => {
                let (low, high) = self.range(dividend)?;
                let quotient =
                    |end: IBig| Term::simplified(Op::Div, &[Term::int(end), divisor]).as_int().cloned();
                Some((quotient(low)?, quotient(high)?))
            }
            _ if matches!(sum.summands(), [(only, _)] if *only == number) => None,
            _ => sum.summands().iter().try_fold(
                (sum.constant().floor(), sum.constant().floor()),
                |total, (part, factor)| {
                    let (low, high) = self.range(*part)?;
                    let (one, other) = (low * factor.floor(), high * factor.floor());
                    Some((total.0 + (&one).min(&other), total.1 + one.max(other)))
                },
            ),
        });
        self.ranges.insert(number, range.clone());
        range
    }
}

fn is_bits(term: Term) -> bool {
    matches!(term.sort(), Sort::BitVec(_))
}

/// The number of values of the bit-vector's type.
fn modulus(bits: Term) -> IBig {
    let Sort::BitVec(width) = bits.sort() else { return IBig::ONE };
    IBig::ONE << usize::from(width)
}

fn constant(bits: Term) -> Option<IBig> {
    if let Value::BitVec(_, number) = bits.as_value()? { Some(number.clone().into()) } else { None }
}

#[cfg(test)]
mod tests {
    use progaut::symbolic::Valuation;

    use super::*;

    const SORT: Sort = Sort::BitVec(4);

    fn bits(random: &mut fastrand::Rng, depth: u32) -> Term {
        let operators = [
            Op::Add,
            Op::Sub,
            Op::Mul,
            Op::Div,
            Op::Rem,
            Op::BvShl,
            Op::BvLshr,
            Op::BvXor,
            Op::BvAshr,
            Op::SignedDiv,
            Op::SignedRem,
        ];
        let inner = |random: &mut fastrand::Rng| bits(random, depth - 1);
        match if depth == 0 { random.u8(..2) } else { random.u8(..14) } {
            0 => Value::BitVec(4, random.u8(..16).into()).into(),
            1 => Var::new("v", SORT).with_copy(random.u32(..3)).term(),
            2 => Term::simplified([Op::Neg, Op::BvNot][random.usize(..2)], &[inner(random)]),
            3 => inner(random).less_than(inner(random)).ite(inner(random), inner(random)),
            4 => {
                let narrow = Term::simplified(Op::ToBits, &[inner(random), Sort::BitVec(2).zero().into()]);
                let number = Term::simplified(Op::Unsigned, &[narrow]) - Term::int(2);
                Term::simplified(Op::ToBits, &[number, SORT.zero().into()])
            }
            5 => Term::simplified(Op::SignedLe, &[inner(random), inner(random)])
                .ite(inner(random), inner(random)),
            6 => inner(random).extract(random.u16(..3), 2).sign_extend(4).normalised(),
            7 => Term::apply(
                Op::Concat,
                [inner(random).extract(1, 3), inner(random).extract(random.u16(..4), 1)],
            )
            .normalised(),
            _ => {
                Term::simplified(operators[random.usize(..operators.len())], &[inner(random), inner(random)])
            }
        }
    }

    #[test]
    fn each_term_keeps_its_value_where_the_unknowns_have_theirs() {
        let unsigned = |term: Term| Term::simplified(Op::Unsigned, &[term]);
        for seed in 0..3_000 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let (term, mut integers) = (bits(random, 3), Integers::default());
            let number = integers.of(term);
            let value = |var: Var| (var, Value::BitVec(4, random.u8(..16).into()));
            let mut state: Valuation = term.variables().into_iter().map(value).collect();
            for (unknown, var) in &integers.unknowns {
                state.set(*var, state.evaluate(unsigned(*unknown)));
            }
            assert!(state.satisfies(integers.widths()), "{term}");
            assert_eq!(state.evaluate(number), state.evaluate(unsigned(term)), "{term} as {number}");
        }
    }
}
