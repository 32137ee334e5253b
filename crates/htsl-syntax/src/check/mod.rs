//! The type checker: untyped trees to a [`Specification`].
//!
//! Terms are built by [`Term::apply`](crate::Term::apply) alone, so what the text means does not depend
//! on the simplifier. An error ends the check of one declaration, statement or property; the others go on.

mod declaration;
mod expression;
mod property;
mod scope;
mod statement;

use rustc_hash::FxHashMap;

use self::scope::{Programs, Variables};
use crate::parse::ast;
use crate::{Diagnostic, Program, SourceFile, Span, Specification};

/// Further errors are mostly echoes of these, and each costs a search for a suggestion.
const MOST_ERRORS: usize = 20;

/// Checks the items of all files. `sources` is what their spans index.
pub fn specification(
    sources: &[&SourceFile],
    items: &[ast::Item<'_>],
    foreign: &[Program],
) -> Result<Specification, Vec<Diagnostic>> {
    let mut checker = Checker { sources, errors: Vec::new() };
    let mut specification = Specification::default();
    let (mut programs, mut properties) = (Vec::new(), Vec::new());
    for item in items {
        match item {
            ast::Item::Program(program) => programs.push(program),
            ast::Item::Property(property) => properties.push(property),
        }
    }
    checker.refuse_repeats("program", programs.iter().map(|program| &program.name));
    checker.refuse_repeats("property", properties.iter().map(|property| &property.name));

    let mut scopes = Programs::default();
    for program in &programs {
        if let Some((checked, variables)) = checker.program(program) {
            specification.programs.push(checked);
            scopes.push(variables);
        }
    }
    for program in foreign {
        let variables = program.declarations.iter().map(|declaration| {
            let is_input = declaration.input_values().is_some();
            (
                declaration.var.name(),
                scope::Variable { var: declaration.var, is_input, declared: Span::default() },
            )
        });
        specification.programs.push(program.clone());
        scopes.push(Variables { program: &program.name, by_name: variables.collect() });
    }
    // Without the variables of some program, a property would give errors that are not its own.
    if specification.programs.len() == programs.len() + foreign.len() {
        for property in properties {
            let line = checker.line(property.span);
            specification.properties.extend(checker.attempt(|| property::check(property, line, &scopes)));
        }
    }
    checker.errors.sort_by_key(|error| error.span.map(|span| (span.file, span.start)));
    if checker.errors.is_empty() { Ok(specification) } else { Err(checker.errors) }
}

struct Checker<'a> {
    sources: &'a [&'a SourceFile],
    errors: Vec<Diagnostic>,
}

impl Checker<'_> {
    /// Runs one check and keeps its error. `None` means that some error is on record.
    fn attempt<T>(&mut self, check: impl FnOnce() -> Result<T, Diagnostic>) -> Option<T> {
        if self.errors.len() >= MOST_ERRORS {
            return None;
        }
        check().map_err(|error| self.errors.push(error)).ok()
    }

    fn line(&self, span: Span) -> u32 {
        self.sources[span.file].line_of(span.start)
    }

    fn refuse_repeats<'n>(&mut self, what: &str, names: impl Iterator<Item = &'n ast::Name<'n>>) {
        let mut seen = FxHashMap::default();
        for name in names {
            let first = *seen.entry(&name.text).or_insert(name.span);
            if first != name.span {
                let error =
                    Diagnostic::error(name.span, format!("the {what} `{}` is declared twice", name.text));
                self.attempt::<()>(|| Err(error.with_related(first, "first declared here")));
            }
        }
    }

    /// `None` if the type of some variable is unknown.
    fn program<'p>(&mut self, program: &'p ast::Program<'p>) -> Option<(Program, Variables<'p>)> {
        let (declarations, variables) = self.declarations(program)?;
        let scope = scope::Scope::Program(&variables);
        let requires = program.declarations.iter().filter_map(|declaration| match declaration {
            ast::Declaration::Requires(condition) => self.attempt(|| scope.condition(condition)),
            ast::Declaration::Variables(_) => None,
        });
        let checked = Program {
            requires: requires.collect(),
            file: program.span.file,
            line: self.line(program.span),
            last_line: self.line(Span { start: program.span.end - 1, ..program.span }),
            ..Program::new(&*program.name.text, declarations, self.body(&program.body, &variables))
        };
        Some((checked, variables))
    }
}
