//! What the top level declares beside programs and properties: `const`, `enum`, `param`, `function` and `def`.

use htsl_core::internal::identifier;
use rustc_hash::{FxHashMap, FxHashSet};

use super::prefix::interned;
use super::scope::{Demand, Frame};
use super::{Checked, Checker, TakenNames, Typed, check_arity};
use crate::parse::ast::{self, Expr, Item};
use crate::{
    Declaration, Diagnostic, Enumeration, MAX_BIT_WIDTH, MAX_TYPE_NESTING, Op, Origin, Program, Role, Sort,
    Source, Span, Term, Type, Var,
};

#[derive(Default)]
pub struct Globals<'a> {
    /// Indices into the list of programs.
    pub programs: FxHashMap<&'a str, usize>,
    pub types: FxHashMap<&'a str, Type>,
    pub values: FxHashMap<&'a str, Global<'a>>,
    /// What takes arguments has names of its own, so no variable hides it.
    pub callables: FxHashMap<&'a str, Callable<'a>>,
    constants: FxHashMap<&'a str, Typed>,
    /// The parameters and functions, in the order of their text.
    pub unknowns: Vec<Unknown>,
    unknown_by_var: FxHashMap<Var, usize>,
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

/// A parameter or a function. Each program that mentions it gets a frozen cell for it.
pub struct Unknown {
    pub cell: Declaration,
    /// The hidden cells that its first value is put together from.
    pub parts: Vec<Declaration>,
    /// What follows `where`, over the cells of unknowns.
    pub condition: Option<Term>,
}

