//! What was probably meant when a name stands for nothing.

use super::Checker;
use super::globals::Callable;
use super::scope::{Home, Local, Member, Owner};
use crate::{Diagnostic, Span, Type};
use htsl_core::internal::closest;
use htsl_parse::ast::Expr;
use htsl_parse::habits::{foreign_function, foreign_operator};

impl<'a> Checker<'a> {
    /// The error for a name without arguments that stands for nothing.
    pub(super) fn undeclared(&self, name: &str, span: Span) -> Diagnostic {
        self.note_lack_of_context();
        let traces = self.visible_traces();
        let owner = |name: &str| {
            let has = |owner: &Owner<'_>| {
                name == "deadlocked" || self.scopes[owner.program].members.contains_key(name)
            };
            traces.iter().find(|(_, owner)| has(owner)).map(|(trace, _)| *trace)
        };
        if let Some(trace) = owner(name) {
            return Diagnostic::error(span, format!("`{name}` needs a trace in a property with quantifiers"))
                .with_help(format!("write `{name}[{trace}]`"));
        }
        let implied = self.implied_owner();
        let place =
            implied.map_or(String::new(), |owner| format!(" in `{}`", self.scopes[owner.program].name));
        let error = Diagnostic::error(span, format!("`{name}` is not declared{place}"));
        let subscripted = traces.iter().find_map(|(trace, _)| {
            let stem = name.strip_suffix(trace)?;
            let stem = stem.strip_suffix('_').unwrap_or(stem);
            owner(stem).map(|_| format!("write `{stem}[{trace}]`"))
        });
        let misspelt_on_trace = || {
            let names =
                traces.iter().flat_map(|(_, owner)| self.scopes[owner.program].members.keys().copied());
            let meant = closest(name, names)?;
            Some(format!("did you mean `{meant}[{}]`?", owner(meant)?))
        };
        let owners = implied.into_iter().chain(traces.iter().map(|(_, owner)| *owner));
        let misplaced = || owners.into_iter().find_map(|owner| self.other_kind_of_name(name, owner));
        let callable =
            || self.globals.callables.contains_key(name).then(|| format!("it takes arguments: `{name}(…)`"));
        let outside = || {
            let at_top = matches!(self.frame.home, Home::TopLevel) && self.claim.is_none();
            (at_top && self.globals.program_variables.contains(name))
                .then(|| "the top level does not see a program's variables; pass it as an argument, or declare the `def` or the `proc` in the program".to_owned())
        };
        let help = subscripted
            .or_else(misplaced)
            .or_else(callable)
            .or_else(outside)
            .or_else(|| foreign_operator(name));
        if let Some(help) = help.or_else(misspelt_on_trace) {
            return error.with_help(help);
        }
        let members =
            implied.into_iter().flat_map(|owner| self.scopes[owner.program].members.keys().copied());
        let quantified = self.claim.iter().flat_map(|claim| claim.bound.keys().copied());
        let others = self.frame.names().chain(self.globals.values.keys().copied()).chain(["true", "false"]);
        let built_in = self.claim.is_some().then_some("deadlocked");
        error.with_closest(name, members.chain(quantified).chain(others).chain(built_in))
    }

    /// The error for `name[trace]`, where the trace's program has no such name.
    pub(super) fn no_member(&self, name: &str, span: Span, owner: Owner<'_>) -> Diagnostic {
        self.note_lack_of_context();
        let scope = &self.scopes[owner.program];
        let error = Diagnostic::error(span, format!("`{name}` is not declared in `{}`", scope.name));
        if let Some(help) = self.other_kind_of_name(name, owner) {
            return error.with_help(help);
        }
        if self.find(name).is_some() {
            return error.with_help(format!(
                "`{name}` is the same on every trace and takes none; to bind an integer index, write `forall i: int.`"
            ));
        }
        error.with_closest(name, scope.members.keys().copied().chain(["deadlocked"]))
    }

    /// Advice for a name that the program has, but not as a value that can be read here.
    fn other_kind_of_name(&self, name: &str, owner: Owner<'_>) -> Option<String> {
        let scope = &self.scopes[owner.program];
        if scope.local_names.contains_key(name) {
            return Some(match self.claim {
                Some(_) => {
                    format!("`{name}` is a local, which a property cannot read; declare it with `cell`")
                }
                None => {
                    format!("a local such as `{name}` is visible only from its `var` to the end of its block")
                }
            });
        }
        if scope.callables.contains_key(name) {
            return Some(format!("it takes arguments: `{name}(…)`"));
        }
        scope
            .labels
            .contains_key(name)
            .then(|| format!("`{name}` is a label; write `at({name})` in a property"))
    }

    /// The error for `base[index]`, where `index` was probably meant as a trace, or `base` to have one.
    pub(super) fn misread_trace(&self, base: &Expr<'_>, index: &Expr<'_>) -> Option<Diagnostic> {
        self.claim.as_ref()?;
        let (name, meant) =
            base.as_name().zip(index.as_name()).filter(|(_, meant)| self.find(meant).is_none())?;
        self.note_lack_of_context();
        let error = Diagnostic::error(index.span, format!("the trace `{meant}` is not bound"));
        let traces = self.visible_traces();
        if let Some(owner) = self.implied_owner() {
            let Member::Variable(variable) = self.scopes[owner.program].members.get(name)? else {
                return None;
            };
            let help = format!("start the property with `forall {meant}.`, or write `{name}` alone");
            return (variable.of.parts().is_none() && !matches!(variable.of, Type::Sequence(_)))
                .then(|| error.with_help(help));
        }
        if self.find(name).is_some() {
            return None;
        }
        Some(match traces.iter().find(|(_, owner)| self.scopes[owner.program].members.contains_key(meant)) {
            Some((trace, _)) => error
                .with_help(format!("the trace comes first in an array read: `a[{trace}][{meant}[{trace}]]`")),
            None => {
                let bound: Vec<&str> = traces.iter().map(|(trace, _)| *trace).collect();
                error.with_help(format!("the property binds `{}`", bound.join("`, `")))
            }
        })
    }

    /// The error for a call of something that is neither declared nor built in.
    pub(super) fn not_a_function(&self, name: &str, span: Span, built_in: &[&'static str]) -> Diagnostic {
        self.note_lack_of_context();
        let error = Diagnostic::error(span, format!("`{name}` is not a function"));
        let traces = self.visible_traces();
        let has = |owner: &Owner<'_>| {
            matches!(self.scopes[owner.program].callables.get(name), Some(Callable::Definition(_)))
        };
        if let Some((trace, _)) = traces.iter().find(|(_, owner)| has(owner)) {
            return error.with_help(format!("a program's `def` needs a trace here: `{name}[{trace}](…)`"));
        }
        if self.find(name).is_some() {
            return error
                .with_help(format!("`{name}` takes no arguments; an array is read with `{name}[i]`"));
        }
        let foreign = foreign_operator(name).or_else(|| foreign_function(name).map(str::to_owned));
        let members =
            self.implied_owner().into_iter().flat_map(|owner| self.scopes[owner.program].callables.keys());
        let declared = members.chain(self.globals.callables.keys()).copied();
        match foreign {
            Some(help) => error.with_help(help),
            None => error.with_closest(name, declared.chain(built_in.iter().copied())).or_help(format!(
                "declare it with `def` or `function`; built in are `{}`",
                built_in.join("`, `")
            )),
        }
    }

    /// Remembers `name[trace]`, which stands at `whole`, if it looks like an element of an array.
    pub(super) fn note_array_on_trace(&mut self, (name, _, owner): (&str, Span, Owner<'a>), whole: Span) {
        if let (Some(Member::Variable(variable)), Some(trace), Some(claim)) =
            (self.scopes[owner.program].members.get(name), owner.trace, &mut self.claim)
            && variable.of.parts().is_some()
            && trace.starts_with(|first: char| first.is_ascii_lowercase())
        {
            claim.doubtful_reads.push((whole, trace));
        }
    }

    /// `error`, with other advice if it is about such a read.
    pub(super) fn blame_doubtful_read(&self, error: Diagnostic) -> Diagnostic {
        let is_involved = |span: Span| {
            error.span == Some(span) || error.related.iter().any(|(related, _)| *related == span)
        };
        match self.claim.iter().flat_map(|claim| &claim.doubtful_reads).find(|(span, _)| is_involved(*span)) {
            Some((_, trace)) => error.with_help(format!(
                "`{trace}` is a trace, so this is the whole array on it; to bind an integer, write `forall {trace}: int.`"
            )),
            None => error,
        }
    }

    /// The traces that have a name here, in the order in which they were bound.
    pub(super) fn visible_traces(&self) -> Vec<(&'a str, Owner<'a>)> {
        let of_property = self.claim.iter().flat_map(|claim| &claim.traces).filter_map(|owner| owner.trace);
        let trace = |name: &'a str| match self.find(name)? {
            super::scope::Found::Local(Local::Trace(owner)) => Some((name, owner)),
            _ => None,
        };
        self.frame.names().chain(of_property).filter_map(trace).collect()
    }
}
