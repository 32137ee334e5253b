//! Flattens a model: every instance, parameter, `DEFINE` and variable gets its full name.

use htsl_core::{Diagnostic, IBig, MAX_NESTING, Span, Term, Var, with_stack};
use rustc_hash::FxHashMap;

use super::names::{Entity, Meaning, Resolved, joined};
use super::processes::SELECTOR;
use super::types::{Symbols, Type, listed};
use super::{Checked, Frame, Instance, Scope, Variable, before};
use crate::MAX_FLAT_SIZE;
use crate::parse::tree::{Expr, Item, Kind, Module, Name, Role, TypeSyntax};
use crate::parse::{timed, word_width};
use crate::terms::set::Set;

struct Flattening<'a> {
    scope: Scope<'a>,
    modules: FxHashMap<&'a str, &'a Module<'a>>,
    /// The modules that are being instantiated, outermost first.
    open: Vec<&'a str>,
    /// What must wait until all instances are known.
    later: Vec<(Instance, &'a Item<'a>)>,
    /// Where the first process is declared.
    first_process: Option<Span>,
    size: usize,
}

impl<'a> Scope<'a> {
    /// The scope of the model that has these modules, of which there is at least one.
    pub fn of_model(modules: &'a [Module<'a>], symbols: &'a Symbols) -> Checked<Scope<'a>> {
        let own_symbols = modules.iter().flat_map(|module| &module.items).flat_map(|item| listed(item).1);
        let scope = Scope::new(symbols, own_symbols.map(String::as_str));
        let mut flattening = Flattening {
            scope,
            modules: FxHashMap::default(),
            open: Vec::new(),
            later: Vec::new(),
            first_process: None,
            size: 0,
        };
        for module in modules {
            if let Some(first) = flattening.modules.insert(module.name.text, module) {
                return Err(declared_twice(module.name.text, module.name.span, first.name.span));
            }
        }
        let Some(main) = flattening.modules.get("main").copied() else {
            return Err(Diagnostic::error(modules[0].name.span, "this model has no `MODULE main`"));
        };
        if let Some(parameter) = main.parameters.first() {
            return Err(Diagnostic::error(parameter.span, "`main` cannot have parameters"));
        }
        flattening.body(main.name, Instance::MAIN)?;
        flattening.finish()
    }
}

impl<'a> Flattening<'a> {
    fn module(&self, name: Name<'a>) -> Checked<&'a Module<'a>> {
        self.modules.get(name.text).copied().ok_or_else(|| {
            if name.text == "clock" {
                return timed(name.span);
            }
            Diagnostic::error(name.span, format!("there is no module or type `{}`", name.text))
                .with_closest(name.text, self.modules.keys().copied().chain(["boolean", "integer", "real"]))
        })
    }

    /// Declares in `instance` what the module `name` has.
    fn body(&mut self, name: Name<'a>, instance: Instance) -> Checked<()> {
        let module = self.module(name)?;
        if self.open.contains(&name.text) {
            return Err(Diagnostic::error(name.span, format!("the module `{}` contains itself", name.text)));
        }
        if self.open.len() == MAX_NESTING {
            return Err(Diagnostic::error(
                name.span,
                format!("modules nest too deeply: the limit is {MAX_NESTING}"),
            ));
        }
        self.open.push(name.text);
        self.grow(module.items.len(), name.span)?;
        // The size of an array of instances may be a `DEFINE` further down.
        for item in &module.items {
            match item {
                Item::Define(Expr { kind: Kind::Name(own), span, .. }, expr) => {
                    self.declare_macro(self.scope.full_name(instance, own), *span, expr, instance)?;
                }
                Item::Define(..) => self.later.push((instance, item)),
                _ => {}
            }
        }
        for item in &module.items {
            match item {
                Item::Define(..) | Item::Constants(_) => {}
                Item::Isa(included) => with_stack(|| self.body(*included, instance))?,
                Item::Variable(role, name, syntax) if has_instances(syntax) => {
                    if *role != Role::State {
                        return Err(Diagnostic::error(
                            name.span,
                            "an instance of a module belongs under `VAR`",
                        ));
                    }
                    let full = self.full_name(name, instance)?;
                    with_stack(|| self.declare_typed(full, (*role, name.span), syntax, instance))?;
                }
                Item::Variable(..) => self.later.push((instance, item)),
                _ => self.scope.items.push((instance, item)),
            }
        }
        self.open.pop();
        Ok(())
    }

