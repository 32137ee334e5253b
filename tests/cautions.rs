//! Each file of `fixtures/cautions` gets the cautions of its line `// warn: …`, and no others.

use serde_json::Value;

use crate::support::{files_in, htsl, read};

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
            assert_eq!(result["warnings"], Value::from(of_each("message")), "{path}");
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
    assert!(text.contains("warning[vacuous]: the premise `G F (turn = 2)` is never met"), "{text}");
    assert_eq!(text.matches("warning").count(), 1, "{text}");
}

#[test]
fn a_violation_keeps_its_exit_status() {
    let finished = htsl("check fixtures/cautions/deadlock-crossing.htsl --formula 'G north' --deny-cautions");
    assert!(finished.status == 1 && finished.stdout.contains("warning[deadlock]"), "{finished:#?}");
}
