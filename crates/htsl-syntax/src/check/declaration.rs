//! A program's declarations: types are resolved, first values and ranges evaluated, and defaults filled in.

use rustc_hash::FxHashSet;

use htsl_parse::ast::{self, typed_names};

use super::data::{cells, variables as variables_of};
use super::globals::Callable;
use super::program::{all_statements, done, procedures};
use super::scope::{Demand, Member, Variable};
use super::{Checked, Checker, literal};
use crate::{Action, Declaration, Diagnostic, Origin, Program, Role, Sort, Source, Span, Term, Type, Value};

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
        let assigned = self.assigned_names(written);
        for name in variable_groups(written).flat_map(|variables| &variables.group.names) {
            self.workspace.taken.take(&name.text);
        }
        let mut groups = Vec::new();
        for (variables, of) in variable_groups(written).zip(&types) {
            let is_input = variables.role != ast::Role::Cell;
            let origin =
                if variables.role == ast::Role::InputNow { Origin::InputNow } else { Origin::Declared };
            let mut group = Vec::new();
            for name in &variables.group.names {
                self.attempt(|checker| checker.spend(of.column_count(), name.span))?;
                let mut own = cells(&name.text, of, origin, &mut self.workspace.taken);
                let columns = variables_of(&own);
                if !is_input && !assigned.contains(&*name.text) {
                    self.workspace.frozen.extend(&columns);
                    own.iter_mut().for_each(|cell| cell.frozen = true);
                }
                let variable = Variable { columns, of: of.clone(), is_input, declared: Some(name.span) };
                self.scope().members.entry(&name.text).or_insert(Member::Variable(variable));
                group.push(own);
            }
            groups.push((variables, of, group));
        }
        self.workspace.is_declaring = true;
        for (variables, of, group) in groups {
            self.attempt(|checker| checker.variables(variables, of, group, program));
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
                ast::Declaration::Requires(_)
                | ast::Declaration::Fair(_)
                | ast::Declaration::Invariant(_) => {}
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

    /// Gives `program` the variables of one declaration. `group` has the cells of each.
    fn variables(
        &mut self,
        variables: &'a ast::Variables<'a>,
        of: &Type,
        group: Vec<Vec<Declaration>>,
        program: &mut Program,
    ) -> Checked<()> {
        let is_cell = variables.role == ast::Role::Cell;
        let demand = if is_cell { Demand::Rigid } else { Demand::Constant };
        let given = variables
            .value
            .as_ref()
            .map(|value| self.demanding(demand, |checker| checker.first_values(value, of)));
        let given = given.transpose()?;
        if let (Some(range), true) = (&variables.range, of.is_compound()) {
            self.range(range, of)?;
        }
        let mut columns = Vec::new();
        for (position, column) in of.columns().iter().enumerate() {
            let first = given.as_ref().map(|sources| sources[position]);
            let bounds = if is_cell { None } else { self.input_bounds(variables, column)? };
            let first = match bounds {
                Some(bounds) => first_within(first, bounds, variables)?,
                None => first.unwrap_or_else(|| Source::Term(column.sort().zero().into())),
            };
            columns.push((first, bounds));
        }
        if !is_cell {
            self.loosen_sequences(of);
        }
        for (mut cell, (first, bounds)) in group.into_iter().flatten().zip(columns.into_iter().cycle()) {
            let range = bounds.or_else(|| super::enums::as_range(&cell.written_type.members()?));
            self.workspace.ranges.extend(range.map(|range| (cell.var, range)));
            self.refresh(&mut cell, variables.role, bounds, &mut program.prologue);
            program.declarations.extend(self.starting_at(cell, first));
        }
        Ok(())
    }

    /// Lets the environment choose `cell` in each step, if it is an input.
    fn refresh(
        &mut self,
        cell: &mut Declaration,
        role: ast::Role,
        bounds: Option<Bounds>,
        prologue: &mut Vec<Action>,
    ) {
        let var = cell.var;
        match (role, bounds) {
            (ast::Role::Cell, _) => {}
            (ast::Role::Input, _) => {
                self.loosen(&cell.written_type);
                let integer = |end: Term| {
                    Some(end.as_value().filter(|_| var.sort() != Sort::Real)?.to_rational()?.floor())
                };
                cell.role =
                    Role::Input { range: bounds.and_then(|(low, high)| integer(low).zip(integer(high))) };
                cell.real_range = bounds.filter(|_| var.sort() == Sort::Real);
            }
            (ast::Role::InputNow, Some((low, high))) => {
                prologue.push(Action::Assign(var, Source::Within(low, high)))
            }
            (ast::Role::InputNow, None) => {
                self.workspace.locals.release_temporaries();
                let source = self.any_value(&cell.written_type, prologue);
                prologue.push(Action::Assign(var, source));
            }
        }
    }

    fn first_values(&mut self, value: &'a ast::Source<'a>, of: &Type) -> Checked<Vec<Source>> {
        let computed =
            |term: Term| if term.is_constant() { literal::computed(term, value.span()) } else { Ok(term) };
        let each = self.sources(value, of)?.into_iter().map(|source| {
            Ok(match source {
                Source::Term(term) => Source::Term(computed(term)?),
                Source::Within(low, high) => Source::Within(computed(low)?, computed(high)?),
                Source::Any => Source::Any,
            })
        });
        each.collect()
    }

    /// The names that the text may change, be they cells or locals.
    fn assigned_names(&self, program: &'a ast::Program<'a>) -> FxHashSet<&'a str> {
        let edges = match &program.body {
            ast::Body::Automaton { edges, .. } => &edges[..],
            ast::Body::Structured(_) => &[],
        };
        let home = self.frame.home;
        let on_edges = edges
            .iter()
            .flat_map(|edge| &edge.actions)
            .flat_map(|action| self.changed_by_action(action, home));
        on_edges
            .chain(all_statements(program).flat_map(|statement| self.changed_by(statement, home)))
            .collect()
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
