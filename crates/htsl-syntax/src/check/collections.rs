//! The statements on sequences and sets: `push`, `pop`, `insert`, `remove` and `pick`. Each is one move.

use htsl_expand::CodeKind;
use htsl_parse::ast::Expr;

use super::data::Data;
use super::place::Place;
use super::sequences::element_type;
use super::sets::{member_type, with_membership};
use super::statement::Context;
use super::{Checked, Checker, check_arity};
use crate::{Action, Source, Span, Type};

/// `pop(q)` or `pick(s)`
pub struct Taking<'a> {
    pub is_pop: bool,
    pub arguments: &'a [Expr<'a>],
    /// The place of the name.
    pub span: Span,
}

impl<'a> Taking<'a> {
    /// The call of the built-in `name`, if it is one of these.
    pub fn new(name: &str, span: Span, arguments: &'a [Expr<'a>]) -> Option<Taking<'a>> {
        matches!(name, "pop" | "pick").then_some(Taking { is_pop: name == "pop", arguments, span })
    }

    fn name(&self) -> &'static str {
        if self.is_pop { "pop" } else { "pick" }
    }

    fn collection(&self) -> Checked<&'a Expr<'a>> {
        check_arity(self.name(), self.span, 1, self.arguments.len()).map(|()| &self.arguments[0])
    }
}

/// Whether the built-in `name` changes its first argument.
pub fn changes_argument(name: &str) -> bool {
    matches!(name, "push" | "pop" | "insert" | "remove")
}

impl<'a> Checker<'a> {
    /// What the built-in `name` does, if it is `push`, `insert` or `remove`.
    pub(super) fn putting(
        &mut self,
        (name, span): (&str, Span),
        arguments: &'a [Expr<'a>],
    ) -> Checked<Option<Vec<Action>>> {
        if !matches!(name, "push" | "insert" | "remove") || self.find_callable(name).is_some() {
            return Ok(None);
        }
        check_arity(name, span, 2, arguments.len())?;
        let place = self.place(&arguments[0])?;
        let collection = self.read_place(&place);
        let change = if name == "push" {
            let element = self.data_of_type(&arguments[1], &element_type(&place.of, arguments[0].span)?)?;
            self.pushed(&collection, &element)
        } else {
            let member = self.data_of_type(&arguments[1], &member_type(&place.of, arguments[0].span)?)?;
            with_membership(&collection, &member, name == "insert")
        };
        Ok(Some(self.changes([(&place, change)])))
    }

    pub(super) fn taken_type(&mut self, taking: &Taking<'a>) -> Checked<Type> {
        let collection = taking.collection()?;
        let of = self.data(collection, None)?.of;
        if taking.is_pop { element_type(&of, collection.span) } else { member_type(&of, collection.span) }
    }

    /// `target := pop(q);` or `target := pick(s);`, which stands at `statement`. `target` has the type of what is taken.
    pub(super) fn take(
        &mut self,
        taking: &Taking<'a>,
        target: Option<&Place>,
        statement: Span,
        context: &Context,
    ) -> Checked<CodeKind> {
        context.admit_wait(&format!("`{}`", taking.name()), statement)?;
        let (of, collection) = (self.taken_type(taking)?, taking.collection()?);
        let (mut actions, mut changes, place);
        let (condition, taken) = if taking.is_pop {
            place = self.place(collection)?;
            let sequence = self.read_place(&place);
            let (condition, first, change) = self.popped(&sequence);
            (actions, changes) = (Vec::new(), vec![(&place, change)]);
            (condition, first)
        } else {
            (actions, changes) = (Vec::new(), Vec::new());
            let set = self.data(collection, None)?;
            let mut columns = Vec::new();
            for column in of.columns() {
                columns.push(match self.any_value(&column, &mut actions) {
                    Source::Term(term) => term,
                    source => self.kept(source, column.sort(), &mut actions),
                });
            }
            let member = Data { columns, of };
            actions.push(Action::Assume(self.contains(&set, &member)));
            (self.is_inhabited(&set, taking.span)?, member)
        };
        changes.extend(target.map(|target| (target, taken.columns.into_iter().map(Some).collect())));
        actions.extend(self.changes(changes));
        Ok(CodeKind::Waiting(condition, Box::new(CodeKind::Simple(actions))))
    }
}
