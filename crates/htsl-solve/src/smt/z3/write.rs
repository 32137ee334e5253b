//! From terms to Z3's ASTs. Z3 leaves division by zero open, so it is spelled out here.

use std::ffi::CString;

use htsl_core::{Kind, Op, Sort, Term, Value, with_stack};
use z3_sys::*;

use super::{Context, Handle};
use crate::Stop;
use crate::smt::chains::comparison_by_cases;
use crate::smt::clauses::{Clause, Relation};

impl Context {
    pub(super) fn asts(&mut self, terms: &[Term]) -> Result<Vec<Z3_ast>, Stop> {
        terms.iter().map(|term| self.ast(*term)).collect()
    }

    pub(super) fn ast(&mut self, term: Term) -> Result<Z3_ast, Stop> {
        if let Some(ast) = self.asts.get(&term) {
            return Ok(*ast);
        }
        let ast = match term.kind() {
            Kind::Value(value) => self.value(value)?,
            Kind::Var(var) => {
                // Constants are numbered, so no user's name reaches Z3.
                let (sort, number) = (self.sort(var.sort())?, self.constants.len() as i32);
                // SAFETY: see the parent module's header.
                let ast = self.keep(unsafe {
                    Z3_mk_const(self.raw, self.checked(Z3_mk_int_symbol(self.raw, number))?, sort)
                })?;
                self.constants.insert(ast, term);
                ast
            }
            Kind::Apply(op @ (Op::Sum | Op::All | Op::Every), arguments) if term.is_closed() => {
                let (count, last) = (self.bodies.len(), arguments.len() - 1);
                let number = *self.bodies.entry((*op, arguments[0], arguments[last])).or_insert(count);
                self.function(&format!("binder{number}"), &arguments[1..last], term.sort())?
            }
            Kind::Apply(Op::Sum | Op::All | Op::Every | Op::Map | Op::Bound, _) => {
                return Err(Stop::because("the solver cannot compare arbitrary arrays of an enum"));
            }
            Kind::Apply(
                op @ (Op::ToBits | Op::ZeroExtend | Op::SignExtend | Op::Extract | Op::Fill),
                arguments,
            ) => with_stack(|| self.conversion(*op, term, arguments[0]))?,
            Kind::Apply(op, arguments) => with_stack(|| match comparison_by_cases(term) {
                Some(cases) => self.ast(cases),
                None => self.application(*op, arguments),
            })?,
        };
        self.asts.insert(term, ast);
        Ok(ast)
    }

    fn sort(&mut self, sort: Sort) -> Result<Z3_sort, Stop> {
        if let Some(known) = self.sorts.get(&sort) {
            return Ok(*known);
        }
        let raw = self.raw;
        // SAFETY: see the parent module's header.
        let made = unsafe {
            let made = match sort {
                Sort::Bool => Z3_mk_bool_sort(raw),
                Sort::Int => Z3_mk_int_sort(raw),
                Sort::Real => Z3_mk_real_sort(raw),
                Sort::BitVec(width) => Z3_mk_bv_sort(raw, width.into()),
                Sort::Array(array) => {
                    Z3_mk_array_sort(raw, self.sort(array.index)?, self.sort(array.element)?)
                }
            };
            let made = self.checked(made)?;
            self.keep(Z3_sort_to_ast(raw, made))?;
            made
        };
        self.sorts.insert(sort, made);
        Ok(made)
    }

    pub(super) fn value(&mut self, value: &Value) -> Result<Z3_ast, Stop> {
        let (raw, sort) = (self.raw, self.sort(value.sort())?);
        // SAFETY: see the parent module's header; the digits are a C string.
        unsafe {
            match value {
                Value::Bool(true) => self.keep(Z3_mk_true(raw)),
                Value::Bool(false) => self.keep(Z3_mk_false(raw)),
                Value::Array(array) => {
                    let index = self.checked(Z3_get_array_sort_domain(raw, sort))?;
                    let default = self.value(array.default_element())?;
                    let mut ast = self.keep(Z3_mk_const_array(raw, index, default))?;
                    for (index, element) in array.entries() {
                        let (index, element) = (self.value(index)?, self.value(element)?);
                        ast = self.keep(Z3_mk_store(raw, ast, index, element))?;
                    }
                    Ok(ast)
                }
                number => self.keep(Z3_mk_numeral(
                    raw,
                    CString::new(number.to_string()).unwrap_or_default().as_ptr(),
                    sort,
                )),
            }
        }
    }

