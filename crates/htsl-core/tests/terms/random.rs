//! Seeded random raw terms and states.
//!
//! Few variables, small constants and reused subterms make the coincidences that rewrite rules look for.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use htsl_core::{ArrayValue, IBig, Op, RBig, Sort, Term, Value, Var};

pub struct Generator {
    pub rng: Rng,
    /// Whether to keep to what the language can write.
    writable: bool,
    earlier: FxHashMap<Sort, Vec<Term>>,
}

const BITS: [Sort; 3] = [Sort::BitVec(1), Sort::BitVec(3), Sort::BitVec(70)];

pub fn array_sorts() -> [Sort; 7] {
    let flags = Sort::array(Sort::Bool, Sort::Bool);
    [
        Sort::array(Sort::Int, Sort::Int),
        Sort::array(Sort::Real, Sort::Real),
        Sort::array(Sort::Bool, Sort::Int),
        Sort::array(Sort::BitVec(1), Sort::BitVec(3)),
        flags,
        Sort::array(flags, Sort::Bool),
        Sort::array(Sort::BitVec(3), flags),
    ]
}

pub fn sorts() -> Vec<Sort> {
    [Sort::Bool, Sort::Int, Sort::Real].into_iter().chain(BITS).chain(array_sorts()).collect()
}

pub fn variables(sort: Sort) -> [Var; 3] {
    let number = sorts().iter().position(|known| *known == sort).unwrap();
    ["x", "y", "z"].map(|name| Var::new(&format!("{name}{number}"), sort))
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { rng: Rng::with_seed(seed), writable: false, earlier: FxHashMap::default() }
    }

    pub fn writable(seed: u64) -> Generator {
        Generator { writable: true, ..Generator::new(seed) }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Mostly the types that the simplifier has most rules for.
    pub fn sort(&mut self) -> Sort {
        match self.rng.u8(..10) {
            0..=1 => Sort::Bool,
            2..=5 => Sort::Int,
            6..=7 => Sort::Real,
            _ => self.pick(&sorts()),
        }
    }

    pub fn value(&mut self, sort: Sort) -> Value {
        let number = match self.rng.u8(..20) {
            0 => IBig::from(self.rng.i128(..)),
            1..=4 => self.rng.i32(-12..=12).into(),
            _ => self.rng.i32(-2..=3).into(),
        };
        match sort {
            Sort::Bool => Value::Bool(self.rng.bool()),
            Sort::Real => Value::Real(RBig::from_parts(number, self.pick(&[1_u8, 1, 1, 2, 3, 4]).into())),
            Sort::Array(array) => {
                let start = ArrayValue::constant(array.index, self.value(array.element));
                let writes = 0..self.rng.u8(..4);
                writes
                    .fold(start, |map, _| map.store(self.value(array.index), self.value(array.element)))
                    .into()
            }
            _ => Value::from_integer(number, sort).unwrap(),
        }
    }

    /// A value for each variable of `terms`.
    pub fn state(&mut self, terms: impl IntoIterator<Item = Term>) -> FxHashMap<Var, Value> {
        Term::variables_of(terms).into_iter().map(|var| (var, self.value(var.sort()))).collect()
    }

    pub fn term(&mut self, sort: Sort, depth: u32) -> Term {
        let earlier = self.earlier.entry(sort).or_default();
        if !earlier.is_empty() && self.rng.u8(..6) == 0 {
            return earlier[self.rng.usize(..earlier.len())];
        }
        if depth == 0 || self.rng.u8(..8) == 0 {
            // No literal shows that it is an array, or a bit-vector of some width.
            let has_literals = !self.writable || !matches!(sort, Sort::Array(_) | Sort::BitVec(_));
            let constant = has_literals && self.rng.u8(..if sort == Sort::Bool { 8 } else { 3 }) == 0;
            return if constant { self.value(sort).into() } else { self.pick(&variables(sort)).term() };
        }
        let term = self.application(sort, depth - 1);
        if term.size() < 40 {
            self.earlier.entry(sort).or_default().push(term);
        }
        term
    }

    fn apply(&mut self, op: Op, sorts: &[Sort], depth: u32) -> Term {
        Term::apply(op, sorts.iter().map(|sort| self.term(*sort, depth)).collect::<Vec<_>>())
    }

    fn application(&mut self, sort: Sort, depth: u32) -> Term {
        let several = vec![sort; self.rng.usize(2..=4)];
        let holder = array_sorts().into_iter().filter_map(|array| match array {
            Sort::Array(parts) if parts.element == sort => Some([array, parts.index]),
            _ => None,
        });
        let holders: Vec<[Sort; 2]> = holder.collect();
        match (sort, self.rng.u8(..16)) {
            (_, 0 | 1) => self.apply(Op::Ite, &[Sort::Bool, sort, sort], depth),
            (_, 2) if !holders.is_empty() => {
                let sorts = self.pick(&holders);
                self.apply(Op::Select, &sorts, depth)
            }
            (Sort::Array(_), _) if self.writable => self.term(sort, 0),
            (Sort::Array(array), _) => self.apply(Op::Store, &[sort, array.index, array.element], depth),
            (Sort::Bool, 3 | 4) => self.apply(Op::Not, &[sort], depth),
            (Sort::Bool, 5 | 6) => self.apply(Op::And, &several, depth),
            (Sort::Bool, 7 | 8) => self.apply(Op::Or, &several, depth),
            (Sort::Bool, choice) if choice < 12 => {
                let compared = self.sort();
                self.apply(Op::Eq, &[compared; 2], depth)
            }
            (Sort::Bool, _) => {
                let (op, bits) = (self.pick(&[Op::Le, Op::Lt]), self.pick(&BITS));
                let compared = self.pick(&[Sort::Int, Sort::Int, Sort::Real, bits]);
                self.apply(op, &[compared; 2], depth)
            }
            (Sort::Int, 3) => self.apply(Op::ToInt, &[Sort::Real], depth),
            (Sort::Real, 3) => self.apply(Op::ToReal, &[Sort::Int], depth),
            (Sort::BitVec(_), 3) => self.apply(Op::BvNot, &[sort], depth),
            (Sort::BitVec(_), _) if self.rng.bool() => {
                let op = self.pick(&[Op::BvAnd, Op::BvOr, Op::BvXor, Op::BvShl, Op::BvLshr]);
                self.apply(op, &[sort; 2], depth)
            }
            (_, 4) => self.apply(Op::Neg, &[sort], depth),
            (_, 5..=6) => self.apply(Op::Sub, &[sort; 2], depth),
            (_, 7..=9) => self.apply(Op::Add, &several, depth),
            (_, 10) => self.apply(Op::Mul, &several, depth),
            (_, 11..=12) => Term::apply(Op::Mul, [self.value(sort).into(), self.term(sort, depth)]),
            _ => {
                let op = if sort == Sort::Real { Op::Div } else { self.pick(&[Op::Div, Op::Rem]) };
                let divisor =
                    if self.rng.u8(..3) == 0 { self.term(sort, depth) } else { self.value(sort).into() };
                Term::apply(op, [self.term(sort, depth), divisor])
            }
        }
    }
}
