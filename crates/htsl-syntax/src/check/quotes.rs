//! Fills the [`Quotes`](crate::Quotes) of the property that is being checked.

use super::temporal::Meaning;
use super::{Checker, Typed};
use crate::parse::ast::Expr;
use crate::{SourceFile, Span};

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
        value: &Typed,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mark = self.claim.as_ref().map_or(0, |claim| claim.quotes.mark());
        let result = check(self);
        if let (Some(claim), Some(constant)) = (&mut self.claim, value.term.as_value()) {
            claim.quotes.within_range(mark, name, || value.of.show(constant));
        }
        result
    }
}

/// The text at `span` without its comments, and with single blanks.
fn on_one_line(file: &SourceFile, span: Span) -> String {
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
