//! Whatever the text and the messages are, the server answers, and with places that the text has.

use serde_json::{Value, json};

use crate::editor::{Editor, fixtures};

#[rustfmt::skip]
const FEATURES: [&str; 10] = [
    "hover", "definition", "references", "prepareRename", "rename", "completion", "documentSymbol", "formatting",
    "codeLens", "codeAction",
];

#[rustfmt::skip]
const SCRAPS: [&str; 40] = [
    "", "😀", "𝒳", "\u{10ffff}", "\u{0}", "\u{feff}", "\u{2028}", "∀", "′", "\n", "\"", "{", "}", "(", ")", "[", "]", ";", ":",
    ",", ".", "..", "/*", "//", " in ", " var ", " def ", " proc ", " program ", " property ", " enum ", " record ",
    " forall ", " fair par ", " cell ", " seq ", " per change(", " same(", " at(", " all(i ",
];

fn check_ranges(editor: &Editor, answer: &Value) {
    match answer {
        Value::Object(fields) if fields.contains_key("start") => _ = editor.bytes(answer),
        Value::Object(fields) => fields.values().for_each(|field| check_ranges(editor, field)),
        Value::Array(entries) => entries.iter().for_each(|entry| check_ranges(editor, entry)),
        _ => {}
    }
}

/// `HTSL_GARBLE_SEED` tries other edits.
#[test]
fn cut_and_garbled_fixtures() {
    let seed = std::env::var("HTSL_GARBLE_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (mut random, mut editor) = (fastrand::Rng::with_seed(seed), Editor::new());
    for text in fixtures() {
        editor.open(&text);
        for _ in 0..6 {
            let places: Vec<usize> =
                editor.text.char_indices().map(|(at, _)| at).chain([editor.text.len()]).collect();
            let start = random.usize(..places.len());
            let length = if random.usize(..8) == 0 { places.len() } else { random.usize(..8) };
            let end = places[(start + length).min(places.len() - 1)];
            let scrap = SCRAPS[random.usize(..SCRAPS.len())];
            editor.replace(places[start]..end, scrap);

            let is_empty = editor.text.trim().is_empty();
            if htsl_syntax::parse(&editor.text).is_err() && !is_empty {
                assert_ne!(editor.diagnostics(), [], "{}", editor.text);
            }
            for feature in FEATURES {
                let offset = [places[start] + scrap.len(), places[random.usize(..=start)]][random.usize(..2)];
                let answer = editor.ask(feature, offset, "𝒴");
                assert!(answer.is_ok() || feature.ends_with("ename"), "{feature}: {answer:?}");
                check_ranges(&editor, &answer.unwrap_or_default());
            }
        }
    }
}

#[test]
fn half_a_surrogate_pair_is_a_stray_character() {
    let mut editor = Editor::new();
    let text = r"const \ud835\udcb3 = \ud83d; // \\ud83d \ude00";
    let document = format!(r#"{{"uri": "untitled:test", "text": "{text}"}}"#);
    editor
        .send(&format!(r#"{{"method": "textDocument/didOpen", "params": {{"textDocument": {document}}}}}"#));
    editor.text = "const 𝒳 = \u{fffd};".to_owned();
    assert_eq!(editor.diagnostics()[0].0, "\u{fffd}");
}

#[test]
fn bad_messages_cost_only_their_own_answers() {
    let mut editor = Editor::with("const 𝒳 = 1;");
    editor.send("{not json");
    editor.notify("textDocument/didChange", json!(7));
    assert!(editor.request("textDocument/hover", json!({})).is_err());
    assert!(
        editor.request("textDocument/hover", json!({"textDocument": {"uri": "untitled:other"}})).is_err()
    );
    let command = json!({"command": "htsl.openReport", "arguments": [editor.uri, "p"]});
    assert!(editor.request("workspace/executeCommand", command).unwrap_err().contains("no report"));
    for (line, character, has_answer) in [(0, 7, true), (0, 999, false), (999, 0, false)] {
        let params =
            json!({"textDocument": {"uri": editor.uri}, "position": {"line": line, "character": character}});
        assert_eq!(editor.request("textDocument/hover", params).unwrap().is_object(), has_answer);
    }
}
