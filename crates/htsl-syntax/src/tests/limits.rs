//! Long texts load, and texts past a limit are refused. A test thread's small stack is enough for both.

use super::{accepted, claim, program, property, refused};
use crate::{
    Body, MAX_BINDER_NESTING, MAX_CALL_NESTING, MAX_FILE_BYTES, MAX_NESTING, MAX_RANGE, MAX_TEMPORAL_NESTING,
    MAX_THREADS, MAX_TRACES, MAX_TYPE_NESTING, SourceFile, StatementKind, reprint,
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
fn threads_ranges_and_calls_have_limits() {
    let threads = |count: usize| program(&format!("par k in 1..{count} {{ x++; }}"));
    let range = |count: usize| program(&format!("x := sum(k in 1..{count}: k);"));
    let binders =
        |depth: usize| program(&format!("x := {}1{};", "sum(k in 0..y: ".repeat(depth), ")".repeat(depth)));
    let calls = |depth: usize| {
        let procedures: String = (1..depth).map(|n| format!("proc f{n}() {{ f{}(); }}", n - 1)).collect();
        program(&format!("proc f0() {{ skip; }} {procedures} f{}();", depth - 1))
    };
    let cases: [(&dyn Fn(usize) -> String, usize); 4] = [
        (&threads, MAX_THREADS),
        (&range, MAX_RANGE),
        (&binders, MAX_BINDER_NESTING),
        (&calls, MAX_CALL_NESTING),
    ];
    for (text, limit) in cases {
        accepted(&text(limit));
        assert!(refused(&text(limit + 1)).message.contains(&format!("the limit is {limit}")));
    }
}

#[test]
fn what_would_expand_exponentially_is_refused() {
    let levels = |level: fn(usize, usize) -> String| (1..60).map(|n| level(n, n - 1)).collect::<String>();
    let calls = levels(|n, below| format!("proc f{n}() {{ f{below}(); f{below}(); }}"));
    let definitions = levels(|n, below| format!("def d{n} = d{below} + d{below};"));
    let constants = levels(|n, below| format!("const C{n} = C{below} * C{below};"));
    for text in [
        program(&format!("proc f0() {{ skip; }} {calls} f59();")),
        format!("def d0 = x; {definitions} {}", claim("d59 = 0")),
        format!(
            "def twice(f: bool) = f U f; {}",
            claim(&format!("{}p{}", "twice(".repeat(60), ")".repeat(60)))
        ),
        format!("const C0 = 3; {constants}"),
        program("par j in 1..900 { par k in 1..900 { skip; } }"),
    ] {
        assert!(refused(&text).message.contains("the limit is"), "{text:.200}");
    }
}

#[test]
fn threads_are_not_multiplied_out() {
    let text =
        program(&format!("fair par k in 1..50 {{ loop {{ await p; {} observe; }} }}", "x += k;".repeat(17)));
    let specification = accepted(&text);
    let Body::Automaton { locations, edges, .. } = &specification.programs[0].body else {
        panic!("no automaton")
    };
    let actions: usize = edges.iter().map(|edge| edge.actions.len()).sum();
    assert!(locations.len() == 2 && edges.len() <= 50 * 20 + 3 && actions <= 5 * edges.len());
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
