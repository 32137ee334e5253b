//! Traces that are too wide for a table, where a trace stops, and `--show`.

use insta::assert_snapshot;

use serde_json::Value;

use crate::support::{data_of_page, htsl, htsl_reading};

/// Has one run, and a name so long that no table fits.
fn wide(declarations: &str, body: &str, formula: &str) -> String {
    let name = "w".repeat(110);
    format!("program p {{ cell {name}: int;\n{declarations}\n{name}++;\n{body} }} property q: {formula};")
}

/// The lines of a trace's rows, with single blanks.
fn rows(text: &str) -> Vec<String> {
    let rows = text.lines().filter(|line| line.contains('│'));
    rows.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn a_protocol_is_told_by_its_calls_and_branches() {
    let text = htsl("check fixtures/evidence/votes.htsl --engine finite").stdout;
    for part in ["stand(", "vote(", "when granted[", "] = winner", "Nothing after step"] {
        assert!(text.contains(part), "{part}:\n{text}");
    }
    assert!(!text.contains("other@1 = 0,") && !text.contains("   loop") && !text.contains('…'), "{text}");
    assert!(rows(&text).last().unwrap().starts_with('✗'), "{text}");
}

#[test]
fn arguments_are_those_of_the_moment_and_only_elements_that_change_are_told() {
    let declarations = "cell a: [int][int]int; cell n: int;
        proc put(i, v: int) { a[i][v] := v; v := 0; assume v = 0; tick(); }
        proc tick() { n++; }";
    let body = "observe;
        atomic { put(n, n + 5); put(n, n + 5); } observe;
        var kept = n; var unread = n; observe;
        tick(); a[0][5] := kept - 2; observe;
        choose { when n = 0 { skip; } when n > 0 { n := 9; } else { skip; } } observe;";
    let finished = htsl_reading("check - --all-steps --jobs 1", wide(declarations, body, "G n < 9"));
    assert_snapshot!(finished.transcript().replace(&"w".repeat(110), "w…"));
}

#[test]
fn each_trace_and_each_turn_has_a_line() {
    let body = "par { x := 1; observe; } and { await x = 1; if x > 1 { skip; } observe; }";
    let text = htsl_reading("check - --jobs 1", wide("cell x: int;", body, "forall A, B. G x[A] = 0")).stdout;
    let rows = rows(&text);
    assert_eq!(rows[0], "step │ trace thread line does │ changes");
    assert_eq!(rows.iter().filter(|row| row.contains("│ B main")).count(), 1, "{text}");
    assert!(rows.iter().any(|row| row.ends_with("x = 1")), "{text}");
}

#[test]
fn a_trace_stops_where_nothing_later_matters() {
    let last_step = |formula: &str, flags: &str| {
        let source = format!(
            "program p {{ cell n: int; loop {{ observe; n := (n + 1) % 9; }} }} property q: {formula};"
        );
        let text = htsl_reading(&format!("check - --jobs 1 {flags}"), source).stdout;
        assert_ne!(text.contains("Nothing after"), text.contains("for ever"), "{text}");
        rows(&text).len() - ["title", "heading", "start", "step 0"].len()
    };
    assert_eq!(last_step("G n < 2", ""), 2);
    assert_eq!(last_step("G (n = 1 -> X X n = 0)", ""), 3);
    assert!(last_step("G n < 2", "--all-steps") >= 8);
    assert!(last_step("G F n = 0 -> G n < 2", "") >= 8);
    assert!(last_step("F n = 9", "") >= 8);
}

#[test]
fn the_index_at_which_an_all_fails_is_named_with_the_elements_that_it_reads() {
    let program = "program p { cell a: [int]int; cell n: int; a := [1, 2, 7, 4, 9]; n := 4; }";
    let cases = [
        (
            "all(i in 1..n: a[i - 1] < a[i])",
            "`a[i - 1] < a[i] for i = 3` is false at step 1: a[2] = 7, a[3] = 4",
        ),
        (
            "all(i in 0..n: all(j in i..n: a[i] <= a[j] && n > -1))",
            "`a[i] <= a[j] for i = 2, j = 3` is false at step 1",
        ),
        ("all(i in 0..4: a[i] < 9)", "`a[i] < 9 for i = 4` is false at step 0: a[4] = 9."),
    ];
    for (formula, sentence) in cases {
        let text = htsl_reading("check -", format!("{program} property q: G {formula};")).stdout;
        assert!(text.contains(sentence), "{text}");
    }
}

#[test]
fn show_picks_variables_but_not_from_the_json() {
    let source =
        "program p { cell a, b, c: int; par i in 0..1 { var t = i + 1; a := t; b++; } } property q: G b < 2;";
    for command in ["check -", "simulate -"] {
        let heading = rows(&htsl_reading(&format!("{command} --show t,c"), source).stdout).swap_remove(1);
        assert!(heading.starts_with("step │ thread line c t@0 t@1"), "{heading}");
        assert!(htsl_reading(&format!("{command} --show t --json"), source).stdout.contains("\"a\": "));
        let refused = htsl_reading(&format!("{command} --show bb"), source);
        assert!(refused.status == 2 && refused.stderr.contains("did you mean `b`?"), "{refused:?}");
    }
}

#[test]
fn records_sequences_and_sets_are_told_by_their_parts() {
    let declarations = "cell links: [int]seq Note; cell seen: set int; cell last: Note;
        proc send(n: Note) { push(links[1], n); }";
    let body = "send(Note(id: 4)); send(Note(id: 4, urgent: true)); observe;
        last := pop(links[1]); insert(seen, last.id); observe;
        remove(seen, 4); last.id := 9; observe;";
    let source =
        format!("record Note {{ id: int, urgent: bool }} {}", wide(declarations, body, "G last.id < 9"));
    let text = rows(&htsl_reading("check - --jobs 1", source).stdout).join("\n");
    for part in [
        "send(Note(id: 4, urgent: fal",
        "links[1] gains Note(id: 4, urgent: true)",
        "links[1] loses Note(id: 4, urgent: false), seen gains 4",
        "seen loses 4, last.id = 9",
    ] {
        assert!(text.contains(part), "{part}:\n{text}");
    }
}

#[test]
fn the_page_knows_who_has_sent_what_is_taken() {
    let source = "param n: int where n = 2;
        program p { cell link: seq int; cell sum: int;
          par { par i in 1..n { push(link, i); } } and { var a = pop(link); var b = pop(link); sum := 10 * a + b; } }
        property q: G sum != 21;";
    let page = data_of_page(&htsl_reading("check - --jobs 1 --html -", source).stdout);
    let lanes = &page["results"][0]["run"]["traces"][0]["lanes"];
    let sender =
        |message: &Value| lanes["turns"][message["from"].as_u64().unwrap() as usize]["thread"].clone();
    assert_eq!(
        Vec::from_iter(lanes["messages"].as_array().unwrap().iter().map(sender)),
        ["1.2", "1.1"],
        "{lanes}"
    );
}

#[test]
fn of_an_array_of_records_only_those_that_are_read_are_quoted() {
    let source = "record N { term: int, up: bool } program p { cell node: [int]N; node[7].term := 1; node[3].up := true; }
        property q: G (node[3].up -> node[3].term > 0);";
    let text = htsl_reading("check -", source).stdout;
    assert!(text.contains("at step 1: node[3] = N(term: 0, up: true).\n"), "{text}");
}
