//! What the terms of a property were written as, so that evidence can quote the property and not its expansion.

use std::collections::BTreeMap;

use super::Checker;
use super::past::Ghosts;
use super::scope::{Home, Local};
use super::temporal::Meaning;
use crate::{Term, Var};
use htsl_parse::ast::{Expr, ExprKind};
use htsl_parse::print;

/// A longer text is no help in a message.
const LONGEST_SPELLING: usize = 100;

/// A property keeps this many spellings.
const MOST_SPELLINGS: usize = 2_000;

impl<'a> Checker<'a> {
    /// Notes that `expr` has been expanded to `term`, if it is a name, a call or a range that means the same anywhere in
    /// the property once its indices and arguments are filled in.
    pub(super) fn note_spelling(&mut self, expr: &'a Expr<'a>, term: Term) {
        let is_primary = match &expr.kind {
            ExprKind::Name(name) => self.frame.get(name).is_none(),
            ExprKind::Index(..) => self.as_name_on_trace(expr).is_some(),
            other => matches!(other, ExprKind::Call(..) | ExprKind::Over(_) | ExprKind::Same(_)),
        };
        let has_room = self.claim.as_ref().is_some_and(|claim| claim.spellings.len() < MOST_SPELLINGS);
        let is_short = expr.span.end - expr.span.start <= LONGEST_SPELLING && expr.parentheses == 0;
        if !(is_primary && has_room && is_short && term.is_closed())
            || matches!(self.frame.home, Home::Program(_))
        {
            return;
        }
        let meaning_of = |name: &str| match self.frame.get(name) {
            None => Some(name.to_owned()),
            Some(Local::Trace(owner)) => owner.trace.map(str::to_owned),
            Some(Local::Fixed(Meaning::Value(typed))) => {
                typed.term.as_value().map(|value| typed.of.show(value))
            }
            Some(_) => None,
        };
        // The index that a range binds is not filled in, so it must hide no other.
        let hides = matches!(&expr.kind, ExprKind::Over(over) if self.frame.get(&over.index.text).is_some());
        if let (Some(text), Some(claim)) =
            (print::expression_with(expr, &meaning_of).filter(|_| !hides), &mut self.claim)
        {
            claim.spellings.push((term, text));
        }
    }
}

/// Whether `term` is more than a constant or a variable of the user's, which keep their own names.
pub fn is_expansion(term: Term, ghosts: &BTreeMap<usize, Ghosts>) -> bool {
    let atom = term.literal().0;
    let is_ghost = |var: Var| ghosts.values().any(|ghosts| ghosts.remembers_in(var.without_trace()));
    atom.op().is_some() || atom.as_var().is_some_and(is_ghost)
}
