//! The built-in functions.

use super::data::Data;
use super::expression::{Domain, at_most, less};
use super::types::bit_width;
use super::{Checked, Checker, Typed, check_arity};
use crate::{Diagnostic, Op, Sort, Span, Term, Type};
use htsl_parse::ast::Expr;

/// Each function with its number of arguments.
#[rustfmt::skip]
const FUNCTIONS: [(&str, usize); 25] = [
    ("ite", 3), ("abs", 1), ("min", 2), ("max", 2), ("to_real", 1), ("to_int", 1), ("to_bv8", 1), ("to_signed", 1),
    ("bvand", 2), ("bvor", 2), ("bvxor", 2), ("bvnot", 1), ("bvshl", 2), ("bvlshr", 2), ("bvashr", 2), ("bvslt", 2),
    ("bvsle", 2), ("bvsdiv", 2), ("bvsrem", 2), ("fill", 1), ("prev", 1), ("once", 1),
    ("historically", 1), ("since", 2), ("len", 1),
];

impl<'a> Checker<'a> {
    pub(super) fn built_in(
        &mut self,
        (name, span): (&str, Span),
        arguments: &'a [Expr<'a>],
        wanted: Option<&Type>,
    ) -> Checked<Data> {
        if let Some(of) = self.record_type(name) {
            let zero = Data::zero(of);
            self.note_expansion();
            return match (arguments.first(), &zero.of) {
                (Some(first), Type::Record(record)) => {
                    let field = record.fields().next().map_or("", |(field, ..)| field);
                    Err(Diagnostic::error(first.span, "each value in a record follows the name of its field")
                        .with_help(format!("write `{name}({field}: …)`")))
                }
                _ => Ok(zero),
            };
        }
        match (name, arguments) {
            ("ite", [test, then, otherwise]) => {
                let test = self.condition(test)?;
                let mut branches = self.of_one_type(&[then, otherwise], Domain::Any, wanted)?;
                Ok(branches.swap_remove(0).or_else(test, &branches[0]))
            }
            ("fill", [element]) => {
                self.note_expansion();
                let (index, of) = wanted.and_then(Type::parts).unzip();
                let element = self.data(element, of.as_ref())?;
                self.filled_with(index.unwrap_or(Type::INT), element, span)
            }
            ("prev" | "once" | "historically", [_]) | ("since", [_, _]) => {
                self.past((name, span), arguments, wanted)
            }
            _ => self.simple_built_in((name, span), arguments, wanted).map(Data::from),
        }
    }

    /// A function whose result is never compound; or any, on the wrong number of arguments.
    fn simple_built_in(
        &mut self,
        (name, span): (&str, Span),
        arguments: &'a [Expr<'a>],
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        if let Some(width) = name.strip_prefix("to_").and_then(|sort| bit_width(sort, span)) {
            check_arity(name, span, 1, arguments.len())?;
            return self.bits_of(&arguments[0], width?).map(Typed::from);
        }
        if name == "at" {
            return self.at(None, arguments, span);
        }
        let Some((_, arity)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            return Err(self.no_such_function(name, span));
        };
        check_arity(name, span, *arity, arguments.len())?;
        let operands: Vec<&Expr<'_>> = arguments.iter().collect();
        if let Some(op) = word_operator(name) {
            let (terms, of) = self.alike(&operands, Domain::BitVectors, wanted)?;
            return Ok(Typed { term: Term::apply(op, terms), of });
        }
        let choose = |test: Term, then: Term, otherwise: Term| Term::apply(Op::Ite, [test, then, otherwise]);
        Ok(Typed::from(match name {
            "abs" => {
                let (terms, of) = self.alike(&operands, Domain::Numbers, wanted)?;
                let negative = less(terms[0], of.sort().zero().into(), &of);
                return Ok(Typed { term: choose(negative, Term::apply(Op::Neg, [terms[0]]), terms[0]), of });
            }
            "min" | "max" => {
                let (terms, of) = self.alike(&operands, Domain::Numbers, wanted)?;
                let (left, right) = (terms[0], terms[1]);
                let ordered = at_most(left, right, &of);
                let term =
                    if name == "min" { choose(ordered, left, right) } else { choose(ordered, right, left) };
                return Ok(Typed { term, of });
            }
            "to_real" => Term::apply(Op::ToReal, [self.term(operands[0], &Type::INT)?]),
            "to_int" => self.integer_of(operands[0])?,
            "len" => self.len_of(operands[0])?,
            "to_signed" => {
                self.note_expansion();
                self.alike(&operands, Domain::BitVectors, None)?.0[0].to_signed()
            }
            "bvsle" => Term::apply(Op::SignedLe, self.alike(&operands, Domain::BitVectors, None)?.0),
            "bvslt" => {
                let (terms, _) = self.alike(&operands, Domain::BitVectors, None)?;
                !Term::apply(Op::SignedLe, [terms[1], terms[0]])
            }
            _ => return Err(self.no_such_function(name, span)),
        }))
    }

    fn integer_of(&mut self, operand: &'a Expr<'a>) -> Checked<Term> {
        let real = Type::from(Sort::Real);
        let typed = self.value(operand, Some(&real))?;
        match typed.of {
            Type::Plain(Sort::Real) => Ok(Term::apply(Op::ToInt, [typed.term])),
            Type::Plain(Sort::BitVec(_)) => Ok(Term::apply(Op::Unsigned, [typed.term])),
            Type::Signed(_) => Ok(typed.term.to_signed()),
            other => Err(Diagnostic::error(
                operand.span,
                format!("expected `real` or a bit-vector, found `{other}`"),
            )),
        }
    }

    fn bits_of(&mut self, operand: &'a Expr<'a>, width: u16) -> Checked<Term> {
        match self.value(operand, None)? {
            Typed { term, of: Type::Signed(own) } if own < width => Ok(term.sign_extend(width)),
            Typed { term, of: Type::Plain(Sort::Int | Sort::BitVec(_)) | Type::Signed(_) } => {
                Ok(Term::apply(Op::ToBits, [term, Sort::BitVec(width).zero().into()]))
            }
            Typed { of, .. } => {
                Err(Diagnostic::error(operand.span, format!("expected `int` or a bit-vector, found `{of}`")))
            }
        }
    }

    fn no_such_function(&self, name: &str, span: Span) -> Diagnostic {
        let misused = |form: &str| {
            Diagnostic::error(span, format!("`{name}` is not written like this"))
                .with_help(format!("write `{form}`"))
        };
        match name {
            "all" | "any" | "count" => misused(&format!("{name}(i in low..high: p)")),
            "sum" => misused("sum(i in low..high: e)"),
            "same" => misused("same(A, B: x, y)"),
            _ => {
                let names: Vec<&str> = FUNCTIONS
                    .iter()
                    .map(|(name, _)| *name)
                    .chain(["at", "same", "all", "any", "count", "sum"])
                    .collect();
                self.not_a_function(name, span, &names)
            }
        }
    }
}

/// The operator of a function whose arguments and result are bit-vectors of one type.
fn word_operator(name: &str) -> Option<Op> {
    Some(match name {
        "bvnot" => Op::BvNot,
        "bvand" => Op::BvAnd,
        "bvor" => Op::BvOr,
        "bvxor" => Op::BvXor,
        "bvshl" => Op::BvShl,
        "bvlshr" => Op::BvLshr,
        "bvashr" => Op::BvAshr,
        "bvsdiv" => Op::SignedDiv,
        "bvsrem" => Op::SignedRem,
        _ => return None,
    })
}
