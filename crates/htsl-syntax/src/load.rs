//! The way in: texts to a [`Specification`].

use crate::{Diagnostic, Program, SourceFile, Span, Specification, check};
use htsl_parse::{
    self as parse,
    ast::{Item, Name, Property},
};

/// Parses and checks `files`, which share one name space.
///
/// `formula` holds quantifiers and a body, with or without a final `;`. It becomes a last property named
/// `formula` (`formula2` and so on, if that is taken), and its spans have the file index `files.len()`.
///
/// # Errors
///
/// The first syntax error of each file; or, if there is none, the first few type errors. Never an empty list.
pub fn load(files: &[SourceFile], formula: Option<&SourceFile>) -> Result<Specification, Vec<Diagnostic>> {
    Loader::default().load(files, formula)
}

/// [`load`] with more than texts.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    constants: Vec<(String, String)>,
    programs: Vec<Program>,
    first_imported: Option<usize>,
}

impl Loader {
    /// Gives the `const` called `name` the expression `value` in place of its own. Loading fails if there is none.
    pub fn define(&mut self, name: impl Into<String>, value: impl Into<String>) -> &mut Loader {
        self.constants.push((name.into(), value.into()));
        self
    }

    /// Adds a program from another front end. It follows those of the texts, and their properties may read its
    /// declared variables, its [definitions](Program::definitions), and the names of the values of their types.
    pub fn program(&mut self, program: Program) -> &mut Loader {
        self.programs.push(program);
        self
    }

    /// Says that the files hold all that any of them [`imports`], and that those from this index on are there only for
    /// that. Their properties are left out. Without this, an `import` is an error.
    pub fn imported_from(&mut self, first: usize) -> &mut Loader {
        self.first_imported = Some(first);
        self
    }

    /// As [`load`].
    ///
    /// # Errors
    ///
    /// As for [`load`].
    pub fn load(
        &self,
        files: &[SourceFile],
        formula: Option<&SourceFile>,
    ) -> Result<Specification, Vec<Diagnostic>> {
        let (mut items, mut errors) = (Vec::new(), Vec::new());
        for (file, source) in files.iter().enumerate() {
            match parse::items(file, source) {
                Ok(parsed) => items.extend(parsed),
                Err(error) => errors.push(error),
            }
        }
        let first_imported = self.first_imported.unwrap_or(files.len());
        items
            .retain(|item| !matches!(item, Item::Property(property) if property.span.file >= first_imported));
        for item in items.iter().filter(|_| self.first_imported.is_none()) {
            if let Item::Import(path) = item {
                let help = "read the files that `imports` names, and say so with `Loader::imported_from`";
                errors.push(
                    Diagnostic::error(path.span, format!("`{}` has not been read", path.text))
                        .with_help(help),
                );
            }
        }
        for item in &items {
            if let Item::Code(code) = item
                && !self.programs.iter().any(|program| program.name == code.name.text)
            {
                let error = Diagnostic::error(
                    code.name.span,
                    format!("the code of `{}` has not been read", code.name.text),
                );
                errors.push(error.with_help("translate it, and add it with `Loader::program`"));
            }
        }
        match formula.map(|source| parse::claim(files.len(), source)) {
            Some(Ok(claim)) => {
                let span: Span =
                    claim.prefix.first().map_or(claim.body.span, |first| first.span.to(claim.body.span));
                let name = Name { text: unused_property_name(&items).into(), span };
                items.push(Item::Property(Property { name, claim, is_lemma: false, span }));
            }
            Some(Err(error)) => errors.push(error),
            None => {}
        }
        let first_definition = files.len() + usize::from(formula.is_some());
        let definitions: Vec<SourceFile> = self
            .constants
            .iter()
            .map(|(name, value)| SourceFile::new(format!("-D {name}={value}"), value))
            .collect();
        let mut overrides = Vec::new();
        for (position, (source, (name, _))) in definitions.iter().zip(&self.constants).enumerate() {
            match parse::expression(first_definition + position, source) {
                Ok(value) => overrides.push((name.as_str(), value)),
                Err(error) => errors.push(without_place_in(&definitions, first_definition, error)),
            }
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let sources = files.iter().chain(formula).cloned().collect();
        let notes = &mut check::Notes::default();
        check::specification(sources, first_imported, &items, &overrides, &self.programs, notes).map_err(
            |errors| {
                errors
                    .into_iter()
                    .map(|error| without_place_in(&definitions, first_definition, error))
                    .collect()
            },
        )
    }
}

/// What the `import`s of `source` name, each with its place. `file` is the index that the spans get.
///
/// A name is a path relative to the folder of `source`. Nothing after a character that starts no token is seen.
pub fn imports(file: usize, source: &SourceFile) -> Vec<(&str, Span)> {
    parse::imports(file, source)
}

/// Each `program … from` of `source`; none if it has a syntax error. `file` is the index that the spans get.
#[doc(hidden)]
pub fn code_programs(file: usize, source: &SourceFile) -> Vec<parse::ast::Code<'_>> {
    if !source.text().contains("from") {
        return Vec::new();
    }
    let items = parse::items(file, source).into_iter().flatten();
    items.filter_map(|item| if let Item::Code(code) = item { Some(code) } else { None }).collect()
}

/// [`load`] for one text. Spans index it after [`SourceFile::new`] has normalised its line ends.
///
/// # Errors
///
/// As for [`load`].
pub fn parse(text: &str) -> Result<Specification, Vec<Diagnostic>> {
    load(&[SourceFile::new("<text>", text)], None)
}

/// The text of `file` in a regular layout, with ASCII operators and decimal numbers, and without comments.
/// It parses to the same tree. Names and types are not checked.
///
/// # Errors
///
/// The first syntax error, whose span has the file index 0.
pub fn reprint(file: &SourceFile) -> Result<String, Diagnostic> {
    parse::items(0, file).map(|items| htsl_parse::print::items(&items))
}

/// The caller has no text for the spans in `definitions`, whose file indices start at `first`, so the message says it.
fn without_place_in(definitions: &[SourceFile], first: usize, mut error: Diagnostic) -> Diagnostic {
    error.related.retain(|(span, _)| span.file < first);
    if let Some(span) = error.span.take_if(|span| span.file >= first) {
        error.message = format!("in `{}`: {}", definitions[span.file - first].name(), error.message);
    }
    error
}

fn unused_property_name(items: &[Item<'_>]) -> String {
    let taken: rustc_hash::FxHashSet<&str> = items
        .iter()
        .filter_map(|item| match item {
            Item::Property(property) => Some(&*property.name.text),
            _ => None,
        })
        .collect();
    let (mut name, mut number) = ("formula".to_owned(), 1);
    while taken.contains(&*name) {
        number += 1;
        name = format!("formula{number}");
    }
    name
}