    fn application(&mut self, op: Op, arguments: &[Term]) -> Result<Z3_ast, Stop> {
        let sort = arguments.first().map_or(Sort::Bool, |first| first.sort());
        let asts = self.asts(arguments)?;
        let plain = self.operator(op, sort, &asts)?;
        let (Op::Div | Op::Rem | Op::SignedDiv | Op::SignedRem, &[dividend, divisor]) = (op, arguments)
        else {
            return Ok(plain);
        };
        if divisor.as_value().is_some_and(|divisor| *divisor != sort.zero()) {
            return Ok(plain);
        }
        let by_zero = self.ast(Term::apply(Op::Eq, [divisor, sort.zero().into()]))?;
        let then =
            self.ast(if matches!(op, Op::Div | Op::SignedDiv) { sort.zero().into() } else { dividend })?;
        self.operator(Op::Ite, sort, &[by_zero, then, plain])
    }

    /// `result`, which is `op` on `operand` and on constants that only give a place or a type.
    fn conversion(&mut self, op: Op, result: Term, operand: Term) -> Result<Z3_ast, Stop> {
        let (raw, ast) = (self.raw, self.ast(operand)?);
        // SAFETY: see the parent module's header.
        let made = unsafe {
            match (result.sort(), operand.sort()) {
                (Sort::Array(array), _) => Z3_mk_const_array(raw, self.sort(array.index)?, ast),
                (Sort::BitVec(to), Sort::BitVec(from)) if op == Op::SignExtend => {
                    Z3_mk_sign_ext(raw, u32::from(to - from), ast)
                }
                (Sort::BitVec(to), Sort::BitVec(from)) if to >= from => {
                    Z3_mk_zero_ext(raw, u32::from(to - from), ast)
                }
                (Sort::BitVec(to), Sort::BitVec(_)) => {
                    let low = result.as_extract().map_or(0, |(_, low)| u32::from(low));
                    Z3_mk_extract(raw, low + u32::from(to) - 1, low, ast)
                }
                (Sort::BitVec(to), _) => Z3_mk_int2bv(raw, to.into(), ast),
                _ => return Err(Stop::fault(format!("{op:?} gives {}", result.sort()))),
            }
        };
        self.keep(made)
    }

    /// Z3's own operator, where the first argument has type `sort`.
    pub(super) fn operator(&self, op: Op, sort: Sort, arguments: &[Z3_ast]) -> Result<Z3_ast, Stop> {
        let (raw, count, all) = (self.raw, arguments.len() as u32, arguments.as_ptr());
        let bits = matches!(sort, Sort::BitVec(_));
        // SAFETY: see the parent module's header; `count` and `all` are those of one slice.
        self.keep(unsafe {
            match (op, arguments) {
                (Op::And, _) => Z3_mk_and(raw, count, all),
                (Op::Or, _) => Z3_mk_or(raw, count, all),
                (Op::Add, _) if !bits => Z3_mk_add(raw, count, all),
                (Op::Sub, _) if !bits => Z3_mk_sub(raw, count, all),
                (Op::Mul, _) if !bits => Z3_mk_mul(raw, count, all),
                (Op::Add | Op::Mul, &[first, ref rest @ ..]) if rest.len() != 1 => {
                    return rest
                        .iter()
                        .try_fold(first, |left, right| self.operator(op, sort, &[left, *right]));
                }
                (Op::Not, &[a]) => Z3_mk_not(raw, a),
                (Op::Ite, &[a, b, c]) => Z3_mk_ite(raw, a, b, c),
                (Op::Eq, &[a, b]) => Z3_mk_eq(raw, a, b),
                (Op::Le, &[a, b]) if bits => Z3_mk_bvule(raw, a, b),
                (Op::Lt, &[a, b]) if bits => Z3_mk_bvult(raw, a, b),
                (Op::Div, &[a, b]) if bits => Z3_mk_bvudiv(raw, a, b),
                (Op::Rem, &[a, b]) if bits => Z3_mk_bvurem(raw, a, b),
                (Op::Neg, &[a]) if bits => Z3_mk_bvneg(raw, a),
                (Op::Add, &[a, b]) => Z3_mk_bvadd(raw, a, b),
                (Op::Sub, &[a, b]) => Z3_mk_bvsub(raw, a, b),
                (Op::Mul, &[a, b]) => Z3_mk_bvmul(raw, a, b),
                (Op::Le, &[a, b]) => Z3_mk_le(raw, a, b),
                (Op::Lt, &[a, b]) => Z3_mk_lt(raw, a, b),
                (Op::Div, &[a, b]) => Z3_mk_div(raw, a, b),
                (Op::Rem, &[a, b]) => Z3_mk_mod(raw, a, b),
                (Op::Neg, &[a]) => Z3_mk_unary_minus(raw, a),
                (Op::ToReal, &[a]) => Z3_mk_int2real(raw, a),
                (Op::ToInt, &[a]) => Z3_mk_real2int(raw, a),
                (Op::Unsigned, &[a]) => Z3_mk_bv2int(raw, a, false),
                (Op::BvAnd, &[a, b]) => Z3_mk_bvand(raw, a, b),
                (Op::BvOr, &[a, b]) => Z3_mk_bvor(raw, a, b),
                (Op::BvXor, &[a, b]) => Z3_mk_bvxor(raw, a, b),
                (Op::BvNot, &[a]) => Z3_mk_bvnot(raw, a),
                (Op::BvShl, &[a, b]) => Z3_mk_bvshl(raw, a, b),
                (Op::BvLshr, &[a, b]) => Z3_mk_bvlshr(raw, a, b),
                (Op::BvAshr, &[a, b]) => Z3_mk_bvashr(raw, a, b),
                (Op::Concat, &[a, b]) => Z3_mk_concat(raw, a, b),
                (Op::SignedDiv, &[a, b]) => Z3_mk_bvsdiv(raw, a, b),
                (Op::SignedRem, &[a, b]) => Z3_mk_bvsrem(raw, a, b),
                (Op::SignedLe, &[a, b]) => Z3_mk_bvsle(raw, a, b),
                (Op::Select, &[a, b]) => Z3_mk_select(raw, a, b),
                (Op::Store, &[a, b, c]) => Z3_mk_store(raw, a, b, c),
                _ => return Err(Stop::fault(format!("{op:?} on {count} arguments"))),
            }
        })
    }

