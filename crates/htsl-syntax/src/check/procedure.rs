//! Procedures. Each call is replaced by the procedure's body, with locals of the calling thread for its arguments.
//! A `ref` argument gets no local: it is the caller's place, and only its indices are kept.

use htsl_expand::{Code, CodeKind};
use htsl_parse::ast::{self, Expr, ExprKind, typed_names};
use htsl_parse::habits::foreign_function;

use super::changes::references;
use super::collections::Taking;
use super::data::{Data, cells, variables};
use super::expression::mismatch;
use super::globals::Callable;
use super::place::{Place, Step};
use super::scope::{Frame, Home, Local, Owner};
use super::statement::{Context, Looping};
use super::{Checked, Checker, check_arity, closing_brace};
use crate::{Diagnostic, Origin, Span, Term, Type};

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

/// What is called by a statement of its own, and may give a value.
pub enum Callee<'a> {
    Procedure(Call<'a>),
    BuiltIn(Taking<'a>),
}

pub struct Call<'a> {
    procedure: &'a ast::Procedure<'a>,
    home: Home<'a>,
    arguments: &'a [Expr<'a>],
    /// The place of the name in the call.
    span: Span,
}

enum Argument {
    Value(Data),
    Reference(Place),
}

/// Places, each with what reading the arguments puts there.
type Stores = Vec<(Place, Vec<Term>)>;

