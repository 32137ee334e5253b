//! Each mistake gets one error, and hides no other.

use crate::editor::Editor;

/// The text at which each diagnostic points.
fn places(text: &str) -> Vec<String> {
    Editor::with(text).diagnostics().into_iter().map(|(place, _)| place).collect()
}

#[test]
fn errors_of_syntax_and_of_types_and_warnings_come_together() {
    let text = "program p {
          cell x: int
          cell b: bool;
          x = 1;
          /* 😀 */ x := 2 # 3;
          if x + { b := 7; } else { x := y; }
        }
        property q: G x > ;
        property r: b && b U b;";
    assert_eq!(places(text), ["int", "=", "#", "{", ";", "7", "y", "b U b"]);
}

#[test]
fn a_mistake_has_no_echo() {
    let rest = "property q: G x >= 0;";
    let cases = [
        ("program p { cell x int; x := 1; x++; }", "int"),
        ("program p { cell x: int; var t = ; x := t; }", ";"),
        ("program p { cell x: int; proc f(a int) { x := a; } cell y: int; f(y); }", "int"),
        ("program p { cell x: int; loop { x++; }\n", "property"),
        ("program p { cell x: int; if x > 0 x := 1; } x := 2; loop { skip; } }", "x"),
        ("program p { cell x: int; for { skip; } x++; }", "{"),
        ("program p { cell x: int; par 3 { skip; } and { skip; } }", "3"),
        ("program p { cell x: int; choose { when > { skip; } else { skip; } } }", ">"),
        ("program p { cell x: int; choose { } x++; }", "}"),
        ("program p q { cell x: int; }", "q"),
        ("enum E { a b } program p { cell x: int; cell e: E = a; }", "b"),
        ("program p { cell x: int; } }", "}"),
    ];
    for (text, place) in cases {
        assert_eq!(places(&format!("{text} {rest}")), [place], "{text}");
    }
}

#[test]
fn the_indentation_tells_which_block_is_not_closed() {
    let text = "program p {\n  cell x: int;\n  proc f() {\n    if x > 0 { x := \n    x := true;\n  }\n  cell y: int;\n}";
    let mut editor = Editor::with(text);
    assert_eq!(editor.diagnostics().iter().map(|(place, _)| place).collect::<Vec<_>>(), ["{", "true"]);
    assert!(places(&text.replace("  ", "").replace("cell y: int;", &"cell y: int;".repeat(9))).len() < 3);
}

#[test]
fn an_unfinished_text_has_one_error_and_an_empty_one_none() {
    assert_eq!(places("program p { loop { if * { skip;").len(), 1);
    assert_eq!(places("program p { skip; /* and"), ["/*"]);
    assert_eq!(places("prog").len(), 1);
    assert_eq!(places(" \n"), [""; 0]);
}

#[test]
fn they_follow_edits_whatever_the_line_ends() {
    let mut editor = Editor::with("\u{feff}program 𝒳 { cell 𝒴: int;\r\n 𝒴 := z; }");
    assert_eq!(editor.diagnostics()[0].0, "z");
    let at = editor.text.find('z').unwrap();
    editor.replace(at..at + 1, "𝒴 + true");
    assert_eq!(editor.diagnostics()[0].0, "true");
    let at = editor.text.find("𝒴: ").unwrap();
    editor.replace(at..editor.text.len(), "x: int; }");
    assert_eq!(editor.diagnostics(), []);
}
