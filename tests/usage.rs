//! Help, version, completions, colour, and the ways to name what is checked.

use insta::assert_snapshot;

use crate::support::{Finished, command, htsl, htsl_reading};

const TWO_PROPERTIES: &str = "program p { cell x: int; x++; } property up: F x = 1; property flat: G x = 0;";

#[test]
fn help() {
    for (name, arguments) in [
        ("help", "--help"),
        ("help-check", "check --help"),
        ("help-simulate", "simulate --help"),
        ("help-graph", "graph --help"),
    ] {
        assert_snapshot!(name, htsl(arguments).transcript());
    }
}

#[test]
fn the_version_names_the_solver_and_the_translator() {
    let text = htsl("--version").stdout;
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines[0], concat!("htsl ", env!("CARGO_PKG_VERSION")));
    assert_eq!(lines[1], format!("solver: {}", hypercheck::solver_name()));
    assert_eq!(lines[2], format!("LTL translator: {}", hypercheck::translator_name()));
}

#[test]
fn only_a_technique_can_be_switched_off() {
    let check = |names: &str| htsl(&format!("check fixtures/tutorial/3-masked.htsl --without {names}"));
    assert_eq!(check("spacer,novelty").status, 0);
    let refused = check("spacer,nonsense");
    assert_eq!(refused.status, 2);
    assert!(refused.stderr.contains("expected one of finite, "), "{}", refused.stderr);
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(htsl(&format!("completions {shell}")).stdout.contains("cycle-rounds"), "{shell}");
    }
}

#[test]
fn colour_is_off_in_a_pipe_unless_forced_and_no_color_wins_over_the_environment() {
    let is_coloured = |flags: &str, variables: &[&str]| {
        let mut command = command(&format!("simulate fixtures/tutorial/1-plain.htsl {flags}"));
        command.envs(variables.iter().map(|name| (name, "1")));
        Finished::from(command.output().unwrap()).stdout.contains('\x1b')
    };
    assert!(!is_coloured("", &[]));
    assert!(is_coloured("--color always", &[]));
    assert!(is_coloured("", &["CLICOLOR_FORCE"]));
    assert!(!is_coloured("", &["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn flags_select_properties() {
    let selected =
        |flags: &str| htsl_reading(&format!("check --json - {flags}"), TWO_PROPERTIES).each("property");
    assert_eq!(selected(""), ["up", "flat"]);
    assert_eq!(selected("-"), ["up", "flat"]);
    assert_eq!(selected("--property flat"), ["flat"]);
    assert_eq!(selected("--formula '-x <= 0'"), ["formula"]);
    assert_eq!(selected("--formula 'F done' -p up"), ["up", "formula"]);
}

#[test]
fn programs_and_properties_may_live_apart() {
    let finished =
        htsl_reading("check --json fixtures/bad-input/no-property.htsl -", "property ends: F done;");
    assert_eq!(finished.each("property"), ["ends"]);
}