impl<'a> Checker<'a> {
    /// The call that `values` is, if it is one.
    pub(super) fn as_call(&self, values: &'a ast::Values<'a>) -> Option<Callee<'a>> {
        let ([ast::Source::Expr(value)], None) = (&values.sources[..], &values.condition) else {
            return None;
        };
        let ExprKind::Call(function, arguments) = &value.kind else { return None };
        self.callee(function.as_name()?, function.span, arguments)
    }

    fn callee(&self, name: &str, span: Span, arguments: &'a [Expr<'a>]) -> Option<Callee<'a>> {
        match self.find_callable(name) {
            Some((owner, Callable::Procedure(procedure))) => {
                Some(Callee::Procedure(Call { procedure, home: home_of(owner), arguments, span }))
            }
            None if self.record_type(name).is_none() => {
                Taking::new(name, span, arguments).map(Callee::BuiltIn)
            }
            _ => None,
        }
    }

    /// `name(arguments);`, which stands at `statement`.
    pub(super) fn call_statement(
        &mut self,
        name: &ast::Name<'_>,
        arguments: &'a [Expr<'a>],
        statement: Span,
        context: &Context,
    ) -> Checked<CodeKind> {
        if let Some(callee) = self.callee(&name.text, name.span, arguments) {
            return self.called(callee, None, statement, context);
        }
        if let Some(actions) = self.putting((&name.text, name.span), arguments)? {
            return Ok(CodeKind::Simple(actions));
        }
        let error = Diagnostic::error(name.span, format!("`{}` is not a procedure", name.text));
        if self.find_callable(&name.text).is_some() {
            return Err(
                error.with_help(format!("it has a value but no effect; write `x := {}(…);`", name.text))
            );
        }
        let own: Vec<&str> = self.scope().callables.keys().copied().collect();
        let known = own.into_iter().chain(self.globals.callables.keys().copied());
        let declare = format!("declare it with `proc {}(…) {{ … }}`", name.text);
        Err(error
            .with_closest(&name.text, known.chain(["assume", "assert", "await", "push", "insert", "remove"]))
            .or_help(foreign_function(&name.text).map_or(declare, str::to_owned)))
    }

    pub(super) fn result_type(&mut self, callee: &Callee<'a>) -> Checked<Type> {
        let call = match callee {
            Callee::Procedure(call) => call,
            Callee::BuiltIn(taking) => return self.taken_type(taking),
        };
        let ast::Procedure { name, result, .. } = call.procedure;
        let no_result = || {
            Diagnostic::error(call.span, format!("`{}` has no result", name.text))
                .with_related(name.span, "declared here")
                .with_help(format!("call it by itself, or declare a result: `proc {}(…): int`", name.text))
        };
        self.resolve_type(result.as_ref().ok_or_else(no_result)?)
    }

    /// What the call in `statement` does. Its result goes to `target`.
    pub(super) fn called(
        &mut self,
        callee: Callee<'a>,
        target: Option<Place>,
        statement: Span,
        context: &Context,
    ) -> Checked<CodeKind> {
        if let Some(target) = &target
            && let result = self.result_type(&callee)?
            && result != target.of
        {
            let (Callee::Procedure(Call { span, .. }) | Callee::BuiltIn(Taking { span, .. })) = callee;
            return Err(mismatch(span, &target.of, &result));
        }
        let call = match callee {
            Callee::Procedure(call) => call,
            Callee::BuiltIn(taking) => return self.take(&taking, target.as_ref(), statement, context),
        };
        let declared = || typed_names(&call.procedure.arguments).zip(references(call.procedure));
        check_arity(&call.procedure.name.text, call.span, declared().count(), call.arguments.len())?;
        let mut arguments = Vec::new();
        for (((_, written), is_ref), argument) in declared().zip(call.arguments) {
            let of = self.resolve_type(written)?;
            arguments.push(match is_ref {
                true => Argument::Reference(self.reference(argument, &of)?),
                false => Argument::Value(self.data_of_type(argument, &of)?),
            });
        }
        self.scoped(|checker| checker.body_of(&call, arguments, target, context))
    }

    fn reference(&mut self, argument: &'a Expr<'a>, of: &Type) -> Checked<Place> {
        let place = self.place(argument)?;
        if place.path.iter().any(|(step, _)| matches!(step, Step::Offset(_))) {
            return Err(Diagnostic::error(
                argument.span,
                "an element of a sequence cannot be a `ref` argument",
            )
            .with_help("pass the sequence and the index, or copy the element to a `var` and back"));
        }
        if place.of == *of { Ok(place) } else { Err(mismatch(argument.span, of, &place.of)) }
    }

    /// `place` with each index that might change in a cell, which `stores` fill.
    fn pinned(&mut self, mut place: Place, name: &str, stores: &mut Stores, context: &Context) -> Place {
        for (step, _) in &mut place.path {
            let Step::Index(index) = step else { continue };
            if !index.is_constant()
                && context.family.is_none_or(|family| index.columns != [family.index.term()])
            {
                let cell = self.keeping_cell(&format!("index({name})"), &index.of, context);
                let kept = self.read_place(&cell);
                stores.push((cell, std::mem::replace(index, kept).columns));
            }
        }
        place
    }

    fn body_of(
        &mut self,
        call: &Call<'a>,
        arguments: Vec<Argument>,
        target: Option<Place>,
        context: &Context,
    ) -> Checked<CodeKind> {
        let procedure = call.procedure;
        let result = procedure.result.as_ref().map(|written| self.resolve_type(written)).transpose()?;
        let returning = Returning::Procedure { result: result.clone(), target: target.clone() };
        let context = Context { looping: Looping::Nowhere, returning, is_repeated: true, ..context.clone() };
        let (mut frame, mut stores, count) = (Frame::new(call.home), Stores::new(), arguments.len());
        let mut has_constants = false;
        for ((name, _), argument) in typed_names(&procedure.arguments).zip(arguments) {
            let local = match argument {
                Argument::Reference(place) => {
                    Local::Variable(self.pinned(place, &name.text, &mut stores, &context))
                }
                Argument::Value(value) => match self.constant_argument(&value, call, &name.text) {
                    Some(constant) => {
                        has_constants = true;
                        Local::Fixed(constant.into())
                    }
                    None => {
                        let cell = self.local_cell(&name.text, &value.of, &context);
                        stores.push((cell.clone(), value.columns));
                        Local::Variable(cell)
                    }
                },
            };
            frame.bind(&name.text, local);
        }
        if !has_constants {
            self.workspace.checked_procedures.insert(procedure.name.span);
        }
        let (mut code, site) = (Vec::new(), self.site(call.span));
        if count > 0 {
            let actions = self.stores(stores.iter().map(|(place, columns)| (place, columns.clone())));
            code.push(Code { kind: CodeKind::Simple(actions), site });
        }
        let within = self.workspace.source_map.add_call(&*procedure.name.text, site);
        let shown = self.shown_arguments(procedure, &frame);
        self.workspace.source_map.note_arguments(within, shown);
        let outer = self.workspace.call.replace(within);
        let body = self.inside((&procedure.name, call.span), frame, |checker| {
            Ok(checker.block(&procedure.body, &context))
        });
        let end = self.site(closing_brace(procedure.span));
        self.workspace.call = outer;
        code.extend(body?);
        if let Some(result) = result {
            let actions = self.stores(target.iter().map(|target| (target, Data::zero(&result).columns)));
            code.push(Code { kind: CodeKind::Simple(actions), site: end });
        }
        code.shrink_to_fit();
        Ok(CodeKind::Call(code))
    }

    /// What a trace shows of a call whose arguments `frame` has bound.
    fn shown_arguments(
        &mut self,
        procedure: &ast::Procedure<'_>,
        frame: &Frame<'_>,
    ) -> Vec<htsl_core::internal::Argument> {
        let mut shown = Vec::new();
        for (name, _) in typed_names(&procedure.arguments) {
            let data = match frame.get(&name.text) {
                Some(Local::Variable(place)) => Some(self.read_place(place)),
                Some(Local::Fixed(meaning)) => meaning.clone().into_data(name.span).ok(),
                _ => None,
            };
            let value = data.map(|data| (data.columns, data.of));
            shown.push(htsl_core::internal::Argument { name: name.text.to_string(), value });
        }
        shown
    }

    /// `value` as a constant, if it is one and the body never changes the argument `name`. It then needs no cell.
    fn constant_argument(&mut self, value: &Data, call: &Call<'a>, name: &str) -> Option<Data> {
        let columns = value
            .columns
            .iter()
            .map(|column| column.constant_value().map(Term::from))
            .collect::<Option<_>>()?;
        let key = call.procedure.name.span;
        if !self.workspace.assigned_in.contains_key(&key) {
            let statements = ast::Statement::all_in(&call.procedure.body);
            let changed = statements.flat_map(|statement| self.changed_by(statement, call.home)).collect();
            self.workspace.assigned_in.insert(key, changed);
        }
        (!self.workspace.assigned_in[&key].contains(name)).then(|| Data { columns, of: value.of.clone() })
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
                let value = self.data_of_type(value, of)?;
                Ok(CodeKind::Return(Some(self.stores(target.as_ref().map(|target| (target, value.columns))))))
            }
        }
    }

    /// Checks the body of `procedure`, which stands in `home`, for unknown arguments, unless some call has done so.
    pub(super) fn try_procedure(&mut self, procedure: &'a ast::Procedure<'a>, home: Home<'a>) {
        self.lost_changes(procedure, home).into_iter().for_each(|warning| self.warn(warning));
        if self.workspace.checked_procedures.contains(&procedure.name.span) {
            return;
        }
        self.discarding_threads(|checker, context| {
            checker.attempt(|checker| {
                let unknown = |(name, written): (&ast::Name<'_>, &ast::Type<'_>)| {
                    let of = checker.resolve_type(written)?;
                    let columns = variables(&cells(&name.text, &of, Origin::Local, &mut Default::default()));
                    Ok(Argument::Reference(Place::whole(columns, of)))
                };
                let arguments = typed_names(&procedure.arguments).map(unknown).collect::<Checked<_>>()?;
                let call = Call { procedure, home, arguments: &[], span: procedure.name.span };
                checker.scoped(|checker| checker.body_of(&call, arguments, None, context))
            });
        });
    }
}

fn home_of(owner: Option<Owner<'_>>) -> Home<'_> {
    owner.map_or(Home::TopLevel, Home::Program)
}
