//! Terms: typed, immutable and shared.
//!
//! Equal terms are one object, so a [`Term`] is `Copy`, compares in constant time and crosses threads.
//! The price is that a term lives until the process ends.

mod arithmetic;
mod binder;
mod boolean;
mod display;
mod evaluate;
mod intern;
mod linear;
mod meaning;
mod sort;
mod substitute;
mod value;
mod var;
mod whole_type;
mod word;

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashSet};

pub use self::display::Traces;
use self::intern::Interner;
pub use self::linear::Linear;
pub use self::sort::{ArraySort, Sort};
pub use self::substitute::Substitution;
pub use self::value::{ArrayValue, Value};
pub use self::var::{Var, VarKind};
use crate::IBig;

/// An expression over variables.
///
/// [`Term::apply`] builds exactly what it is given. Every other constructor simplifies, and gives a
/// *normal* term when its arguments are normal: sums are collected, a comparison has its constant on
/// the right, and a comparison and its opposite differ by one `Not`. [`Term::normalised`] leads from
/// the first kind to the second.
#[derive(Clone, Copy)]
pub struct Term(&'static Node);

struct Node {
    kind: Kind,
    sort: Sort,
    hash: u64,
    /// The number of nodes when sharing is ignored; saturates.
    size: u32,
    /// One bit a variable, by its hash: a clear bit shows that a variable does not occur.
    variable_bits: u64,
    /// One bit for each level of [`Op::Bound`] that occurs outside its binder.
    open_levels: u32,
}

/// The top of a term.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    /// A constant.
    Value(Value),
    /// A variable.
    Var(Var),
    /// An operator and its arguments.
    Apply(Op, Box<[Term]>),
}

/// An operator. Arithmetic and order are on `int`, `real` and unsigned `bvN` alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Op {
    /// `!a`
    Not,
    /// `a && b && …`
    And,
    /// `a || b || …`
    Or,
    /// `ite(c, a, b)`
    Ite,
    /// `a = b`, on any type.
    Eq,
    /// `a <= b`
    Le,
    /// `a < b`
    Lt,
    /// `a + b + …`
    Add,
    /// `a - b`
    Sub,
    /// `-a`
    Neg,
    /// `a * b * …`
    Mul,
    /// `a / b`: Euclidean on `int`, and 0 where `b` is 0.
    Div,
    /// `a % b`: never negative where `b` is not 0, and `a` where it is.
    Rem,
    /// `to_real(a)`
    ToReal,
    /// `to_int(a)`: the floor.
    ToInt,
    /// `bvand(a, b)`
    BvAnd,
    /// `bvor(a, b)`
    BvOr,
    /// `bvxor(a, b)`
    BvXor,
    /// `bvnot(a)`
    BvNot,
    /// `bvshl(a, b)`
    BvShl,
    /// `bvlshr(a, b)`
    BvLshr,
    /// `a[i]`
    Select,
    /// The array `a` with `v` at `i`, from the arguments `a, i, v`.
    Store,
    /// `to_bv8(a)`, from the arguments `a, z`: an `int` or a bit-vector, modulo two to the width of the constant `z`.
    ToBits,
    /// `to_int(b)`: the unsigned value of a bit-vector.
    Unsigned,
    /// `fill(e)`, from the arguments `e, z`: the array with `e` at every index of the type of the constant `z`.
    Fill,
    /// What a binder ranges over; see [`Term::bound`]. Its two arguments are constants, and no operands.
    Bound,
    /// `sum(i in low..high: body)` over `int` or `real`, from the arguments `i, low, high, body`. A binder.
    Sum,
    /// `all(i in low..high: body)`, from the arguments `i, low, high, body`. A binder.
    All,
    /// The array `a` with each element `e` replaced by `body`, from the arguments `e, a, body`. A binder.
    Map,
    /// Some bits of `a`, from the arguments `a, low, z`: as many as the constant `z` has, from the bit with the constant
    /// `int` number `low` up. See [`Term::extract`].
    Extract,
    /// The bits of `a` above those of `b`.
    Concat,
    /// `a` with zeros above it, from the arguments `a, z`, at the width of the constant `z`.
    ZeroExtend,
    /// `a` with copies of its highest bit above it, from the arguments `a, z`, at the width of the constant `z`.
    SignExtend,
    /// `bvsdiv(a, b)`: in two's complement, rounded towards zero, and 0 where `b` is 0.
    SignedDiv,
    /// `bvsrem(a, b)`: in two's complement, with the sign of `a`, and `a` where `b` is 0.
    SignedRem,
    /// `bvashr(a, b)`
    BvAshr,
    /// `bvsle(a, b)`. `bvslt(a, b)` is `!bvsle(b, a)`.
    SignedLe,
    /// `all(k in int: body)` or `all(k in real: body)`, from the arguments `k, body`. A binder, which has a value
    /// only if it is [decidable](Term::is_decidable).
    Every,
}

static TERMS: Interner<Node> = Interner::new();

