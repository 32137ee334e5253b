//! A program's declarations: types are resolved, first values and ranges evaluated, and defaults filled in.

use rustc_hash::FxHashSet;

use super::globals::Callable;
use super::program::{all_statements, done, procedures};
use super::scope::{Demand, Member, Variable};
use super::{Checked, Checker, literal};
use crate::parse::ast::{self, typed_names};
use crate::{
    Action, Declaration, Diagnostic, Origin, Program, Role, Sort, Source, Span, Term, Type, Value, Var,
};

/// The ends of an input's range.
type Bounds = (Term, Term);

pub fn variable_groups<'a>(
    program: &'a ast::Program<'a>,
) -> impl Iterator<Item = &'a ast::Variables<'a>> + Clone {
    program.declarations.iter().filter_map(|declaration| match declaration {
        ast::Declaration::Variables(variables) => Some(variables),
        _ => None,
    })
}

impl<'a> Checker<'a> {
    /// Fills the scope of `written`, and gives `program` its variables. `None` if the type of one is unknown.
    pub(super) fn declare_members(
        &mut self,
        written: &'a ast::Program<'a>,
        program: &mut Program,
    ) -> Option<()> {
        self.declare_definitions(written);
        self.count_locals(written);
        self.scope().members.insert("done", done(written.name.span));
        let types: Vec<Option<Type>> = variable_groups(written)
            .map(|each| self.attempt(|checker| checker.resolve_type(&each.group.sort)))
            .collect();
        let types: Vec<Type> = types.into_iter().collect::<Option<_>>()?;
        let assigned = assigned_names(written);
        for (variables, of) in variable_groups(written).zip(&types) {
            for name in &variables.group.names {
                let (var, is_input) = (Var::new(&name.text, of.sort()), variables.role != ast::Role::Cell);
                self.workspace.taken.take(&name.text);
                self.workspace.frozen.extend((!is_input && !assigned.contains(&*name.text)).then_some(var));
                let variable = Variable { var, of: of.clone(), is_input, declared: Some(name.span) };
                self.scope().members.entry(&name.text).or_insert(Member::Variable(variable));
            }
        }
        self.workspace.is_declaring = true;
        for (variables, of) in variable_groups(written).zip(&types) {
            self.attempt(|checker| checker.variables(variables, of, program));
        }
        self.workspace.is_declaring = false;
        Some(())
    }

    fn declare_definitions(&mut self, written: &'a ast::Program<'a>) {
        let (mut values, mut callables) = (Vec::new(), Vec::new());
        for declaration in &written.declarations {
            match declaration {
                ast::Declaration::Variables(variables) => values.extend(&variables.group.names),
                ast::Declaration::Definition(definition) if definition.arguments.is_none() => {
                    values.push(&definition.name);
                    self.scope().members.insert(&definition.name.text, Member::Definition(definition));
                }
                ast::Declaration::Definition(definition) => {
                    callables.push(&definition.name);
                    self.scope().callables.insert(&definition.name.text, Callable::Definition(definition));
                }
                ast::Declaration::Procedure(procedure) => {
                    callables.push(&procedure.name);
                    self.scope().callables.insert(&procedure.name.text, Callable::Procedure(procedure));
                    self.refuse_repeats("argument", typed_names(&procedure.arguments).map(|(name, _)| name));
                    if matches!(written.body, ast::Body::Automaton { .. }) {
                        let error =
                            Diagnostic::error(procedure.name.span, "an automaton cannot have a procedure");
                        self.report(error.with_help("write a `program`, or a `def` for an expression"));
                    }
                }
                ast::Declaration::Requires(_) | ast::Declaration::Fair { .. } => {}
            }
        }
        self.refuse_repeats("name", values);
        self.refuse_repeats("name", callables);
    }

    fn count_locals(&mut self, written: &'a ast::Program<'a>) {
        let of_statements = all_statements(written).flat_map(|statement| match &statement.kind {
            ast::StatementKind::Local(local) => &local.names[..],
            ast::StatementKind::For(indexed) => std::slice::from_ref(&indexed.index),
            _ => &[],
        });
        let arguments =
            procedures(written).flat_map(|procedure| typed_names(&procedure.arguments)).map(|(name, _)| name);
        of_statements
            .chain(arguments)
            .for_each(|name| *self.scope().local_names.entry(&name.text).or_default() += 1);
    }

