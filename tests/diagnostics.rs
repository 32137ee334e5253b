//! Bad input gets a message and exit status 2; input as people save it gets the clean file's result.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::{files_in, htsl, htsl_reading, read};

#[test]
fn each_bad_input_is_explained() {
    for path in files_in("fixtures/bad-input", ".htsl") {
        let finished = htsl(&format!("check {path}"));
        assert_eq!((finished.status, finished.stdout.as_str()), (2, ""), "{path}");
        let name = path.trim_start_matches("fixtures/bad-input/").trim_end_matches(".htsl");
        assert_snapshot!(name, finished.stderr);
    }
}

#[test]
fn bad_choices_on_the_command_line_are_explained() {
    let commands = [
        "check fixtures/missing.htsl fixtures",
        "check fixtures/tutorial/1-plain.htsl --property privat",
        "check fixtures/tutorial/1-plain.htsl --property other",
        "check fixtures/tutorial/1-plain.htsl --formula 'G reprot < 10'",
        "check fixtures/tutorial/1-plain.htsl --timeout -1",
        "check fixtures/tutorial/1-plain.htsl --memory lots",
        "check fixtures/tutorial/1-plain.htsl --jobs 0",
        "simulate fixtures/evidence/two-clocks.htsl",
        "simulate fixtures/evidence/two-clocks.htsl --program tree",
    ];
    assert_snapshot!(
        commands.map(|command| format!("$ htsl {command}\n{}", htsl(command).transcript())).join("\n")
    );
}

#[test]
fn json_stays_one_object_on_bad_input() {
    let finished = htsl("check --json fixtures/bad-input/misspelt-name.htsl");
    let output = finished.json();
    let error = &output["errors"][0];
    assert_eq!((finished.status, &output["results"]), (2, &json!([])));
    assert_eq!(error["file"], "fixtures/bad-input/misspelt-name.htsl");
    assert_eq!((&error["line"], &error["column"]), (&json!(3), &json!(3)));
    assert!(finished.stderr.contains("misspelt-name.htsl:3:3"));
}

#[test]
fn until_beside_a_conjunction_warns_in_both_outputs() {
    let finished =
        htsl("check fixtures/tutorial/1-plain.htsl --json --formula 'usage < 10 && report < 10 W false'");
    let warning = finished.json()["results"][0]["warnings"][0].as_str().unwrap().to_owned();
    assert!(finished.stderr.contains(&format!("warning: {warning}")), "{finished:#?}");
    assert_ne!(finished.status, 2);
}

#[test]
fn deep_nesting_is_refused_in_a_few_lines() {
    let depth = 200_000;
    let source = format!("program p {{ skip; }} property q: {}done{};", "(".repeat(depth), ")".repeat(depth));
    let finished = htsl_reading("check -", source);
    assert_eq!(finished.status, 2);
    assert!(finished.stderr.len() < 2000, "{} bytes", finished.stderr.len());
}

#[test]
fn other_encodings_and_line_ends_give_the_same_run_and_the_same_error_position() {
    let variants: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| text.replace('\n', "\r").into_bytes(),
        |text| text.trim_end().replace(' ', "\u{a0}").into_bytes(),
    ];
    let (good, bad) = (read("fixtures/tutorial/2-noisy.htsl"), read("fixtures/bad-input/misspelt-name.htsl"));
    let clean = htsl_reading("simulate -", &good).transcript();
    assert!(clean.ends_with("[exit status 0]\n"), "{clean}");
    for variant in variants {
        assert_eq!(htsl_reading("simulate -", variant(&good)).transcript(), clean);
        assert!(htsl_reading("check -", variant(&bad)).stderr.contains("<stdin>:3:3"));
    }
}