    /// The relation with this number, applied to `arguments`.
    pub(super) fn relation(&mut self, number: usize, arguments: &[Term]) -> Result<Z3_ast, Stop> {
        self.function(&format!("relation{number}"), arguments, Sort::Bool)
    }

    /// The unknown function with this name, applied to `arguments`.
    fn function(&mut self, name: &str, arguments: &[Term], result: Sort) -> Result<Z3_ast, Stop> {
        let sorts =
            arguments.iter().map(|argument| self.sort(argument.sort())).collect::<Result<Vec<_>, _>>()?;
        let (arguments, result) = (self.asts(arguments)?, self.sort(result)?);
        let name = self.symbol(&CString::new(name).unwrap_or_default())?;
        // SAFETY: see the parent module's header; both vectors have `count` elements.
        unsafe {
            let count = sorts.len() as u32;
            let declaration = self.checked(Z3_mk_func_decl(self.raw, name, count, sorts.as_ptr(), result))?;
            self.keep(Z3_func_decl_to_ast(self.raw, declaration))?;
            self.keep(Z3_mk_app(self.raw, declaration, count, arguments.as_ptr()))
        }
    }

    pub(in crate::smt) fn assert_clauses(
        &mut self,
        handle: Handle,
        relations: &[Relation],
        clauses: &[Clause],
    ) -> Result<(), Stop> {
        for clause in clauses {
            let mut terms = vec![clause.condition];
            let mut body = vec![self.ast(clause.condition)?];
            if let Some(premise) = clause.premise {
                terms.extend(relations[premise].parameters.iter().map(|var| var.term()));
                body.push(self.relation(premise, &terms[1..])?);
            }
            let head = match &clause.conclusion {
                Some((relation, arguments)) => {
                    terms.extend(arguments);
                    self.relation(*relation, arguments)?
                }
                None => self.ast(false.into())?,
            };
            let body = self.operator(Op::And, Sort::Bool, &body)?;
            let variables: Vec<Term> = Term::variables_of(terms).into_iter().map(Term::from).collect();
            let variables = self.asts(&variables)?;
            // SAFETY: see the parent module's header; the pointer and the length are those of one vector.
            let closed = unsafe {
                let rule = self.keep(Z3_mk_implies(self.raw, body, head))?;
                let bound: Vec<Z3_app> =
                    variables.iter().filter_map(|ast| Z3_to_app(self.raw, *ast)).collect();
                match bound.len() as u32 {
                    0 => rule,
                    count => self.keep(Z3_mk_forall_const(
                        self.raw,
                        0,
                        count,
                        bound.as_ptr(),
                        0,
                        std::ptr::null(),
                        rule,
                    ))?,
                }
            };
            self.assert_ast(handle, closed)?;
        }
        Ok(())
    }
}
