//! `htsl graph`: each stage and format, and what it refuses.

use std::os::unix::fs::PermissionsExt;

use insta::assert_snapshot;

use crate::support::{Finished, command, htsl, htsl_reading};

const GNI: &str = "fixtures/paper/gni.htsl";

#[test]
fn a_program() {
    assert_snapshot!(htsl("graph fixtures/tutorial/2-noisy.htsl").transcript());
}

#[test]
fn each_stage_is_the_library_s() {
    let specification = htsl_syntax::parse(&crate::support::read(GNI)).unwrap();
    let mut options = hypercheck::Options::default();
    options.k = 2.try_into().ok();
    for (name, stage) in [
        ("product", hypercheck::Stage::Product),
        ("pruned", hypercheck::Stage::Pruned),
        ("projected", hypercheck::Stage::Projected),
        ("difference", hypercheck::Stage::Difference),
    ] {
        let automaton =
            hypercheck::stage(&specification, &specification.properties[0], stage, &options).unwrap();
        assert_eq!(htsl(&format!("graph {GNI} --stage {name} -k 2")).stdout, automaton.to_dot(), "{name}");
    }
}

#[test]
fn a_formula_as_dot_and_as_hoa() {
    let dot = htsl(&format!("graph {GNI} --formula 'F c = 1'")).stdout;
    assert!(dot.starts_with("digraph {") && dot.contains("label=\"c = 1\""), "{dot}");
    let hoa = htsl(&format!("graph {GNI} --formula 'F c = 1' --format hoa")).stdout;
    assert!(hoa.starts_with("HOA: v1\nStates: 2\n") && hoa.contains("AP: 1 \"c = 1\""), "{hoa}");
}

#[test]
fn svg_is_what_graphviz_makes_of_the_dot() {
    let folder = tempfile::tempdir().unwrap();
    let (dot, picture) = (folder.path().join("dot"), folder.path().join("picture.svg"));
    let draw = || {
        let mut command = command(&format!("graph {GNI} --output"));
        Finished::from(command.arg(&picture).env("PATH", folder.path()).output().unwrap())
    };
    let without_graphviz = draw();
    assert_eq!(without_graphviz.status, 2);
    assert!(without_graphviz.stderr.contains("install Graphviz") && !picture.exists());

    // A stand-in for Graphviz. Another process writes it: a file that a thread here holds open while a
    // second one forks cannot be run.
    let script = r#"printf '#!/bin/sh\necho "$1"\nexec /bin/cat\n' > "$0""#;
    assert!(std::process::Command::new("sh").args(["-c", script]).arg(&dot).status().unwrap().success());
    std::fs::set_permissions(&dot, PermissionsExt::from_mode(0o755)).unwrap();
    assert_eq!(draw().status, 0);
    let expected = format!("-Tsvg\n{}", htsl(&format!("graph {GNI}")).stdout);
    assert_eq!(std::fs::read_to_string(&picture).unwrap(), expected);
}

#[test]
fn requests_that_make_no_sense_are_explained() {
    let source = "program p { cell x: int; x++; } property up: F x = 1; property flat: G x = 0;";
    let transcript = |flags| {
        format!("$ htsl graph - {flags}\n{}", htsl_reading(&format!("graph - {flags}"), source).transcript())
    };
    let requests =
        ["--stage product", "--stage difference -p up", "--stage product --format hoa", "-o picture.png"];
    assert_snapshot!(requests.map(transcript).join("\n"));
}
