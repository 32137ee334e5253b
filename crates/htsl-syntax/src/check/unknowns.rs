//! `param`, `function` and `axiom`. Each program that mentions a parameter or a function gets frozen cells for it.

use std::collections::BTreeSet;

use htsl_expand::TakenNames;
use htsl_parse::ast::{self, Expr, Item};
use rustc_hash::FxHashSet;

use super::data::{Data, cells, variables};
use super::enums::{confined, is_built_by_parts};
use super::globals::{Callable, Global, Globals};
use super::scope::Demand;
use super::types::within_limits;
use super::{Checked, Checker, Typed, check_arity};
use crate::{Declaration, Diagnostic, MAX_TYPE_NESTING, Op, Origin, Program, Source, Span, Term, Type, Var};

/// A parameter or a function.
pub struct Unknown {
    name: String,
    pub rigid: Rigid,
    /// What follows `where`, and the axioms that mention it, over the cells of unknowns.
    conditions: Vec<Term>,
}

/// Any value of a type, fixed for all time.
pub struct Rigid {
    pub columns: Vec<Var>,
    pub of: Type,
    /// The frozen cells of the columns, each after the hidden ones that its value is put together from.
    pub cells: Vec<Declaration>,
}

impl Globals<'_> {
    /// The indices of the unknowns among `variables`, and of all that their conditions lead to, in ascending order.
    pub fn unknowns_among(&self, variables: impl IntoIterator<Item = Var>) -> Vec<usize> {
        let mut pending: Vec<Var> = variables.into_iter().collect();
        let mut found = BTreeSet::new();
        while let Some(var) = pending.pop() {
            if let Some(&index) = self.unknown_by_var.get(&var.without_trace())
                && found.insert(index)
            {
                pending.extend(Term::variables_of(self.unknowns[index].conditions.iter().copied()));
            }
        }
        found.into_iter().collect()
    }

    /// Gives `program` the cells and conditions of these unknowns, before its other variables.
    pub fn add_unknowns(&self, program: &mut Program, indices: &[usize]) {
        let unknowns = indices.iter().map(|index| &self.unknowns[*index]);
        program.declarations.splice(..0, unknowns.clone().flat_map(|unknown| &unknown.rigid.cells).cloned());
        let mut seen = FxHashSet::default();
        let conditions = unknowns.flat_map(|unknown| &unknown.conditions).copied();
        program.requires.splice(..0, conditions.filter(|term| seen.insert(*term)));
    }

    /// Names for new variables that clash with no unknown.
    pub(super) fn taken_names(&self) -> TakenNames {
        let mut names = TakenNames::default();
        let cells = self.unknowns.iter().flat_map(|unknown| &unknown.rigid.cells);
        cells.map(|cell| cell.var).chain([Var::done()]).for_each(|var| _ = names.take(var.name()));
        names
    }

    fn add_unknown(&mut self, name: &str, rigid: Rigid) -> usize {
        self.unknown_by_var.extend(rigid.columns.iter().map(|var| (*var, self.unknowns.len())));
        self.unknowns.push(Unknown { name: name.to_owned(), rigid, conditions: Vec::new() });
        self.unknowns.len() - 1
    }
}

impl<'a> Checker<'a> {
    pub(super) fn declare_unknowns(&mut self, item: &'a Item<'a>, names: &mut TakenNames) -> Checked<()> {
        match item {
            Item::Parameters(ast::Parameters { group, .. }) => {
                let of = self.resolve_type(&group.sort)?;
                for name in &group.names {
                    self.spend(of.column_count(), name.span)?;
                    let rigid = self.rigid(&name.text, &of, Origin::Parameter, names);
                    let index = self.globals.add_unknown(&name.text, rigid);
                    self.globals.values.insert(&name.text, Global::Parameter(index));
                }
            }
            Item::Function(function) => {
                let rigid = self.function(function, names)?;
                let index = self.globals.add_unknown(&function.name.text, rigid);
                self.globals
                    .callables
                    .insert(&function.name.text, Callable::Function(index, function.arguments.len()));
            }
            _ => {}
        }
        Ok(())
    }

