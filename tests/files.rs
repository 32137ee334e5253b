//! `--html` and `--certificate` write their files, and harm no others. CI tests the page in a browser, and the
//! certificates with another solver.

use std::fs;

use tempfile::TempDir;

use crate::support::{htsl, htsl_reading};

const COUNTER: &str = "program p { cell x: int; loop { observe; x := x + 2; } }";

#[test]
fn no_text_of_the_user_becomes_markup() {
    let folder = TempDir::new().unwrap();
    let page = folder.path().join("report.html");
    let source = format!("// </script><!-- {{{{script}}}}\n{COUNTER} property small: G x<4;");
    assert_eq!(htsl_reading(&format!("check - --html {}", page.display()), &source).status, 1);
    let page = fs::read_to_string(page).unwrap();
    assert_eq!((page.matches("</script>").count(), page.matches("<!--").count()), (2, 0));
    let data = page.split_once(r#"id="report">"#).unwrap().1.split_once("</script>").unwrap().0;
    let report: serde_json::Value = serde_json::from_str(data).unwrap();
    assert_eq!(report["files"][0]["text"], source);
    assert_eq!(report["results"][0]["verdict"], "violated");
}

#[test]
fn a_place_that_cannot_be_written_is_refused_before_the_check() {
    let folder = TempDir::new().unwrap();
    let source = folder.path().join("model.txt");
    fs::write(&source, COUNTER).unwrap();
    let path = source.display();
    for flag in [
        format!("--html {path}"),
        format!("--html {path}.htsl"),
        format!("--html {path}/page.html"),
        format!("--certificate {path}"),
    ] {
        let finished = htsl(&format!("check {path} --formula 'G x >= 0' {flag}"));
        assert!(
            finished.status == 2 && finished.stdout.is_empty() && finished.stderr.contains("cannot write"),
            "{finished:#?}"
        );
    }
    assert_eq!(fs::read_to_string(source).unwrap(), COUNTER);
}

#[test]
fn a_certificate_does_not_outlive_its_proof() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("other.proof1.smt2"), "").unwrap();
    let names_after = |formula: &str| {
        htsl_reading(
            &format!("check - --formula '{formula}' --certificate {}", folder.path().display()),
            COUNTER,
        );
        let mut names: Vec<_> =
            folder.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        names
    };
    assert_eq!(names_after("G x != 7"), ["formula.proof1.smt2", "other.proof1.smt2"]);
    let script = fs::read_to_string(folder.path().join("formula.proof1.smt2")).unwrap();
    assert!(script.contains("(define-fun invariant") && script.contains("(check-sat)"), "{script}");
    assert_eq!(names_after("G x != 8"), ["other.proof1.smt2"]);
}
