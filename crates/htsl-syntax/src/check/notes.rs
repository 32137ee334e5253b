//! What the checker learns on its way, and tells an editor even if it ends in errors.

use rustc_hash::FxHashMap;

use crate::{Diagnostic, Span, Type};

/// By default no types are kept.
#[derive(Default)]
pub struct Notes {
    pub warnings: Vec<Diagnostic>,
    /// By the file and the offset at which an expression ends.
    types: Option<FxHashMap<(usize, usize), Type>>,
}

impl Notes {
    pub fn wanted() -> Notes {
        Notes { warnings: Vec::new(), types: Some(FxHashMap::default()) }
    }

    /// Of the expressions that end at one place, the smallest is checked first, and is kept.
    pub fn note_type(&mut self, span: Span, of: &Type) {
        if let Some(types) = &mut self.types {
            types.entry((span.file, span.end)).or_insert_with(|| of.clone());
        }
    }

    pub fn type_ending_at(&self, token: Span) -> Option<&Type> {
        self.types.as_ref()?.get(&(token.file, token.end))
    }
}
