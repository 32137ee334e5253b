//! Records, sequences, sets, imports and quantifiers over whole types, from the text to the output.

use serde_json::json;

use crate::support::{files_in, htsl, htsl_reading};

const CHECK: &str = "check - --json --timeout 600";

const MAIL: &str = "enum Kind { request, reply }
record Letter { kind: Kind, id: int }
program mail {
  input now id: int in 4..5;
  cell queue: seq Letter; cell sent: set Letter; cell last: [int]Letter;
  push(queue, Letter(kind: reply, id: id));
  insert(sent, queue[0]);
  last[7] := pop(queue);
}
property never: G last[7].id != 5;";

#[test]
fn a_trace_shows_records_sequences_and_sets_and_can_be_followed() {
    let finished = htsl_reading(CHECK, MAIL);
    let (steps, letter) =
        (&finished.json()["results"][0]["traces"]["mail"]["steps"], json!({"kind": "reply", "id": 5}));
    assert_eq!((&steps[0]["queue"], &steps[2]["queue"]), (&json!([letter]), &json!([])));
    assert_eq!(steps[1]["sent"], json!({"members": [letter]}));
    assert_eq!(steps[2]["last"], json!({"entries": [[7, letter]], "else": {"kind": "request", "id": 0}}));
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, &finished.stdout).unwrap();
    let followed = htsl_reading(&format!("simulate - --json --follow {}", saved.path().display()), MAIL);
    assert_eq!(followed.json()["traces"]["mail"]["steps"][2], steps[2], "{followed:?}");
    assert!(
        htsl_reading("check - --timeout 600", MAIL).stdout.contains("queue gains Letter(kind: reply, id: 5)")
    );
}

#[test]
fn a_file_is_imported_once_and_without_its_properties() {
    assert_eq!(htsl("check fixtures/imports/main.htsl --json --timeout 600").each("verdict"), ["holds"]);
    let both = htsl("check fixtures/imports/main.htsl fixtures/imports/lib/clamp.htsl --json --timeout 600");
    assert_eq!(both.each("verdict"), ["holds", "violated"]);
    let missing = htsl_reading("check -", "import \"nowhere.htsl\";");
    assert!(missing.status == 2 && missing.stderr.contains("cannot read `nowhere.htsl`"), "{missing:?}");
}

#[test]
fn an_axiom_and_a_requirement_may_range_over_a_whole_type() {
    let text = "function f(int): int; axiom all(a in int: f(a) > 2);
        program p { cell table: [int]int = *; cell k: int = *; requires all(i in int: table[i] >= f(i)); }
        property above: G table[k] > 2;
        property far_above: G table[k] > 3;
        property each_above: G all(i in int: table[i] > 2);
        property all_alike: G all(i in int: table[i] = table[0]);";
    assert_eq!(htsl_reading(CHECK, text).each("verdict"), ["holds", "violated", "holds", "violated"]);
}

#[test]
fn a_claim_over_a_whole_type_may_read_what_a_step_chooses() {
    let text = |test: &str| {
        format!(
            "program p {{ input now at, amount: int; cell left: [int]int = fill(5); loop {{ if {test} {{ left[at] -= amount; }} observe; }} }}
            property covered: G all(k in int: left[k] >= 0);"
        )
    };
    for (test, verdict) in [("amount <= left[at]", "holds"), ("amount <= 5", "violated")] {
        let finished = htsl_reading(CHECK, text(test));
        assert!(
            finished.each("verdict") == [verdict] && !finished.stdout.contains("internal error"),
            "{finished:?}"
        );
    }
}

#[test]
fn axioms_that_nothing_meets_draw_a_caution() {
    for axioms in ["param n: int; axiom n > 0; axiom n < 0;", "axiom 1 > 2;"] {
        let finished = htsl_reading(CHECK, format!("{axioms} program p {{ }} property q: false;"));
        let result = &finished.json()["results"][0];
        assert_eq!(
            (&result["verdict"], &result["cautions"][0]["kind"]),
            (&json!("holds"), &json!("no-execution"))
        );
    }
}

#[test]
fn one_program_s_assertion_fails_though_another_has_no_run() {
    let text = "program p { assume false; assert true; } program q { cell x: int; x++; assert x = 0; }";
    let finished = htsl_reading(CHECK, text);
    assert_eq!(finished.json()["results"][0]["failure"], json!({"step": 1, "subformula": "x = 0"}));
}

#[test]
fn the_examples_can_be_simulated_and_drawn() {
    for path in files_in("fixtures/protocols", ".htsl") {
        for command in ["simulate --steps 8", "graph"] {
            let finished = htsl(&format!("{command} {path}"));
            assert_eq!(finished.status, 0, "{path}: {finished:?}");
        }
    }
}

#[test]
fn a_thinned_trace_has_the_deadlocks_of_its_program_and_no_others() {
    let kinds = |body: &str| {
        let text = format!(
            "program p {{ cell c: int; loop {{ c++; observe; {body} }} }} property t: forall A per change(c / 3). G c[A] > 0;"
        );
        let finished = htsl_reading(CHECK, text);
        let cautions = finished.json()["results"][0]["cautions"].as_array().cloned().unwrap();
        cautions.iter().map(|caution| caution["kind"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(kinds(""), [""; 0]);
    assert!(kinds("assume c != 4;").contains(&"deadlock".to_owned()));
}
