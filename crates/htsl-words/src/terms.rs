//! From words to terms of the core language. A bit becomes a `bool`.

use htsl_core::{self as core, IBig, Sort, Term, Value, Var, with_stack};
use rustc_hash::FxHashMap;

use crate::graph::{ARRAY, Node};
use crate::{Class, Graph, Op, Sign, Variable, Word, mask};

/// One of two runs with the same public values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Run {
    First,
    Second,
}

/// Translates the words of one graph, each once. Variables of one name must have the same facts.
#[derive(Default)]
pub struct Terms {
    /// What the names of all variables but inputs end in, which keeps those of two graphs apart.
    suffix: &'static str,
    known: FxHashMap<(Word, Run), Term>,
    variables: FxHashMap<Var, Variable>,
}

fn number(width: u8, value: u128) -> Term {
    Value::BitVec(width.into(), value.into()).into()
}

fn word_of(term: Term) -> Term {
    if term.sort() == Sort::Bool { term.ite(number(1, 1), number(1, 0)) } else { term }
}

/// The number that a word stands for in two's complement. An `int` stays as it is.
fn integer_of(term: Term) -> Term {
    let term = word_of(term);
    match (term.op(), term.arguments()) {
        _ if term.sort() == Sort::Int => term,
        (Some(core::Op::Ite), &[condition, then, otherwise]) => {
            with_stack(|| condition.ite(integer_of(then), integer_of(otherwise)))
        }
        _ => term.to_signed().normalised(),
    }
}

/// `op` on two integers. A quotient is rounded towards zero.
pub(crate) fn exact(op: Op, left: Term, right: Term) -> Term {
    let towards_zero =
        |op| left.less_than(Term::int(0)).ite(-apply(op, [-left, right]), apply(op, [left, right]));
    match op {
        Op::Add => left + right,
        Op::Sub => left - right,
        Op::Mul => left * right,
        Op::Div(_) => towards_zero(core::Op::Div),
        Op::Rem(_) => towards_zero(core::Op::Rem),
        Op::Equal => left.equals(right),
        _ => left.less_than(right),
    }
}

fn apply<const N: usize>(op: core::Op, arguments: [Term; N]) -> Term {
    Term::simplified(op, &arguments)
}

fn extract(word: Term, low: u16, width: u16) -> Term {
    apply(core::Op::Extract, [word, Term::int(low), Sort::BitVec(width).zero().into()])
}

fn extend(word: Term, width: u16, sign: Sign) -> Term {
    let op = if sign == Sign::Signed { core::Op::SignExtend } else { core::Op::ZeroExtend };
    apply(op, [word, Sort::BitVec(width).zero().into()])
}

impl Terms {
    /// A translator whose terms share only their inputs with those of the default one.
    pub fn apart() -> Terms {
        Terms { suffix: "_new", ..Terms::default() }
    }

    /// What `var` stands for, if a translation has met it.
    pub fn variable(&self, var: Var) -> Option<&Variable> {
        self.variables.get(&var)
    }

    /// Starts afresh, so that variables may have other facts.
    pub fn forget(&mut self) {
        self.known.clear();
        self.variables.clear();
    }

    /// The `int` that `word` stands for in `run`, if it is read as signed.
    pub fn integer(&mut self, graph: &mut Graph, word: Word, run: Run) -> Term {
        integer_of(self.of(graph, word, run))
    }

    /// The value of `word` in `run`. What is no secret has one term for both runs.
    pub fn of(&mut self, graph: &mut Graph, word: Word, run: Run) -> Term {
        let key =
            |graph: &Graph, word, run| (word, if graph.facts(word).is_secret { run } else { Run::First });
        let word = graph.without_object(word);
        let root = key(graph, word, run);
        let mut pending = vec![root];
        while let Some(&(word, run)) = pending.last() {
            if self.known.contains_key(&(word, run)) {
                pending.pop();
                continue;
            }
            let parts: Vec<(Word, Run)> =
                graph.node(word).parts().map(|part| key(graph, part, run)).collect();
            let waiting = pending.len();
            pending.extend(parts.iter().filter(|part| !self.known.contains_key(part)));
            if pending.len() == waiting {
                let parts: Vec<Term> = parts.iter().map(|part| self.known[part]).collect();
                let term = self.node(graph, word, run, &parts);
                self.known.insert((word, run), term);
            }
        }
        self.known[&root]
    }

