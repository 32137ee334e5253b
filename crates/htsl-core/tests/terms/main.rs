//! The simplifier and the printer against plain evaluation, on seeded random terms.

mod display;
mod random;
mod simplify;
mod whole_types;
mod words;

use self::random::Generator;
use htsl_core::{Sort, Term, Var};

/// Asserts that two terms have one type, and one value in each of some random states.
#[track_caller]
fn assert_equivalent(generator: &mut Generator, expected: Term, actual: Term) {
    assert_eq!(expected.sort(), actual.sort(), "{expected}\n{actual}");
    for _ in 0..12 {
        let state = generator.state([expected, actual]);
        let value = |term: Term| term.evaluate(&|var| state[&var].clone());
        assert_eq!(value(expected), value(actual), "\n{expected}\n{actual}\nin {state:?}");
    }
}

fn integers() -> [Term; 3] {
    ["x", "y", "z"].map(|name| Var::new(name, Sort::Int).term())
}

/// The seeds of one test. `HTSL_TEST_EFFORT=100` runs a hundred times as many.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let effort = std::env::var("HTSL_TEST_EFFORT").ok().and_then(|effort| effort.parse().ok());
    0..count * effort.unwrap_or(1)
}
