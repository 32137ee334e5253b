//! `choose`, which discards a run in which no test is true, and `select`, which waits.

use htsl_expand::{Alternative, CodeKind, Guarded};
use htsl_parse::ast;

use super::statement::Context;
use super::{Checked, Checker};
use crate::{Diagnostic, Op, Sort, Span, Term, Test, Var};

/// The tests of a `choose` are tried on at most this many values of their variables.
const MOST_CASES: usize = 256;

/// Larger tests are only simplified.
const LARGEST_TRIED: u32 = 500;

type Block<'a> = &'a [ast::Statement<'a>];

impl<'a> Checker<'a> {
    pub(super) fn choose(
        &mut self,
        branches: &'a [ast::Branch<'a>],
        otherwise: Option<Block<'a>>,
        span: Span,
        context: &Context,
    ) -> CodeKind {
        let (alternatives, is_open) = self.alternatives(branches, otherwise, context);
        if context.may_wait(span) && !self.is_always_true(is_open.normalised(), MOST_CASES) {
            let keyword = Span { end: span.start + "choose".len(), ..span };
            let help = "write `select` to wait for a true test, or add an `else`";
            self.warn(
                Diagnostic::warning(keyword, "a run in which no test of this `choose` is true is discarded")
                    .with_help(help),
            );
        }
        CodeKind::Choose(alternatives)
    }

    pub(super) fn select(
        &mut self,
        branches: &'a [ast::Branch<'a>],
        otherwise: Option<Block<'a>>,
        span: Span,
        context: &Context,
    ) -> Checked<CodeKind> {
        context.admit_wait("`select`", span)?;
        let (alternatives, is_open) = self.alternatives(branches, otherwise, context);
        Ok(CodeKind::Waiting(is_open, Box::new(CodeKind::Choose(alternatives))))
    }

    /// The branches, and that one of them is open.
    fn alternatives(
        &mut self,
        branches: &'a [ast::Branch<'a>],
        otherwise: Option<Block<'a>>,
        context: &Context,
    ) -> (Vec<Alternative>, Term) {
        let alternative = |Guarded { test, body, site }| match test {
            Test::Condition(condition) => Alternative { condition, site: Some(site), body },
            Test::Any => Alternative { condition: true.into(), site: Some(site), body },
        };
        let mut alternatives: Vec<Alternative> =
            branches.iter().filter_map(|branch| self.branch(branch, context)).map(alternative).collect();
        let conditions: Vec<Term> = alternatives.iter().map(|each| each.condition).collect();
        let any = if conditions.iter().any(|each| each.is_true()) {
            true.into()
        } else {
            Term::apply(Op::Or, conditions)
        };
        let Some(otherwise) = otherwise else { return (alternatives, any) };
        alternatives.push(Alternative { condition: !any, site: None, body: self.block(otherwise, context) });
        (alternatives, true.into())
    }

    /// Whether the normal term `condition` simplifies to `true` in each of at most `cases` values of its variables.
    fn is_always_true(&self, condition: Term, cases: usize) -> bool {
        if condition.as_value().is_some() || condition.size() > LARGEST_TRIED {
            return condition.is_true();
        }
        let split =
            condition.variables().into_iter().find_map(|var| Some((var, self.values_of_cell(var, cases)?)));
        split.is_some_and(|(var, values)| {
            values
                .iter()
                .all(|value| self.is_always_true(condition.substitute(var, *value), cases / values.len()))
        })
    }

    /// The values that `var` can have, if they are at most `limit`.
    fn values_of_cell(&self, var: Var, limit: usize) -> Option<Vec<Term>> {
        if var.sort() != Sort::Int {
            return Some(var.sort().values(limit)?.into_iter().map(Term::from).collect());
        }
        let local =
            || self.workspace.locals.declarations.iter().find(|each| each.var == var)?.written_type.members();
        let (low, high) = match self.workspace.ranges.get(&var) {
            Some(range) => *range,
            None => super::enums::as_range(&local()?)?,
        };
        let count = usize::try_from(high.as_int()? - low.as_int()?).ok().filter(|last| *last < limit)? + 1;
        Some((0..count).map(|offset| low + Term::int(offset)).collect())
    }
}
