//! Runs the examples of README.md and docs/.
//!
//! - An `htsl` block must load. If it has a line `// expect: VERDICT`, every property gets that verdict.
//!   If its first line is `// fixtures/…`, the rest is an excerpt of that file.
//! - In a `console` block, each `$ htsl …` must print the lines under it; `...` stands for any lines.
//!   Of a check only the lines that start at the margin count, since the evidence may be another.
//! - In an `sh` block, each `htsl …` must be accepted.
//!
//! `cargo run … -- ARGUMENTS` counts as `htsl ARGUMENTS`. A redirection or a pipe is left off.

use crate::support::{expected_verdict, files_in, htsl, htsl_reading, read, without_timing};

/// The fenced blocks of this language, each with the name of its page.
fn blocks(language: &str) -> Vec<(String, String)> {
    let mut blocks = Vec::new();
    for page in files_in("docs", ".md").into_iter().chain(["README.md".to_owned()]) {
        let text = read(&page);
        let fenced = text.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
        let matching = fenced.filter(|(tag, _)| *tag == language);
        blocks.extend(matching.map(|(_, block)| (page.clone(), block.to_owned())));
    }
    assert!(!blocks.is_empty(), "the manual has no {language} block");
    blocks
}

/// The arguments of a shell line that runs `htsl`.
fn arguments(line: &str) -> Option<&str> {
    let through_cargo = || Some(line.strip_prefix("cargo run ")?.split_once("-- ")?.1);
    let arguments = line.strip_prefix("htsl ").or_else(through_cargo)?;
    let is_outside_quotes = |end: &usize| shlex::split(&arguments[..*end]).is_some();
    let ends = [" > ", " | ", " #"].iter().flat_map(|mark| arguments.match_indices(mark)).map(|(end, _)| end);
    Some(&arguments[..ends.filter(is_outside_quotes).min().unwrap_or(arguments.len())])
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=printed.len()).any(|skip| matches(rest, &printed[skip..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

#[test]
fn sources_load_and_get_their_verdicts() {
    for (page, source) in blocks("htsl") {
        if let Some((path, excerpt)) =
            source.strip_prefix("// fixtures/").and_then(|rest| rest.split_once('\n'))
        {
            assert!(read(&format!("fixtures/{path}")).contains(excerpt), "{page}: not in {path}:\n{excerpt}");
        } else if let Some(expected) = expected_verdict(&source) {
            let verdicts = htsl_reading("check - --json", &source).each("verdict");
            let is_right = !verdicts.is_empty() && verdicts.iter().all(|verdict| verdict == expected);
            assert!(is_right, "{page}: {verdicts:?} for\n{source}");
        } else {
            let finished = htsl_reading("check - --timeout 1", &source);
            let loads = finished.status != 2 || finished.stderr.contains("no property to check");
            assert!(loads, "{page}: {}", finished.stderr);
        }
    }
}

#[test]
fn sessions_print_what_is_shown() {
    for (page, block) in blocks("console") {
        for session in format!("\n{block}").split("\n$ ").skip(1) {
            let (line, shown) = session.split_once('\n').unwrap_or((session, ""));
            let Some(arguments) = arguments(line) else { continue };
            let finished = htsl(arguments);
            let printed = finished.stderr.clone() + &finished.stdout;
            let has_evidence = arguments.starts_with("check") && finished.status != 2;
            let counts = |line: &&str| !(line.is_empty() || has_evidence && line.starts_with(' '));
            let [shown_lines, printed_lines] = [shown, &printed]
                .map(|text| text.lines().filter(counts).map(without_timing).collect::<Vec<_>>());
            assert!(matches(&shown_lines, &printed_lines), "{page}: `{line}` printed\n{printed}");
        }
    }
}

#[test]
fn commands_are_accepted() {
    for (page, block) in blocks("sh") {
        for arguments in block.lines().filter_map(arguments) {
            let finished = htsl(arguments);
            assert_ne!(finished.status, 2, "{page}: `htsl {arguments}`: {}", finished.stderr);
        }
    }
}
