//! Terms compiled to work on [codes](Code) in numbered registers.
//!
//! Small numbers are computed in machine words. Whatever does not fit falls back on the exact values of the core.

use feasibility::Stop;
use htsl_syntax::{Kind, Op, Sort, Term, Var, with_stack};
use rustc_hash::FxHashMap;

use super::codes::{Code, Codes, is_small};
use super::decisions::{Decisions, Tree};

/// Below this size, computing a term is as quick as looking it up.
const WORTH_REMEMBERING: u32 = 12;
/// Every so many levels, the recursion looks after its stack.
const LEVELS_PER_STACK_CHECK: u32 = 64;

/// A compiled term.
#[derive(Clone, Copy)]
pub struct Compiled {
    node: u32,
    tree: Option<Tree>,
}

pub struct Evaluator<'a> {
    codes: &'a Codes<'a>,
    slots: FxHashMap<Var, usize>,
    pub registers: Vec<Code>,
    nodes: Vec<Node>,
    operands: Vec<u32>,
    /// Each term's node and height.
    compiled: FxHashMap<Term, (u32, u32)>,
    decisions: Decisions,
    /// Counts evaluations. What is stamped with it is about the one at hand.
    stamp: u64,
    shared: Vec<(u64, Code)>,
    read_stamps: Vec<u64>,
    /// The registers that have been read, in order.
    reads: Vec<u32>,
    visits: usize,
    trouble: Option<Stop>,
}

#[derive(Clone, Copy)]
enum Node {
    Constant(Code),
    Register(u32),
    RegisterIs(u32, Code),
    Not(u32),
    /// The first operand that is this settles it; the operands are a stretch of [`Evaluator::operands`].
    Junction(Code, [u32; 2]),
    Ite([u32; 3]),
    Equal([u32; 2]),
    Apply(Term, [u32; 2]),
    /// Left to the core's evaluation; the operands are its variables.
    Binder(Term, [u32; 2]),
    /// Computed once in an evaluation, and kept at this index.
    Shared(u32, u32),
    Deep(u32),
}

