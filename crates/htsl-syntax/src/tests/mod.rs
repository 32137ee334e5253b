//! The way from text to a specification, as a user meets it.

mod diagnostics;
mod encodings;
mod expansion;
mod fuzz;
mod limits;
mod meaning;
mod misuse;
mod protocols;

use crate::{Diagnostic, Property, Specification, parse};

/// The seeds of one test. `HTSL_TEST_EFFORT=100` runs a hundred times as many.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let effort = std::env::var("HTSL_TEST_EFFORT").ok().and_then(|effort| effort.parse().ok());
    0..count * effort.unwrap_or(1)
}

const DECLARATIONS: &str = "cell x, y, count: int; input i: int; cell p, q, s: bool; cell r: real; \
                            cell b: bv8; cell a: [int]int; cell m: [bv8]real;";

/// A program with the usual variables and these further declarations and statements.
fn program(body: &str) -> String {
    format!("program main {{ {DECLARATIONS} {body} }}\n")
}

/// That program, and a property about it.
fn claim(formula: &str) -> String {
    format!("{}property claim: {formula};\n", program(""))
}

#[track_caller]
fn accepted(text: &str) -> Specification {
    parse(text).unwrap_or_else(|errors| panic!("{errors:?}"))
}

#[track_caller]
fn property(formula: &str) -> Property {
    accepted(&claim(formula)).properties.remove(0)
}

#[track_caller]
fn refused(text: &str) -> Diagnostic {
    match parse(text) {
        Ok(_) => panic!("accepted: {text:.300}"),
        Err(mut errors) => errors.remove(0),
    }
}

/// The debugging text of a tree, without its spans.
fn shape(tree: &impl std::fmt::Debug) -> String {
    let text = format!("{tree:?}");
    let mut parts = text.split("Span {");
    let first = parts.next().unwrap_or_default();
    std::iter::once(first).chain(parts.map(|part| part.split_once('}').unwrap().1)).collect()
}
