//! What a name stands for at each place. An inner name hides an outer one, and any name a built-in one.

use rustc_hash::FxHashMap;

use super::data::Data;
use super::globals::{Callable, Global};
use super::place::Place;
use super::temporal::Meaning;
use super::{Checked, Checker, Typed};
use crate::{Diagnostic, Family, Span, Term, Type, Var};
use htsl_parse::ast::{self, Expr, ExprKind};

/// The names that one body sees: that of a program, a procedure, a `def` or a property.
#[derive(Clone, Default)]
pub struct Frame<'a> {
    pub home: Home<'a>,
    /// For each name, what it has been bound to, the innermost last.
    locals: FxHashMap<&'a str, Vec<Local<'a>>>,
    /// The names in the order in which they were bound.
    order: Vec<&'a str>,
}

/// Where the names lie that a body does not bind itself.
#[derive(Clone, Copy, Default)]
pub enum Home<'a> {
    /// At the top level. A `def` there also sees the names of the property that uses it.
    #[default]
    TopLevel,
    /// In a program, and then at the top level.
    Program(Owner<'a>),
    /// In the present property, and then at the top level.
    Property,
}

/// A program, as it is seen from its own text or on a trace of a property.
#[derive(Clone, Copy)]
pub struct Owner<'a> {
    pub program: usize,
    pub trace: Option<&'a str>,
}

#[derive(Clone)]
pub enum Local<'a> {
    /// A `var`, or an argument of a procedure.
    Variable(Place),
    /// What cannot be assigned: an index, a quantified value, or an argument of a `def`.
    Fixed(Meaning),
    Trace(Owner<'a>),
}

/// What a program declares, as its statements and properties read it.
#[derive(Clone)]
pub enum Member<'a> {
    Variable(Variable),
    Definition(&'a ast::Definition<'a>),
    /// A definition from another front end.
    Term(Typed),
}

#[derive(Clone)]
pub struct Variable {
    pub columns: Vec<Var>,
    pub of: Type,
    pub is_input: bool,
    /// `None` in a program from another front end.
    pub declared: Option<Span>,
}

/// What the present expression may depend on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Demand {
    Constant,
    /// Constants, parameters and functions.
    Rigid,
    #[default]
    Anything,
}

/// What a name without arguments stands for.
pub enum Found<'a> {
    Local(Local<'a>),
    Member(Owner<'a>, Member<'a>),
    Global(Global<'a>),
}

impl<'a> Frame<'a> {
    pub fn new(home: Home<'a>) -> Frame<'a> {
        Frame { home, ..Frame::default() }
    }

    pub fn bind(&mut self, name: &'a str, local: Local<'a>) {
        self.locals.entry(name).or_default().push(local);
        self.order.push(name);
    }

    /// What [`unwind`](Self::unwind) goes back to.
    pub fn mark(&self) -> usize {
        self.order.len()
    }

    pub fn unwind(&mut self, mark: usize) {
        for name in self.order.drain(mark..) {
            self.locals.get_mut(name).and_then(Vec::pop);
        }
    }

    pub fn get(&self, name: &str) -> Option<&Local<'a>> {
        self.locals.get(name)?.last()
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> + '_ {
        self.order.iter().copied()
    }
}

impl Owner<'_> {
    /// A term over the program's variables, as it is read here.
    pub fn read(self, term: Term) -> Term {
        match (self.trace, term.as_var()) {
            (None, _) => term,
            (Some(trace), Some(var)) => var.on_trace(trace).term(),
            (Some(trace), None) => term.map_variables(|var| var.on_trace(trace).term()),
        }
    }

    pub fn read_family(self, family: Family) -> Family {
        let index = self.trace.map_or(family.index, |trace| family.index.on_trace(trace));
        Family::new(index, self.read(family.low), self.read(family.high))
    }
}

