//! Printed terms read well, and mean what the terms mean.

use super::random::{Generator, sorts, variables};
use super::{assert_equivalent, integers, seeds};
use htsl_core::{Action, Body, Op, Sort, Source, StatementKind, Term};

/// The raw term of `text` at type `sort`.
pub fn read(declarations: &str, sort: Sort, text: &str) -> Term {
    let program = format!("program p {{ {declarations} cell result: {sort}; result := {text}; }}");
    let specification = htsl_syntax::parse(&program).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
    let Body::Structured(statements) = &specification.programs[0].body else { panic!("not a program") };
    match statements[0].kind {
        StatementKind::Action(Action::Assign(_, Source::Term(term))) => term,
        _ => panic!("not an assignment"),
    }
}

const DECLARATIONS: &str =
    "cell x, y, z: int; cell r, s: real; cell p, q: bool; cell a: [int]int; cell b: bv8;";

#[test]
fn normal_terms_read_as_a_person_would_write_them() {
    let conditions = [
        "x >= y",
        "x < y",
        "x > 0",
        "x >= 0",
        "x <= 5",
        "x != y + 1",
        "x + z <= 2 * y - 3",
        "x >= 0 && x <= 9 && y = 1",
        "p && (q || x = 2)",
        "!(p && q)",
        "p != q",
        "p <-> x < y",
        "r < s + 0.5",
        "r >= -1/3",
        "x % 2 = 0",
        "a[x + 1] = y",
        "b != 255",
    ];
    let integers =
        ["x - y - 3", "3 - x", "-x", "-2 * x - y", "y - x", "x * y + 2 * z", "-(x / 2)", "3 * (x / 2)"];
    let reals = ["0.25 * r - s", "(1/3) * r + 2", "-0.05"];
    for (sort, texts) in [(Sort::Bool, &conditions[..]), (Sort::Int, &integers), (Sort::Real, &reals)] {
        for text in texts {
            assert_eq!(read(DECLARATIONS, sort, text).normalised().to_string(), *text);
        }
    }
}

#[test]
fn raw_terms_keep_the_functions_that_they_were_written_with() {
    for text in ["abs(x - y) <= 1", "min(x, y) < max(y, 0)", "x > 10", "ite(p, 1.0, 2.0) / 4.0 < 1.0"] {
        assert_eq!(read(DECLARATIONS, Sort::Bool, text).to_string(), text);
    }
}

#[test]
fn reading_a_printed_term_gives_its_value() {
    let declare = |sort: Sort| variables(sort).map(|var| format!("cell {var}: {sort}; ")).concat();
    let declarations: String = sorts().into_iter().map(declare).collect();
    for seed in seeds(600) {
        let mut generator = Generator::writable(seed);
        let sort = generator.sort();
        let raw = generator.term(sort, 1 + (seed % 4) as u32);
        for term in [raw, raw.normalised()] {
            let text = term.to_string();
            if !text.contains('…') {
                assert_equivalent(&mut generator, term, read(&declarations, sort, &text));
            }
        }
    }
}

#[test]
fn huge_terms_are_cut_short() {
    let [x, y, _] = integers();
    let doubling = (0..200).fold(x, |term, _| Term::apply(Op::Div, [term, term]));
    let deep = (0..50_000).fold(x, |term, _| Term::apply(Op::Rem, [term, y]));
    let wide = Term::apply(Op::Add, vec![x; 50_000]);
    for term in [doubling, deep, wide] {
        let text = term.to_string();
        assert!(text.contains('…') && text.len() < 40_000, "{} bytes", text.len());
    }
}