impl Term {
    /// `op` on `arguments`, unsimplified. The caller answers for their number and types.
    pub fn apply(op: Op, arguments: impl Into<Box<[Term]>>) -> Term {
        let arguments = arguments.into();
        let sort_at = |index: usize| arguments.get(index).map_or(Sort::Bool, |argument| argument.sort());
        let sort = match op {
            Op::Not | Op::And | Op::Or | Op::Eq | Op::Le | Op::Lt | Op::SignedLe | Op::All | Op::Every => {
                Sort::Bool
            }
            Op::Ite | Op::ToBits | Op::ZeroExtend | Op::SignExtend | Op::Bound => sort_at(1),
            Op::Extract => sort_at(2),
            Op::Concat => Sort::BitVec(arguments.iter().filter_map(|part| part.width()).sum()),
            Op::Fill => Sort::array(sort_at(1), sort_at(0)),
            Op::Sum => sort_at(3),
            Op::Map => match sort_at(1) {
                Sort::Array(array) => Sort::array(array.index, sort_at(2)),
                other => other,
            },
            Op::ToReal => Sort::Real,
            Op::ToInt | Op::Unsigned => Sort::Int,
            Op::Select => match sort_at(0) {
                Sort::Array(array) => array.element,
                other => other,
            },
            Op::Add
            | Op::Sub
            | Op::Neg
            | Op::Mul
            | Op::Div
            | Op::Rem
            | Op::SignedDiv
            | Op::SignedRem
            | Op::BvAnd
            | Op::BvOr
            | Op::BvXor
            | Op::BvNot
            | Op::BvShl
            | Op::BvLshr
            | Op::BvAshr
            | Op::Store => sort_at(0),
        };
        let size = arguments.iter().fold(1_u32, |size, argument| size.saturating_add(argument.0.size));
        let variable_bits = arguments.iter().fold(0, |bits, argument| bits | argument.0.variable_bits);
        Term::intern(Kind::Apply(op, arguments), sort, size, variable_bits)
    }

    fn intern(kind: Kind, sort: Sort, size: u32, variable_bits: u64) -> Term {
        let hash = intern::scramble(FxBuildHasher.hash_one(&kind));
        let open_levels = binder::open_levels(&kind);
        Term(TERMS.intern(Node { kind, sort, hash, size, variable_bits, open_levels }))
    }

    /// An `int` constant.
    pub fn int(value: impl Into<IBig>) -> Term {
        Value::Int(value.into()).into()
    }

    /// The top of the term.
    pub fn kind(self) -> &'static Kind {
        &self.0.kind
    }

    /// The term's type.
    pub fn sort(self) -> Sort {
        self.0.sort
    }

    /// The number of nodes when sharing is ignored, up to `u32::MAX`.
    pub fn size(self) -> u32 {
        self.0.size
    }

    /// The operator at the top, if there is one.
    pub fn op(self) -> Option<Op> {
        match self.kind() {
            Kind::Apply(op, _) => Some(*op),
            _ => None,
        }
    }

    /// The top operator's arguments; none for a constant or a variable.
    pub fn arguments(self) -> &'static [Term] {
        match self.kind() {
            Kind::Apply(_, arguments) => arguments,
            _ => &[],
        }
    }

    /// The constant that the term is, if it is one.
    pub fn as_value(self) -> Option<&'static Value> {
        match self.kind() {
            Kind::Value(value) => Some(value),
            _ => None,
        }
    }

    /// The variable that the term is, if it is one.
    pub fn as_var(self) -> Option<Var> {
        match self.kind() {
            Kind::Var(var) => Some(*var),
            _ => None,
        }
    }

    /// The integer that the term is, if it is one.
    pub fn as_int(self) -> Option<&'static IBig> {
        self.as_value()?.as_int()
    }

    /// Whether this is the constant `true`.
    pub fn is_true(self) -> bool {
        matches!(self.as_value(), Some(Value::Bool(true)))
    }

    /// Whether this is the constant `false`.
    pub fn is_false(self) -> bool {
        matches!(self.as_value(), Some(Value::Bool(false)))
    }

    /// Visits each distinct subterm of `roots` once, parents first, and enters it if `visit` says so.
    pub fn walk(roots: impl IntoIterator<Item = Term>, mut visit: impl FnMut(Term) -> bool) {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<Term> = roots.into_iter().collect();
        pending.reverse();
        while let Some(term) = pending.pop() {
            if seen.insert(term) && visit(term) {
                pending.extend(term.arguments().iter().rev());
            }
        }
    }

    /// The variables of `roots`, each once, in the order in which they first occur.
    pub fn variables_of(roots: impl IntoIterator<Item = Term>) -> Vec<Var> {
        let mut variables = Vec::new();
        Term::walk(roots, |term| {
            variables.extend(term.as_var());
            term.0.variable_bits != 0
        });
        variables
    }

    /// The term's variables, each once, in the order in which they first occur.
    pub fn variables(self) -> Vec<Var> {
        Term::variables_of([self])
    }

    /// Whether `var` occurs in the term.
    pub fn mentions(self, var: Var) -> bool {
        if self.0.variable_bits & var.bit() == 0 {
            return false;
        }
        let mut found = false;
        Term::walk([self], |term| {
            found |= term.as_var() == Some(var);
            !found && term.0.variable_bits & var.bit() != 0
        });
        found
    }
}

impl From<Value> for Term {
    fn from(value: Value) -> Term {
        let sort = value.sort();
        Term::intern(Kind::Value(value), sort, 1, 0)
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Term {
        static BOTH: std::sync::LazyLock<[Term; 2]> =
            std::sync::LazyLock::new(|| [Value::Bool(false).into(), Value::Bool(true).into()]);
        BOTH[usize::from(value)]
    }
}

impl From<Var> for Term {
    fn from(var: Var) -> Term {
        var.term()
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.hash == other.hash && self.kind == other.kind
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

/// An arbitrary order that depends on the terms alone, so that it is the same in every run.
impl Ord for Term {
    fn cmp(&self, other: &Term) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        self.0.hash.cmp(&other.0.hash).then_with(|| self.kind().cmp(other.kind()))
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
