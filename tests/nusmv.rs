//! NuSMV models and `.hq` formulas, from the command line.

use insta::assert_snapshot;

use crate::support::{htsl, htsl_reading, read};

#[test]
fn specifications_have_the_meaning_that_nusmv_gives_them() {
    for name in ["language", "words", "past", "unbounded", "branching", "processes"] {
        let path = format!("fixtures/nusmv/{name}.smv");
        let finished = htsl(&format!("check --json --timeout 600 {path}"));
        let names = finished.each("property");
        assert_eq!(names.len(), read(&path).matches("SPEC NAME").count(), "{}", finished.stderr);
        for (name, verdict) in names.iter().zip(finished.each("verdict")) {
            assert_eq!(verdict, if name.starts_with("yes") { "holds" } else { "violated" }, "{path}: {name}");
        }
        assert!(!finished.stdout.contains("internal error"), "{}", finished.stdout);
    }
}

#[test]
fn models_go_to_the_quantifiers_in_order() {
    let verdict = |files: &str| {
        let paths: Vec<String> = files.split(' ').map(|file| format!("fixtures/nusmv/{file}")).collect();
        htsl(&format!("check --json {}", paths.join(" "))).each("verdict").concat()
    };
    assert_eq!(verdict("leaky.smv noninterference.hq"), "violated");
    assert_eq!(verdict("masked.smv noninterference.hq"), "holds");
    assert_eq!(verdict("masked.smv leaky.smv masked.smv noninterference.hq"), "holds");
    assert_eq!(verdict("leaky.smv masked.smv refinement.hq"), "holds");
    assert_eq!(verdict("refinement.hq masked.smv leaky.smv"), "violated");
}

#[test]
fn traces_have_the_names_and_values_of_the_model() {
    assert_snapshot!(
        htsl("check --jobs 1 fixtures/nusmv/leaky.smv fixtures/nusmv/noninterference.hq").transcript()
    );
    let model =
        "MODULE main VAR a.s : signed word[3]; m : {on, 5}; INIT a.s = -0sd3_2 & m = on INVARSPEC m = 5";
    let steps =
        htsl_reading("check - --json", model).json()["results"][0]["traces"]["_stdin_"]["steps"].take();
    assert_eq!((&steps[0]["a.s"], &steps[0]["m"]), (&(-2).into(), &"on".into()));
    assert!(!steps.to_string().contains('#'));
}

#[test]
fn a_counterexample_to_an_invariant_ends_where_it_fails() {
    let finished = htsl("check --json fixtures/nusmv/past.smv --property 2");
    let trace = finished.json()["results"][0]["traces"]["past"].take();
    let values: Vec<String> =
        trace["steps"].as_array().unwrap().iter().map(|step| step["n"].to_string()).collect();
    assert_eq!((values.join(" "), trace["loop_start"].is_null()), ("0 1 4".to_owned(), true));
}

#[test]
fn a_reached_error_is_shown_with_its_path() {
    assert_snapshot!(htsl("check fixtures/nusmv/overflow.smv").transcript());
    let check = |text: &str| {
        let counter = "VAR n : 0..3; m : 0..3; a : array 0..1 of boolean; ASSIGN init(n) := 0; next(n) := min(n + 1, 2);";
        let finished = htsl_reading("check - --json", format!("MODULE main {counter} {text} LTLSPEC TRUE"));
        let error = finished.json()["errors"].get(0).cloned().unwrap_or_default();
        let steps = error["traces"]["_stdin_"]["steps"].as_array().map_or(0, Vec::len);
        (finished.status, error["message"].as_str().unwrap_or_default().to_owned(), steps)
    };
    for (text, message, steps) in [
        ("m := {n, 2 * n};", "`m` becomes 4, which is outside its type", 3),
        ("init(m) := 7;", "`m` becomes 7, which is outside its type", 1),
        ("next(m) := case n = 0 : 1; n = 2 : 0; esac;", "no arm of this `case` is true", 3),
        ("INVAR 2 / (1 - n) = 2", "this divisor is zero", 2),
        ("FAIRNESS FALSE INVARSPEC a[n]", "this index is outside 0..1", 3),
    ] {
        assert_eq!(check(text), (2, message.to_owned(), steps), "{text}");
    }
    for unreached in
        ["m := n + 1;", "next(m) := case n < 3 : 0; esac;", "init(m) := 0; next(m) := m + 1; TRANS m < 3"]
    {
        assert_eq!(check(unreached), (0, String::new(), 0), "{unreached}");
    }
}

