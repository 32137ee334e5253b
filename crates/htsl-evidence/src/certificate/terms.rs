//! Terms as SMT-LIB text. SMT-LIB leaves division by zero open, so it is spelled out.

use htsl_core::{IBig, Kind, Op, Sort, Term, Value, Var, with_stack};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// The term has a part for which SMT-LIB has no operator.
pub(super) struct Inexpressible;

#[derive(Default)]
pub(super) struct Writer {
    /// The variables so far.
    pub(super) symbols: IndexMap<Var, String>,
    /// Variables that stand for a function on some arguments.
    pub(super) applications: FxHashMap<Var, (String, Vec<Term>)>,
    /// How often each part of the term in hand occurs.
    uses: FxHashMap<Term, usize>,
    /// Its parts that have a name, inner ones first, with their text.
    shared: IndexMap<Term, String>,
}

impl Writer {
    /// The variable's name where that is harmless, and a number that keeps it apart from all else.
    pub(super) fn symbol(&mut self, var: Var) -> String {
        let number = self.symbols.len();
        let made = || {
            let name =
                var.name().to_owned() + &var.trace().map(|trace| format!("_{trace}")).unwrap_or_default();
            let plain: String =
                name.chars().filter(|letter| letter.is_ascii_alphanumeric() || *letter == '_').collect();
            format!("v{number}_{plain}")
        };
        self.symbols.entry(var).or_insert_with(made).clone()
    }

    /// `term`, with a `let` for each part that occurs more than once.
    pub(super) fn term(&mut self, term: Term) -> Result<String, Inexpressible> {
        let mut pending = vec![term];
        while let Some(part) = pending.pop() {
            if *self.uses.entry(part).and_modify(|uses| *uses += 1).or_insert(1) == 1 {
                let applied = part.as_var().and_then(|var| self.applications.get(&var));
                pending.extend(applied.map_or(part.arguments(), |(_, arguments)| arguments));
                pending
                    .extend(part.arguments().iter().filter(|_| matches!(part.op(), Some(Op::Div | Op::Rem))));
            }
        }
        let body = self.part(term);
        let shared = std::mem::take(&mut self.shared);
        self.uses.clear();
        let lets: String = shared
            .values()
            .enumerate()
            .map(|(number, text)| format!("(let ((t{number} {text}))\n  "))
            .collect();
        Ok(lets + &body? + &")".repeat(shared.len()))
    }

    fn part(&mut self, term: Term) -> Result<String, Inexpressible> {
        if let Some(number) = self.shared.get_index_of(&term) {
            return Ok(format!("t{number}"));
        }
        match term.kind() {
            Kind::Value(constant) => Ok(value(constant)),
            Kind::Var(var) => match self.applications.get(var).cloned() {
                Some((function, arguments)) => self.applied(&function, &arguments),
                None => Ok(self.symbol(*var)),
            },
            Kind::Apply(op, arguments) => {
                let text = with_stack(|| self.operation(*op, arguments, term.sort()))?;
                if self.uses.get(&term) <= Some(&1) || !term.is_closed() {
                    return Ok(text);
                }
                Ok(format!("t{}", self.shared.insert_full(term, text).0))
            }
        }
    }

    fn applied(&mut self, function: &str, arguments: &[Term]) -> Result<String, Inexpressible> {
        let texts = arguments.iter().map(|argument| self.part(*argument)).collect::<Result<Vec<_>, _>>()?;
        Ok(if texts.is_empty() { function.to_owned() } else { format!("({function} {})", texts.join(" ")) })
    }

