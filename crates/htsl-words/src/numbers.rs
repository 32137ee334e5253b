//! Words as the integers that they hold, with their wrapping spelt out. The terms mean exactly what those of [`Terms`] do.
//!
//! A variable stays a bit-vector if it feeds an operator that has no linear meaning, so no integer is ever turned into
//! bits. Any other is an `int`: signed if it meets a signed operator, and else unsigned.

use htsl_core::{self as core, IBig, Sort, Term, Var, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{ARRAY, Node};
use crate::terms::exact;
use crate::{Graph, Op, Run, Sign, Terms, Variable, Word, mask, signed};

/// Translates the words of one run.
#[derive(Default)]
pub struct Numbers {
    /// For what stays a bit-vector.
    pub terms: Terms,
    /// The names of the variables that do.
    bit_vectors: FxHashSet<String>,
    /// The words that are read as signed, a variable by its [representative](Self::representative).
    signed: FxHashSet<Word>,
    representatives: FxHashMap<String, Word>,
    /// The variables that have been given a term, by their names.
    defined: FxHashMap<String, (Term, Sign)>,
    /// The `int` variables, each with its least and its greatest value.
    ranges: FxHashMap<Var, (Variable, IBig, IBig)>,
    assumed: FxHashSet<Term>,
    bits: FxHashMap<Word, Term>,
    numbers: FxHashMap<(Word, Sign), Number>,
}

/// An integer, with bounds on it.
#[derive(Clone)]
struct Number {
    term: Term,
    low: IBig,
    high: IBig,
}

fn power(exponent: impl Into<usize>) -> IBig {
    IBig::ONE << exponent.into()
}

/// The least and the greatest number that a word holds, as `sign` reads it.
pub fn limits(width: u8, sign: Sign) -> (IBig, IBig) {
    let low = if sign == Sign::Signed { -power(width - 1) } else { IBig::ZERO };
    (low.clone(), low + power(width) - IBig::ONE)
}

/// Rounded down, for a positive `divisor`.
fn quotient(dividend: &IBig, divisor: &IBig) -> IBig {
    if *dividend < IBig::ZERO { (dividend - divisor + IBig::ONE) / divisor } else { dividend / divisor }
}

impl Number {
    fn constant(value: impl Into<IBig>) -> Number {
        let value = value.into();
        Number { term: Term::int(value.clone()), low: value.clone(), high: value }
    }

    fn plus(self, other: Number) -> Number {
        Number { term: self.term + other.term, low: self.low + other.low, high: self.high + other.high }
    }

    fn times(self, factor: &IBig) -> Number {
        let (one, other) = (self.low * factor, self.high * factor);
        let term = self.term * Term::int(factor.clone());
        Number { term, low: one.clone().min(other.clone()), high: one.max(other) }
    }

    /// Rounded down, for a positive `divisor`.
    fn divided(self, divisor: &IBig) -> Number {
        let (low, high) = (quotient(&self.low, divisor), quotient(&self.high, divisor));
        let term = Term::simplified(core::Op::Div, &[self.term, Term::int(divisor.clone())]);
        if low == high { Number::constant(low) } else { Number { term, low, high } }
    }

    fn divided_by_power(self, exponent: u8) -> Number {
        self.divided(&power(exponent))
    }

    fn or_else(self, condition: Term, other: Number) -> Number {
        let term = condition.ite(self.term, other.term);
        Number { term, low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The number from `least` on and below `least + modulus` that is congruent to this one.
    fn wrapped(self, least: IBig, modulus: &IBig) -> Number {
        let [first, last] = [&self.low, &self.high].map(|end| quotient(&(end - &least), modulus));
        let in_period = |period: &IBig| self.clone().plus(Number::constant(-(period * modulus)));
        if first == last {
            return in_period(&first);
        }
        let (start, high) = (Term::int(least.clone()), &least + modulus - IBig::ONE);
        // A remainder is dear, so a few periods are told apart by tests.
        if &last - &first > IBig::from(2) {
            let rest = Term::simplified(core::Op::Rem, &[self.term - start, Term::int(modulus.clone())]);
            return Number { term: rest + start, low: least, high };
        }
        let (mut period, mut term) = (first.clone(), in_period(&first).term);
        while period < last {
            period += IBig::ONE;
            let next = in_period(&period).term;
            term = next.less_than(start).ite(term, next);
        }
        Number { term, low: least, high }
    }
}

/// Whether the value of `word` follows linearly from those of its parts.
fn is_linear(graph: &Graph, word: Word) -> bool {
    match graph.node(word) {
        _ if graph.width(word) == ARRAY || graph.is_unbounded(word) => false,
        Node::Binary(op, left, right) => match (op, graph.value(right)) {
            (Op::Add | Op::Sub | Op::Equal | Op::Less | Op::SignedLess, _) => true,
            (Op::AddOverflows(_) | Op::SubOverflows(_), _) => true,
            (Op::And | Op::Or | Op::Xor, _) if graph.facts(left).high | graph.facts(right).high <= 1 => true,
            (Op::Mul | Op::MulOverflows(_), Some(_)) => true,
            (Op::Div(_) | Op::Rem(_), Some(divisor)) => signed(graph.width(word), divisor) > 0,
            (Op::ShiftLeft | Op::ShiftRight(_), Some(distance)) => distance < graph.width(word).into(),
            (Op::And, Some(bits @ 1..)) => {
                bits.leading_zeros() + bits.count_ones() + bits.trailing_zeros() == 128
            }
            (Op::Xor, Some(bits)) => bits == mask(graph.width(word)),
            _ => false,
        },
        Node::Constant(..) | Node::Variable(_) | Node::Ite(..) | Node::Concat(..) => true,
        Node::Extract(..) | Node::ZeroExtend(_) | Node::SignExtend(_) => true,
        _ => false,
    }
}

/// `roots` and their parts at any depth, as far as `seen` does not have them yet.
fn unseen(graph: &Graph, mut roots: Vec<Word>, seen: &mut FxHashSet<Word>) -> Vec<Word> {
    let mut found = Vec::new();
    while let Some(word) = roots.pop() {
        if seen.insert(word) {
            found.push(word);
            roots.extend(graph.node(word).parts());
        }
    }
    found
}

impl Numbers {
    /// A translator for `roots`, and for `assignments` of values to variables. None of these is a pointer. Variables of
    /// one name are one, whatever their facts.
    pub fn new(graph: &Graph, roots: &[Word], assignments: &[(Word, Word)]) -> Numbers {
        let assigned = assignments.iter().flat_map(|(cell, value)| [*cell, *value]);
        let words = unseen(graph, roots.iter().copied().chain(assigned).collect(), &mut FxHashSet::default());
        let mut numbers = Numbers::default();
        numbers.find_bit_vectors(graph, &words, assignments);
        numbers.find_signed(graph, &words, assignments);
        numbers
    }

    fn find_bit_vectors(&mut self, graph: &Graph, words: &[Word], assignments: &[(Word, Word)]) {
        let mut pending: Vec<Word> = words.iter().copied().filter(|word| !is_linear(graph, *word)).collect();
        let mut seen = FxHashSet::default();
        while !pending.is_empty() {
            let variables =
                unseen(graph, pending, &mut seen).into_iter().filter_map(|word| graph.as_variable(word));
            self.bit_vectors.extend(variables.filter(|own| own.width != 1).map(|own| own.name.clone()));
            let is_new =
                |(cell, value): &&(Word, Word)| self.is_bit_vector(graph, *cell) && !seen.contains(value);
            pending = assignments.iter().filter(is_new).map(|(_, value)| *value).collect();
        }
    }

    fn find_signed(&mut self, graph: &Graph, words: &[Word], assignments: &[(Word, Word)]) {
        let (mut links, mut pending) = (assignments.to_vec(), Vec::new());
        for &word in words {
            match graph.node(word) {
                Node::Variable(number) => {
                    self.representatives.entry(graph.variables[number as usize].name.clone()).or_insert(word);
                }
                Node::Binary(Op::Add | Op::Sub | Op::Mul, left, right) | Node::Ite(_, left, right) => {
                    links.extend([(word, left), (word, right)]);
                }
                Node::Binary(Op::Equal, left, right) => links.push((left, right)),
                Node::Binary(op, left, right) if op.sign() == Some(Sign::Signed) => {
                    pending.extend([left, right])
                }
                Node::SignExtend(inner) => pending.extend([word, inner]),
                _ => {}
            }
        }
        let mut neighbours: FxHashMap<Word, Vec<Word>> = FxHashMap::default();
        for (one, other) in links {
            let (one, other) = (self.representative(graph, one), self.representative(graph, other));
            neighbours.entry(one).or_default().push(other);
            neighbours.entry(other).or_default().push(one);
        }
        while let Some(word) = pending.pop() {
            let word = self.representative(graph, word);
            if graph.value(word).is_none() && self.signed.insert(word) {
                pending.extend(neighbours.get(&word).into_iter().flatten());
            }
        }
    }

    /// The one word that stands for all variables of a name.
    fn representative(&self, graph: &Graph, word: Word) -> Word {
        graph.as_variable(word).and_then(|own| self.representatives.get(&own.name)).map_or(word, |own| *own)
    }

    /// Whether `word` is a variable that stays a bit-vector or an array.
    pub fn is_bit_vector(&self, graph: &Graph, word: Word) -> bool {
        graph.as_variable(word).is_some_and(|variable| self.bit_vectors.contains(&variable.name))
    }

    fn sign(&self, graph: &Graph, word: Word) -> Sign {
        match graph.as_variable(word).and_then(|variable| self.defined.get(&variable.name)) {
            Some((_, sign)) => *sign,
            None if self.signed.contains(&self.representative(graph, word)) => Sign::Signed,
            None => Sign::Unsigned,
        }
    }

    /// Takes `term` for the variable `name`, which is no bit-vector, as `sign` reads it.
    pub fn define(&mut self, name: &str, term: Term, sign: Sign) {
        self.defined.insert(name.to_owned(), (term, sign));
    }

    /// What `var` stands for, if a translation has met it.
    pub fn variable(&self, var: Var) -> Option<&Variable> {
        self.ranges.get(&var).map(|(variable, ..)| variable).or(self.terms.variable(var))
    }

    /// The least and the greatest number that the `int` variable `var` can hold.
    pub fn range(&self, var: Var) -> Option<(IBig, IBig)> {
        self.ranges.get(&var).map(|(_, low, high)| (low.clone(), high.clone()))
    }

    /// The term of the bit `guard`. Until the next call, terms are only right where it is true.
    pub fn assume(&mut self, graph: &mut Graph, guard: Word) -> Term {
        (self.assumed, self.bits, self.numbers) = Default::default();
        let (mut conjuncts, mut terms) = (graph.conjuncts(guard), Vec::new());
        // That a sum does not overflow is asked before the sum is used.
        conjuncts.sort();
        for conjunct in conjuncts {
            let term = self.bit(graph, conjunct);
            self.assumed.extend(term.conjuncts());
            terms.push(term);
        }
        Term::and(terms)
    }

    /// The terms of the variable `cell` and of `value`, which are of one type.
    pub fn assignment(&mut self, graph: &mut Graph, cell: Word, value: Word) -> [Term; 2] {
        let sign = self.sign(graph, cell);
        match graph.width(cell) {
            _ if self.is_bit_vector(graph, cell) => {
                [cell, value].map(|word| self.terms.of(graph, word, Run::First))
            }
            1 => [cell, value].map(|word| self.bit(graph, word)),
            _ => [cell, value].map(|word| self.integer(graph, word, sign)),
        }
    }

    /// The `int` that `word` holds, as `sign` reads it.
    pub fn integer(&mut self, graph: &mut Graph, word: Word, sign: Sign) -> Term {
        self.number(graph, word, sign).term
    }

    /// Whether the lowest bit of `word` is 1.
    pub fn bit(&mut self, graph: &mut Graph, word: Word) -> Term {
        if let Some(known) = self.bits.get(&word) {
            return *known;
        }
        let term = with_stack(|| match graph.node(word) {
            Node::Constant(low, _) => (low & 1 == 1).into(),
            Node::ZeroExtend(inner) | Node::SignExtend(inner) | Node::Extract(inner, 0) => {
                self.bit(graph, inner)
            }
            Node::Ite(condition, then, otherwise) => {
                self.bit(graph, condition).ite(self.bit(graph, then), self.bit(graph, otherwise))
            }
            Node::Variable(_) if graph.width(word) == 1 => self.terms.of(graph, word, Run::First),
            _ if graph.width(word) == 1 && !is_linear(graph, word) => self.terms.of(graph, word, Run::First),
            Node::Binary(Op::And, left, right) => self.bit(graph, left) & self.bit(graph, right),
            Node::Binary(Op::Or, left, right) => self.bit(graph, left) | self.bit(graph, right),
            Node::Binary(Op::Xor, left, Graph::TRUE) => !self.bit(graph, left),
            Node::Binary(Op::Xor, left, right) => !self.bit(graph, left).equals(self.bit(graph, right)),
            Node::Binary(op, left, right) if op.is_test() => self.test(graph, op, left, right),
            _ => {
                let number = self.congruent(graph, word, Sign::Unsigned);
                number.wrapped(IBig::ZERO, &power(1_u8)).term.equals(Term::int(1))
            }
        });
        self.bits.insert(word, term);
        term
    }

    fn test(&mut self, graph: &mut Graph, op: Op, left: Word, right: Word) -> Term {
        let sign = op.sign().unwrap_or_else(|| self.sign(graph, left));
        let (least, greatest) = limits(graph.width(left), sign);
        let [left, right] = [left, right].map(|word| self.number(graph, word, sign));
        let result = match op {
            Op::AddOverflows(_) => left.plus(right),
            Op::SubOverflows(_) => left.plus(right.times(&IBig::NEG_ONE)),
            Op::MulOverflows(_) => left.times(&right.low),
            _ => return exact(op, left.term, right.term),
        };
        let is_above = if result.low < least { Term::int(least).at_most(result.term) } else { true.into() };
        let is_below =
            if result.high > greatest { result.term.at_most(Term::int(greatest)) } else { true.into() };
        !(is_above & is_below)
    }

    fn number(&mut self, graph: &mut Graph, word: Word, sign: Sign) -> Number {
        if let Some(known) = self.numbers.get(&(word, sign)) {
            return known.clone();
        }
        let (width, mut number) = (graph.width(word), with_stack(|| self.congruent(graph, word, sign)));
        let (least, greatest) = limits(width, sign);
        if self.assumed.contains(&Term::int(least.clone()).at_most(number.term)) {
            number.low = number.low.max(least.clone());
        }
        if self.assumed.contains(&number.term.at_most(Term::int(greatest.clone()))) {
            number.high = number.high.min(greatest);
        }
        let number = number.wrapped(least, &power(width));
        self.numbers.insert((word, sign), number.clone());
        number
    }

    /// A number that is congruent to `word`. It is near the one that `sign` reads.
    fn congruent(&mut self, graph: &mut Graph, word: Word, sign: Sign) -> Number {
        let width = graph.width(word);
        let of_bit = |bit: Term| Number::constant(1).or_else(bit, Number::constant(0));
        match graph.node(word) {
            Node::Constant(..) => Number::constant(signed(width, graph.facts(word).low)),
            _ if !is_linear(graph, word) || self.is_bit_vector(graph, word) => {
                let term = self.terms.of(graph, word, Run::First);
                if width == 1 {
                    return of_bit(term);
                }
                let (term, facts) = (Term::simplified(core::Op::Unsigned, &[term]), graph.facts(word));
                Number { term, low: facts.low.into(), high: facts.high.into() }
            }
            Node::Variable(_) if width == 1 => of_bit(self.bit(graph, word)),
            Node::Variable(number) => self.of_variable(graph, word, &graph.variables[number as usize]),
            Node::Binary(op, ..) if op.is_test() => of_bit(self.bit(graph, word)),
            Node::Binary(Op::And | Op::Or | Op::Xor, left, right)
                if graph.facts(left).high | graph.facts(right).high <= 1 =>
            {
                of_bit(self.bit(graph, word))
            }
            Node::Binary(op, left, right) => self.of_binary(graph, op, (left, right), sign),
            Node::Ite(condition, then, otherwise) => {
                let condition = self.bit(graph, condition);
                self.number(graph, then, sign).or_else(condition, self.number(graph, otherwise, sign))
            }
            Node::ZeroExtend(inner) => self.number(graph, inner, Sign::Unsigned),
            Node::SignExtend(inner) => self.number(graph, inner, Sign::Signed),
            Node::Extract(inner, low) => {
                self.number(graph, inner, self.sign(graph, inner)).divided_by_power(low)
            }
            Node::Concat(high, low) => {
                let above = self.number(graph, high, sign).times(&power(graph.width(low)));
                above.plus(self.number(graph, low, Sign::Unsigned))
            }
            _ => unreachable!("every linear node has a case"),
        }
    }

    fn of_variable(&mut self, graph: &Graph, word: Word, variable: &Variable) -> Number {
        let (sign, width, facts) = (self.sign(graph, word), variable.width, variable.facts);
        let term = self.defined.get(&variable.name).map(|(term, _)| *term).unwrap_or_else(|| {
            let (var, (low, high)) = (Var::new(&variable.name, Sort::Int), limits(width, sign));
            self.ranges.insert(var, (variable.clone(), low, high));
            var.term()
        });
        if sign == Sign::Unsigned {
            return Number { term, low: facts.low.into(), high: facts.high.into() };
        }
        let (low, high) = facts.signed_range(width);
        Number { term, low: signed(width, low).into(), high: signed(width, high).into() }
    }

    fn of_binary(&mut self, graph: &mut Graph, op: Op, (left, right): (Word, Word), sign: Sign) -> Number {
        let (width, constant) = (graph.width(left), graph.value(right));
        let first = self.number(graph, left, op.sign().unwrap_or(sign));
        let (bits, near_zero) = (constant.unwrap_or(0), IBig::from(signed(width, constant.unwrap_or(0))));
        match op {
            Op::Add if constant.is_some() => first.plus(Number::constant(near_zero)),
            Op::Add => first.plus(self.number(graph, right, sign)),
            Op::Sub => first.plus(self.number(graph, right, sign).times(&IBig::NEG_ONE)),
            Op::Mul => first.times(&near_zero),
            Op::ShiftLeft => first.times(&power(bits as u8)),
            Op::ShiftRight(_) => first.divided_by_power(bits as u8),
            Op::Div(_) if first.low >= IBig::ZERO => first.divided(&near_zero),
            Op::Rem(_) if first.low >= IBig::ZERO => first.wrapped(IBig::ZERO, &near_zero),
            Op::Div(_) | Op::Rem(_) => {
                let term = exact(op, first.term, Term::int(near_zero));
                Number { term, low: first.low, high: first.high.max(IBig::ZERO) }
            }
            Op::And => {
                let (low, count) = (bits.trailing_zeros() as u8, bits.count_ones() as u8);
                first.divided_by_power(low).wrapped(IBig::ZERO, &power(count)).times(&power(low))
            }
            // An `xor` with all ones.
            _ => first.times(&IBig::NEG_ONE).plus(Number::constant(-1)),
        }
    }
}
