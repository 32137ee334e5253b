//! From Z3's models back to values and terms.
//!
//! Operators are told apart by name, since their numbers differ between versions of Z3.

use htsl_core::{ArrayValue, IBig, Op, RBig, Sort, Term, Value, Var, with_stack};
use progaut::symbolic::Valuation;
use rustc_hash::FxHashMap;
use z3_sys::*;

use super::{Context, Handle, owned};
use crate::Stop;
use crate::smt::clauses::Relation;

fn unreadable(what: &str) -> Stop {
    Stop::because(format!("Z3's model holds {what}"))
}

/// How well values stand for Z3's model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::smt) enum Fidelity {
    Exact,
    /// An array was a function, and only some of its indices were looked up.
    Tabulated,
}

/// An array with up to this many indices is looked up at all of them.
const MOST_LOOKED_UP: usize = 256;

impl Context {
    /// The values of `variables` in the model of the last query, whose subterms are `terms`.
    pub(in crate::smt) fn values(
        &mut self,
        handle: Handle,
        variables: &[Var],
        terms: &[Term],
    ) -> Result<(Valuation, Fidelity), Stop> {
        self.with_model(handle, |context, model| {
            let (mut values, mut fidelity) = (Valuation::default(), Fidelity::Exact);
            for &var in variables {
                let constant = context.ast(var.term())?;
                let raw = context.raw;
                let found = match var.sort() {
                    Sort::Array(_) => Some(context.evaluate(model, constant, true)?),
                    // SAFETY: see the parent module's header; the model holds the AST that it returns.
                    _ => unsafe {
                        let declaration = Z3_to_app(raw, constant).and_then(|app| Z3_get_app_decl(raw, app));
                        declaration.and_then(|declaration| Z3_model_get_const_interp(raw, model, declaration))
                    },
                };
                // A variable that the model leaves out may have any value.
                let Some(ast) = found else { continue };
                let value = context.read_value(ast, var.sort()).or_else(|_| {
                    fidelity = Fidelity::Tabulated;
                    context.tabulate(model, ast, var.sort(), terms)
                });
                values.set(var, value?);
            }
            Ok((values, fidelity))
        })
    }

    /// The value of `ast`, in whatever form Z3 gives it: an array is right where `terms` read or write one.
    fn tabulate(&mut self, model: Z3_model, ast: Z3_ast, sort: Sort, terms: &[Term]) -> Result<Value, Stop> {
        let Sort::Array(array) = sort else { return self.read_value(ast, sort) };
        let mut indices = array.index.values(MOST_LOOKED_UP).unwrap_or_default();
        if indices.is_empty() {
            let accesses = terms.iter().filter(|term| matches!(term.op(), Some(Op::Select | Op::Store)));
            for index in accesses.map(|term| term.arguments()[1]).filter(|index| index.sort() == array.index)
            {
                let index = self.ast(index)?;
                indices.push(self.read_value(self.evaluate(model, index, true)?, array.index)?);
            }
            indices.sort();
            indices.dedup();
        }
        let mut element = |index: &Value| {
            let index = self.value(index)?;
            let read = self.evaluate(model, self.operator(Op::Select, sort, &[ast, index])?, true)?;
            self.read_value(read, array.element).or_else(|_| self.tabulate(model, read, array.element, terms))
        };
        let unusual = Value::from_integer(IBig::from(-982_451_653), array.index);
        let elsewhere = element(&unusual.unwrap_or_else(|| array.index.zero()))?;
        let mut table = ArrayValue::constant(array.index, elsewhere);
        for index in indices {
            let element = element(&index)?;
            table = table.store(index, element);
        }
        Ok(table.into())
    }

    /// The definitions of `relations` in the model of the last query.
    pub(in crate::smt) fn relations(
        &mut self,
        handle: Handle,
        relations: &[Relation],
    ) -> Result<Vec<Term>, Stop> {
        self.with_model(handle, |context, model| {
            let mut known = FxHashMap::default();
            let definition = |(number, relation): (usize, &Relation)| {
                let parameters: Vec<Term> = relation.parameters.iter().map(|var| var.term()).collect();
                let applied = context.relation(number, &parameters)?;
                let body = context.evaluate(model, applied, false)?;
                if body == applied { Ok(true.into()) } else { context.read_term(body, &mut known) }
            };
            relations.iter().enumerate().map(definition).collect()
        })
    }

