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

    /// Whether the program with this index is a NuSMV model, which has no state before position 0 and no lines to
    /// step through.
    pub(crate) fn is_model(&self, program: usize) -> bool {
        self.models.contains(&self.specification.programs[program].file)
    }
}