    /// A function is an array of arrays.
    fn function(&mut self, function: &ast::Function<'_>, names: &mut TakenNames) -> Checked<Rigid> {
        let ast::Function { name, arguments, result } = function;
        if arguments.len() > MAX_TYPE_NESTING {
            let message = format!("this function has too many arguments: the limit is {MAX_TYPE_NESTING}");
            return Err(Diagnostic::error(name.span, message));
        }
        let result = self.resolve_type(result)?;
        let mut of = result.clone();
        for argument in arguments.iter().rev() {
            if self.resolve_type(argument)?.is_compound() {
                self.key_type(argument, "the argument of a `function`")?;
            }
            of = within_limits(Type::array(self.resolve_type(argument)?, of), name.span)?;
        }
        let origin = Origin::Function(arguments.len());
        if of.is_compound() || is_built_by_parts(&of) {
            return Ok(self.rigid(&name.text, &of, origin, names));
        }
        // Functions are never compared, so this one need not make the arrays of its type loose.
        self.loosen(&result);
        let mut cells = cells(&names.fresh(&name.text), &of, origin, names);
        (cells[0].initial, cells[0].frozen) = (Source::Any, true);
        Ok(Rigid { columns: variables(&cells), of, cells })
    }

    pub(super) fn rigid(&mut self, name: &str, of: &Type, origin: Origin, names: &mut TakenNames) -> Rigid {
        let own = cells(&names.fresh(name), of, origin, names);
        let mut rigid = Rigid { columns: variables(&own), of: of.clone(), cells: Vec::new() };
        for (cell, source) in own.into_iter().zip(self.any_columns(of)) {
            rigid.cells.extend(self.starting_at(cell.frozen(), source));
        }
        rigid
    }

    /// What follows `where`.
    pub(super) fn restrict_parameters(&mut self, parameters: &'a ast::Parameters<'a>) -> Checked<()> {
        let Some(condition) = &parameters.condition else { return Ok(()) };
        let condition = self.claiming(|checker| checker.condition(condition))?;
        for name in &parameters.group.names {
            if let Some(&Global::Parameter(index)) = self.globals.values.get(&*name.text) {
                self.globals.unknowns[index].conditions.push(condition);
            }
        }
        Ok(())
    }

    pub(super) fn axiom(&mut self, axiom: &'a Expr<'a>, names: &mut TakenNames) -> Checked<()> {
        let condition = self.claiming(|checker| checker.condition(axiom))?;
        let mut mentioned = condition.variables();
        if mentioned.is_empty() && condition.constant_value().is_none_or(|value| !value.is_true()) {
            // It needs something to rule out.
            let rigid = self.rigid("axiom", &Type::BOOL, Origin::Hidden, names);
            mentioned.extend(&rigid.columns);
            self.globals.add_unknown("axiom", rigid);
        }
        for var in &mentioned {
            if let Some(index) = self.globals.unknown_by_var.get(var) {
                self.globals.unknowns[*index].conditions.push(condition);
            }
        }
        self.globals.axiomatised.extend(mentioned);
        Ok(())
    }

    /// The parameter or function with this index, on the trace that holds it if this is a property.
    pub(super) fn unknown(&mut self, index: usize, span: Span) -> Checked<Data> {
        let Unknown { name, rigid, .. } = &self.globals.unknowns[index];
        if self.demand == Demand::Constant {
            return Err(Diagnostic::error(span, format!("expected a constant, found `{name}`, whose value is unknown"))
                .with_help("a `param` or a `function` is no constant expression; declare a `const`, which `-D` can replace"));
        }
        let mention = |var: &Var| match &mut self.claim {
            Some(claim) => claim.mention_unknown(*var).term(),
            None => {
                self.workspace.unknowns.insert(*var);
                var.term()
            }
        };
        Ok(Data { columns: rigid.columns.iter().map(mention).collect(), of: rigid.of.clone() })
    }

    pub(super) fn apply_function(
        &mut self,
        (name, span): (&str, Span),
        (index, arity): (usize, usize),
        arguments: &'a [Expr<'a>],
    ) -> Checked<Data> {
        check_arity(name, span, arity, arguments.len())?;
        let mut applied = self.unknown(index, span)?;
        for argument in arguments {
            let Some((of, result)) = applied.of.parts() else { break };
            for Typed { term, of } in self.data_of_type(argument, &of)?.typed_columns() {
                let key = self.comparable(term, &of, span)?;
                applied = applied.map(|column| Term::apply(Op::Select, [column, key]));
            }
            applied.of = result;
        }
        Ok(Data {
            columns: applied.typed_columns().map(|column| confined(column).term).collect(),
            of: applied.of.clone(),
        })
    }
}
