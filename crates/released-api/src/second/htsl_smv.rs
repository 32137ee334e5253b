//! What the second release adds to `htsl-smv`.

use htsl_smv::{Claims, FaultCheck, Format, Translation};
use htsl_syntax::{Diagnostic, SourceFile, Specification, Value, Var};

fn free_items() {
    let _: usize = htsl_smv::MAX_FLAT_SIZE;
    let _: fn(&[SourceFile], &[usize], Claims) -> Result<Translation, Vec<Diagnostic>> = htsl_smv::load;
}

fn claims_type() {
    let _: Claims = Claims::Elsewhere;
    let _: fn(usize) -> Claims = Claims::Formula;
    let _: Claims = Claims::Specifications;
}

fn fault_check_type() {
    let _: fn(&FaultCheck, (usize, String)) -> Diagnostic = FaultCheck::diagnostic;
    let _: fn(&FaultCheck) -> &Specification = FaultCheck::specification;
    let _: fn(&FaultCheck) -> String = FaultCheck::undecided;
}

fn format_type() {
    let _: fn(&SourceFile) -> Option<Format> = Format::of;
    let _: Format = Format::Formula;
    let _: Format = Format::Model;
}

fn translation_type() {
    let _: fn(Translation) -> Vec<FaultCheck> = |it| it.fault_checks;
    let _: fn(Translation) -> Vec<usize> = |it| it.invariants;
    let _: fn(Translation) -> Specification = |it| it.specification;
    let _: fn(Translation) -> Vec<Diagnostic> = |it| it.warnings;
}

fn fault_check_error_in(it: &FaultCheck, state: impl Fn(Var) -> Value) -> Option<(usize, String)> {
    FaultCheck::error_in(it, state)
}
