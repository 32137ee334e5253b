//! The type checker: untyped trees to a [`Specification`].
//!
//! It substitutes `def`s, inlines procedures, and writes out each thread and each constant range, all within one
//! budget. What is left of a program's control flow goes to [`htsl_expand`].
//!
//! What the user wrote is built by [`Term::apply`] alone, so its meaning does not depend on the simplifier. An
//! error ends the check of one declaration, statement or property; the others go on.

mod assertions;
mod assignment;
mod automaton;
mod auxiliary;
mod builtin;
mod changes;
mod choice;
mod collections;
mod data;
mod declaration;
mod definition;
mod enums;
mod expression;
mod globals;
mod hints;
mod labels;
mod literal;
mod locals;
mod mentions;
mod notes;
mod past;
mod place;
mod prefix;
mod procedure;
mod program;
mod property;
mod quotes;
mod range;
mod records;
mod scope;
mod sequences;
mod sets;
mod spelling;
mod statement;
mod temporal;
mod thinning;
mod threads;
mod types;
mod undeclared;
mod unknowns;
mod whole_types;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::globals::Globals;
pub use self::notes::Notes;
use self::program::{ProgramScope, Workspace};
use self::property::Claim;
use self::scope::{Demand, Frame};
use self::sequences::Sequences;
use crate::{
    Diagnostic, MAX_CALL_NESTING, MAX_EXPANSION, Program, Property, Quantifier, Site, SourceFile, Span,
    Specification, Term, Type, with_stack,
};
use htsl_expand::TakenNames;
use htsl_parse::ast;

/// Further errors are mostly echoes of these, and each costs a search for a suggestion.
const MOST_ERRORS: usize = 20;

type Checked<T> = Result<T, Diagnostic>;

/// Checks the items of all files. `sources` is what their spans index, and `overrides` are values for constants. The
/// assertions of the programs in the files from `first_imported` on are not checked.
pub fn specification<'a>(
    sources: Arc<[SourceFile]>,
    first_imported: usize,
    items: &'a [ast::Item<'a>],
    overrides: &'a [(&'a str, ast::Expr<'a>)],
    foreign: &'a [Program],
    notes: &mut Notes,
) -> Result<Specification, Vec<Diagnostic>> {
    let budget = MAX_EXPANSION + sources.iter().map(|source| source.text().len()).sum::<usize>();
    let mut learned = Learned::default();
    loop {
        let sources = Arc::clone(&sources);
        let mut checker =
            Checker { sources, first_imported, budget, learned: learned.clone(), ..Checker::default() };
        checker.notes = std::mem::take(notes);
        let properties = checker.items(items, overrides, foreign);
        *notes = std::mem::take(&mut checker.notes);
        notes.warnings = properties
            .iter()
            .flat_map(|property| &property.warnings)
            .chain(&checker.warnings)
            .cloned()
            .collect();
        if !checker.errors.is_empty() {
            checker.errors.sort_by_key(|error| error.span.map(|span| (span.file, span.start)));
            return Err(checker.errors);
        }
        if checker.learned == learned {
            checker
                .programs
                .iter_mut()
                .flat_map(|program| &mut program.declarations)
                .for_each(enums::promise_bounds);
            return Ok(Specification::new(checker.programs, properties));
        }
        learned = checker.learned;
    }
}

/// What decides how a value is expanded, though a later line may be the first to show it. The check is repeated until
/// nothing is added.
#[derive(Clone, Default, PartialEq)]
struct Learned {
    /// See [`enums`].
    loose: FxHashSet<Type>,
    /// The length up to which the [`sequences`] of a type are short.
    capacities: FxHashMap<Type, usize>,
}

#[derive(Default)]
struct Checker<'a> {
    sources: Arc<[SourceFile]>,
    first_imported: usize,
    errors: Vec<Diagnostic>,
    notes: Notes,
    /// Those about programs and procedures. A property keeps its own.
    warnings: Vec<Diagnostic>,
    /// Whether some property has a `per change`.
    has_thinning: bool,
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
    learned: Learned,
    sequences: Sequences,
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
    ) -> Vec<Property> {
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
        let mut binders = properties.iter().flat_map(|property| &property.claim.prefix);
        self.has_thinning = binders
            .any(|binder| matches!(&binder.over, ast::Quantified::Traces(_, changes) if !changes.is_empty()));
        self.try_shared_procedures(items);
        if !programs.iter().fold(true, |all_typed, program| self.program(program).is_some() & all_typed) {
            return Vec::new();
        }
        foreign.iter().for_each(|program| self.adopt(program));
        let names: Vec<&str> = properties.iter().map(|property| &*property.name.text).collect();
        let mut checked: Vec<Property> = self.assertions(&names).into_iter().collect();
        let mut lemmas = Vec::new();
        for property in properties {
            let Some(mut property) = self.attempt(|checker| checker.property(property)) else { continue };
            property.lemmas.clone_from(&lemmas);
            if property.is_lemma
                && property.prefix.iter().all(|binding| binding.quantifier == Quantifier::Forall)
            {
                lemmas.push(checked.len());
            }
            checked.push(property);
        }
        self.check_unused_definitions(items);
        if let Some(first) = checked.first_mut() {
            self.warnings.sort_by_key(|warning| warning.span.map(|span| (span.file, span.start)));
            first.warnings.splice(..0, self.warnings.drain(..));
        }
        checked
    }

    /// Tells each warning about a program once.
    fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < MOST_ERRORS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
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
