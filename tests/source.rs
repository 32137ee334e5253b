//! Tables, JSON and graphs show the source and not its expansion, and a saved trace can be followed.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::{htsl, htsl_reading};

/// It has one execution, since each thread waits for the other.
const RELAY: &str = "enum Side { left, right }
param bonus: int where bonus = 7;
program relay {
  cell turn: Side;
  cell score: [Side]int;
  proc play(side: Side) {
    score[side] += bonus;
  }
  par side in Side {
    atomic { await turn = side; play(side); turn := right; }
  }
  var total = score[left] + score[right];
  await total = 0;
}
property quiet: forall k: Side. G (k = right -> !deadlocked || prev(score[k]) = 0);";

#[test]
fn a_run_of_threads_as_a_table() {
    assert_snapshot!(htsl_reading("simulate - --steps 4", RELAY).transcript());
}

#[test]
fn threads_as_a_graph() {
    assert_snapshot!(htsl_reading("graph -", RELAY).transcript());
}

#[test]
fn a_counterexample_has_names_threads_and_parameters() {
    let result = htsl_reading("check - --json", RELAY).json()["results"][0].take();
    assert_eq!(result["parameters"], json!({"bonus": 7, "k": "right"}));
    let trace = &result["traces"]["relay"];
    let score = json!({"entries": [["left", 7], ["right", 7]], "else": 0});
    let state = json!({"turn": "right", "score": score, "total": 14, "deadlocked": true, "done": false});
    assert_eq!(trace["steps"][3], state);
    assert_eq!(
        trace["threads"].as_array().unwrap()[..4],
        [json!("left"), json!("right"), json!("main"), Value::Null]
    );
    assert_eq!(trace["moves"][1], json!([{"thread": "right", "line": 10}]));
}

#[test]
fn the_page_has_them_too() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.html");
    htsl_reading(&format!("check - --html {}", path.display()), RELAY);
    let page = std::fs::read_to_string(path).unwrap();
    assert!(page.contains("With bonus = 7, k = right."));
    let moves = page.split_once(r#""moves":"#).unwrap().1.split_once(r#","name""#).unwrap().0;
    assert_eq!(moves.split('"').skip(1).step_by(2).collect::<Vec<_>>(), ["left", "right", "main"], "{moves}");
}

#[test]
fn values_alone_can_be_the_counterexample() {
    let source = "param n: int where 0 <= n && n < 3; program p { cell x: int = * in 0..1; } property q: exists A. x[A] = n;";
    let result = htsl_reading("check - --json", source).json()["results"][0].take();
    assert_eq!((&result["parameters"], &result["traces"]), (&json!({"n": 2}), &json!({})));
    assert!(htsl_reading("check -", source).stdout.contains("With n = 2."));
}

#[test]
fn a_step_with_several_threads_tells_their_order() {
    let source = "program p { cell x: int; par {\n await x = 1;\n x++; } and {\n x++; }\n observe; }";
    let table = htsl_reading("simulate -", source).stdout;
    assert!(table.contains("Step 0 runs thread 2 (line 4), thread 1 (lines 2–3), main (line 5)."), "{table}");
}

#[test]
fn ranges_of_reals_and_bit_vectors_are_simulated() {
    let source = "program p { input r: real in 0.25..0.5; input now b: bv8 in 250..255; loop { observe; } }";
    let run = htsl_reading("simulate - --json", source).json();
    let steps = run["traces"]["p"]["steps"].as_array().unwrap();
    let real = |text: &str| {
        text.split('/').map(|part| part.parse::<f64>().unwrap()).reduce(|above, below| above / below).unwrap()
    };
    assert!(
        steps.iter().all(|step| step["b"].as_u64() >= Some(250)
            && (0.25..=0.5).contains(&real(step["r"].as_str().unwrap())))
    );
    assert_eq!(steps.len(), 20);
}

#[test]
fn a_constant_is_replaced_from_the_command_line() {
    let source = "const N = 1; program p { cell x: int = N; } property q: x = 1;";
    let status = |flags: &str| htsl_reading(&format!("check - {flags}"), source).status;
    assert_eq!(
        ["", "-D N=2", "-DN=2 --define N=3-2", "-D M=1", "-D N", "-D N=true"].map(status),
        [0, 1, 0, 2, 2, 2]
    );
}

#[test]
fn a_counterexample_is_followed_until_an_edit_rules_it_out() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("race.json");
    let report = htsl("check fixtures/tutorial/4-racing.htsl --json");
    std::fs::write(&saved, &report.stdout).unwrap();
    let follow = |file: &str| {
        htsl(&format!("simulate fixtures/tutorial/{file}.htsl --json --follow {}", saved.display())).json()
    };
    let (again, mended) = (follow("4-racing"), follow("5-locked"));
    assert_eq!(again.get("departure"), Some(&Value::Null));
    assert!(again["traces"]["meter"]["steps"][3].is_object(), "{again}");
    assert_eq!(
        again["traces"]["meter"]["steps"][3],
        report.json()["results"][0]["traces"]["meter"]["steps"][3]
    );
    assert!(mended["departure"]["step"].is_u64(), "{mended}");
}

#[test]
fn a_script_gives_choices_of_every_type_and_may_repeat() {
    let source = "enum E { a, b, c } param n: int;
        program p { input now r: real; cell e: [E]E = *; cell m: [int]bv8; cell x: int;
          loop { m[0] := *; if * { x := n; } else { x := -n; } observe; } }";
    let enums = json!({"entries": [["a", "c"], ["b", "b"], ["c", "c"]], "else": "a"});
    let big: Value = serde_json::from_str("100000000000000000000000").unwrap();
    let step = json!({"r": "-7/3", "m": {"entries": [[0, 201]], "else": 0}, "x": big});
    let script = json!({"parameters": {"n": big}, "initial": {"e": enums}, "steps": [step], "loop_start": 0});
    let file = tempfile::NamedTempFile::new().unwrap();
    let follow = |script: &Value| {
        std::fs::write(&file, script.to_string()).unwrap();
        htsl_reading(&format!("simulate - --json --steps 6 --follow {}", file.path().display()), source)
    };
    let run = follow(&script).json();
    assert_eq!((run.get("departure"), &run["traces"]["p"]["steps"][5]["x"]), (Some(&Value::Null), &big));
    for (bad, words) in [
        (json!({"steps": [{"x": true}]}), "at step 0, the value of `x` is no `int`"),
        (json!({"steps": [{"r": "1/0"}]}), "no `real`"),
        (json!({"steps": [3]}), "an object"),
        (json!([]), "it has no trace"),
    ] {
        let refused = follow(&bad);
        assert!(refused.status == 2 && refused.stderr.contains(words), "{refused:?}");
    }
}
