//! Fills the [`Quotes`](crate::Quotes) of the property that is being checked.

use super::Checker;
use super::data::Data;
use super::temporal::Meaning;
use crate::{SourceFile, Span};
use htsl_parse::ast::Expr;

impl Checker<'_> {
    /// Notes that `expr` has this meaning, if that is a formula.
    pub(super) fn note_quote(&mut self, expr: &Expr<'_>, meaning: &Meaning) {
        // A `-D` has no file.
        if let (Some(claim), Some(file)) = (&mut self.claim, self.sources.get(expr.span.file))
            && let Some(formula) = meaning.as_formula()
        {
            claim.quotes.note(&formula, expr.span, || on_one_line(file, expr.span));
        }
    }

    /// Runs `check` on the body of a definition that is used at `used`.
    pub(super) fn quoting_use<T>(&mut self, used: Span, check: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.claim.as_ref().map_or(0, |claim| claim.quotes.mark());
        let result = check(self);
        if let (Some(claim), Some(file)) = (&mut self.claim, self.sources.get(used.file)) {
            claim.quotes.within_use(mark, used, || on_one_line(file, used));
        }
        result
    }

    /// Runs `check` on the body of a range whose index `name` has `value`.
    pub(super) fn quoting_index<T>(
        &mut self,
        name: &str,
        value: &Data,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mark = self.claim.as_ref().map_or(0, |claim| claim.quotes.mark());
        let result = check(self);
        let constants: Option<Vec<String>> =
            value.typed_columns().map(|column| Some(column.of.show(column.term.as_value()?))).collect();
        if let (Some(claim), Some(constants)) = (&mut self.claim, constants) {
            let shown = constants.join(", ");
            claim.quotes.within_range(mark, name, || {
                if value.of.is_compound() { format!("({shown})") } else { shown }
            });
        }
        result
    }
}

/// The text at `span` without its comments, and with single blanks.
pub fn on_one_line(file: &SourceFile, span: Span) -> String {
    let (mut rest, mut kept) = (file.excerpt(span), String::new());
    while let Some(slash) = rest.find('/') {
        kept += &rest[..slash];
        rest = &rest[slash..];
        let end = if rest.starts_with("//") {
            "\n"
        } else if rest.starts_with("/*") {
            "*/"
        } else {
            kept.push('/');
            rest = &rest[1..];
            continue;
        };
        kept.push(' ');
        rest = rest[2..].split_once(end).map_or("", |(_, after)| after);
    }
    (kept + rest).split_whitespace().collect::<Vec<&str>>().join(" ")
}
