//! Which names a statement may change, told from its text alone.

use htsl_parse::ast::{self, Expr, ExprKind, StatementKind, typed_names};

use super::Checker;
use super::collections::changes_argument;
use super::globals::Callable;
use super::scope::Home;
use crate::{Diagnostic, Span};

impl<'a> Checker<'a> {
    /// The names that `action`, which stands in `home`, assigns or passes to what may assign them.
    pub(super) fn changed_by_action(&self, action: &'a ast::Action<'a>, home: Home<'a>) -> Vec<&'a str> {
        let mut names: Vec<&str> = action.targets().iter().filter_map(Expr::root).collect();
        if let ast::Action::Call(name, arguments) = action {
            names.extend(self.changed_by_call(&name.text, arguments, home));
        }
        names.extend(action.expressions().into_iter().flat_map(|value| self.changed_by_value(value, home)));
        names
    }

    /// The same for a statement, without those within it.
    pub(super) fn changed_by(&self, statement: &'a ast::Statement<'a>, home: Home<'a>) -> Vec<&'a str> {
        match &statement.kind {
            StatementKind::Action(action) => self.changed_by_action(action, home),
            other => {
                other.expressions().into_iter().flat_map(|value| self.changed_by_value(value, home)).collect()
            }
        }
    }

    fn changed_by_value(&self, value: &'a Expr<'a>, home: Home<'a>) -> Vec<&'a str> {
        let ExprKind::Call(function, arguments) = &value.kind else { return Vec::new() };
        function.as_name().map(|name| self.changed_by_call(name, arguments, home)).unwrap_or_default()
    }

    fn changed_by_call(&self, name: &str, arguments: &'a [Expr<'a>], home: Home<'a>) -> Vec<&'a str> {
        let own = if let Home::Program(owner) = home {
            self.scopes[owner.program].callables.get(name)
        } else {
            None
        };
        let is_changed: Vec<bool> = match own.or(self.globals.callables.get(name)) {
            Some(Callable::Procedure(procedure)) => references(procedure).collect(),
            Some(_) => Vec::new(),
            None => vec![changes_argument(name)],
        };
        let changed = arguments.iter().zip(is_changed).filter(|(_, is_changed)| *is_changed);
        changed.filter_map(|(argument, _)| argument.root()).collect()
    }

    /// A warning for each argument that is no `ref`, is changed, and is not read after that.
    pub(super) fn lost_changes(&self, procedure: &'a ast::Procedure<'a>, home: Home<'a>) -> Vec<Diagnostic> {
        let statements: Vec<&ast::Statement<'_>> = ast::Statement::all_in(&procedure.body).collect();
        let mut warnings = Vec::new();
        for ((name, _), is_ref) in typed_names(&procedure.arguments).zip(references(procedure)) {
            let changes =
                |statement: &&&'a ast::Statement<'a>| self.changed_by(statement, home).contains(&&*name.text);
            let Some(last) =
                statements.iter().filter(changes).map(|each| each.span).max_by_key(|span| span.start)
            else {
                continue;
            };
            // From the start of the outermost loop or `par` around the change, any other statement may come after it.
            let around =
                statements.iter().filter(|each| repeats_or_interleaves(each) && lies_in(last, each.span));
            let from = around.map(|each| each.span.start).min().unwrap_or(last.end);
            let may_follow = |each: &&&ast::Statement<'_>| each.span.start >= from && each.span != last;
            let is_read = statements.iter().filter(may_follow).any(|each| reads(each, &name.text));
            let is_hidden = statements.iter().any(|each| declares(each, &name.text));
            if !(is_ref || is_read || is_hidden) {
                let message =
                    format!("this changes a copy of the argument `{}`, which is never read again", name.text);
                let help =
                    format!("to change the caller's variable, declare the argument as `ref {}`", name.text);
                warnings.push(Diagnostic::warning(last, message).with_help(help));
            }
        }
        warnings
    }
}

/// For each argument, whether it is a `ref`.
pub fn references<'a>(procedure: &'a ast::Procedure<'a>) -> impl Iterator<Item = bool> + 'a {
    procedure.arguments.iter().flat_map(|group| group.names.iter().map(|_| group.is_ref))
}

fn lies_in(inner: Span, outer: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

fn repeats_or_interleaves(statement: &ast::Statement<'_>) -> bool {
    use StatementKind::{For, Loop, Par, ParOver, While};
    matches!(statement.kind, While(_) | Loop(_) | For(_) | Par(..) | ParOver(..))
}

fn declares(statement: &ast::Statement<'_>, name: &str) -> bool {
    matches!(&statement.kind, StatementKind::Local(local) if local.names.iter().any(|own| own.text == name))
}

fn reads(statement: &ast::Statement<'_>, name: &str) -> bool {
    let targets = if let StatementKind::Action(action) = &statement.kind { action.targets() } else { &[] };
    let mut parts = statement.kind.expressions().into_iter().chain(targets).flat_map(Expr::all_in);
    parts.any(|part| part.as_name() == Some(name))
}
