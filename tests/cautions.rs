//! Each file of `fixtures/cautions` gets the cautions of its line `// warn: …`, and no others.

use serde_json::Value;

use crate::support::{files_in, htsl, htsl_reading, read};

fn cautions(result: &Value) -> &[Value] {
    result["cautions"].as_array().unwrap()
}

#[test]
fn each_fixture_gets_its_cautions() {
    for path in files_in("fixtures/cautions", ".htsl") {
        let source = read(&path);
        let expected = source.lines().find_map(|line| line.strip_prefix("// warn: ")).unwrap();
        let expected: Vec<&str> = expected.split(' ').filter(|kind| *kind != "none").collect();
        for (flag, status) in [("", 0), ("--deny-cautions", if expected.is_empty() { 0 } else { 3 })] {
            let finished = htsl(&format!("check {path} --json {flag}"));
            let result = &finished.json()["results"][0];
            let of_each =
                |key: &str| cautions(result).iter().map(|each| each[key].clone()).collect::<Vec<_>>();
            assert_eq!(of_each("kind"), expected, "{path}: {}", finished.stdout);
            let execution = if expected.contains(&"no-execution") { "none" } else { "found" };
            assert_eq!(result["execution"], execution, "{path}");
            let mut warnings = result["warnings"].as_array().unwrap().clone();
            warnings.retain(|warning| !warning.to_string().contains("no test of this `choose`"));
            assert_eq!(warnings, of_each("message"), "{path}");
            assert_eq!((result["verdict"].as_str(), finished.status), (Some("holds"), status), "{path}");
        }
    }
}

#[test]
fn a_deadlock_comes_with_its_place_and_its_path() {
    let json = htsl("check fixtures/cautions/deadlock-after-inner-loop.htsl --json").json();
    let caution = &cautions(&json["results"][0])[0];
    assert_eq!(caution["file"], "fixtures/cautions/deadlock-after-inner-loop.htsl");
    assert_eq!(caution["line"], 11);
    assert_eq!(caution["path"]["drain"]["steps"].as_array().unwrap().last().unwrap()["round"], 2);
}

#[test]
fn the_one_premise_that_is_never_met_is_named() {
    let text = htsl("check fixtures/cautions/vacuous-fairness.htsl").stdout;
    assert!(text.contains("warning[vacuous]: the premise `G F turn = 2` is never met"), "{text}");
    assert_eq!(text.matches("warning").count(), 1, "{text}");
}

#[test]
fn a_violation_keeps_its_exit_status() {
    let finished = htsl("check fixtures/cautions/deadlock-crossing.htsl --formula 'G north' --deny-cautions");
    assert!(finished.status == 1 && finished.stdout.contains("warning[deadlock]"), "{finished:#?}");
}

#[test]
fn the_path_to_a_deadlock_has_the_moves_of_the_threads() {
    let text = htsl("check fixtures/cautions/deadlock-in-a-thread.htsl").stdout;
    assert!(text.contains("atomic { assume !left;") && !text.contains("every thread waits"), "{text}");
}

/// Only a factoring of the number gets past the `assume`.
const FACTORS: &str = "x > 1 && y > 1 && x * y = 1522605027922533360535618378132637429718068114961380688657908494580122963258952897654000350692006139";

#[test]
fn a_holds_says_so_if_no_execution_was_found() {
    let source = format!("program p {{ cell x, y: int = *; assume {FACTORS}; }} property q: G true;");
    let result = &htsl_reading("check - --json --timeout 5", &source).json()["results"][0];
    assert_eq!((&result["verdict"], &result["execution"]), (&"holds".into(), &"not-found".into()));
    let warning = result["warnings"][0].as_str().unwrap();
    assert!(warning.starts_with("no execution of `p` was found"), "{warning}");
    assert!(htsl_reading("check - --timeout 5", &source).stdout.contains(warning));
}

#[test]
fn a_holds_says_so_if_no_execution_was_sought() {
    let finished = htsl("check fixtures/cautions/no-first-state.htsl --without review --json");
    let result = &finished.json()["results"][0];
    assert_eq!(result["execution"], "not-found");
    assert!(result["warnings"][0].as_str().unwrap().starts_with("no execution was sought"), "{result}");
}
