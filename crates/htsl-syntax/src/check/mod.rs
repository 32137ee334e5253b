//! The type checker: untyped trees to a [`Specification`].
//!
//! It substitutes `def`s, inlines procedures, and writes out each thread and each constant range, all within one
//! budget. What is left of a program's control flow goes to [`expand`](crate::expand).
//!
//! What the user wrote is built by [`Term::apply`] alone, so its meaning does not depend on the simplifier. An
//! error ends the check of one declaration, statement or property; the others go on.

mod assignment;
mod automaton;
mod auxiliary;
mod builtin;
mod declaration;
mod definition;
mod enums;
mod expression;
mod globals;
mod labels;
mod literal;
mod locals;
mod notes;
mod past;
mod prefix;
mod procedure;
mod program;
mod property;
mod quotes;
mod range;
mod scope;
mod spelling;
mod statement;
mod temporal;
mod threads;
mod unknown;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::globals::Globals;
pub use self::notes::Notes;
use self::program::{ProgramScope, Workspace};
use self::property::Claim;
use self::scope::{Demand, Frame};
use crate::parse::ast;
use crate::taken::TakenNames;
use crate::{
    Diagnostic, MAX_CALL_NESTING, MAX_EXPANSION, Program, Site, SourceFile, Span, Specification, Term, Type,
    with_stack,
};

/// Further errors are mostly echoes of these, and each costs a search for a suggestion.
const MOST_ERRORS: usize = 20;

type Checked<T> = Result<T, Diagnostic>;

/// Checks the items of all files. `sources` is what their spans index, and `overrides` are values for constants.
pub fn specification<'a>(
    sources: Arc<[SourceFile]>,
    items: &'a [ast::Item<'a>],
    overrides: &'a [(&'a str, ast::Expr<'a>)],
    foreign: &'a [Program],
    notes: &mut Notes,
) -> Result<Specification, Vec<Diagnostic>> {
    let budget = MAX_EXPANSION + sources.iter().map(|source| source.text().len()).sum::<usize>();
    let mut loose = FxHashSet::default();
    loop {
        let mut checker =
            Checker { sources: Arc::clone(&sources), budget, loose: loose.clone(), ..Checker::default() };
        checker.notes = std::mem::take(notes);
        let properties = checker.items(items, overrides, foreign);
        *notes = std::mem::take(&mut checker.notes);
        notes.warnings = properties.iter().flat_map(|property| property.warnings.clone()).collect();
        if !checker.errors.is_empty() {
            checker.errors.sort_by_key(|error| error.span.map(|span| (span.file, span.start)));
            return Err(checker.errors);
        }
        // How an array is read depends on whether its type is loose, which a later line may be the first to show.
        if checker.loose.len() == loose.len() {
            checker
                .programs
                .iter_mut()
                .flat_map(|program| &mut program.declarations)
                .for_each(enums::promise_bounds);
            return Ok(Specification::new(checker.programs, properties));
        }
        loose = checker.loose;
    }
}

#[derive(Default)]
struct Checker<'a> {
    sources: Arc<[SourceFile]>,
    errors: Vec<Diagnostic>,
    notes: Notes,
    /// How many more statements and operators may be expanded.
    budget: usize,
    globals: Globals<'a>,
    /// The names of each program that has been begun, in the order of [`Specification::programs`].
    scopes: Vec<ProgramScope<'a>>,
    programs: Vec<Program>,
    /// The program whose text is being checked.
    workspace: Workspace<'a>,
    /// The property whose text is being checked.
    claim: Option<Claim<'a>>,
    frame: Frame<'a>,
    demand: Demand,
    /// The names of the procedures, `def`s and constants that are being expanded, outermost first, each with its use.
    expanding: Vec<(&'a ast::Name<'a>, Span)>,
    /// The ranges with variable ends around the present expression.
    binder_depth: usize,
    /// Whether an expression, by its address, takes its type from its context.
    adaptable: FxHashMap<*const ast::Expr<'a>, bool>,
    /// See [`enums`].
    loose: FxHashSet<Type>,
}

/// A term, with the type that the user knows it by.
#[derive(Clone)]
struct Typed {
    term: Term,
    of: Type,
}

impl From<Term> for Typed {
    fn from(term: Term) -> Typed {
        Typed { term, of: term.sort().into() }
    }
}

