//! An edit that keeps the meaning of a random program keeps its verdicts.

use fastrand::Rng;

use crate::support::htsl_reading;

/// Only `b` and `c` bound `a`, so it matters which of them a program mentions.
const GLOBALS: &str = "const DEBUG = false;
param a: int where 0 <= a && a <= 4;
param b: int where 0 < b && b < a;
param c: int where a < c && c < 4;
";

const CLAIMS: [&str; 4] = ["G x[A] > 1", "G x[A] < 3", "G y[A] != 1", "F y[A] = x[A]"];

fn statement(random: &mut Rng) -> String {
    let value = random.choice(["b", "c", "b", "c", "x", "1"]).unwrap();
    match random.u8(..8) {
        0 => format!("y := {value};"),
        1 => format!("if y = 0 {{ y := {value}; }}"),
        2 => format!("if DEBUG {{ y := {value}; }}"),
        3 => format!("while DEBUG {{ y := {value}; }}"),
        4 => format!("if !DEBUG {{ skip; }} else {{ assume y = {value}; }}"),
        5 => format!("if 1 > 2 {{ var t = {value}; y := t; }}"),
        6 => format!("loop {{ break; y := {value}; }}"),
        _ => format!("if true || y = {value} {{ y := x; }}"),
    }
}

/// The program with these two statements as it is, and after each edit.
fn variants(first: &str, second: &str) -> Vec<String> {
    let program = |declarations: &str, body: String| {
        format!("cell x: int = a; cell y: int; {declarations} loop {{ {body} }}")
    };
    vec![
        program("", format!("{first} {second} observe;")),
        program("", format!("{first} {second} l: {{ observe; }}")),
        program("", format!("l: {{ {first} }} {second} observe;")),
        program(&format!("proc p() {{ {first} }}"), format!("p(); {second} observe;")),
        program(
            &format!("proc p(on: bool) {{ if on {{ {second} }} }}"),
            format!("{first} p(true); observe;"),
        ),
        program("proc unused() { y := b + c; }", format!("{first} {second} observe;")),
        program("", format!("if DEBUG {{ x := 0; {second} observe; }} {first} {second} observe;")),
        program("", format!("choose {{ when false {{ {first} }} else {{ {first} }} }} {second} observe;")),
        program("", format!("for i in 1..0 {{ x := 7; }} atomic {{ {first} }} {second} observe;")),
        program("", format!("par {{ {first} }} and {{ skip; }} {second} observe;")),
    ]
}

#[test]
fn labels_calls_and_dead_branches_change_no_verdict() {
    let mut seen = Vec::new();
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let (programs, claim) =
            (variants(&statement(random), &statement(random)), CLAIMS[seed as usize % CLAIMS.len()]);
        let mut text = GLOBALS.to_owned();
        for (number, program) in programs.iter().enumerate() {
            text += &format!(
                "program v{number} {{ {program} }}\nproperty p{number}: forall A in v{number}. {claim};\n"
            );
        }
        let verdicts = htsl_reading("check - --json --jobs 1 --timeout 600", &text).each("verdict");
        assert_eq!(verdicts, vec![verdicts[0].clone(); programs.len()], "{text}");
        seen.push(verdicts[0].clone());
    }
    seen.sort();
    seen.dedup();
    assert_eq!(seen, ["holds", "violated"]);
}

#[test]
fn a_parameter_in_dead_code_keeps_its_condition() {
    for (body, verdict) in
        [("if DEBUG { y := b; }", "holds"), ("par i in 1..0 { y := b; }", "holds"), ("", "violated")]
    {
        let text = format!(
            "{GLOBALS} program p {{ cell x: int = a; cell y: int; loop {{ {body} l: {{ observe; }} }} }} property large: G x > 1;"
        );
        assert_eq!(htsl_reading("check - --json --timeout 600", text).each("verdict"), [verdict], "{body}");
    }
}
