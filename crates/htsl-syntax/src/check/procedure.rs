//! Procedures. Each call is replaced by the procedure's body, with locals of the calling thread for its arguments.

use htsl_core::internal::Argument;

use super::assignment::{Place, assigned_in};
use super::expression::mismatch;
use super::globals::Callable;
use super::scope::{Frame, Local};
use super::statement::{Context, Looping};
use super::temporal::Meaning;
use super::{Checked, Checker, Typed, check_arity, closing_brace};
use crate::expand::{Code, CodeKind};
use crate::parse::ast::{self, Expr, ExprKind, typed_names};
use crate::{Diagnostic, Span, Type};

/// What a `return` leaves.
#[derive(Clone, Default)]
pub enum Returning {
    #[default]
    Program,
    Procedure {
        result: Option<Type>,
        target: Option<Place>,
    },
    /// It would leave the thread.
    Refused,
}

pub struct Call<'a> {
    procedure: &'a ast::Procedure<'a>,
    arguments: &'a [Expr<'a>],
    /// The place of the name in the call.
    span: Span,
}

impl<'a> Checker<'a> {
    /// The call that `values` is, if it is one.
    pub(super) fn as_call(&self, values: &'a ast::Values<'a>) -> Option<Call<'a>> {
        let ([ast::Source::Expr(value)], None) = (&values.sources[..], &values.condition) else {
            return None;
        };
        let ExprKind::Call(function, arguments) = &value.kind else { return None };
        let (_, Callable::Procedure(procedure)) = self.find_callable(function.as_name()?)? else {
            return None;
        };
        Some(Call { procedure, arguments, span: function.span })
    }

    /// `name(arguments);`
    pub(super) fn call_statement(
        &mut self,
        name: &ast::Name<'_>,
        arguments: &'a [Expr<'a>],
        context: &Context,
    ) -> Checked<CodeKind> {
        let found = self.find_callable(&name.text);
        if let Some((_, Callable::Procedure(procedure))) = found {
            return self.inlined(Call { procedure, arguments, span: name.span }, None, context);
        }
        let error = Diagnostic::error(name.span, format!("`{}` is not a procedure", name.text));
        Err(match found {
            Some(_) => {
                error.with_help(format!("it has a value but no effect; write `x := {}(…);`", name.text))
            }
            None => error
                .with_closest(&name.text, self.scope().callables.keys().copied().chain(["assume", "await"]))
                .or_help(format!("declare it in the program: `proc {}(…) {{ … }}`", name.text)),
        })
    }

    pub(super) fn result_type(&self, call: &Call<'_>) -> Checked<Type> {
        let ast::Procedure { name, result, .. } = call.procedure;
        let no_result = || {
            Diagnostic::error(call.span, format!("`{}` has no result", name.text))
                .with_related(name.span, "declared here")
                .with_help(format!("call it by itself, or declare a result: `proc {}(…): int`", name.text))
        };
        self.resolve_type(result.as_ref().ok_or_else(no_result)?)
    }

    /// The body of the procedure in place of `call`. Its result goes to `target`.
    pub(super) fn inlined(
        &mut self,
        call: Call<'a>,
        target: Option<Place>,
        context: &Context,
    ) -> Checked<CodeKind> {
        let procedure = call.procedure;
        check_arity(
            &procedure.name.text,
            call.span,
            typed_names(&procedure.arguments).count(),
            call.arguments.len(),
        )?;
        if let Some(target) = &target
            && let result = self.result_type(&call)?
            && result != target.of
        {
            return Err(mismatch(call.span, &target.of, &result));
        }
        let mut arguments = Vec::new();
        for ((_, written), argument) in typed_names(&procedure.arguments).zip(call.arguments) {
            let of = self.resolve_type(written)?;
            arguments.push(Typed { term: self.term(argument, &of)?, of });
        }
        self.scoped(|checker| checker.body_of(procedure, call.span, arguments, target, context))
    }

    fn body_of(
        &mut self,
        procedure: &'a ast::Procedure<'a>,
        used: Span,
        arguments: Vec<Typed>,
        target: Option<Place>,
        context: &Context,
    ) -> Checked<CodeKind> {
        let result = procedure.result.as_ref().map(|written| self.resolve_type(written)).transpose()?;
        let returning = Returning::Procedure { result: result.clone(), target: target.clone() };
        let context = Context { looping: Looping::Nowhere, returning, is_repeated: true, ..context.clone() };
        let (mut frame, mut stores, count) = (Frame::new(self.frame.home), Vec::new(), arguments.len());
        for ((name, _), argument) in typed_names(&procedure.arguments).zip(arguments) {
            // A constant that the body never assigns needs no cell.
            let constant = argument.term.constant_value().filter(|_| !self.assigns(procedure, &name.text));
            let local = match constant {
                Some(value) => Local::Fixed(Meaning::Value(Typed { term: value.into(), ..argument })),
                None => {
                    let var = self.local_cell(&name.text, &argument.of, &context);
                    stores.push((Place::whole(var, argument.of.clone()), argument.term));
                    Local::Variable(var, argument.of)
                }
            };
            frame.bind(&name.text, local);
        }
        if stores.len() == count {
            self.workspace.checked_procedures.insert(procedure.name.span);
        }
        let (mut code, site) = (Vec::new(), self.site(used));
        if count > 0 {
            let actions = self.stores(stores.iter().map(|(place, value)| (place, *value)));
            code.push(Code { kind: CodeKind::Simple(actions), site });
        }
        let call = self.workspace.source_map.add_call(&*procedure.name.text, site);
        self.workspace.source_map.note_arguments(call, shown_arguments(procedure, &frame));
        let outer = self.workspace.call.replace(call);
        let body = self
            .inside((&procedure.name, used), frame, |checker| Ok(checker.block(&procedure.body, &context)));
        let end = self.site(closing_brace(procedure.span));
        self.workspace.call = outer;
        code.extend(body?);
        if let Some(result) = result {
            let actions = self.stores(target.iter().map(|target| (target, result.sort().zero().into())));
            code.push(Code { kind: CodeKind::Simple(actions), site: end });
        }
        code.shrink_to_fit();
        Ok(CodeKind::Call(code))
    }

    fn assigns(&mut self, procedure: &'a ast::Procedure<'a>, name: &str) -> bool {
        let assigned = || assigned_in(ast::Statement::all_in(&procedure.body)).collect();
        self.workspace.assigned_in.entry(procedure.name.span).or_insert_with(assigned).contains(name)
    }

    pub(super) fn return_statement(
        &mut self,
        value: Option<&'a Expr<'a>>,
        span: Span,
        context: &Context,
    ) -> Checked<CodeKind> {
        match (&context.returning, value) {
            (Returning::Refused, _) => Err(super::threads::leaves_thread("return", span)),
            (Returning::Program | Returning::Procedure { result: None, .. }, None) => {
                Ok(CodeKind::Return(None))
            }
            (Returning::Program, Some(value)) => {
                Err(Diagnostic::error(value.span, "a program has no result")
                    .with_help("store the value in a cell, and write `return;`"))
            }
            (Returning::Procedure { result: None, .. }, Some(value)) => {
                Err(Diagnostic::error(value.span, "this procedure has no result")
                    .with_help("declare its type after the arguments, as in `proc name(): int`"))
            }
            (Returning::Procedure { result: Some(of), .. }, None) => {
                Err(Diagnostic::error(span, format!("this procedure must return a value of type `{of}`"))
                    .with_help("write `return e;`"))
            }
            (Returning::Procedure { result: Some(of), target }, Some(value)) => {
                let value = self.term(value, of)?;
                Ok(CodeKind::Return(Some(self.stores(target.iter().map(|target| (target, value))))))
            }
        }
    }

    /// Checks the body of `procedure` for unknown arguments, unless some call has done so.
    pub(super) fn try_procedure(&mut self, procedure: &'a ast::Procedure<'a>) {
        if self.workspace.checked_procedures.contains(&procedure.name.span) {
            return;
        }
        self.discarding_threads(|checker, context| {
            checker.attempt(|checker| {
                let unknown = |(name, written): (&ast::Name<'_>, &ast::Type<'_>)| {
                    let of = checker.resolve_type(written)?;
                    Ok(Typed { term: crate::Var::new(&name.text, of.sort()).term(), of })
                };
                let arguments = typed_names(&procedure.arguments).map(unknown).collect::<Checked<_>>()?;
                checker.scoped(|checker| {
                    checker.body_of(procedure, procedure.name.span, arguments, None, context)
                })
            });
        });
    }
}

/// What a trace shows of a call whose arguments `frame` has bound.
fn shown_arguments(procedure: &ast::Procedure<'_>, frame: &Frame<'_>) -> Vec<Argument> {
    let value = |name: &str| match frame.get(name)? {
        Local::Variable(var, of) => Some((var.term(), of.clone())),
        Local::Fixed(Meaning::Value(typed)) => Some((typed.term, typed.of.clone())),
        _ => None,
    };
    let names = typed_names(&procedure.arguments).map(|(name, _)| &*name.text);
    names.map(|name| Argument { name: name.to_owned(), value: value(name) }).collect()
}
