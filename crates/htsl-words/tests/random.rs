//! Random words against plain numbers: their laws, their facts and their terms must all agree with [`Op::apply`].

use fastrand::Rng;
use htsl_core::{Sort, Value, Var};
use htsl_words::{Class, Facts, Graph, Numbers, Op, Run, Sign, Terms, Word, mask, signed};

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
fn integers_agree_with_numbers() {
    let mut over_integers = 0;
    for seed in 0..3000 {
        let mut builder = Builder {
            rng: Rng::with_seed(seed),
            graph: Graph::new(64),
            words: Vec::new(),
            variables: Vec::new(),
        };
        for _ in 0..6 {
            let grown = builder.grow(WIDTHS[seed as usize % WIDTHS.len()]);
            builder.words.push(grown);
        }
        let Builder { mut graph, words, variables, .. } = builder;
        let true_bits = words.iter().filter(|(word, _)| graph.width(*word) == 1).copied().collect::<Vec<_>>();
        let guard = true_bits.into_iter().fold(Graph::TRUE, |all, (bit, value)| {
            let literal = if value == 1 { bit } else { graph.not(bit) };
            graph.and(all, literal)
        });
        for (word, value) in words {
            let (width, mut numbers) = (graph.width(word), Numbers::new(&graph, &[word, guard], &[]));
            let assumed = numbers.assume(&mut graph, guard);
            let [unsigned, in_complement] =
                [Sign::Unsigned, Sign::Signed].map(|sign| numbers.integer(&mut graph, word, sign));
            let state = |var: Var| {
                let bits = variables[var.name().parse::<usize>().unwrap()];
                match (var.sort(), numbers.range(var)) {
                    (Sort::BitVec(width), _) => Value::BitVec(width, bits.into()),
                    (_, Some((low, _))) if low < 0.into() => {
                        Value::Int(signed(numbers.variable(var).unwrap().width, bits).into())
                    }
                    (_, Some(_)) => Value::Int(bits.into()),
                    _ => Value::Bool(bits == 1),
                }
            };
            assert!(assumed.evaluate(&state).is_true(), "seed {seed}: {assumed}");
            assert_eq!(unsigned.evaluate(&state), Value::Int(value.into()), "seed {seed}: {unsigned}");
            assert_eq!(
                in_complement.evaluate(&state),
                Value::Int(signed(width, value).into()),
                "seed {seed}: {in_complement}"
            );
            over_integers += u32::from(unsigned.variables().iter().any(|var| var.sort() == Sort::Int));
        }
    }
    assert!(over_integers > 3000, "{over_integers}");
}

#[test]
fn an_exact_sum_leaves_its_width_and_has_no_bits_there() {
    let mut graph = Graph::new(64);
    let (greatest, one) = (graph.integer(32, i32::MAX.into()), graph.integer(32, 1));
    let beyond = graph.exact(Op::Add, greatest, one);
    assert_eq!(graph.binary(Op::SignedLess, greatest, beyond), Graph::TRUE);
    assert_eq!(graph.exact(Op::Sub, beyond, one), greatest);
    assert_eq!(graph.take_all_fit(), Graph::TRUE);
    graph.binary(Op::Xor, beyond, one);
    assert_eq!(graph.take_all_fit(), Graph::FALSE);
}

#[test]
fn an_exact_quotient_is_rounded_towards_zero() {
    let mut graph = Graph::new(64);
    let [left, right] =
        ["left", "right"].map(|name| graph.variable(name, Class::Input, 32, Facts::unbounded(32)));
    let results = [Op::Div(Sign::Signed), Op::Rem(Sign::Signed)].map(|op| graph.exact(op, left, right));
    let terms = results.map(|word| Terms::default().of(&mut graph, word, Run::First));
    for (first, second) in [(7, 2), (-7, 2), (7, -2), (-7, -2), (-6, 3)] {
        let state = |var: Var| Value::Int(if var.name() == "left" { first } else { second }.into());
        let expected = [first / second, first % second].map(|value: i32| Value::Int(value.into()));
        assert_eq!(terms.map(|term| term.evaluate(&state)), expected);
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