#[test]
fn other_properties_replace_those_of_the_model() {
    let verdicts = |arguments: &str, text: &str| {
        htsl_reading(&format!("check --json fixtures/nusmv/language.smv {arguments}"), text).each("verdict")
    };
    assert_eq!(verdicts("--formula 'G F (wraps && r_at = 2)'", ""), ["holds"]);
    assert_eq!(verdicts("--formula 'forall A. G {r.at < 2}_A'", ""), ["violated"]);
    assert_eq!(
        verdicts("-", "property p: forall A. exists B. G (mixed[A] = busy -> cells_1[B] = top[B]);"),
        ["holds"]
    );
}

#[test]
fn models_can_be_simulated_and_drawn() {
    assert_snapshot!(htsl("simulate fixtures/nusmv/lift.smv --steps 6").transcript());
    assert!(htsl("graph fixtures/nusmv/lift.smv").stdout.contains("any step"));
    let formula = htsl("graph fixtures/nusmv/leaky.smv fixtures/nusmv/refinement.hq --stage formula");
    assert!(formula.stdout.contains("lamp[A]"), "{formula:?}");
}

#[test]
fn files_that_do_not_go_together_are_refused() {
    for (arguments, message) in [
        ("fixtures/nusmv/refinement.hq", "needs a NuSMV model"),
        ("fixtures/nusmv/leaky.smv", "add an `LTLSPEC`"),
        (
            "fixtures/nusmv/leaky.smv fixtures/nusmv/refinement.hq --formula 'G true'",
            "cannot be given together",
        ),
    ] {
        let finished = htsl(&format!("check {arguments}"));
        assert!(finished.status == 2 && finished.stderr.contains(message), "{finished:?}");
    }
}

#[test]
fn a_model_with_too_many_states_to_list_is_decided() {
    let model = "
        MODULE main IVAR i : word[40]; VAR a : word[40]; b : word[40];
        ASSIGN init(b) := !a; next(a) := a xor i; next(b) := b xor i;
        INVARSPEC a[7:0] != b[7:0]  LTLSPEC G F a != 0ud40_123456789";
    assert_eq!(htsl_reading("check - --json --engine finite", model).each("verdict"), ["holds", "violated"]);
}

/// The verdict of an `.htsl` formula on the model that has these sections, and the warnings.
fn verdict_on(sections: &str, formula: &str) -> (String, String) {
    let finished = htsl_reading(
        &format!("check - --json --timeout 600 --formula '{formula}'"),
        format!("MODULE main {sections}"),
    );
    (finished.each("verdict").concat(), finished.json()["results"][0]["warnings"].to_string())
}

#[test]
fn before_position_zero_a_model_is_as_it_is_there() {
    let model = "VAR x : 0..5; ASSIGN init(x) := {3, 4}; next(x) := x;";
    for (formula, verdict) in [
        ("G x = prev(x)", "holds"),
        ("G [x <- x]", "holds"),
        ("prev(prev(x)) = 0", "violated"),
        ("prev(once(x > 2))", "violated"),
        ("forall A. exists B. G prev(x[A] + x[B]) = 7", "holds"),
        ("forall A. exists B. G historically(prev(x[A]) != x[B])", "holds"),
    ] {
        assert_eq!(verdict_on(model, formula).0, verdict, "{formula}");
    }
}

