//! `all` and `any` over a whole type. Columns with few values are written out, and each `int` or `real` is bound.

use htsl_parse::ast::too_deep;

use super::data::Data;
use super::{Checked, Checker};
use crate::{Diagnostic, MAX_BINDER_NESTING, MAX_RANGE, Op, Sort, Span, Term, Type};

/// The values of a wider bit-vector are not written out.
const MOST_VALUES: usize = 256;

/// The values of a type.
pub struct Instances {
    /// What stands for each column that is not written out, outermost first.
    pub bound: Vec<Term>,
    pub each: Vec<Data>,
}

impl Checker<'_> {
    /// Runs `check` with a new bound value, and gives that with the result.
    pub(super) fn binding<T>(
        &mut self,
        sort: Sort,
        span: Span,
        check: impl FnOnce(&mut Self, Term) -> Checked<T>,
    ) -> Checked<(Term, T)> {
        let bound = bound_at(self.binder_depth, sort, span)?;
        self.under_binders(1, |checker| check(checker, bound)).map(|result| (bound, result))
    }

    pub(super) fn under_binders<T>(&mut self, count: usize, check: impl FnOnce(&mut Self) -> T) -> T {
        self.binder_depth += count;
        let result = check(self);
        self.binder_depth -= count;
        result
    }

    pub(super) fn instances(&mut self, of: &Type, span: Span) -> Checked<Instances> {
        let (mut bound, mut each) = (Vec::new(), vec![Vec::new()]);
        for column in of.columns() {
            let values: Vec<Term> = match (column.members(), column.sort()) {
                (Some(members), _) => members.into_iter().map(Term::int).collect(),
                (None, sort @ (Sort::Int | Sort::Real)) if !of.has_sequence() => {
                    bound.push(bound_at(self.binder_depth + bound.len(), sort, span)?);
                    bound[bound.len() - 1..].to_vec()
                }
                (None, sort) => match sort.values(MOST_VALUES) {
                    Some(values) => values.into_iter().map(Term::from).collect(),
                    None => return Err(unfit(of, span)),
                },
            };
            if each.len() * values.len() > MAX_RANGE {
                return Err(Diagnostic::error(
                    span,
                    format!("`{of}` has too many values: the limit is {MAX_RANGE}"),
                ));
            }
            let longer = |start: &Vec<Term>| {
                values.iter().map(|value| [&start[..], &[*value]].concat()).collect::<Vec<_>>()
            };
            each = each.iter().flat_map(longer).collect();
            self.spend(each.len(), span)?;
        }
        Ok(Instances {
            bound,
            each: each.into_iter().map(|columns| Data { columns, of: of.clone() }).collect(),
        })
    }

    /// That what `claim` gives is true of each value of the type `of`.
    pub(super) fn for_every(
        &mut self,
        of: &Type,
        span: Span,
        mut claim: impl FnMut(&mut Self, Data) -> Checked<Term>,
    ) -> Checked<Term> {
        let Instances { bound, each } = self.instances(of, span)?;
        let parts = self.under_binders(bound.len(), |checker| {
            each.into_iter().map(|value| claim(checker, value)).collect::<Checked<Vec<Term>>>()
        })?;
        every(&bound, Term::apply(Op::And, parts), span)
    }
}

/// That `body` is true whatever the `bound` values are.
pub fn every(bound: &[Term], body: Term, span: Span) -> Checked<Term> {
    bound.iter().rev().try_fold(body, |body, bound| {
        let whole = Term::apply(Op::Every, [*bound, body]);
        if whole.is_decidable() {
            return Ok(whole);
        }
        Err(Diagnostic::error(span, "what ranges over a whole type must be used linearly").with_help(
            "it may be an index, be compared and added, be multiplied by what does not depend on it, and be divided by a \
             constant of up to 64; otherwise give it a range, or start the property with `forall k: int.`",
        ))
    })
}

fn bound_at(level: usize, sort: Sort, span: Span) -> Checked<Term> {
    if level >= MAX_BINDER_NESTING {
        return Err(too_deep(span, "these ranges with variable ends are", MAX_BINDER_NESTING));
    }
    Ok(Term::bound(level, sort))
}

fn unfit(of: &Type, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("nothing here can range over `{of}`")).with_help(format!(
        "`int`, `real`, `bool`, enums, bit-vectors of up to 8 bits and records of those can; a property may start with \
         `forall k: {of}.`"
    ))
}