    fn with_model<T>(
        &mut self,
        handle: Handle,
        read: impl FnOnce(&mut Context, Z3_model) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        // SAFETY: see the parent module's header; the model has a reference while it is read.
        unsafe {
            let model = self.checked(Z3_solver_get_model(self.raw, self.solver(handle)?))?;
            Z3_model_inc_ref(self.raw, model);
            let result = read(self, model);
            Z3_model_dec_ref(self.raw, model);
            result
        }
    }

    fn evaluate(&self, model: Z3_model, ast: Z3_ast, complete: bool) -> Result<Z3_ast, Stop> {
        let mut result = ast;
        // SAFETY: see the parent module's header; `result` is valid for writing, and read only on success.
        let succeeded = unsafe { Z3_model_eval(self.raw, model, ast, complete, &mut result) };
        self.keep(succeeded.then_some(result))
    }

    /// The name and the arguments of an application.
    fn parts(&self, ast: Z3_ast) -> Result<(String, Vec<Z3_ast>), Stop> {
        let raw = self.raw;
        // SAFETY: see the parent module's header; `ast` holds its arguments, and a name is a C string.
        unsafe {
            let app = Z3_is_app(raw, ast)
                .then(|| Z3_to_app(raw, ast))
                .flatten()
                .ok_or_else(|| unreadable("a binder"))?;
            let name = self.checked(
                Z3_get_app_decl(raw, app).and_then(|declaration| Z3_get_decl_name(raw, declaration)),
            )?;
            let arguments =
                (0..Z3_get_app_num_args(raw, app)).map(|index| self.checked(Z3_get_app_arg(raw, app, index)));
            Ok((owned(Z3_get_symbol_string(raw, name)), arguments.collect::<Result<_, _>>()?))
        }
    }

    /// A number among the indices of the operator of `ast`, which is an application that has so many.
    fn parameter(&self, ast: Z3_ast, index: u32) -> Result<u16, Stop> {
        // SAFETY: see the parent module's header.
        let number = unsafe {
            let app = self.checked(Z3_to_app(self.raw, ast))?;
            Z3_get_decl_int_parameter(self.raw, self.checked(Z3_get_app_decl(self.raw, app))?, index)
        };
        u16::try_from(number).map_err(|_| unreadable("a word that is too wide"))
    }

    fn read_number(&self, ast: Z3_ast) -> Option<RBig> {
        // SAFETY: see the parent module's header; the digits are a C string.
        unsafe {
            if Z3_get_ast_kind(self.raw, ast) != AstKind::Numeral {
                return None;
            }
            let mut small = 0;
            if Z3_get_numeral_int64(self.raw, ast, &mut small) {
                return Some(small.into());
            }
            owned(Z3_get_numeral_string(self.raw, ast)).parse().ok()
        }
    }

    fn read_value(&self, ast: Z3_ast, sort: Sort) -> Result<Value, Stop> {
        let number = || self.read_number(ast).ok_or_else(|| unreadable("a number that is not rational"));
        match sort {
            // SAFETY: see the parent module's header.
            Sort::Bool => match unsafe { Z3_get_bool_value(self.raw, ast) } {
                Z3_L_UNDEF => Err(unreadable("a Boolean that is no constant")),
                truth => Ok(Value::Bool(truth == Z3_L_TRUE)),
            },
            Sort::Real => number().map(Value::Real),
            Sort::Int | Sort::BitVec(_) => {
                Ok(Value::from_integer(number()?.floor(), sort).unwrap_or_else(|| sort.zero()))
            }
            Sort::Array(array) => match self.parts(ast)? {
                (name, parts) if name == "const" && parts.len() == 1 => {
                    Ok(ArrayValue::constant(array.index, self.read_value(parts[0], array.element)?).into())
                }
                (name, parts) if name == "store" && parts.len() == 3 => {
                    let sorts = [sort, array.index, array.element];
                    let read = |index: usize| with_stack(|| self.read_value(parts[index], sorts[index]));
                    let values = [read(0)?, read(1)?, read(2)?];
                    Ok(Op::Store.evaluate(3, |index| values[index].clone()))
                }
                _ => Err(unreadable("an array that is no finite table")),
            },
        }
    }

