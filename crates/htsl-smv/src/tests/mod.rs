//! Tests of reading. Those of meaning need the engines, and are in the command's `tests/nusmv.rs`.

mod diagnostics;
mod dialects;
mod fuzz;

use htsl_core::{Diagnostic, Severity, SourceFile};

use crate::{Claims, Translation, load};

const MODEL: &str = "
    MODULE main
    VAR p : boolean; q : boolean; r : boolean; x : 0..7; y : 0..7; GOAL : boolean; unit : part;
        PIN : array 0..2 of 0..1; w : unsigned word[3]; mode : {idle, busy}; p1-TOKEN : boolean;
    MODULE part VAR FAIL : boolean;
";

fn read(model: &str, formula: Option<&str>) -> Result<Translation, Vec<Diagnostic>> {
    let files = [SourceFile::new("m.smv", model), SourceFile::new("f.hq", formula.unwrap_or_default())];
    load(&files, &[0], if formula.is_some() { Claims::Formula(1) } else { Claims::Specifications })
}

/// The first error's message, the text that it points at, and its advice.
fn error(model: &str, formula: Option<&str>) -> String {
    let errors = read(model, formula).map(drop).expect_err(formula.unwrap_or(model));
    let error = errors.iter().find(|each| each.severity == Severity::Error).unwrap();
    let place =
        error.span.map_or("", |span| &[model, formula.unwrap_or_default()][span.file][span.start..span.end]);
    format!("{} @ {place:.40} @ {}", error.message, error.help.as_deref().unwrap_or_default())
}