    fn node(&mut self, graph: &Graph, word: Word, run: Run, parts: &[Term]) -> Term {
        let (width, index) = (graph.width(word), Sort::BitVec(graph.pointer_width().into()));
        let bytes = Sort::array(index, Sort::BitVec(8));
        let term = match graph.node(word) {
            Node::Constant(..) => number(width, graph.facts(word).low),
            Node::Variable(number) => {
                let variable = &graph.variables[number as usize];
                let sort = match width {
                    ARRAY => bytes,
                    1 => Sort::Bool,
                    _ if variable.facts.is_unbounded => Sort::Int,
                    _ => Sort::BitVec(width.into()),
                };
                let suffix = if variable.class == Class::Input { "" } else { self.suffix };
                let other = if run == Run::Second { "_other" } else { "" };
                let var = Var::new(&format!("{}{suffix}{other}", variable.name), sort);
                self.variables.insert(var, variable.clone());
                var.term()
            }
            Node::Binary(op, ..) => binary(op, parts[0], parts[1]),
            Node::Integer(..) => Term::int(graph.integer_value(word).unwrap_or_default()),
            Node::Exact(op, ..) => exact(op, integer_of(parts[0]), integer_of(parts[1])),
            Node::Fits(inner) => {
                let half = IBig::ONE << usize::from(graph.width(inner) - 1);
                parts[0].within(Term::int(-&half), Term::int(half - IBig::ONE))
            }
            Node::Bits(_) => apply(core::Op::ToBits, [parts[0], number(width, 0)]),
            Node::Ite(..) if graph.is_unbounded(word) => {
                parts[0].ite(integer_of(parts[1]), integer_of(parts[2]))
            }
            Node::SignExtend(_) if graph.is_unbounded(word) => parts[0],
            Node::Ite(..) => parts[0].ite(parts[1], parts[2]),
            Node::Extract(_, low) => extract(parts[0], low.into(), width.into()),
            Node::ZeroExtend(_) | Node::SignExtend(_) if parts[0].sort() == Sort::Bool => {
                let set = if let Node::ZeroExtend(_) = graph.node(word) { 1 } else { mask(width) };
                parts[0].ite(number(width, set), number(width, 0))
            }
            Node::ZeroExtend(_) => extend(parts[0], width.into(), Sign::Unsigned),
            Node::SignExtend(_) => extend(parts[0], width.into(), Sign::Signed),
            Node::Concat(..) => apply(core::Op::Concat, [word_of(parts[0]), word_of(parts[1])]),
            Node::Released(_) => parts[0],
            Node::Select(..) => apply(core::Op::Select, [parts[0], parts[1]]),
            Node::Filled(_) => apply(core::Op::Fill, [parts[0], index.zero().into()]),
            Node::Store(..) => apply(core::Op::Store, [parts[0], parts[1], parts[2]]),
            // The core language cannot say a copy between arrays, so a new variable stands for the result.
            // No word has a pointer as a part, and `of` takes the bits of its own.
            Node::Shifted(..) | Node::Splice(..) | Node::Pointer(..) | Node::Choice(..) => {
                Var::new(&format!("copied{}{}_{run:?}", word.0, self.suffix), bytes).term()
            }
        };
        if term.sort() == Sort::BitVec(1) { term.equals(number(1, 1)) } else { term }
    }

    /// What is known of the variables in `terms`: their facts, and that objects do not overlap.
    pub fn axioms(&self, graph: &Graph, terms: impl IntoIterator<Item = Term>) -> Term {
        let (mut axioms, mut objects) = (Vec::new(), Vec::new());
        for var in Term::variables_of(terms) {
            let Some(&Variable { class, width: width @ 2.., facts, .. }) = self.variables.get(&var) else {
                continue;
            };
            if facts.is_unbounded {
                continue;
            }
            axioms.push(var.term().within(number(width, facts.low), number(width, facts.high)));
            if facts.zeros > 0 {
                let zeros = facts.zeros.min(width);
                axioms.push(extract(var.term(), 0, zeros.into()).equals(number(zeros, 0)));
            }
            if let Class::Address(object) = class {
                // An object that fills much of the memory would leave no room, and so exclude every run.
                let size = graph.placements[object.0 as usize].least_size.min(graph.size_limit() >> 10);
                let (start, end) = (var.term(), var.term() + number(width, size.into()));
                let apart = |(other_start, other_end): &(Term, Term)| {
                    end.less_than(*other_start) | other_end.less_than(start)
                };
                axioms.extend(objects.iter().map(apart));
                objects.push((start, end));
            }
        }
        Term::and(axioms)
    }
}

fn binary(op: Op, left: Term, right: Term) -> Term {
    use Sign::{Signed, Unsigned};
    match (op, left.sort()) {
        (Op::And, Sort::Bool) => return left & right,
        (Op::Or, Sort::Bool) => return left | right,
        (Op::Xor, Sort::Bool) if right.is_true() => return !left,
        (Op::Xor, Sort::Bool) => return !left.equals(right),
        (Op::Equal, _) => return left.equals(right),
        _ => {}
    }
    let (left, right) = (word_of(left), word_of(right));
    let width = left.width().unwrap_or(1);
    let overflows = |op, wide, sign| {
        let exact = apply(op, [extend(left, wide, sign), extend(right, wide, sign)]);
        !exact.equals(extend(apply(op, [left, right]), wide, sign))
    };
    let op = match op {
        Op::Add => core::Op::Add,
        Op::Sub => core::Op::Sub,
        Op::Mul => core::Op::Mul,
        Op::Div(Unsigned) => core::Op::Div,
        Op::Div(Signed) => core::Op::SignedDiv,
        Op::Rem(Unsigned) => core::Op::Rem,
        Op::Rem(Signed) => core::Op::SignedRem,
        Op::ShiftLeft => core::Op::BvShl,
        Op::ShiftRight(Unsigned) => core::Op::BvLshr,
        Op::ShiftRight(Signed) => core::Op::BvAshr,
        Op::And => core::Op::BvAnd,
        Op::Or => core::Op::BvOr,
        Op::Xor => core::Op::BvXor,
        Op::Equal => core::Op::Eq,
        Op::Less | Op::SubOverflows(Unsigned) => return left.less_than(right),
        Op::SignedLess => return !apply(core::Op::SignedLe, [right, left]),
        Op::AddOverflows(sign) => return overflows(core::Op::Add, width + 1, sign),
        Op::SubOverflows(sign) => return overflows(core::Op::Sub, width + 1, sign),
        Op::MulOverflows(sign) => return overflows(core::Op::Mul, 2 * width, sign),
    };
    apply(op, [left, right])
}