    fn read_term(&self, ast: Z3_ast, known: &mut FxHashMap<Z3_ast, Term>) -> Result<Term, Stop> {
        if let Some(term) = self.constants.get(&ast).or_else(|| known.get(&ast)) {
            return Ok(*term);
        }
        if let Some(number) = self.read_number(ast) {
            // SAFETY: see the parent module's header.
            let sort = self.checked(unsafe { Z3_get_sort(self.raw, ast) })?;
            let own = self.sorts.iter().find(|(_, made)| **made == sort).map(|(own, _)| *own);
            return match own {
                Some(Sort::Real) => Ok(Value::Real(number).into()),
                own => own
                    .and_then(|own| Value::from_integer(number.floor(), own))
                    .map(Term::from)
                    .ok_or_else(|| unreadable("a foreign type")),
            };
        }
        let (name, parts) = self.parts(ast)?;
        let read = |part: &Z3_ast| with_stack(|| self.read_term(*part, known));
        let arguments = parts.iter().map(read).collect::<Result<Vec<Term>, Stop>>()?;
        let term = match (name.as_str(), &arguments[..]) {
            ("true", []) => true.into(),
            ("false", []) => false.into(),
            (">=" | "bvuge", &[a, b]) => b.at_most(a),
            (">" | "bvugt", &[a, b]) => b.less_than(a),
            ("bvsge", &[a, b]) => Term::simplified(Op::SignedLe, &[b, a]),
            ("bvslt", &[a, b]) | ("bvsgt", &[b, a]) => !Term::simplified(Op::SignedLe, &[b, a]),
            ("concat", &[first, ref rest @ ..]) => {
                rest.iter().fold(first, |high, low| Term::simplified(Op::Concat, &[high, *low]))
            }
            ("extract", &[word]) => {
                let (high, low) = (self.parameter(ast, 0)?, self.parameter(ast, 1)?);
                Term::simplified(Op::Extract, word.extract(low, high - low + 1).arguments())
            }
            (name @ ("zero_extend" | "sign_extend"), &[word]) => {
                let op = if name == "zero_extend" { Op::ZeroExtend } else { Op::SignExtend };
                let width = word.width().unwrap_or(0) + self.parameter(ast, 0)?;
                Term::simplified(op, &[word, Sort::BitVec(width).zero().into()])
            }
            ("=>", &[a, b]) => a.implies(b),
            ("xor" | "distinct", &[a, b]) => !a.equals(b),
            ("-" | "bvneg", &[a]) => -a,
            ("mod", &[_, divisor]) if divisor.as_int() == Some(&IBig::ZERO) => {
                return Err(unreadable("a division by zero"));
            }
            (name, arguments) => {
                Term::simplified(operator(name, arguments.len()).ok_or_else(|| unreadable(name))?, arguments)
            }
        };
        known.insert(ast, term);
        Ok(term)
    }
}

fn operator(name: &str, count: usize) -> Option<Op> {
    Some(match (name, count) {
        ("not", 1) => Op::Not,
        ("and", 1..) => Op::And,
        ("or", 1..) => Op::Or,
        ("if" | "ite", 3) => Op::Ite,
        ("=" | "iff", 2) => Op::Eq,
        ("<=" | "bvule", 2) => Op::Le,
        ("<" | "bvult", 2) => Op::Lt,
        ("+" | "bvadd", 2..) => Op::Add,
        ("-" | "bvsub", 2) => Op::Sub,
        ("*" | "bvmul", 2..) => Op::Mul,
        ("div" | "/", 2) => Op::Div,
        ("mod", 2) => Op::Rem,
        ("to_real", 1) => Op::ToReal,
        ("to_int", 1) => Op::ToInt,
        ("bvnot", 1) => Op::BvNot,
        ("bvand", 2..) => Op::BvAnd,
        ("bvor", 2..) => Op::BvOr,
        ("bvxor", 2..) => Op::BvXor,
        ("bvshl", 2) => Op::BvShl,
        ("bvlshr", 2) => Op::BvLshr,
        ("bvashr", 2) => Op::BvAshr,
        ("bvsle", 2) => Op::SignedLe,
        // Z3's quotient by zero is not the core's, so only the remainders are read.
        ("bvurem", 2) => Op::Rem,
        ("bvsrem", 2) => Op::SignedRem,
        ("select", 2) => Op::Select,
        ("store", 3) => Op::Store,
        _ => return None,
    })
}
