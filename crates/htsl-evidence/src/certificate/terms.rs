//! Terms as standard SMT-LIB text. SMT-LIB leaves division by zero open, so it is spelled out.

use htsl_core::{IBig, Kind, Op, Sort, Term, Value, Var, VarKind, with_stack};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::functions::Function;

/// The term has a part for which SMT-LIB has no operator.
pub(super) struct Inexpressible;

#[derive(Default)]
pub(super) struct Writer {
    /// The variables so far.
    pub(super) symbols: IndexMap<Var, String>,
    /// The declarations and defining equations of the functions so far.
    pub(super) definitions: String,
    functions: FxHashMap<Function, String>,
    /// Variables that stand for a function on some arguments.
    applications: FxHashMap<Var, (String, Vec<Term>)>,
    /// How often each part of the term in hand occurs.
    uses: FxHashMap<Term, usize>,
    /// Its parts that have a name, inner ones first, with their text.
    shared: IndexMap<Term, String>,
}

impl Writer {
    /// The variable's name where that is harmless, and a number that keeps it apart from all else.
    fn symbol(&mut self, var: Var) -> String {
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

    /// `variables` as the parameters of a function.
    pub(super) fn parameters(&mut self, variables: &[Var]) -> String {
        let declared = variables.iter().map(|var| format!("({} {})", self.symbol(*var), sort(var.sort())));
        declared.collect::<Vec<_>>().join(" ")
    }

    /// A formula that is written as the predicate `name` on `arguments`.
    pub(super) fn application(&mut self, name: String, arguments: Vec<Term>) -> Term {
        let stand_in = Var::of_kind(VarKind::Unknown, "#application", Sort::Bool)
            .with_copy(self.applications.len() as u32);
        self.applications.insert(stand_in, (name, arguments));
        stand_in.term()
    }

    /// The instance of its function's definition that says what `sum` is.
    pub(super) fn unfolding(&mut self, sum: Term) -> Result<Term, Inexpressible> {
        let (function, arguments) = Function::of_binder(sum).ok_or(Inexpressible)?;
        let name = self.function(function)?;
        Ok(self.application(format!("{name}_unfolds"), arguments))
    }

    /// The name of `function`, which is defined at its first use.
    fn function(&mut self, function: Function) -> Result<String, Inexpressible> {
        if let Some(name) = self.functions.get(&function) {
            return Ok(name.clone());
        }
        let (mut body, mut parameters) = (String::new(), Vec::new());
        if let Function::Sum(own) | Function::Map(own, _) = function {
            let in_hand = (std::mem::take(&mut self.uses), std::mem::take(&mut self.shared));
            body = self.term(own.term)?;
            (self.uses, self.shared) = in_hand;
            parameters.extend(own.parameters().into_iter().map(|var| (self.symbol(var), sort(var.sort()))));
        }
        let sorts: String = parameters.iter().map(|(_, sort)| format!("{sort} ")).collect();
        let declared: String = parameters.iter().map(|(name, sort)| format!("({name} {sort}) ")).collect();
        let passed: String = parameters.iter().map(|(name, _)| format!("{name} ")).collect();
        let number = self.functions.len() + 1;
        let (name, definition) = match function {
            Function::Sum(own) => {
                let (name, high, result) = (format!("sum{number}"), self.part(own.bound)?, own.term.sort());
                let zero = self.value(&result.zero())?;
                let definition = format!(
                    "(declare-fun {name} ({sorts}Int Int) {})\n\
                     (define-fun {name}_unfolds ({declared}(low Int) ({high} Int)) Bool\n  \
                     (= ({name} {passed}low {high})\n  \
                     (ite (< {high} low) {zero} (+ ({name} {passed}low (- {high} 1)) {body}))))\n",
                    sort(result)
                );
                (name, definition)
            }
            Function::Map(own, whole @ Sort::Array(array)) => {
                let (name, element) = (format!("map{number}"), self.part(own.bound)?);
                let result = sort(Sort::array(array.index, own.term.sort()));
                let read = format!("(select ({name} {passed}array) index)");
                let (whole, index) = (sort(whole), sort(array.index));
                let definition = format!(
                    "(declare-fun {name} ({sorts}{whole}) {result})\n\
                     (assert (forall ({declared}(array {whole}) (index {index}))\n  \
                     (! (= {read} (let (({element} (select array index))) {body})) :pattern ({read}))))\n"
                );
                (name, definition)
            }
            Function::Fill(whole @ Sort::Array(array)) => {
                let (name, first) = (format!("fill{number}"), self.value(&array.index.zero())?);
                let (whole, index, element) = (sort(whole), sort(array.index), sort(array.element));
                // The second equation follows from the first. It tells two such arrays apart where neither is read.
                let definition = format!(
                    "(declare-fun {name} ({element}) {whole})\n\
                     (assert (forall ((element {element}) (index {index}))\n  \
                     (! (= (select ({name} element) index) element) :pattern ((select ({name} element) index)))))\n\
                     (assert (forall ((element {element}))\n  \
                     (! (= (select ({name} element) {first}) element) :pattern (({name} element)))))\n"
                );
                (name, definition)
            }
            Function::Map(..) | Function::Fill(_) => return Err(Inexpressible),
        };
        self.definitions += &definition;
        self.functions.insert(function, name.clone());
        Ok(name)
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
            Kind::Value(constant) => self.value(constant),
            Kind::Var(var) => match self.applications.get(var).cloned() {
                Some((function, arguments)) => self.applied(&function, &arguments),
                None => Ok(self.symbol(*var)),
            },
            Kind::Apply(op, arguments) => {
                let text = with_stack(|| match Function::of_binder(term) {
                    Some((function, arguments)) => {
                        let name = self.function(function)?;
                        self.applied(&name, &arguments)
                    }
                    None => self.operation(*op, arguments, term.sort()),
                })?;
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
            (Op::Div | Op::Rem | Op::SignedDiv | Op::SignedRem, &[dividend, divisor]) => {
                let function = match op {
                    Op::Div if operand == Sort::Real => "/",
                    Op::Div => either("div", "bvudiv"),
                    Op::SignedDiv => "bvsdiv",
                    Op::SignedRem => "bvsrem",
                    _ => either("mod", "bvurem"),
                };
                let (plain, zero) = (self.applied(function, arguments)?, self.value(&operand.zero())?);
                if divisor.as_value().is_some_and(|divisor| *divisor != operand.zero()) {
                    return Ok(plain);
                }
                let by_zero =
                    if matches!(op, Op::Div | Op::SignedDiv) { zero.clone() } else { self.part(dividend)? };
                return Ok(format!("(ite (= {} {zero}) {by_zero} {plain})", self.part(divisor)?));
            }
            (Op::ToBits | Op::Fill, &[first, _]) => {
                let function = match (operand, result) {
                    (Sort::BitVec(from), Sort::BitVec(to)) if to >= from => {
                        format!("(_ zero_extend {})", to - from)
                    }
                    (Sort::BitVec(_), Sort::BitVec(to)) => format!("(_ extract {} 0)", to - 1),
                    (_, Sort::BitVec(to)) => {
                        format!("(_ int_to_bv {to})")
                    }
                    _ => self.function(Function::Fill(result))?,
                };
                return self.applied(&function, &[first]);
            }
            (Op::Bound, &[level, _]) => return Ok(format!("bound{level}")),
            (Op::All, &[bound, low, high, body]) => {
                let [bound, low, high, body] =
                    [self.part(bound)?, self.part(low)?, self.part(high)?, self.part(body)?];
                return Ok(format!("(forall (({bound} Int)) (=> (<= {low} {bound} {high}) {body}))"));
            }
            (Op::Every, &[bound, body]) => {
                let of = if bound.sort() == Sort::Real { "Real" } else { "Int" };
                return Ok(format!("(forall (({} {of})) {})", self.part(bound)?, self.part(body)?));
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
            (Op::Unsigned, _) => "ubv_to_int",
            (Op::BvAnd, _) => "bvand",
            (Op::BvOr, _) => "bvor",
            (Op::BvXor, _) => "bvxor",
            (Op::BvNot, _) => "bvnot",
            (Op::BvShl, _) => "bvshl",
            (Op::BvLshr, _) => "bvlshr",
            (Op::BvAshr, _) => "bvashr",
            (Op::SignedLe, _) => "bvsle",
            (Op::Concat, _) => "concat",
            (Op::Extract, &[word, low, zero]) => {
                let high = low + Term::int(zero.width().ok_or(Inexpressible)? - 1);
                return self.applied(&format!("(_ extract {high} {low})"), &[word]);
            }
            (Op::ZeroExtend | Op::SignExtend, &[word, zero]) => {
                let (from, to) = word.width().zip(zero.width()).ok_or(Inexpressible)?;
                let name = if op == Op::ZeroExtend { "zero_extend" } else { "sign_extend" };
                return self.applied(&format!("(_ {name} {})", to - from), &[word]);
            }
            (Op::Select, _) => "select",
            (Op::Store, _) => "store",
            _ => return Err(Inexpressible),
        };
        self.applied(function, arguments)
    }

    fn value(&mut self, constant: &Value) -> Result<String, Inexpressible> {
        let signed = |number: &IBig, ending: &str| {
            if *number < IBig::ZERO {
                format!("(- {}{ending})", -number)
            } else {
                format!("{number}{ending}")
            }
        };
        Ok(match (constant, constant.sort()) {
            (Value::Int(number), _) => signed(number, ""),
            (Value::Real(number), _) if number.is_int() => signed(number.numerator(), ".0"),
            (Value::Real(number), _) => {
                format!("(/ {} {}.0)", signed(number.numerator(), ".0"), number.denominator())
            }
            (Value::Array(array), own) => {
                let fill = self.function(Function::Fill(own))?;
                let mut text = format!("({fill} {})", self.value(array.default_element())?);
                for (index, element) in array.entries() {
                    text = format!("(store {text} {} {})", self.value(index)?, self.value(element)?);
                }
                text
            }
            (bits, Sort::BitVec(width)) => format!("(_ bv{bits} {width})"),
            (truth, _) => truth.to_string(),
        })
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
