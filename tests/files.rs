//! `--html`, `--certificate` and `--output` write their files whole, and harm no others. CI tests the page in a browser, and the
//! certificates with another solver.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use tempfile::TempDir;

use crate::support::{Finished, command_after, data_of_page, finish, htsl, htsl_reading};

const COUNTER: &str = "program p { cell x: int; loop { observe; x := x + 2; } }";

/// Runs `htsl` in `folder`, after the shell commands in `set_up`, with [`COUNTER`] on standard input.
fn htsl_in(folder: &TempDir, set_up: &str, arguments: &str) -> Finished {
    finish(command_after(set_up, arguments).current_dir(folder), COUNTER)
}

fn names_in(folder: &TempDir) -> Vec<String> {
    let entries = folder.path().read_dir().unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn no_text_of_the_user_becomes_markup() {
    let folder = TempDir::new().unwrap();
    let page = folder.path().join("report.html");
    let source = format!("// </script><!-- {{{{script}}}}\n{COUNTER} property small: G x<4;");
    assert_eq!(htsl_reading(&format!("check - --html {}", page.display()), &source).status, 1);
    let page = fs::read_to_string(page).unwrap();
    assert_eq!((page.matches("</script>").count(), page.matches("<!--").count()), (2, 0));
    let report = data_of_page(&page);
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
        format!("--html {path}.d/page.html"),
        format!("--html {path}.d/"),
        format!("--html {path}{}", "x".repeat(300)),
        format!("--html {}", folder.path().display()),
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
        names_in(&folder)
    };
    assert_eq!(names_after("G x != 7"), ["formula.proof1.smt2", "other.proof1.smt2"]);
    let script = fs::read_to_string(folder.path().join("formula.proof1.smt2")).unwrap();
    assert!(script.contains("(define-fun invariant") && script.contains("(check-sat)"), "{script}");
    assert_eq!(names_after("G x != 8"), ["other.proof1.smt2"]);
}

#[test]
fn no_output_is_written_over_a_source() {
    let folder = TempDir::new().unwrap();
    let at = |name: &str| folder.path().join(name);
    let sources = [
        ("input.txt", COUNTER),
        ("blank.txt", "// Nothing yet.\n"),
        ("OTHER.HTSL", "// Nothing yet.\n"),
        ("other.txt", "// A comment.\nproperty small: G x < 4;"),
        ("model", "-- A comment.\nMODULE main VAR x : boolean;"),
        ("formula.txt", "forall A. G {\"x\"_A}"),
    ];
    sources.iter().for_each(|(name, text)| fs::write(at(name), text).unwrap());
    symlink("OTHER.HTSL", at("link.html")).unwrap();
    fs::hard_link(at("blank.txt"), at("twin.html")).unwrap();
    for command in
        ["check input.txt blank.txt -f 'G true' --html", "graph input.txt blank.txt --format dot -o"]
    {
        for output in
            sources.iter().map(|(name, _)| *name).chain(["./input.txt", "link.html", "twin.html", "new.Smv"])
        {
            let finished = htsl_in(&folder, ":", &format!("{command} {output}"));
            assert!(
                finished.status == 2 && finished.stderr.contains("names a source file"),
                "{output}: {finished:#?}"
            );
        }
    }
    let redirected = htsl_in(&folder, ":", "check input.txt - -f 'G true' --html blank.txt < blank.txt");
    assert!(redirected.stderr.contains("names a source file"), "{redirected:#?}");
    for (name, text) in sources {
        assert_eq!(fs::read_to_string(at(name)).unwrap(), text);
    }
}

#[test]
fn an_earlier_output_is_replaced_through_its_link_and_keeps_its_permissions() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("kept");
    fs::write(&file, "notes").unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o600)).unwrap();
    symlink("kept", folder.path().join("link")).unwrap();
    for (command, start) in [
        ("check - -f 'G true' --html", "<!doctype"),
        ("graph - -o", "digraph"),
        ("graph - -f 'G true' --format hoa -o", "HOA:"),
        ("check - -f 'G true' --html", "<!doctype"),
    ] {
        assert_eq!(htsl_in(&folder, ":", &format!("{command} link")).status, 0);
        assert!(fs::read_to_string(&file).unwrap().starts_with(start), "{command}");
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);
        assert_eq!(names_in(&folder), ["kept", "link"]);
    }
}

