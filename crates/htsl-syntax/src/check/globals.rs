//! What the top level declares beside programs and properties: `const`, `enum`, `record`, `def` and `proc`.

use htsl_core::internal::identifier;
use rustc_hash::{FxHashMap, FxHashSet};

use htsl_expand::TakenNames;
use htsl_parse::ast::{self, Expr, Item, typed_names};

use super::data::Data;
use super::prefix::interned;
use super::scope::{Demand, Frame};
use super::unknowns::Unknown;
use super::{Checked, Checker, Typed};
use crate::{Diagnostic, Enumeration, Program, Span, Term, Type, Var};

#[derive(Default)]
pub struct Globals<'a> {
    /// Indices into the list of programs.
    pub programs: FxHashMap<&'a str, usize>,
    pub types: FxHashMap<&'a str, Type>,
    pub values: FxHashMap<&'a str, Global<'a>>,
    /// What takes arguments has names of its own, so no variable hides it.
    pub callables: FxHashMap<&'a str, Callable<'a>>,
    constants: FxHashMap<&'a str, Data>,
    /// The parameters and functions, in the order of their text.
    pub unknowns: Vec<Unknown>,
    pub unknown_by_var: FxHashMap<Var, usize>,
    /// The cells of the unknowns that some `axiom` speaks of. Every property mentions them.
    pub axiomatised: Vec<Var>,
    /// The places of the names of the `def`s that have been expanded.
    pub used_definitions: FxHashSet<Span>,
    /// The names of all variables that some program declares.
    pub program_variables: FxHashSet<&'a str>,
}

#[derive(Clone)]
pub enum Global<'a> {
    /// With the expression that gives its value, which may come from outside.
    Constant(&'a ast::Constant<'a>, &'a Expr<'a>),
    EnumValue(Typed),
    /// An index into [`Globals::unknowns`].
    Parameter(usize),
    Definition(&'a ast::Definition<'a>),
}

#[derive(Clone, Copy)]
pub enum Callable<'a> {
    /// An index into [`Globals::unknowns`], and the number of arguments.
    Function(usize, usize),
    Definition(&'a ast::Definition<'a>),
    Procedure(&'a ast::Procedure<'a>),
}

