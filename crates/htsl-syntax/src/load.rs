//! The way in: texts to a [`Specification`].

use crate::parse::{
    self,
    ast::{Item, Name, Property},
};
use crate::{Diagnostic, Program, SourceFile, Span, Specification, check};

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
    pub(crate) constants: Vec<(String, String)>,
    pub(crate) programs: Vec<Program>,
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
        match formula.map(|source| parse::claim(files.len(), source)) {
            Some(Ok(claim)) => {
                let span: Span =
                    claim.prefix.first().map_or(claim.body.span, |first| first.span.to(claim.body.span));
                let name = Name { text: unused_property_name(&items).into(), span };
                items.push(Item::Property(Property { name, claim, span }));
            }
            Some(Err(error)) => errors.push(error),
            None => {}
        }
        errors.extend(
            self.constants
                .iter()
                .map(|(name, _)| Diagnostic::error(None, format!("there is no `const {name}`"))),
        );
        if !errors.is_empty() {
            return Err(errors);
        }
        let sources: Vec<&SourceFile> = files.iter().chain(formula).collect();
        check::specification(&sources, &items, &self.programs)
    }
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
    parse::items(0, file).map(|items| crate::print::tree::items(&items))
}

fn unused_property_name(items: &[Item<'_>]) -> String {
    let taken: rustc_hash::FxHashSet<&str> = items
        .iter()
        .filter_map(|item| match item {
            Item::Property(property) => Some(&*property.name.text),
            Item::Program(_) => None,
        })
        .collect();
    let (mut name, mut number) = ("formula".to_owned(), 1);
    while taken.contains(&*name) {
        number += 1;
        name = format!("formula{number}");
    }
    name
}
