//! `all`, `any`, `count` and `sum`. A constant range is written out, and any other becomes a binder.

use super::expression::Domain;
use super::scope::Demand;
use super::temporal::Meaning;
use super::{Checked, Checker, Typed, literal};
use crate::parse::ast::{self, Junction, Over, too_deep};
use crate::{Diagnostic, IBig, MAX_BINDER_NESTING, MAX_RANGE, Op, Sort, Span, Term, Type};

/// The integers from `low` to `high`, as values of the type `of`: `int`, or an enum.
pub struct Indices {
    pub low: Term,
    pub high: Term,
    pub of: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fold {
    Junction(Junction),
    Count,
    Sum,
}

impl Indices {
    /// How many there are, if both ends are constant; `usize::MAX` stands for more.
    pub fn count(&self) -> Option<usize> {
        let count = self.high.as_int()? - self.low.as_int()? + IBig::ONE;
        Some(usize::try_from(count.max(IBig::ZERO)).unwrap_or(usize::MAX))
    }

    /// The one that lies `offset` after the first, where the ends are constant.
    pub fn nth(&self, offset: usize) -> Typed {
        Typed { term: self.low + Term::int(offset), of: self.of.clone() }
    }
}

impl<'a> Checker<'a> {
    /// What `domain` ranges over, with its constant ends computed.
    pub(super) fn indices(&mut self, domain: &'a ast::Domain<'a>) -> Checked<Indices> {
        let Some(last) = &domain.last else {
            let of = domain.first.as_name().and_then(|name| self.globals.types.get(name));
            let Some((of, count)) = of.and_then(|of| Some((of.clone(), of.enum_values()?.len()))) else {
                return Err(Diagnostic::error(domain.span(), "expected a range or the name of an enum")
                    .with_closest(
                        domain.first.as_name().unwrap_or_default(),
                        self.globals.types.keys().copied(),
                    )
                    .or_help("a range is `low..high`, with both ends included"));
            };
            return Ok(Indices { low: Term::int(0), high: Term::int(count - 1), of });
        };
        let mut end = |expr| {
            let term = self.term(expr, &Type::INT)?;
            if term.is_constant() { literal::computed(term, expr.span) } else { Ok(term) }
        };
        Ok(Indices { low: end(&domain.first)?, high: end(last)?, of: Type::INT })
    }

    pub(super) fn constant_indices(&mut self, domain: &'a ast::Domain<'a>) -> Checked<Indices> {
        self.demanding(Demand::Constant, |checker| checker.indices(domain))
    }

    pub(super) fn over(&mut self, over: &'a Over<'a>, span: Span, wanted: Option<&Type>) -> Checked<Meaning> {
        self.note_expansion();
        let fold = match over.function.as_name() {
            Some(name) if self.find_callable(name).is_some() => {
                return Err(Diagnostic::error(
                    over.function.span,
                    format!("`{name}` is declared in the files, which hides the built-in one"),
                )
                .with_help("rename it to range over values here"));
            }
            Some("all") => Fold::Junction(Junction::And),
            Some("any") => Fold::Junction(Junction::Or),
            Some("count") => Fold::Count,
            Some("sum") => Fold::Sum,
            _ => {
                return Err(Diagnostic::error(over.function.span, "this does not range over values")
                    .with_help("only `all`, `any`, `count` and `sum` take `i in low..high`"));
            }
        };
        let indices = self.indices(&over.domain)?;
        let part = |checker: &mut Self, index: Typed| {
            checker.quoting_index(&over.index.text, &index, |checker| {
                checker
                    .with_fixed(&over.index, index.clone(), |checker| checker.part(fold, &over.body, wanted))
            })
        };
        let Some(count) = indices.count() else {
            if self.binder_depth == MAX_BINDER_NESTING {
                return Err(too_deep(span, "these ranges with variable ends are", MAX_BINDER_NESTING));
            }
            let bound = Term::bound(self.binder_depth, Sort::Int);
            self.binder_depth += 1;
            let body = part(self, bound.into());
            self.binder_depth -= 1;
            let Meaning::Value(body) = body? else {
                return Err(Diagnostic::error(
                    over.body.span,
                    "a temporal operator may stand only under a range with constant ends",
                )
                .with_related(over.domain.span(), "this range is not constant")
                .with_help(format!(
                    "bind the index for all time instead: start the property with `forall {}: int.`",
                    over.index.text
                )));
            };
            let term = bound_over(fold, [bound, indices.low, indices.high], body.term);
            if let Some(claim) = &mut self.claim {
                claim.quotes.note_index(term, &over.index.text);
            }
            return Ok(Meaning::Value(Typed { term, ..body }));
        };
        if count > MAX_RANGE {
            return Err(Diagnostic::error(
                over.domain.span(),
                format!("this range is too long: the limit is {MAX_RANGE} values"),
            )
            .with_help("a range whose end is a `param` or a variable is not written out, and has no limit"));
        }
        // The body of an empty range is checked all the same.
        let parts = (0..count.max(1)).map(|offset| part(self, indices.nth(offset)));
        let mut parts = parts.collect::<Checked<Vec<Meaning>>>()?;
        if let Fold::Junction(junction) = fold {
            parts.truncate(count);
            return Meaning::junction(junction, parts, span);
        }
        let values = parts.into_iter().map(|part| part.into_value(span)).collect::<Checked<Vec<Typed>>>()?;
        let term = match count {
            0 => values[0].term.sort().zero().into(),
            1 => values[0].term,
            _ => Term::apply(Op::Add, values.iter().map(|value| value.term).collect::<Vec<Term>>()),
        };
        Ok(Meaning::Value(Typed { term, of: values[0].of.clone() }))
    }

    /// What `body` adds to the whole.
    fn part(&mut self, fold: Fold, body: &'a ast::Expr<'a>, wanted: Option<&Type>) -> Checked<Meaning> {
        let term = match fold {
            Fold::Junction(_) => return self.meaning_of_type(body, &Type::BOOL),
            Fold::Count => Term::apply(Op::Ite, [self.condition(body)?, Term::int(1), Term::int(0)]),
            Fold::Sum => {
                let (terms, of) = self.alike(&[body], Domain::Numbers, wanted)?;
                return Ok(Meaning::Value(Typed { term: terms[0], of }));
            }
        };
        Ok(Meaning::Value(term.into()))
    }
}

fn bound_over(fold: Fold, [bound, low, high]: [Term; 3], body: Term) -> Term {
    let not = |term: Term| Term::apply(Op::Not, [term]);
    match (fold, body.sort()) {
        (Fold::Junction(Junction::And), _) => Term::apply(Op::All, [bound, low, high, body]),
        (Fold::Junction(Junction::Or), _) => not(Term::apply(Op::All, [bound, low, high, not(body)])),
        (_, sort @ Sort::BitVec(_)) => {
            let sum = Term::apply(Op::Sum, [bound, low, high, Term::apply(Op::Unsigned, [body])]);
            Term::apply(Op::ToBits, [sum, sort.zero().into()])
        }
        _ => Term::apply(Op::Sum, [bound, low, high, body]),
    }
}