    fn finish(mut self) -> Checked<Scope<'a>> {
        if let Some(span) = self.first_process {
            let processes = Set::range(IBig::ZERO, (self.scope.processes.names.len() - 1).into());
            self.declare("running".to_owned(), span, Meaning::Running(0))?;
            self.declare_variable(SELECTOR.to_owned(), (Role::Input, span), Type::Process, Some(processes))?;
        }
        let later = std::mem::take(&mut self.later);
        for (instance, item) in &later {
            if let Item::Define(name, expr) = item {
                let full = self.full_name(name, *instance)?;
                self.declare_macro(full, name.span, expr, *instance)?;
            }
        }
        for (instance, item) in later {
            if let Item::Variable(role, name, syntax) = item {
                let full = self.full_name(name, instance)?;
                self.declare_typed(full, (*role, name.span), syntax, instance)?;
            }
        }
        self.scope.expansions.clear();
        Ok(self.scope)
    }

    /// The full name that a declaration gives. `p.x` with a parameter `p` is a name in another instance.
    fn full_name(&mut self, name: &'a Expr<'a>, instance: Instance) -> Checked<String> {
        let (owner, index) = match &name.kind {
            Kind::Field(owner, _) => (owner, None),
            Kind::Index(owner, index) => (owner, Some(self.scope.constant(index, instance.at(Frame::Now))?)),
            _ => return Ok(self.scope.full_name(instance, &name.written_name().unwrap_or_default())),
        };
        let Resolved::Name(owner, _) = self.scope.resolve(owner, instance.at(Frame::Now))? else {
            return Err(Diagnostic::error(owner.span, "this is a value, and no instance"));
        };
        Ok(match (&name.kind, index) {
            (Kind::Field(_, field), _) => joined(&owner, field),
            (_, index) => {
                // Elements that are declared one by one make an array.
                let index = index.unwrap_or_default();
                let full = format!("{owner}[{index}]");
                let meaning = Meaning::Array(index.clone(), index.clone());
                let array = self.scope.entities.entry(owner).or_insert(Entity { meaning, span: name.span });
                if let Meaning::Array(low, high) = &mut array.meaning {
                    (*low, *high) = (index.clone().min(low.clone()), index.max(high.clone()));
                }
                full
            }
        })
    }

    fn declare_typed(
        &mut self,
        full: String,
        (role, span): (Role, Span),
        syntax: &'a TypeSyntax<'a>,
        instance: Instance,
    ) -> Checked<()> {
        let context = instance.at(Frame::Now);
        let (of, domain) = match syntax {
            TypeSyntax::Instance(module, arguments) => {
                let new = self.instantiate((full, span), *module, arguments, instance)?;
                return self.body(*module, new);
            }
            TypeSyntax::Process(module, arguments) => {
                let new = self.instantiate((full.clone(), span), *module, arguments, instance)?;
                let (running, process) = (joined(&full, "running"), self.scope.processes.add_process(full));
                self.first_process.get_or_insert(span);
                self.declare(running, span, Meaning::Running(process))?;
                return self.body(*module, new);
            }
            TypeSyntax::Array(low, high, element) => {
                let (mut index, high) = self.scope.range_ends(low, high, context)?;
                self.declare(full.clone(), span, Meaning::Array(index.clone(), high.clone()))?;
                while index <= high {
                    self.declare_typed(format!("{full}[{index}]"), (role, span), element, instance)?;
                    index += IBig::ONE;
                }
                return Ok(());
            }
            TypeSyntax::Boolean => (Type::Boolean, None),
            TypeSyntax::Integer => (Type::Integer, None),
            TypeSyntax::Real => (Type::Real, None),
            TypeSyntax::Word { width, signed } => {
                let bits = word_width(self.scope.constant(width, context)?);
                let width = bits.map_err(|problem| Diagnostic::error(width.span, problem))?;
                (Type::Word { width, signed: *signed }, None)
            }
            TypeSyntax::Range(low, high) => {
                let (low, high) = self.scope.range_ends(low, high, context)?;
                (Type::Integer, Some(Set::range(low, high)))
            }
            TypeSyntax::Enumeration { integers, symbols } => {
                self.grow(integers.len() + symbols.len(), span)?;
                let of = if symbols.is_empty() { Type::Integer } else { Type::Symbolic };
                let integers = integers.iter().map(|integer| Type::Integer.with(Term::int(integer.clone())));
                let mut values: Vec<Term> = integers.map(|integer| self.scope.widen(integer, of)).collect();
                values.extend(symbols.iter().filter_map(|symbol| self.scope.symbols.number(symbol)));
                (of, Some(Set::union(values.into_iter().map(Set::One).collect())))
            }
        };
        self.declare_variable(full, (role, span), of, domain)
    }

    fn declare_variable(
        &mut self,
        full: String,
        (role, span): (Role, Span),
        of: Type,
        domain: Option<Set>,
    ) -> Checked<()> {
        // The core has a `done` of its own.
        let var = Var::new(if full == Var::done().name() { "self.done" } else { &full }, of.sort());
        let variable = Variable { var, role, of, domain, span };
        if let Some(domain) = &variable.domain {
            [var, before(var)].into_iter().for_each(|var| self.scope.intervals.declare(var, domain));
        }
        self.declare(full, span, Meaning::Variable(self.scope.variables.len()))?;
        self.scope.variables.push(variable);
        Ok(())
    }

    /// Makes an instance that has nothing yet but its parameters.
    fn instantiate(
        &mut self,
        (full, span): (String, Span),
        name: Name<'a>,
        arguments: &'a [Expr<'a>],
        parent: Instance,
    ) -> Checked<Instance> {
        let module = self.module(name)?;
        if module.parameters.len() != arguments.len() {
            let (wanted, given) = (module.parameters.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            let message =
                format!("`{}` takes {wanted} argument{plural}, and this gives it {given}", name.text);
            return Err(Diagnostic::error(name.span, message).with_related(module.name.span, "the module"));
        }
        let instance = Instance(self.scope.instances.len());
        self.scope.instances.push(full.clone());
        self.scope.processes.add_instance(parent);
        self.declare(full, span, Meaning::Instance(instance))?;
        for (parameter, argument) in module.parameters.iter().zip(arguments) {
            self.declare_macro(
                self.scope.full_name(instance, parameter.text),
                parameter.span,
                argument,
                parent,
            )?;
        }
        Ok(instance)
    }

    fn declare_macro(
        &mut self,
        full: String,
        span: Span,
        expr: &'a Expr<'a>,
        instance: Instance,
    ) -> Checked<()> {
        self.declare(full, span, Meaning::Macro { number: self.scope.entities.len(), expr, instance })
    }

    fn declare(&mut self, full: String, span: Span, meaning: Meaning<'a>) -> Checked<()> {
        self.grow(1 + full.len() / 64, span)?;
        if let Some(first) = self.scope.entities.get(&full) {
            return Err(declared_twice(&full, span, first.span));
        }
        self.scope.entities.insert(full, Entity { meaning, span });
        Ok(())
    }

    fn grow(&mut self, by: usize, span: Span) -> Checked<()> {
        self.size += by;
        if self.size > MAX_FLAT_SIZE {
            let message =
                format!("the flattened model is too large: the limit is {MAX_FLAT_SIZE} names and entries");
            return Err(Diagnostic::error(span, message));
        }
        Ok(())
    }
}

impl Variable {
    /// The least and the greatest value of a range or an enumeration.
    pub fn bounds(&self) -> Option<(IBig, IBig)> {
        let domain = self.domain.as_ref()?;
        let value = |number: Term| domain.nth(number).as_int().cloned();
        value(Term::int(0)).zip(value(domain.last_number()))
    }
}

fn has_instances(syntax: &TypeSyntax<'_>) -> bool {
    match syntax {
        TypeSyntax::Array(_, _, element) => has_instances(element),
        _ => matches!(syntax, TypeSyntax::Instance(..) | TypeSyntax::Process(..)),
    }
}

fn declared_twice(name: &str, one: Span, other: Span) -> Diagnostic {
    let (first, second) = if one.start < other.start { (one, other) } else { (other, one) };
    Diagnostic::error(second, format!("`{name}` is declared twice"))
        .with_related(first, "first declared here")
}