impl Globals<'_> {
    /// The indices of the unknowns among `variables`, and of all that their conditions lead to, in ascending order.
    pub fn unknowns_among(&self, variables: impl IntoIterator<Item = Var>) -> Vec<usize> {
        let mut pending: Vec<Var> = variables.into_iter().collect();
        let mut found = std::collections::BTreeSet::new();
        while let Some(var) = pending.pop() {
            if let Some(&index) = self.unknown_by_var.get(&var.without_trace())
                && found.insert(index)
            {
                pending.extend(Term::variables_of(self.unknowns[index].condition));
            }
        }
        found.into_iter().collect()
    }

    /// Gives `program` the cells and conditions of these unknowns, before its other variables.
    pub fn add_unknowns(&self, program: &mut Program, indices: &[usize]) {
        let unknowns = indices.iter().map(|index| &self.unknowns[*index]);
        let cells = unknowns.clone().flat_map(|unknown| unknown.parts.iter().chain([&unknown.cell]));
        program.declarations.splice(..0, cells.cloned());
        let mut seen = FxHashSet::default();
        program
            .requires
            .splice(..0, unknowns.filter_map(|unknown| unknown.condition).filter(|term| seen.insert(*term)));
    }

    /// Names for new variables that clash with no unknown.
    pub(super) fn taken_names(&self) -> TakenNames {
        let mut names = TakenNames::default();
        let cells = self.unknowns.iter().flat_map(|unknown| unknown.parts.iter().chain([&unknown.cell]));
        cells.map(|cell| cell.var).chain([Var::done()]).for_each(|var| _ = names.take(var.name()));
        names
    }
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
                Item::Parameters(ast::Parameters { group, condition: Some(condition) }) => {
                    let condition = self.attempt(|checker| checker.condition(condition));
                    for name in &group.names {
                        if let Some(&Global::Parameter(index)) = self.globals.values.get(&*name.text) {
                            self.globals.unknowns[index].condition = condition;
                        }
                    }
                }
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
                Item::Program(_) | Item::Property(_) => {}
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
            Item::Definition(definition) if definition.arguments.is_some() => {
                self.globals.callables.insert(&definition.name.text, Callable::Definition(definition));
            }
            Item::Definition(definition) => {
                self.globals.values.insert(&definition.name.text, Global::Definition(definition));
            }
            _ => {}
        }
    }

    fn declare_unknowns(&mut self, item: &'a Item<'a>, names: &mut TakenNames) -> Checked<()> {
        match item {
            Item::Parameters(ast::Parameters { group, .. }) => {
                let of = self.resolve_type(&group.sort)?;
                for name in &group.names {
                    let (parts, cell) = self.rigid_cell(&name.text, &of, Origin::Parameter, names);
                    let index = self.add_unknown(Unknown { cell, parts, condition: None });
                    self.globals.values.insert(&name.text, Global::Parameter(index));
                }
            }
            Item::Function(ast::Function { name, arguments, result }) => {
                if arguments.len() > MAX_TYPE_NESTING {
                    let message =
                        format!("this function has too many arguments: the limit is {MAX_TYPE_NESTING}");
                    return Err(Diagnostic::error(name.span, message));
                }
                let result = self.resolve_type(result)?;
                let mut of = result.clone();
                for argument in arguments.iter().rev() {
                    of = Type::array(self.resolve_type(argument)?, of);
                }
                let origin = Origin::Function(arguments.len());
                let (parts, cell) = if super::enums::is_built_by_parts(&of) {
                    self.rigid_cell(&name.text, &of, origin, names)
                } else {
                    // Functions are never compared, so this one need not make the arrays of its type loose.
                    self.loosen(&result);
                    let cell = Declaration::new(
                        Var::new(&names.fresh(&name.text), of.sort()),
                        Role::Cell,
                        Source::Any,
                    );
                    (Vec::new(), cell.standing_for(origin, of).frozen())
                };
                let index = self.add_unknown(Unknown { cell, parts, condition: None });
                self.globals.callables.insert(&name.text, Callable::Function(index, arguments.len()));
            }
            _ => {}
        }
        Ok(())
    }

    fn add_unknown(&mut self, unknown: Unknown) -> usize {
        self.globals.unknown_by_var.insert(unknown.cell.var, self.globals.unknowns.len());
        self.globals.unknowns.push(unknown);
        self.globals.unknowns.len() - 1
    }

    /// A frozen cell with any value of its type, after the hidden cells that its value is put together from.
    pub(super) fn rigid_cell(
        &mut self,
        name: &str,
        of: &Type,
        origin: Origin,
        names: &mut TakenNames,
    ) -> (Vec<Declaration>, Declaration) {
        let var = Var::new(&names.fresh(name), of.sort());
        let (parts, initial) = self.arbitrary_first_value(var, of);
        (parts, Declaration::new(var, Role::Cell, initial).standing_for(origin, of.clone()).frozen())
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
    ) -> Checked<Typed> {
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
    pub(super) fn constant_expression(&mut self, expr: &'a Expr<'a>, of: Option<&Type>) -> Checked<Typed> {
        let typed = self.demanding(Demand::Constant, |checker| match of {
            Some(of) => Ok(Typed { term: checker.term(expr, of)?, of: of.clone() }),
            None => checker.value(expr, None),
        })?;
        Ok(Typed { term: super::literal::computed(typed.term, expr.span)?, ..typed })
    }

    /// The parameter or function with this index, on the trace that holds it if this is a property.
    pub(super) fn unknown(&mut self, index: usize, span: Span) -> Checked<Typed> {
        let cell = &self.globals.unknowns[index].cell;
        let (var, of) = (cell.var, cell.written_type.clone());
        if self.demand == Demand::Constant {
            let message = format!("expected a constant, found `{}`, whose value is unknown", var.name());
            return Err(Diagnostic::error(span, message)
                .with_help("a `param` or a `function` is no constant expression; declare a `const`, which `-D` can replace"));
        }
        let var = match &mut self.claim {
            Some(claim) => claim.mention_unknown(var),
            None => {
                self.workspace.unknowns.insert(var);
                var
            }
        };
        Ok(Typed { term: var.term(), of })
    }

    pub(super) fn apply_function(
        &mut self,
        (name, span): (&str, Span),
        (index, arity): (usize, usize),
        arguments: &'a [Expr<'a>],
    ) -> Checked<Typed> {
        check_arity(name, span, arity, arguments.len())?;
        let mut applied = self.unknown(index, span)?;
        for argument in arguments {
            let Some((of, result)) = applied.of.parts() else { break };
            let argument = self.term(argument, &of)?;
            let argument = self.comparable(argument, &of, span)?;
            applied = Typed { term: Term::apply(Op::Select, [applied.term, argument]), of: result };
        }
        Ok(super::enums::confined(applied))
    }

    pub(super) fn resolve_type(&self, written: &ast::Type<'_>) -> Checked<Type> {
        let name = match written {
            ast::Type::Named(name) => name,
            ast::Type::Array { index, element, .. } => {
                return match self.resolve_type(index)? {
                    Type::Array(_) => Err(Diagnostic::error(
                        index.span(),
                        "an array with an enum in its type cannot be an index",
                    )
                    .with_help("use `int` in place of the enum here")),
                    index => Ok(Type::array(index, self.resolve_type(element)?)),
                };
            }
        };
        if let Some(declared) = self.globals.types.get(&*name.text) {
            return Ok(declared.clone());
        }
        match (&*name.text, bit_width(&name.text, name.span)) {
            ("bool", _) => Ok(Type::BOOL),
            ("int", _) => Ok(Type::INT),
            ("real", _) => Ok(Sort::Real.into()),
            (_, Some(width)) => Ok(Sort::BitVec(width?).into()),
            ("trace", None) => Err(Diagnostic::error(name.span, "only an argument of a top-level `def` can be a `trace`")
                .with_help("a quantifier binds a trace without a type: `forall A.` or `forall A in program.`")),
            (other, None) => Err(Diagnostic::error(name.span, format!("`{other}` is not a type"))
                .with_closest(other, self.globals.types.keys().copied().chain(["bool", "int", "real"]))
                .or_help("the types are `bool`, `int`, `real`, `bv8` and other widths, `[index]element`, and enums")),
        }
    }
}

/// The width that a name such as `bv8` gives; `None` for any other name.
pub fn bit_width(name: &str, span: Span) -> Option<Checked<u16>> {
    let is_number = |digits: &&str| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
    Some(match name.strip_prefix("bv").filter(is_number)?.parse() {
        Ok(width @ 1..=MAX_BIT_WIDTH) => Ok(width),
        _ => Err(Diagnostic::error(span, format!("a bit-vector has 1 to {MAX_BIT_WIDTH} bits"))),
    })
}
