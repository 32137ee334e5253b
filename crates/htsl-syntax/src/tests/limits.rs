//! Long texts load, and texts past a limit are refused. A test thread's small stack is enough for both.

use super::{accepted, claim, program, property, refused};
use crate::{
    Body, MAX_FILE_BYTES, MAX_NESTING, MAX_TEMPORAL_NESTING, MAX_TRACES, MAX_TYPE_NESTING, SourceFile,
    StatementKind, reprint,
};

/// Programs that nest `depth` levels, each in its own way.
fn nested(depth: usize) -> Vec<String> {
    let around = |open: &str, core: &str, close: &str| open.repeat(depth) + core + &close.repeat(depth);
    let conditions = [("(", ")"), ("!", ""), ("p -> ", ""), ("", " <-> p"), ("(p && ", ")")];
    let numbers = [("-", ""), ("abs(", ")"), ("a[", "]"), ("ite(p, 1, ", ")"), ("", " / 2")];
    let blocks = [("loop {", "}"), ("if p {} else {", "}")];
    let conditions = conditions.map(|(open, close)| format!("assume {};", around(open, "p", close)));
    let numbers = numbers.map(|(open, close)| format!("x := {};", around(open, "x", close)));
    let blocks = blocks.map(|(open, close)| around(open, "skip;", close));
    conditions.iter().chain(&numbers).chain(&blocks).map(|body| program(body)).collect()
}

#[test]
fn nesting_up_to_the_limit_is_accepted() {
    for text in nested(MAX_NESTING) {
        let specification = accepted(&text);
        assert!(format!("{:?}", specification.clone()).contains("Structured"));
        assert!(reprint(&SourceFile::new("deep", text)).unwrap().len() > MAX_NESTING);
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let far = 200_000;
    let very_deep = [
        claim(&("(".repeat(far) + "p" + &")".repeat(far))),
        claim(&("!".repeat(far) + "p")),
        program(&("loop {".repeat(far) + &"}".repeat(far))),
        program(&format!("cell v: {}int;", "[int]".repeat(far))),
    ];
    for text in nested(MAX_NESTING + 1).into_iter().chain(very_deep) {
        assert!(refused(&text).message.contains("nested too deeply"));
    }
    assert!(refused(&claim(&"(".repeat(far))).message.contains("expected an expression"));
}

#[test]
fn temporal_nesting_has_its_own_limit() {
    for operator in ["X ", "p U "] {
        let deepest = property(&(operator.repeat(MAX_TEMPORAL_NESTING) + "p"));
        assert_eq!(deepest.body.clone(), deepest.body);
        assert_eq!(deepest.to_string().matches(operator).count(), MAX_TEMPORAL_NESTING);
        let error = refused(&claim(&(operator.repeat(MAX_TEMPORAL_NESTING + 1) + "p")));
        assert!(error.message.contains("nested too deeply"));
    }
}

#[test]
fn types_traces_and_files_have_limits() {
    let array = |depth: usize| program(&format!("cell v: {}int;", "[int]".repeat(depth)));
    accepted(&array(MAX_TYPE_NESTING));
    assert!(refused(&array(MAX_TYPE_NESTING + 1)).message.contains("nested too deeply"));

    let traces = |count: usize| (0..count).map(|n| format!("forall T{n}. ")).collect::<String>() + "true";
    assert_eq!(property(&traces(MAX_TRACES)).prefix.len(), MAX_TRACES);
    assert!(refused(&claim(&traces(MAX_TRACES + 1))).message.contains("too many traces"));

    assert!(
        SourceFile::decode("big", &vec![b' '; MAX_FILE_BYTES + 1]).unwrap_err().message.contains("too large")
    );
}

#[test]
fn chains_are_no_nesting() {
    let length = MAX_NESTING + 100;
    let specification = accepted(&program(&vec!["if p { }"; length].join(" else ")));
    let Body::Structured(statements) = &specification.programs[0].body else { panic!("not a program") };
    assert!(matches!(&statements[0].kind, StatementKind::If { branches, .. } if branches.len() == length));

    for (operand, symbol, end) in [("p", " && ", ""), ("F p", " || ", ""), ("x - 1", " + ", " = 0")] {
        assert_eq!(property(&(vec![operand; length].join(symbol) + end)).warnings, []);
    }
}