    fn variables(
        &mut self,
        variables: &'a ast::Variables<'a>,
        of: &Type,
        program: &mut Program,
    ) -> Checked<()> {
        let is_cell = variables.role == ast::Role::Cell;
        let demand = if is_cell { Demand::Rigid } else { Demand::Constant };
        let first = variables
            .value
            .as_ref()
            .map(|value| self.demanding(demand, |checker| checker.first_value(value, of)))
            .transpose()?;
        let bounds = if is_cell { None } else { self.input_bounds(variables, of)? };
        let first = match bounds {
            Some(bounds) => first_within(first, bounds, variables)?,
            None => first.unwrap_or_else(|| Source::Term(of.sort().zero().into())),
        };
        for name in &variables.group.names {
            self.spend(1, name.span)?;
            let var = Var::new(&name.text, of.sort());
            let (parts, initial) =
                if first == Source::Any { self.arbitrary_first_value(var, of) } else { (Vec::new(), first) };
            let mut declaration = Declaration::new(var, Role::Cell, initial);
            (declaration.frozen, declaration.written_type) =
                (self.workspace.frozen.contains(&var), of.clone());
            match (variables.role, bounds) {
                (ast::Role::Cell, _) => {}
                (ast::Role::Input, _) => {
                    self.loosen(of);
                    let integer = |end: Term| {
                        Some(end.as_value().filter(|_| var.sort() != Sort::Real)?.to_rational()?.floor())
                    };
                    declaration.role =
                        Role::Input { range: bounds.and_then(|(low, high)| integer(low).zip(integer(high))) };
                    declaration.real_range = bounds.filter(|_| var.sort() == Sort::Real);
                }
                (ast::Role::InputNow, Some((low, high))) => {
                    program.prologue.push(Action::Assign(var, Source::Within(low, high)))
                }
                (ast::Role::InputNow, None) => {
                    self.workspace.locals.release_temporaries();
                    let source = self.any_value(of, &mut program.prologue);
                    program.prologue.push(Action::Assign(var, source));
                }
            }
            if variables.role == ast::Role::InputNow {
                declaration.origin = Origin::InputNow;
            }
            program.declarations.extend(parts.into_iter().chain([declaration]));
        }
        Ok(())
    }

    fn first_value(&mut self, value: &'a ast::Source<'a>, of: &Type) -> Checked<Source> {
        let computed =
            |term: Term| if term.is_constant() { literal::computed(term, value.span()) } else { Ok(term) };
        Ok(match self.source(value, of)? {
            Source::Term(term) => Source::Term(computed(term)?),
            Source::Within(low, high) => Source::Within(computed(low)?, computed(high)?),
            Source::Any => Source::Any,
        })
    }

    /// The range of an input, written or that of its enum.
    fn input_bounds(&mut self, variables: &'a ast::Variables<'a>, of: &Type) -> Checked<Option<Bounds>> {
        let Some(range) = &variables.range else {
            let Some(members) = of.members() else { return Ok(None) };
            return super::enums::as_range(&members).map(Some).ok_or_else(|| {
                Diagnostic::error(
                    variables.group.sort.span(),
                    format!("`{of}` has integers too, so an input cannot have this type"),
                )
                .with_help("declare a cell, and give it `*` in each step")
            });
        };
        let (low, high) = self.demanding(Demand::Constant, |checker| checker.range(range, of))?;
        let bounds = (literal::computed(low, range.span())?, literal::computed(high, range.span())?);
        refuse_empty(bounds, range.span()).map(|()| Some(bounds))
    }
}

/// The first value of an input, which must lie in its range.
fn first_within(
    first: Option<Source>,
    (low, high): Bounds,
    variables: &ast::Variables<'_>,
) -> Checked<Source> {
    let (Some(given @ (Source::Term(least @ greatest) | Source::Within(least, greatest))), Some(written)) =
        (first, &variables.value)
    else {
        return Ok(if first.is_some() { Source::Within(low, high) } else { Source::Term(low) });
    };
    refuse_empty((least, greatest), written.span())?;
    let outside = if value(least) < value(low) {
        least
    } else if value(greatest) > value(high) {
        greatest
    } else {
        return Ok(given);
    };
    let error = Diagnostic::error(
        written.span(),
        format!("the first value {outside} lies outside the input's range"),
    );
    Err(variables.range.iter().fold(error, |error, range| error.with_related(range.span(), "the range")))
}

fn refuse_empty((low, high): Bounds, span: Span) -> Checked<()> {
    if value(low) <= value(high) {
        return Ok(());
    }
    Err(Diagnostic::error(span, format!("the range {low}..{high} of an input is empty"))
        .with_help("the lower end comes first, both ends are included, and bit-vectors are unsigned"))
}

fn value(constant: Term) -> Option<&'static Value> {
    constant.as_value()
}

/// The names that stand left of an assignment, be they cells or locals.
fn assigned_names<'a>(program: &'a ast::Program<'a>) -> FxHashSet<&'a str> {
    let on_edges = match &program.body {
        ast::Body::Automaton { edges, .. } => &edges[..],
        ast::Body::Structured(_) => &[],
    };
    let on_edges = on_edges.iter().flat_map(|edge| &edge.actions).flat_map(super::assignment::assigned_by);
    on_edges.chain(super::assignment::assigned_in(all_statements(program))).collect()
}
