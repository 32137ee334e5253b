//! Hover, definitions, references, rename, completion and the outline.

use std::collections::BTreeSet;

use htsl_syntax::editor::{Class, lexemes};
use serde_json::Value;

use crate::editor::{Editor, fixtures};

/// Asks for `feature` at the `$` of `text`.
fn ask(text: &str, feature: &str, new_name: &str) -> (Editor, Result<Value, String>) {
    let mut editor = Editor::with(&text.replace('$', ""));
    let answer = editor.ask(feature, text.find('$').unwrap(), new_name);
    (editor, answer)
}

fn renamed(text: &str, new_name: &str) -> Result<String, String> {
    let (editor, answer) = ask(text, "rename", new_name);
    Ok(editor.edited(&answer?["changes"][&editor.uri]))
}

fn completions(text: &str) -> BTreeSet<String> {
    let items = ask(text, "completion", "").1.unwrap();
    items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn hover_gives_declarations_with_types() {
    let text = "const N = 3; enum Mode { idle }
        program p {
          // What *comes* in.
          input now a, b: bv8 in 1..6;
          def low = a < 3; // small
          proc f(x: int): bool { var t = bvnot(a); var unused = 0.5; return low; }
          for i in 0..N { skip; }
          par m in Mode { assume m = idle; }
        }
        property q: forall A in p. G prev(b[A]) > 0;";
    let cases = [
        ("b[A]", "input now b: bv8 in 1..6|What \\*comes\\* in."),
        ("N {", "const N: int = 3"),
        ("low;", "def low: bool = a < 3|small"),
        ("f(", "proc f(x: int): bool"),
        ("x:", "x: int"),
        ("t =", "var t: bv8"),
        ("unused", "var unused: real"),
        ("i in", "i: int in 0..N"),
        ("m =", "m: Mode"),
        ("idle;", "idle: Mode"),
        ("A]", "forall A in p"),
        ("prev", "prev(e)|`e` one position earlier"),
    ];
    let mut editor = Editor::with(text);
    for (place, expected) in cases {
        let hover = editor.ask("hover", text.find(place).unwrap(), "").unwrap();
        let shown =
            hover["contents"]["value"].as_str().unwrap().replace("```htsl\n", "").replace("\n```", "");
        assert_eq!(shown.replace("\n\n", "|"), expected);
    }
}

#[test]
fn a_name_is_renamed_where_it_means_the_same() {
    // `Q` marks what must change, and `x` what must not.
    let cases = [
        "program p { cell $Q: int; proc f(x: int) { x++; } if * { var x = Q + 1; x++; } Q := sum(x in 0..Q: x); }",
        "program p { cell x: int; var Q = * in 0..9 where $Q > 1; Q++; } property x: G x = 0;",
        "def $Q(x: int) = x; program p { cell x: int; x := Q(x); x: { skip; } }",
        "program p { $Q: { skip; } Q: { skip; } } program x { x: { skip; } } property q: forall A in p. at[A](Q);",
        "automaton p { cell x: int; initial Q; Q -> b { x++; } b -> $Q {} } property q: G at(Q);",
        "program p { cell Q: int; } program r { cell x: int; } property q: forall A in p, B in r. $Q[A] = x[B];",
        "program p { cell $Q: int; } program r { cell Q: int; Q++; } property q: forall A in p, B in r. same(A, B: Q);",
        "def d = y[Q] > 0; program p { cell y: int; } property q: forall $Q. d; property r: exists Q. d;",
        "enum Q { x } program p { cell y: [Q]$Q; for i in Q { y[i] := x; } }",
        "record V { Q: int } record S { x: V } program p { cell x: seq S; x[0].x.$Q := V(Q: 1).Q + x[1].x.Q; }",
        "proc f(ref y, ref $Q: int) { Q := y; } program p { cell x: int; f(x, x); }",
        "program p { cell Q: int; fair x in 0..1: x = 0; fair Q = 0; } lemma q: forall A per change($Q). G Q[A] = 0 decreases Q[A];",
        "program p { cell $Q: int; Q := Q + ; if Q > { Q++; }",
    ];
    for case in cases {
        assert_eq!(renamed(&case.replace('Q', "x"), "Q").as_deref(), Ok(&*case.replace('$', "")));
    }
}

#[test]
fn a_rename_that_changes_the_meaning_is_refused() {
    let text = "const K = 1; program p { cell $x, y: int; def d(a: int) = min(a, K); if * { var t = 1; x := t + K; } }";
    assert_eq!(renamed(text, "t").unwrap_err(), "`x` in line 1 would then stand for something else");
    assert_eq!(renamed(text, "K").unwrap_err(), "`K` in line 1 would then stand for something else");
    assert!(renamed(text, "y").unwrap_err().contains("declared twice"));
    for bad in ["G", "", "a b", "1", "a//"] {
        assert_eq!(renamed(text, bad).unwrap_err(), format!("`{bad}` cannot be a name"));
    }
    assert!(renamed("def $f(a, b: int) = a; const K = min(1, 2);", "min").is_err());
    assert_eq!(renamed("const K = $min(1, 2);", "f").unwrap_err(), "`min` is not declared in the files");
}

/// The type checker is the judge: a mention that is missed is undeclared, and so is one that is renamed wrongly.
#[test]
fn every_declared_name_of_the_fixtures_can_be_renamed() {
    let (mut editor, mut renames) = (Editor::new(), 0);
    for text in fixtures() {
        editor.open(&text);
        let mut seen = BTreeSet::new();
        for name in lexemes(0, &text).iter().filter(|lexeme| lexeme.class == Class::Name) {
            if seen.contains(&name.span.start) || editor.ask("prepareRename", name.span.start, "").is_err() {
                continue;
            }
            let answer = editor.ask("rename", name.span.start, "fresh𝒳");
            let edits =
                &answer.unwrap_or_else(|why| panic!("{}: {why}\n{text}", name.word))["changes"][&editor.uri];
            seen.extend(edits.as_array().unwrap().iter().map(|edit| editor.bytes(&edit["range"]).start));
            assert!(seen.contains(&name.span.start));
            renames += 1;
        }
    }
    assert!(renames > 700, "{renames}");
}

#[test]
fn definitions_and_references() {
    let text = "program p { cell x: int; x++; var x = x; $x++; }";
    for (feature, expected) in [("definition", &[34][..]), ("references", &[34, 41])] {
        let (editor, answer) = ask(text, feature, "");
        let answer = answer.unwrap();
        let starts = answer.as_array().unwrap().iter().map(|place| editor.bytes(&place["range"]).start);
        assert_eq!(starts.collect::<Vec<_>>(), expected);
    }
}

#[test]
fn completion_offers_what_is_in_reach() {
    let start = "const N = 1; enum E { e } program o { cell other: int; } program p { cell x: int; spot: { var gone = 1; }";
    let cases = [
        ("var t = 1; x := $", "N e x t min while", "gone other spot forall program"),
        ("var t = 1; if * { x := t$ } }", "x t", "gone"),
        ("var t: E$; }", "E int", "x N"),
        ("} property q: G $", "x N prev forall", "gone while"),
        ("} property q: forall A in p. G at[A]($);", "spot", "x N"),
        ("} property q: forall A in $", "p o", "spot"),
        ("} $", "program property", "x while"),
        ("// $\n}", "", "x"),
    ];
    for (rest, offered, withheld) in cases {
        let found = completions(&format!("{start} {rest}"));
        assert!(offered.split_whitespace().all(|word| found.contains(word)), "{rest}: {found:?}");
        assert!(withheld.split_whitespace().all(|word| !found.contains(word)), "{rest}: {found:?}");
    }
}

#[test]
fn the_outline_has_items_and_their_members() {
    let text =
        "$enum E { a, b } program p { cell x: E; proc f(y: int) { l: { var t = 1; } } } property q: G x = a;";
    let names =
        |list: &Value| Vec::from_iter(list.as_array().unwrap().iter().map(|each| each["name"].to_string()));
    let outline = ask(text, "documentSymbol", "").1.unwrap();
    let lists = [&outline, &outline[0]["children"], &outline[1]["children"]].map(|list| names(list).concat());
    assert_eq!(lists, [r#""E""p""q""#, r#""a""b""#, r#""x""f""l""#]);
}
