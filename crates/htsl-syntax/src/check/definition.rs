//! `def`: the arguments are checked where they stand and the body where it stands, so neither captures the other's names.

use super::data::Data;
use super::expression::mismatch;
use super::property::Claim;
use super::scope::{Frame, Home, Local, Owner};
use super::temporal::Meaning;
use super::{Checked, Checker, check_arity};
use crate::{Diagnostic, Span, Type};
use htsl_parse::ast::{self, Expr, typed_names};

impl<'a> Checker<'a> {
    /// `definition`, of the program `owner` or else of the top level, on `arguments`.
    pub(super) fn definition(
        &mut self,
        owner: Option<Owner<'a>>,
        definition: &'a ast::Definition<'a>,
        arguments: &'a [Expr<'a>],
        used: Span,
        wanted: Option<&Type>,
    ) -> Checked<Meaning> {
        let whole = self.claim.as_ref().map_or(used, |claim| claim.reading);
        check_arity(&definition.name.text, used, parameters(definition).count(), arguments.len())?;
        let mut frame = Frame::new(owner.map_or(Home::TopLevel, Home::Program));
        for ((name, written), argument) in parameters(definition).zip(arguments) {
            let local = if owner.is_none() && self.is_trace_type(written) {
                Local::Trace(self.trace(argument)?)
            } else {
                let of = self.resolve_type(written)?;
                Local::Fixed(self.meaning_of_type(argument, &of)?)
            };
            frame.bind(&name.text, local);
        }
        self.quoting_use(whole, |checker| checker.expand_definition(definition, used, frame, wanted)).map_err(
            |error| match error.span {
                Some(span) if span != used && self.expanding.is_empty() => {
                    error.with_related(used, "used here")
                }
                _ => error,
            },
        )
    }

    fn expand_definition(
        &mut self,
        definition: &'a ast::Definition<'a>,
        used: Span,
        frame: Frame<'a>,
        wanted: Option<&Type>,
    ) -> Checked<Meaning> {
        if self.globals.used_definitions.insert(definition.name.span) {
            self.refuse_repeats("argument", parameters(definition).map(|(name, _)| name));
        }
        self.inside((&definition.name, used), frame, |checker| match &definition.result {
            Some(written) => checker.meaning_of_type(&definition.body, &checker.resolve_type(written)?),
            None => checker.meaning(&definition.body, wanted),
        })
    }

    /// A temporal formula counts as a `bool`.
    pub(super) fn meaning_of_type(&mut self, expr: &'a Expr<'a>, of: &Type) -> Checked<Meaning> {
        let meaning = self.meaning(expr, Some(of))?;
        let found = match &meaning {
            Meaning::Value(typed) => &typed.of,
            Meaning::Compound(data) => &data.of,
            Meaning::Formula(_) => &Type::BOOL,
        };
        if found == of { Ok(meaning) } else { Err(mismatch(expr.span, of, found)) }
    }

    pub(super) fn trace(&self, expr: &Expr<'_>) -> Checked<Owner<'a>> {
        self.as_trace(expr).ok_or_else(|| {
            self.note_lack_of_context();
            let help = match self.visible_traces().first() {
                Some((trace, _)) => format!("give the name of a trace, such as `{trace}`"),
                None => "a property binds traces with `forall A, B.` or `exists A.`".to_owned(),
            };
            Diagnostic::error(expr.span, "expected a trace").with_help(help)
        })
    }

    fn is_trace_type(&self, written: &ast::Type<'_>) -> bool {
        matches!(written, ast::Type::Named(name) if name.text == "trace" && !self.globals.types.contains_key("trace"))
    }

    /// Checks the body of `definition` on arguments of which only the types are known.
    pub(super) fn try_definition(
        &mut self,
        home: Home<'a>,
        definition: &'a ast::Definition<'a>,
    ) -> Checked<()> {
        let mut frame = Frame::new(home);
        for (name, written) in parameters(definition) {
            let local = match self.claim.as_ref().and_then(|claim| claim.traces.first()) {
                Some(owner) if self.is_trace_type(written) => Local::Trace(*owner),
                _ => {
                    let of = self.resolve_type(written)?;
                    // A constant serves wherever a variable does, and as the end of a range too.
                    Local::Fixed(Data::zero(&of).into())
                }
            };
            frame.bind(&name.text, local);
        }
        self.expand_definition(definition, definition.name.span, frame, None).map(drop)
    }

    /// A top-level `def` that nothing uses is checked as far as it can be without a property. An error counts only if
    /// it is not about a name or a trace, which some property might yet supply.
    pub(super) fn check_unused_definitions(&mut self, items: &'a [ast::Item<'a>]) {
        for item in items {
            let ast::Item::Definition(definition) = item else { continue };
            let takes_traces = parameters(definition).any(|(_, written)| self.is_trace_type(written));
            if self.globals.used_definitions.contains(&definition.name.span)
                || self.has_given_up()
                || takes_traces && self.scopes.len() != 1
            {
                continue;
            }
            let owner =
                (self.scopes.len() == 1).then(|| Owner { program: 0, trace: Some(self.scopes[0].name) });
            self.claim = Some(Claim::on_trial(owner));
            let result = self.try_definition(Home::TopLevel, definition);
            let lacked_context = self.claim.take().is_some_and(|claim| claim.lacked_context.get());
            if let (Err(error), false) = (result, lacked_context) {
                self.report(error);
            }
        }
    }

    /// Notes that the error that is being made might not arise under another property.
    pub(super) fn note_lack_of_context(&self) {
        if let Some(claim) = &self.claim {
            claim.lacked_context.set(true);
        }
    }
}

fn parameters<'a>(
    definition: &'a ast::Definition<'a>,
) -> impl Iterator<Item = (&'a ast::Name<'a>, &'a ast::Type<'a>)> {
    typed_names(definition.arguments.as_deref().unwrap_or_default())
}
