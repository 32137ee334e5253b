//! What was checked: the programs and properties, and the text that they came from.

use htsl_core::{SourceFile, Specification};

/// A specification and its files.
#[derive(Debug)]
#[non_exhaustive]
pub struct Subject {
    /// The programs and the properties.
    pub specification: Specification,
    /// What spans and [`Program::file`](htsl_core::Program::file) index.
    pub files: Vec<SourceFile>,
    /// The indices of the files that are NuSMV models.
    pub models: Vec<usize>,
    /// The names of the properties that are `INVARSPEC`s. A counterexample to one ends where it fails.
    pub invariants: Vec<String>,
}

impl Subject {
    /// A specification that was loaded from `files`, none of which is a NuSMV model.
    pub fn new(specification: Specification, files: Vec<SourceFile>) -> Subject {
        Subject { specification, files, models: Vec::new(), invariants: Vec::new() }
    }

    /// Whether `name` is that of a variable that a trace can show.
    #[doc(hidden)]
    pub fn has_variable(&self, name: &str) -> bool {
        self.variable_names().any(|variable| is_called(variable, name))
    }

    #[doc(hidden)]
    pub fn variable_names(&self) -> impl Iterator<Item = &str> {
        let declarations = self.specification.programs.iter().flat_map(|program| &program.declarations);
        declarations.filter(|each| each.origin.is_column()).map(|each| each.var.name()).chain(["done"])
    }

    /// Whether the program with this index is a NuSMV model, which has no state before position 0 and no lines to
    /// step through.
    pub(crate) fn is_model(&self, program: usize) -> bool {
        self.models.contains(&self.specification.programs[program].file)
    }
}

/// Whether `variable` is `name`, one of the locals of that name, or a part of it.
pub fn is_called(variable: &str, name: &str) -> bool {
    variable.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(['@', '\'', '.', '[']))
}