impl<'a> Checker<'a> {
    pub(super) fn find(&self, name: &str) -> Option<Found<'a>> {
        let local = self.frame.get(name).cloned().map(Found::Local);
        let global = || self.globals.values.get(name).cloned().map(Found::Global);
        let member = || {
            let owner = self.implied_owner()?;
            Some(Found::Member(owner, self.scopes[owner.program].members.get(name)?.clone()))
        };
        let quantified = || self.claim.as_ref()?.bound.get(name).cloned().map(Found::Local);
        local.or_else(|| match self.frame.home {
            Home::TopLevel => global().or_else(quantified).or_else(member),
            Home::Program(_) => member().or_else(global),
            Home::Property => quantified().or_else(member).or_else(global),
        })
    }

    /// What `name` stands for before `(`, unless it is built in; with its program, if it has one.
    pub(super) fn find_callable(&self, name: &str) -> Option<(Option<Owner<'a>>, Callable<'a>)> {
        let global = || Some((None, *self.globals.callables.get(name)?));
        let member = || {
            let owner = self.implied_owner()?;
            Some((Some(owner), *self.scopes[owner.program].callables.get(name)?))
        };
        match self.frame.home {
            Home::TopLevel => global().or_else(member),
            Home::Program(_) | Home::Property => member().or_else(global),
        }
    }

    /// The program whose names need no trace here.
    pub(super) fn implied_owner(&self) -> Option<Owner<'a>> {
        match self.frame.home {
            Home::Program(owner) => Some(owner),
            Home::TopLevel | Home::Property => self.claim.as_ref()?.implied,
        }
    }

    /// The trace that `expr` names, if it names one.
    pub(super) fn as_trace(&self, expr: &Expr<'_>) -> Option<Owner<'a>> {
        match self.find(expr.as_name()?)? {
            Found::Local(Local::Trace(owner)) => Some(owner),
            _ => None,
        }
    }

    /// The name and the trace, if `expr` is `name[trace]`.
    pub(super) fn as_name_on_trace(&self, expr: &'a Expr<'a>) -> Option<(&'a str, Span, Owner<'a>)> {
        let ExprKind::Index(base, index) = &expr.kind else { return None };
        Some((base.as_name()?, base.span, self.as_trace(index)?))
    }

    /// `name`, which stands at `span` with no trace and no arguments.
    pub(super) fn name(&mut self, name: &str, span: Span, wanted: Option<&Type>) -> Checked<Meaning> {
        let found = self.find(name);
        if !matches!(found, Some(Found::Member(..))) {
            self.note_expansion();
        }
        match found {
            Some(Found::Local(Local::Variable(place))) => {
                let data = self.read_place(&place);
                self.varying(name, span, data)
            }
            // The arguments of a `def` have met the demand that was made of its use.
            Some(Found::Local(Local::Fixed(meaning @ (Meaning::Value(_) | Meaning::Compound(_)))))
                if !meaning.is_constant() && self.demand == Demand::Constant =>
            {
                self.varying(name, span, meaning.into_data(span)?)
            }
            Some(Found::Local(Local::Fixed(meaning))) => {
                self.spend(meaning.size(), span)?;
                Ok(meaning)
            }
            Some(Found::Local(Local::Trace(_))) => Err(Diagnostic::error(span, format!("`{name}` is a trace, not a value"))
                .with_help(format!("`x[{name}]` is the variable `x` on this trace; to bind an integer, write `forall {name}: int.`"))),
            Some(Found::Member(owner, member)) => self.member(owner, member, (name, span), wanted),
            Some(Found::Global(Global::Constant(constant, value))) => {
                match self.constant(constant, value, span)?.into() {
                    Meaning::Value(typed) if constant.sort.is_none() => self.adapted(typed, wanted, span).map(Meaning::Value),
                    meaning => Ok(meaning),
                }
            }
            Some(Found::Global(Global::EnumValue(typed))) => Ok(Meaning::Value(typed)),
            Some(Found::Global(Global::Parameter(index))) => self.unknown(index, span).map(Meaning::from),
            Some(Found::Global(Global::Definition(definition))) => self.definition(None, definition, &[], span, wanted),
            None => match self.implied_owner() {
                Some(owner) if name == "deadlocked" => self.deadlocked(owner, span),
                Some(owner) if name == "done" => self.never_true(owner, name, span),
                _ => Err(self.undeclared(name, span)),
            },
        }
    }

    /// `name[trace]`
    pub(super) fn name_on_trace(
        &mut self,
        (name, span, owner): (&str, Span, Owner<'a>),
        wanted: Option<&Type>,
    ) -> Checked<Meaning> {
        match self.scopes[owner.program].members.get(name).cloned() {
            Some(member) => self.member(owner, member, (name, span), wanted),
            None if name == "deadlocked" => self.deadlocked(owner, span),
            None if name == "done" => self.never_true(owner, name, span),
            None => Err(self.no_member(name, span, owner)),
        }
    }

    fn member(
        &mut self,
        owner: Owner<'a>,
        member: Member<'a>,
        (name, span): (&str, Span),
        wanted: Option<&Type>,
    ) -> Checked<Meaning> {
        if !matches!(member, Member::Variable(Variable { of: Type::Plain(_), .. })) {
            self.note_expansion();
        }
        match member {
            Member::Variable(Variable { columns, of, .. }) => {
                self.varying(name, span, Data::in_variables(&columns, &of).map(|column| owner.read(column)))
            }
            Member::Term(Typed { term, of }) => {
                self.varying(name, span, Typed { term: owner.read(term), of })
            }
            Member::Definition(definition) => self.definition(Some(owner), definition, &[], span, wanted),
        }
    }

    fn deadlocked(&mut self, owner: Owner<'a>, span: Span) -> Checked<Meaning> {
        if owner.trace.is_none() {
            return Err(Diagnostic::error(span, "`deadlocked` may stand only in a property")
                .with_help("to find a deadlock, write `property live: G !deadlocked;`"));
        }
        if self.scopes[owner.program].is_foreign {
            return self.never_true(owner, "deadlocked", span);
        }
        self.note_expansion();
        let term = self.scopes[owner.program].deadlocked.map_or(false.into(), |var| owner.read(var.term()));
        self.varying("deadlocked", span, Typed::from(term))
    }

    /// The built-in `done` or `deadlocked` of a model from another front end, which declares no such name.
    fn never_true(&mut self, owner: Owner<'a>, name: &str, span: Span) -> Checked<Meaning> {
        let model = self.scopes[owner.program].name;
        let warning = Diagnostic::warning(
            span,
            format!("`{model}` declares no `{name}`, and the built-in one is always false in a model"),
        )
        .with_help("the executions of a model never end, and a run that cannot go on is none");
        if let Some(claim) = &mut self.claim
            && !claim.warnings.contains(&warning)
        {
            claim.warnings.push(warning);
        }
        self.note_expansion();
        self.varying(name, span, Typed::from(Term::from(false)))
    }

    /// `value`, which `name` stands for, unless a constant is due.
    pub(super) fn varying(&self, name: &str, span: Span, value: impl Into<Data>) -> Checked<Meaning> {
        if self.demand == Demand::Anything {
            return Ok(value.into().into());
        }
        let help = match self.workspace.is_declaring {
            true => "to relate first values, declare them with `= *` and add `requires …;`",
            false => "use numbers and the names that `const` declares",
        };
        Err(Diagnostic::error(span, format!("expected a constant, found the name `{name}`")).with_help(help))
    }

    pub(super) fn demanding<T>(&mut self, demand: Demand, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.demand, demand);
        let result = check(self);
        self.demand = outer;
        result
    }

    /// Runs `check` with `name` bound to `value`.
    pub(super) fn with_fixed<T>(
        &mut self,
        name: &'a ast::Name<'a>,
        value: impl Into<Data>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mark = self.frame.mark();
        self.frame.bind(&name.text, Local::Fixed(value.into().into()));
        let result = check(self);
        self.frame.unwind(mark);
        result
    }
}