#[test]
fn an_integer_is_never_taken_for_a_symbol() {
    let model = "VAR y : 0..5; x : {0, 7, err, ok}; ASSIGN init(y) := 3; next(y) := y;
                 DEFINE d := case y = 0 : err; TRUE : y + 5; esac;";
    for (formula, verdict) in [
        ("G d != 8", "violated"),
        ("G (d = 4 + 4 && y + 5 = d && d != -1 && d != err)", "holds"),
        ("G (x != 8 && x != 9)", "holds"),
        ("forall s: symbol. s = 0 || s = 7 || s = err || s = ok", "holds"),
        ("forall s: symbol. s != 7", "violated"),
        ("exists s: symbol. s != 0 && s != 7 && s != err && s != ok", "violated"),
    ] {
        assert_eq!(verdict_on(model, formula).0, verdict, "{formula}");
    }
    assert_eq!(verdict_on("VAR x : {a, b};", "exists s: symbol. s != a && s != b").0, "violated");
}

#[test]
fn a_trace_has_the_integers_of_a_mixed_enumeration_and_can_be_followed() {
    let model = "MODULE main VAR s : {idle, 3000000000, 3000000001}; INIT s = idle INVARSPEC s != 3000000000";
    let finished = htsl_reading("check - --json --timeout 600", model);
    assert_eq!(finished.json()["results"][0]["traces"]["_stdin_"]["steps"][1]["s"], 3_000_000_000_u64);
    assert!(htsl_reading("check - --timeout 600", model).stdout.contains("s = 3000000000"));
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, &finished.stdout).unwrap();
    let followed = htsl_reading(&format!("simulate - --json --follow {}", saved.path().display()), model);
    assert_eq!(followed.json()["traces"]["_stdin_"]["steps"][1]["s"], 3_000_000_000_u64, "{followed:?}");
}

#[test]
fn the_names_of_a_model_hide_the_built_in_ones() {
    for (model, formula) in [
        ("VAR done : boolean; INVAR done", "G (done && done_)"),
        ("DEFINE done := TRUE;", "forall A. G done[A]"),
        ("VAR s : {done, loop}; INVAR s = done", "G (s = done && s != loop_)"),
    ] {
        assert_eq!(verdict_on(model, formula), ("holds".to_owned(), "[]".to_owned()), "{model}");
    }
    for name in ["done", "deadlocked"] {
        let (_, warnings) = verdict_on("VAR b : boolean;", &format!("G !{name}"));
        assert!(warnings.contains(&format!("declares no `{name}`")), "{warnings}");
    }
}

#[test]
fn a_signed_word_is_the_number_that_traces_show() {
    for (formula, verdict) in [
        ("G (-8 <= w && w <= 7 && to_signed(w) < 16 && to_int(w) < 8)", "holds"),
        ("G w >= 0", "violated"),
        ("G (w = -1 -> to_bv4(w) = 15 && to_bv8(w) = 255 && w / 2 = 0)", "holds"),
    ] {
        assert_eq!(verdict_on("VAR w : signed word[4];", formula).0, verdict, "{formula}");
    }
    let refused = htsl_reading("check - --formula 'G w != 8'", "MODULE main VAR w : signed word[4];");
    assert!(refused.status == 2 && refused.stderr.contains("-8 to 7"), "{refused:?}");
}

#[test]
fn a_graph_has_the_assignments_of_the_model() {
    let model = "MODULE main VAR n : 0..3; m : 0..3; s : {on, off, out};
                 ASSIGN init(n) := 0; next(n) := (n + 1) mod 4; next(m) := n; next(s) := {on, out};";
    let graph = htsl_reading("graph -", model).stdout;
    for statement in [" n := (n + 1) % 4 ", " m := prev(n) ", " choice := * in 0..1 ", " s := ite(choice"] {
        assert!(graph.contains(statement), "{graph}");
    }
    assert!(!graph.contains('#') && !graph.contains("n := *"), "{graph}");
}

#[test]
fn a_timed_model_is_refused_by_name() {
    for model in ["-- a lamp\n@TIME_DOMAIN continuous\nMODULE main", "MODULE main VAR since : clock;"] {
        let finished = htsl_reading("check -", model);
        assert!(finished.status == 2 && finished.stderr.contains("timed models"), "{finished:?}");
    }
}
