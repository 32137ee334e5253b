//! Which files are this crate's to read.

use std::path::Path;

use htsl_core::SourceFile;

use crate::parse::{starts_formula, starts_model};

/// A kind of file that [`load`](crate::load) reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A NuSMV model.
    Model,
    /// A formula in one of the dialects of AutoHyper and HyperQB.
    Formula,
}

impl Format {
    /// By the first word, or else by the extension `.smv` or `.hq`. A file that ends in `.htsl` is neither.
    pub fn of(file: &SourceFile) -> Option<Format> {
        let extension = Path::new(file.name()).extension().unwrap_or_default().to_ascii_lowercase();
        let first_word = file.text().split_whitespace().next().unwrap_or_default();
        match extension.to_str() {
            Some("htsl") => None,
            _ if starts_model(file.text()) => Some(Format::Model),
            _ if starts_formula(file.text()) => Some(Format::Formula),
            _ if matches!(first_word, "program" | "automaton" | "property" | "//") => None,
            Some("smv") => Some(Format::Model),
            Some("hq") => Some(Format::Formula),
            _ => None,
        }
    }
}