impl<'a> Evaluator<'a> {
    /// Has a register for each of `variables`, in order. Any other variable is zero.
    pub fn new(variables: &[Var], codes: &'a Codes<'a>) -> Evaluator<'a> {
        Evaluator {
            codes,
            slots: variables.iter().copied().zip(0..).collect(),
            registers: vec![0; variables.len()],
            nodes: Vec::new(),
            operands: Vec::new(),
            compiled: FxHashMap::default(),
            decisions: Decisions::default(),
            stamp: 0,
            shared: Vec::new(),
            read_stamps: vec![0; variables.len()],
            reads: Vec::new(),
            visits: 0,
            trouble: None,
        }
    }

    pub fn slot(&self, var: Var) -> Option<usize> {
        self.slots.get(&var).copied()
    }

    pub fn compile(&mut self, term: Term) -> Compiled {
        let tree = (term.size() >= WORTH_REMEMBERING).then(|| self.decisions.plant());
        Compiled { node: self.node(term).0, tree }
    }

    /// The term's value. It counts only if the next [`settle`](Self::settle) succeeds.
    pub fn evaluate(&mut self, Compiled { node, tree }: Compiled) -> Code {
        if let Node::Register(slot) = self.nodes[node as usize] {
            return self.registers[slot as usize];
        }
        self.visits += 2;
        if let Some(known) = tree.and_then(|tree| self.decisions.look_up(tree, &self.registers)) {
            return known;
        }
        self.stamp += 1;
        self.reads.clear();
        let value = self.value(node);
        if let Some(tree) = tree {
            self.decisions.learn(tree, &self.reads, &self.registers, value);
        }
        value
    }

    /// Accounts for the evaluations since the last call, and fails if a value did not fit.
    pub fn settle(&mut self) -> Result<(), Stop> {
        self.trouble.clone().map_or(Ok(()), Err)?;
        self.codes.meter.work(1 + std::mem::take(&mut self.visits) / 16)
    }

    pub fn bytes(&self) -> usize {
        self.decisions.bytes() + 56 * self.nodes.len()
    }

    fn node(&mut self, term: Term) -> (u32, u32) {
        if let Some(&(node, height)) = self.compiled.get(&term) {
            if term.size() >= WORTH_REMEMBERING && !matches!(self.nodes[node as usize], Node::Shared(..)) {
                let moved = self.add(self.nodes[node as usize]);
                self.nodes[node as usize] = Node::Shared(moved, self.shared.len() as u32);
                self.shared.push((0, 0));
            }
            return (node, height);
        }
        let (node, height) = match term.kind() {
            Kind::Value(value) => (Node::Constant(self.encoded(value)), 1),
            Kind::Var(var) => {
                (self.slot(*var).map_or(Node::Constant(0), |slot| Node::Register(slot as u32)), 1)
            }
            Kind::Apply(op, _) => with_stack(|| self.application(*op, term)),
        };
        let node = if height % LEVELS_PER_STACK_CHECK == 0 { Node::Deep(self.add(node)) } else { node };
        let entry = (self.add(node), height);
        *self.compiled.entry(term).or_insert(entry)
    }

    fn application(&mut self, op: Op, term: Term) -> (Node, u32) {
        let mut arguments = match op.is_binder() {
            true => term.variables().into_iter().map(Var::term).collect(),
            false => term.arguments().to_vec(),
        };
        if matches!(op, Op::And | Op::Or) {
            arguments.sort_by_key(|argument| argument.size().ilog2());
        }
        let (operands, heights): (Vec<u32>, Vec<u32>) = arguments.iter().map(|each| self.node(*each)).unzip();
        let stretch = [self.operands.len(), self.operands.len() + operands.len()].map(|end| end as u32);
        self.operands.extend(&operands);
        let node = match (op, &operands[..]) {
            _ if op.is_binder() => Node::Binder(term, stretch),
            (Op::Not, &[operand]) => Node::Not(operand),
            (Op::And | Op::Or, _) => Node::Junction(Code::from(op == Op::Or), stretch),
            (Op::Ite, &[test, then, otherwise]) => Node::Ite([test, then, otherwise]),
            (Op::Eq, &[left, right]) => match (self.nodes[left as usize], self.nodes[right as usize]) {
                (Node::Register(slot), Node::Constant(code)) => Node::RegisterIs(slot, code),
                _ => Node::Equal([left, right]),
            },
            _ => Node::Apply(term, stretch),
        };
        (node, 1 + heights.into_iter().max().unwrap_or(0))
    }

    fn add(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    fn encoded(&mut self, value: &htsl_syntax::Value) -> Code {
        self.codes.encode(value).map_err(|stop| self.trouble = Some(stop)).unwrap_or(0)
    }

    #[inline]
    fn read(&mut self, slot: u32) -> Code {
        if std::mem::replace(&mut self.read_stamps[slot as usize], self.stamp) != self.stamp {
            self.reads.push(slot);
        }
        self.registers[slot as usize]
    }

    /// Most operands are leaves, which are not worth a call.
    #[inline]
    fn value(&mut self, node: u32) -> Code {
        self.visits += 1;
        match self.nodes[node as usize] {
            Node::Constant(code) => code,
            Node::Register(slot) => self.read(slot),
            Node::RegisterIs(slot, code) => Code::from(self.read(slot) == code),
            _ => self.compound(node),
        }
    }

    fn compound(&mut self, mut node: u32) -> Code {
        while let Node::Ite([test, then, otherwise]) = self.nodes[node as usize] {
            node = if self.value(test) != 0 { then } else { otherwise };
        }
        match self.nodes[node as usize] {
            Node::Not(operand) => 1 - self.value(operand),
            Node::Junction(decisive, [start, end]) => {
                let is_settled = (start..end).any(|at| self.value(self.operands[at as usize]) == decisive);
                if is_settled { decisive } else { 1 - decisive }
            }
            Node::Equal([left, right]) => Code::from(self.value(left) == self.value(right)),
            Node::Apply(term, stretch) => self.apply(term, stretch),
            Node::Binder(term, stretch) => self.binder(term, stretch),
            Node::Shared(inner, index) => {
                if self.shared[index as usize].0 != self.stamp {
                    self.shared[index as usize] = (self.stamp, self.value(inner));
                }
                self.shared[index as usize].1
            }
            Node::Deep(inner) => with_stack(|| self.value(inner)),
            Node::Constant(_) | Node::Register(_) | Node::RegisterIs(..) | Node::Ite(_) => self.value(node),
        }
    }

    fn apply(&mut self, term: Term, [start, end]: [u32; 2]) -> Code {
        let (Some(op), arguments) = (term.op(), term.arguments()) else { return 0 };
        let sort = arguments[0].sort();
        let first = self.value(self.operands[start as usize]);
        match (op, end - start) {
            (Op::Extract, _) if is_small(first) => {
                let low = term.as_extract().map_or(0, |(_, low)| low);
                in_a_word(Op::BvLshr, [sort, term.sort()], [first, low.into()])
                    .unwrap_or_else(|| self.exactly(op, arguments, &[first, low.into(), 0]))
            }
            (Op::Add | Op::Mul, _) | (_, 2) => (start + 1..end).fold(first, |left, at| {
                let right = self.value(self.operands[at as usize]);
                in_a_word(op, [sort, term.sort()], [left, right])
                    .unwrap_or_else(|| self.exactly(op, arguments, &[left, right]))
            }),
            (_, 1) => in_a_word(op, [sort, term.sort()], [first, 0])
                .unwrap_or_else(|| self.exactly(op, arguments, &[first])),
            _ => {
                let others = (start + 1..end).map(|at| self.value(self.operands[at as usize]));
                let codes: Vec<Code> = std::iter::once(first).chain(others).collect();
                self.exactly(op, arguments, &codes)
            }
        }
    }

    #[cold]
    fn exactly(&mut self, op: Op, arguments: &[Term], codes: &[Code]) -> Code {
        self.visits += 16;
        if self.trouble.is_some() {
            return 0;
        }
        let value =
            op.evaluate(codes.len(), |index| self.codes.decode(codes[index], arguments[index].sort()));
        self.encoded(&value)
    }

    #[cold]
    fn binder(&mut self, term: Term, [start, end]: [u32; 2]) -> Code {
        self.visits += 64 * term.size().min(1000) as usize;
        (start..end).for_each(|at| _ = self.value(self.operands[at as usize]));
        let code = |var: Var| self.slot(var).map_or(0, |slot| self.registers[slot]);
        let value = term.evaluate(&|var| self.codes.decode(code(var), var.sort()));
        self.encoded(&value)
    }
}