impl<'a> Checker<'a> {
    fn items(
        &mut self,
        items: &'a [ast::Item<'a>],
        overrides: &'a [(&'a str, ast::Expr<'a>)],
        foreign: &'a [Program],
    ) -> Vec<crate::Property> {
        let (mut programs, mut properties) = (Vec::new(), Vec::new());
        for item in items {
            match item {
                ast::Item::Program(program) => programs.push(program),
                ast::Item::Property(property) => properties.push(property),
                _ => {}
            }
        }
        self.refuse_repeats("program", programs.iter().map(|program| &program.name));
        self.refuse_repeats("property", properties.iter().map(|property| &property.name));
        self.declare_globals(items, overrides, foreign);
        // Without some name or type, what uses it would give errors that are not its own.
        if !self.errors.is_empty() {
            return Vec::new();
        }
        if !programs.iter().fold(true, |all_typed, program| self.program(program).is_some() & all_typed) {
            return Vec::new();
        }
        foreign.iter().for_each(|program| self.adopt(program));
        let checked =
            properties.into_iter().filter_map(|property| self.attempt(|checker| checker.property(property)));
        let checked = checked.collect();
        self.check_unused_definitions(items);
        checked
    }

    /// Runs one check and keeps its error. `None` means that some error is on record.
    fn attempt<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Option<T> {
        if self.has_given_up() {
            return None;
        }
        check(self).map_err(|error| self.report(error)).ok()
    }

    fn has_given_up(&self) -> bool {
        self.errors.len() >= MOST_ERRORS || self.budget == 0 && !self.errors.is_empty()
    }

    /// A procedure or a `def` is checked at each use, but each of its errors is told once.
    fn report(&mut self, error: Diagnostic) {
        let is_known =
            self.errors.iter().any(|known| (known.span, &known.message) == (error.span, &error.message));
        if !is_known && self.errors.len() < MOST_ERRORS {
            self.errors.push(error);
        }
    }

    /// Takes `amount` from the budget, for what stands at `span`.
    fn spend(&mut self, amount: usize, span: Span) -> Checked<()> {
        self.budget = self.budget.saturating_sub(amount);
        if self.budget > 0 {
            return Ok(());
        }
        let span = self.expanding.first().map_or(span, |(_, used)| *used);
        let message =
            format!("the text expands too far: the limit is {MAX_EXPANSION} more statements and operators");
        Err(Diagnostic::error(span, message).with_help(
            "each call, use of a `def`, thread and value of a constant range is written out; use fewer",
        ))
    }

    /// Runs `check` on the body of what `name` declares, which is used at `used`, with the names of `frame`.
    fn inside<T>(
        &mut self,
        (name, used): (&'a ast::Name<'a>, Span),
        frame: Frame<'a>,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if let Some(first) = self.expanding.iter().position(|(outer, _)| outer.span == name.span) {
            let cycle: Vec<&str> = self.expanding[first..].iter().map(|(outer, _)| &*outer.text).collect();
            let message = format!("`{0}` is recursive: {1} → {0}", name.text, cycle.join(" → "));
            return Err(Diagnostic::error(used, message).with_help(
                "there is no recursion; write a loop, or `sum`, `all` and their like over a range",
            ));
        }
        if self.expanding.len() == MAX_CALL_NESTING {
            return Err(ast::too_deep(used, "these calls and definitions are", MAX_CALL_NESTING));
        }
        self.expanding.push((name, used));
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = with_stack(|| check(self));
        self.frame = outer;
        self.expanding.pop();
        result
    }

    fn line(&self, span: Span) -> u32 {
        self.sources[span.file].line_of(span.start)
    }

    /// Adds `span` to the source map of the present program, within the calls that are being written out.
    fn site(&mut self, span: Span) -> Site {
        self.workspace.source_map.add_site(span, self.workspace.call)
    }

    fn refuse_repeats<'n>(&mut self, what: &str, names: impl IntoIterator<Item = &'n ast::Name<'n>>) {
        let mut seen = FxHashMap::default();
        for name in names {
            let first = *seen.entry(&name.text).or_insert(name.span);
            if first != name.span {
                let error =
                    Diagnostic::error(name.span, format!("the {what} `{}` is declared twice", name.text));
                self.report(error.with_related(first, "first declared here").with_help("rename one of them"));
            }
        }
    }
}

/// `1 argument`, `2 arguments`
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn check_arity(name: &str, span: Span, wanted: usize, given: usize) -> Checked<()> {
    if wanted == given {
        return Ok(());
    }
    Err(Diagnostic::error(span, format!("`{name}` takes {}, not {given}", counted(wanted, "argument"))))
}

/// The closing brace of the block or item at `span`.
fn closing_brace(span: Span) -> Span {
    Span { start: span.end - 1, ..span }
}
