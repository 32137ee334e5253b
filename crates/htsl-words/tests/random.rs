//! Random words against plain numbers: their laws, their facts and their terms must all agree with [`Op::apply`].

use fastrand::Rng;
use htsl_core::{Sort, Value, Var};
use htsl_words::{Class, Facts, Graph, Op, Run, Sign, Terms, Word, mask, signed};

const WIDTHS: [u8; 6] = [1, 3, 8, 32, 64, 128];

struct Builder {
    rng: Rng,
    graph: Graph,
    /// Each word so far, with the value that it is meant to have.
    words: Vec<(Word, u128)>,
    /// The value of each variable, by the number that is its name.
    variables: Vec<u128>,
}

impl Builder {
    fn number(&mut self, width: u8) -> u128 {
        let edges = [0, 1, mask(width), mask(width) >> 1, (mask(width) >> 1) + 1, self.rng.u128(..9)];
        let kind = self.rng.usize(..8);
        edges.get(kind).copied().unwrap_or(self.rng.u128(..) << self.rng.u8(..4)) & mask(width)
    }

    fn pick(&mut self, width: u8) -> (Word, u128) {
        let known: Vec<_> =
            self.words.iter().filter(|(word, _)| self.graph.width(*word) == width).copied().collect();
        let value = self.number(width);
        match self.rng.u8(..6) {
            0 => (self.graph.constant(width, value), value),
            2.. if !known.is_empty() => known[self.rng.usize(known.len().saturating_sub(4)..known.len())],
            _ => {
                let facts = Facts::within(self.number(width).min(value), self.number(width).max(value));
                self.variables.push(value);
                (
                    self.graph.variable((self.variables.len() - 1).to_string(), Class::Input, width, facts),
                    value,
                )
            }
        }
    }

    fn grow(&mut self, width: u8) -> (Word, u128) {
        let sign = if self.rng.bool() { Sign::Signed } else { Sign::Unsigned };
        let ((left, first), (right, second)) = (self.pick(width), self.pick(width));
        match self.rng.u8(..10) {
            0 => {
                let (condition, holds) = self.pick(1);
                (self.graph.ite(condition, left, right), if holds == 1 { first } else { second })
            }
            1 => {
                let to = WIDTHS[self.rng.usize(..WIDTHS.len())];
                let extended =
                    if sign == Sign::Signed { signed(width, first).cast_unsigned() } else { first };
                (self.graph.resize(left, to, sign), extended & mask(to))
            }
            2 if width > 1 => {
                let border = self.rng.u8(1..width);
                let (other, value) = if self.rng.bool() { (left, first) } else { (right, second) };
                let (high, low) =
                    (self.graph.extract(left, border, width - border), self.graph.extract(other, 0, border));
                (self.graph.concat(high, low), first & !mask(border) | value & mask(border))
            }
            _ => {
                use Op::*;
                let arithmetic =
                    [Add, Sub, Mul, Div(sign), Rem(sign), ShiftLeft, ShiftRight(sign), And, Or, Xor];
                let tests =
                    [Equal, Less, SignedLess, AddOverflows(sign), SubOverflows(sign), MulOverflows(sign)];
                let op = [arithmetic.as_slice(), &tests].concat()[self.rng.usize(..16)];
                (self.graph.binary(op, left, right), op.apply(width, first, second))
            }
        }
    }
}

#[test]
fn laws_facts_and_terms_agree_with_numbers() {
    for seed in 0..600 {
        let mut builder = Builder {
            rng: Rng::with_seed(seed),
            graph: Graph::new(64),
            words: Vec::new(),
            variables: Vec::new(),
        };
        let mut terms = Terms::default();
        for _ in 0..20 {
            let (word, value) = builder.grow(WIDTHS[seed as usize % WIDTHS.len()]);
            builder.words.push((word, value));
            let facts = builder.graph.facts(word);
            assert!(
                facts.low <= value && value <= facts.high && value & mask(facts.zeros) == 0,
                "seed {seed}: {facts:?}"
            );
            assert_eq!(value & !facts.bits, 0, "seed {seed}: {facts:?}");
            let of_sort = |sort, value: u128| match sort {
                Sort::BitVec(width) => Value::BitVec(width, value.into()),
                _ => Value::Bool(value == 1),
            };
            let term = terms.of(&mut builder.graph, word, Run::First);
            let state =
                |var: Var| of_sort(var.sort(), builder.variables[var.name().parse::<usize>().unwrap()]);
            assert_eq!(term.evaluate(&state), of_sort(term.sort(), value), "seed {seed}: {term}");
        }
    }
}

#[test]
fn numbers_agree_with_the_processor() {
    for (left, right) in (0..=u8::MAX).flat_map(|left| (1..=u8::MAX).map(move |right| (left, right))) {
        let (first, second) = (left.cast_signed(), right.cast_signed());
        let expected = [
            (Op::Div(Sign::Signed), first.wrapping_div(second).cast_unsigned()),
            (Op::Rem(Sign::Signed), first.wrapping_rem(second).cast_unsigned()),
            (Op::ShiftRight(Sign::Signed), (first >> right.min(7)).cast_unsigned()),
            (Op::SignedLess, (first < second).into()),
            (Op::SubOverflows(Sign::Signed), first.overflowing_sub(second).1.into()),
            (Op::MulOverflows(Sign::Signed), first.overflowing_mul(second).1.into()),
            (Op::AddOverflows(Sign::Unsigned), left.overflowing_add(right).1.into()),
        ];
        for (op, result) in expected {
            assert_eq!(op.apply(8, left.into(), right.into()), result.into(), "{op:?} on {left} and {right}");
        }
    }
}