/// `op` on one or two small numbers, if the result is small too. The sorts are the first operand's and the result's.
#[deny(clippy::wildcard_enum_match_arm)]
fn in_a_word(op: Op, [operand, result]: [Sort; 2], [left, right]: [Code; 2]) -> Option<Code> {
    if !matches!(operand, Sort::Int | Sort::BitVec(_)) || !is_small(left) || !is_small(right) {
        return None;
    }
    let width = |sort: Sort| if let Sort::BitVec(width) = sort { u32::from(width) } else { 0 };
    // A small number in a wider word is not negative.
    let signed = |bits: Code| match Code::BITS.checked_sub(width(operand)) {
        Some(spare) => (bits << spare) >> spare,
        None => bits,
    };
    let number = match op {
        Op::Le => return Some((left <= right).into()),
        Op::Lt => return Some((left < right).into()),
        Op::Add => left + right,
        Op::Sub => left - right,
        Op::Neg => -left,
        Op::Mul => left.checked_mul(right)?,
        Op::Div => left.checked_div_euclid(right).unwrap_or(0),
        Op::Rem => left.checked_rem_euclid(right).unwrap_or(left),
        Op::BvAnd => left & right,
        Op::BvOr => left | right,
        Op::BvXor => left ^ right,
        Op::BvNot => !left,
        Op::BvShl if right < 62 => left.checked_mul(1 << right)?,
        Op::BvAshr => signed(left) >> right.min(63),
        Op::BvLshr => left >> right.min(63),
        Op::ToBits | Op::ZeroExtend | Op::Unsigned => left,
        Op::SignExtend => signed(left),
        Op::SignedLe => return Some((signed(left) <= signed(right)).into()),
        Op::SignedDiv => signed(left).checked_div(signed(right)).unwrap_or(0),
        Op::SignedRem => signed(left).checked_rem(signed(right)).unwrap_or(left),
        Op::Concat if width(result) <= 61 => (left << (width(result) - width(operand))) | right,
        // The core evaluates these.
        Op::BvShl
        | Op::Concat
        | Op::Extract
        | Op::Not
        | Op::And
        | Op::Or
        | Op::Ite
        | Op::Eq
        | Op::ToReal
        | Op::ToInt
        | Op::Select
        | Op::Store
        | Op::Fill
        | Op::Bound
        | Op::Sum
        | Op::All
        | Op::Every
        | Op::Map => return None,
        _ => return None,
    };
    match result {
        Sort::BitVec(width) if width <= 61 => Some(number & ((1 << width) - 1)),
        Sort::BitVec(_) if number < 0 => None,
        Sort::BitVec(_) | Sort::Int | Sort::Bool | Sort::Real | Sort::Array(_) => {
            is_small(number).then_some(number)
        }
    }
}

#[test]
fn random_terms_have_the_values_that_the_core_gives_them() {
    crate::tests::terms::compare(|sample, budget| {
        let meter = crate::meter::Meter::new(budget, usize::MAX, Stop::GaveUp);
        let codes = Codes::new(&meter);
        let variables: Vec<Var> = sample.variables.iter().map(|(var, _)| *var).collect();
        let mut evaluator = Evaluator::new(&variables, &codes);
        let compiled = evaluator.compile(sample.term);
        let value = |state: &Vec<htsl_syntax::Value>| {
            evaluator.registers = state.iter().map(|value| codes.encode(value)).collect::<Result<_, _>>()?;
            let code = evaluator.evaluate(compiled);
            evaluator.settle().map(|()| codes.decode(code, sample.term.sort()))
        };
        sample.states.iter().map(value).collect()
    });
}