    fn operation(&mut self, op: Op, arguments: &[Term], result: Sort) -> Result<String, Inexpressible> {
        let operand = arguments.first().ok_or(Inexpressible)?.sort();
        let either =
            |number: &'static str, bits: &'static str| if operand.is_number() { number } else { bits };
        let function = match (op, arguments) {
            (Op::Div | Op::Rem, &[dividend, divisor]) => {
                let function = match op {
                    Op::Div if operand == Sort::Real => "/",
                    Op::Div => either("div", "bvudiv"),
                    _ => either("mod", "bvurem"),
                };
                let (plain, zero) = (self.applied(function, arguments)?, value(&operand.zero()));
                if divisor.as_value().is_some_and(|divisor| *divisor != operand.zero()) {
                    return Ok(plain);
                }
                let by_zero = if op == Op::Div { zero.clone() } else { self.part(dividend)? };
                return Ok(format!("(ite (= {} {zero}) {by_zero} {plain})", self.part(divisor)?));
            }
            (Op::ToBits | Op::Fill, &[first, _]) => {
                let function = match (operand, result) {
                    (Sort::BitVec(from), Sort::BitVec(to)) if to >= from => {
                        format!("(_ zero_extend {})", to - from)
                    }
                    (Sort::BitVec(_), Sort::BitVec(to)) => format!("(_ extract {} 0)", to - 1),
                    (_, Sort::BitVec(to)) => format!("(_ int2bv {to})"),
                    _ => format!("(as const {})", sort(result)),
                };
                return self.applied(&function, &[first]);
            }
            (Op::Bound, &[level, _]) => return Ok(format!("bound{level}")),
            (Op::All, &[bound, low, high, body]) => {
                let [bound, low, high, body] =
                    [self.part(bound)?, self.part(low)?, self.part(high)?, self.part(body)?];
                return Ok(format!("(forall (({bound} Int)) (=> (<= {low} {bound} {high}) {body}))"));
            }
            (Op::Not, _) => "not",
            (Op::And, _) => "and",
            (Op::Or, _) => "or",
            (Op::Ite, _) => "ite",
            (Op::Eq, _) => "=",
            (Op::Le, _) => either("<=", "bvule"),
            (Op::Lt, _) => either("<", "bvult"),
            (Op::Add, _) => either("+", "bvadd"),
            (Op::Sub, _) => either("-", "bvsub"),
            (Op::Neg, _) => either("-", "bvneg"),
            (Op::Mul, _) => either("*", "bvmul"),
            (Op::ToReal, _) => "to_real",
            (Op::ToInt, _) => "to_int",
            (Op::Unsigned, _) => "bv2nat",
            (Op::BvAnd, _) => "bvand",
            (Op::BvOr, _) => "bvor",
            (Op::BvXor, _) => "bvxor",
            (Op::BvNot, _) => "bvnot",
            (Op::BvShl, _) => "bvshl",
            (Op::BvLshr, _) => "bvlshr",
            (Op::Select, _) => "select",
            (Op::Store, _) => "store",
            _ => return Err(Inexpressible),
        };
        self.applied(function, arguments)
    }
}

pub(super) fn sort(own: Sort) -> String {
    match own {
        Sort::Bool => "Bool".to_owned(),
        Sort::Int => "Int".to_owned(),
        Sort::Real => "Real".to_owned(),
        Sort::BitVec(width) => format!("(_ BitVec {width})"),
        Sort::Array(array) => format!("(Array {} {})", sort(array.index), sort(array.element)),
    }
}

fn value(constant: &Value) -> String {
    let signed = |number: &IBig, ending: &str| {
        if *number < IBig::ZERO { format!("(- {}{ending})", -number) } else { format!("{number}{ending}") }
    };
    match (constant, constant.sort()) {
        (Value::Int(number), _) => signed(number, ""),
        (Value::Real(number), _) if number.is_int() => signed(number.numerator(), ".0"),
        (Value::Real(number), _) => {
            format!("(/ {} {}.0)", signed(number.numerator(), ".0"), number.denominator())
        }
        (Value::Array(array), own) => {
            let base = format!("((as const {}) {})", sort(own), value(array.default_element()));
            array.entries().fold(base, |inner, (index, element)| {
                format!("(store {inner} {} {})", value(index), value(element))
            })
        }
        (bits, Sort::BitVec(width)) => format!("(_ bv{bits} {width})"),
        (truth, _) => truth.to_string(),
    }
}
