//! `set`: an array of Booleans over its members.

use htsl_parse::ast::Expr;

use super::data::Data;
use super::place::{Change, with_element};
use super::{Checked, Checker};
use crate::{Diagnostic, Op, Span, Term, Type};

/// The type of the members of `of`, which is the type of what stands at `span`.
pub fn member_type(of: &Type, span: Span) -> Checked<Type> {
    if let Type::Set(member) = of {
        return Ok((**member).clone());
    }
    let error = Diagnostic::error(span, format!("expected a set, found `{of}`"));
    Err(match of {
        Type::Sequence(_) => error.with_help(
            "a sequence has `push` and `pop`; to search it, write `any(i in 0..len(q)-1: q[i] = e)`",
        ),
        _ => error.with_help("a set is declared as in `cell s: set int;`"),
    })
}

/// What makes `member` a member of `set`, or none.
pub fn with_membership(set: &Data, member: &Data, is_member: bool) -> Change {
    vec![Some(with_element(set.columns[0], &member.columns, is_member.into()))]
}

impl<'a> Checker<'a> {
    /// `member in set`
    pub(super) fn membership(&mut self, member: &'a Expr<'a>, set: &'a Expr<'a>) -> Checked<Term> {
        let data = self.data(set, None)?;
        let member = self.data_of_type(member, &member_type(&data.of, set.span)?)?;
        Ok(self.contains(&data, &member))
    }

    pub(super) fn contains(&self, set: &Data, member: &Data) -> Term {
        self.at_keys(set.typed_columns(), &member.columns)[0]
    }

    /// That `set` has a member.
    pub(super) fn is_inhabited(&mut self, set: &Data, span: Span) -> Checked<Term> {
        let is_empty = if set.of.columns().iter().any(|column| self.is_loose(column)) {
            // A solver cannot compare such arrays.
            self.for_every(&member_type(&set.of, span)?, span, |checker, member| {
                Ok(!checker.contains(set, &member))
            })?
        } else {
            self.equal(set, &Data::zero(&set.of), span)?
        };
        Ok(Term::apply(Op::Not, [is_empty]))
    }
}