impl<'a> Checker<'a> {
    pub(super) fn declare_globals(
        &mut self,
        items: &'a [Item<'a>],
        overrides: &'a [(&'a str, Expr<'a>)],
        foreign: &'a [Program],
    ) {
        self.refuse_repeated_globals(items);
        self.note_program_variables(items, foreign);
        for item in items {
            self.declare_name(item, overrides);
        }
        if self.declare_records(items).is_none() {
            return;
        }
        let mut names = TakenNames::default();
        self.globals.program_variables.iter().for_each(|name| _ = names.take(name));
        let declared =
            items.iter().map(|item| self.attempt(|checker| checker.declare_unknowns(item, &mut names)));
        if declared.filter(Option::is_none).count() > 0 {
            return;
        }
        for item in items {
            match item {
                Item::Constant(constant) => {
                    if let Some(&Global::Constant(constant, value)) =
                        self.globals.values.get(&*constant.name.text)
                    {
                        self.attempt(|checker| checker.constant(constant, value, constant.name.span));
                    }
                }
                Item::Parameters(parameters) => {
                    _ = self.attempt(|checker| checker.restrict_parameters(parameters))
                }
                Item::Axiom(axiom) => _ = self.attempt(|checker| checker.axiom(axiom, &mut names)),
                _ => {}
            }
        }
        overrides.iter().for_each(|(name, value)| self.refuse_idle_override(name, value));
    }

    fn refuse_repeated_globals(&mut self, items: &'a [Item<'a>]) {
        let (mut types, mut values, mut callables) = (Vec::new(), Vec::new(), Vec::new());
        for item in items {
            match item {
                Item::Constant(ast::Constant { name, .. })
                | Item::Definition(ast::Definition { name, arguments: None, .. }) => values.push(name),
                Item::Function(ast::Function { name, .. })
                | Item::Definition(ast::Definition { name, .. }) => {
                    callables.push(name);
                }
                Item::Enumeration(enumeration) => {
                    types.push(&enumeration.name);
                    values.extend(&enumeration.values);
                }
                Item::Parameters(parameters) => values.extend(&parameters.group.names),
                Item::Procedure(procedure) => callables.push(&procedure.name),
                Item::Record(record) => types.push(&record.name),
                Item::Program(_) | Item::Property(_) | Item::Axiom(_) | Item::Import(_) | Item::Code(_) => {}
            }
        }
        self.refuse_repeats("type", types);
        self.refuse_repeats("name", values);
        self.refuse_repeats("name", callables);
    }

    fn note_program_variables(&mut self, items: &'a [Item<'a>], foreign: &'a [Program]) {
        for item in items {
            let Item::Program(program) = item else { continue };
            let groups = super::declaration::variable_groups(program);
            self.globals
                .program_variables
                .extend(groups.flat_map(|each| &each.group.names).map(|name| &*name.text));
        }
        for program in foreign {
            self.globals.program_variables.extend(program.declarations.iter().map(|each| each.var.name()));
            let types = program.declarations.iter().map(|each| &each.written_type);
            let mut seen = FxHashSet::default();
            for mut of in types.chain(program.definitions.iter().map(|each| &each.written_type)) {
                while let Type::Array(parts) = of {
                    of = &parts.1;
                }
                let Type::Enum(enumeration) = of else { continue };
                if seen.insert(std::sync::Arc::as_ptr(enumeration)) {
                    self.globals.types.insert(enumeration.name(), of.clone());
                    let value =
                        |number: i64| Global::EnumValue(Typed { term: Term::int(number), of: of.clone() });
                    self.globals
                        .values
                        .extend(enumeration.values().map(|(number, name)| (name, value(number))));
                    for (number, name) in enumeration.values() {
                        self.globals
                            .values
                            .entry(interned(&identifier(name)))
                            .or_insert_with(|| value(number));
                    }
                }
            }
        }
    }

    fn declare_name(&mut self, item: &'a Item<'a>, overrides: &'a [(&'a str, Expr<'a>)]) {
        match item {
            Item::Constant(constant) => {
                let given = overrides.iter().rfind(|(name, _)| *name == constant.name.text);
                let value = given.map_or(&constant.value, |(_, value)| value);
                self.globals.values.insert(&constant.name.text, Global::Constant(constant, value));
            }
            Item::Enumeration(ast::Enumeration { name, values }) => {
                let names = values.iter().map(|value| value.text.to_string());
                let of = Type::from(Enumeration::exhaustive(&name.text, names));
                for (number, value) in values.iter().enumerate() {
                    let typed = Typed { term: Term::int(number), of: of.clone() };
                    self.globals.values.insert(&value.text, Global::EnumValue(typed));
                }
                self.globals.types.insert(&name.text, of);
            }
            Item::Procedure(procedure) => {
                self.refuse_repeats("argument", typed_names(&procedure.arguments).map(|(name, _)| name));
                self.globals.callables.insert(&procedure.name.text, Callable::Procedure(procedure));
            }
            Item::Definition(definition) if definition.arguments.is_some() => {
                self.globals.callables.insert(&definition.name.text, Callable::Definition(definition));
            }
            Item::Definition(definition) => {
                self.globals.values.insert(&definition.name.text, Global::Definition(definition));
            }
            _ => {}
        }
    }

    fn refuse_idle_override(&mut self, name: &str, value: &Expr<'_>) {
        let is_constant = |global: &Global<'_>| matches!(global, Global::Constant(..));
        if self.globals.values.get(name).is_some_and(is_constant) {
            return;
        }
        let constants =
            self.globals.values.iter().filter(|(_, global)| is_constant(global)).map(|(name, _)| *name);
        let error = Diagnostic::error(value.span, format!("the files declare no `const {name}`"))
            .with_closest(name, constants)
            .or_help(format!("only a constant can be replaced; declare it with `const {name} = …;`"));
        self.report(error);
    }

    /// The value of `constant`, which `value` gives and which is used at `used`.
    pub(super) fn constant(
        &mut self,
        constant: &'a ast::Constant<'a>,
        value: &'a Expr<'a>,
        used: Span,
    ) -> Checked<Data> {
        if let Some(known) = self.globals.constants.get(&*constant.name.text) {
            return Ok(known.clone());
        }
        let typed = self.inside((&constant.name, used), Frame::default(), |checker| {
            let of = constant.sort.as_ref().map(|sort| checker.resolve_type(sort)).transpose()?;
            checker.constant_expression(value, of.as_ref())
        })?;
        self.globals.constants.insert(&constant.name.text, typed.clone());
        Ok(typed)
    }

    /// The value of `expr`, which must have the type `of` if there is one.
    fn constant_expression(&mut self, expr: &'a Expr<'a>, of: Option<&Type>) -> Checked<Data> {
        let data = self.demanding(Demand::Constant, |checker| match of {
            Some(of) => checker.data_of_type(expr, of),
            None => checker.data(expr, None),
        })?;
        super::literal::computed_data(data, expr.span)
    }
}