#[test]
fn an_earlier_output_does_not_survive_a_failed_run() {
    let folder = TempDir::new().unwrap();
    for flags in ["check - --html report.html", "graph - -o formula.dot"] {
        assert_eq!(htsl_in(&folder, ":", &format!("{flags} -f 'G x >= 0'")).status, 0);
        assert_eq!(names_in(&folder).len(), 1);
        assert_eq!(htsl_in(&folder, ":", &format!("{flags} -f 'G y >= 0'")).status, 2);
        assert_eq!(names_in(&folder), [""; 0]);
    }
}

#[test]
fn a_failed_write_leaves_no_part_of_a_file_and_costs_no_verdict() {
    let folder = TempDir::new().unwrap();
    for (set_up, flags, formula, verdict, status) in [
        ("ulimit -f 1", "--html report.html", "G x != 7", "holds", 4),
        ("ulimit -f 1", "--html report.html", "G x != 8", "violated", 1),
        ("ulimit -f 0", "--certificate .", "G x != 7", "holds", 4),
    ] {
        let finished = htsl_in(&folder, set_up, &format!("check - --json -f '{formula}' {flags}"));
        assert_eq!((finished.each("verdict"), finished.status), (vec![verdict.to_owned()], status));
        assert!(finished.stderr.contains("cannot write"), "{finished:#?}");
        assert_eq!(names_in(&folder), [""; 0]);
    }
    assert_eq!(htsl_in(&folder, "ulimit -f 0", "graph - -o program.dot").status, 2);
    assert_eq!(names_in(&folder), [""; 0]);
}

#[test]
#[cfg(target_os = "linux")]
fn the_page_tells_what_a_failure_of_standard_output_left_unchecked() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("two.htsl"), "property one: G true; property two: G true;").unwrap();
    assert_eq!(htsl_in(&folder, ":", "check - two.htsl --html report.html > /dev/full").status, 4);
    let results = &data_of_page(&fs::read_to_string(folder.path().join("report.html")).unwrap())["results"];
    assert_eq!([&results[0]["verdict"], &results[1]["verdict"]], ["holds", "unknown"]);
}

#[test]
fn long_names_get_certificates_of_their_own() {
    let folder = TempDir::new().unwrap();
    let (long, longest_whole) = ("свойство_".repeat(6), "p".repeat(255 - ".proof1.smt2".len()));
    let check = |formula: &str| {
        let properties = [&format!("{long}a"), &format!("{long}b"), &longest_whole]
            .map(|name| format!("property {name}: {formula};"));
        let command = format!("check - --certificate {}", folder.path().display());
        htsl_reading(&command, COUNTER.to_owned() + &properties.concat()).status
    };
    assert_eq!(check("G x != 7"), 0);
    let names = names_in(&folder);
    assert_eq!(names.len(), 3, "{names:?}");
    assert!(names[..2].iter().all(|name| name.starts_with("%D1%81") && name.contains('~')), "{names:?}");
    assert_eq!(names[2], format!("{longest_whole}.proof1.smt2"));
    assert_eq!((check("G x != 8"), names_in(&folder).len()), (1, 0));
}

#[test]
fn a_dash_is_standard_output_and_never_a_file() {
    let folder = TempDir::new().unwrap();
    let finished = htsl_in(&folder, ":", "check - -f 'G x < 4' --html -");
    assert_eq!(finished.status, 1);
    assert_eq!(data_of_page(&finished.stdout)["results"][0]["verdict"], "violated");
    for flags in ["--html - --json", "--certificate -"] {
        let finished = htsl_in(&folder, ":", &format!("check - -f 'G true' {flags}"));
        assert!(finished.status == 2 && finished.stderr.contains("standard output"), "{finished:#?}");
    }
    assert_eq!(names_in(&folder), [""; 0]);
}

#[test]
fn an_open_descriptor_is_written_in_place() {
    let finished = htsl_reading("graph - -o /dev/stdout", COUNTER);
    assert!(finished.stdout.starts_with("digraph"), "{finished:#?}");
}
