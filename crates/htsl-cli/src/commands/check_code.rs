//! `htsl check` on C, Rust or LLVM IR: every claim gets a result, each from a worker of its own.

use std::io::{self, BufRead, Read};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Instant;

use htsl_code::{Claim, Code, Finding, Integers, Language, Location, Verdict};
use htsl_compile::{Kind, Profile};
use htsl_core::Diagnostic;
use htsl_report::code::{self as report, Checked};

use crate::arguments::Check;
use crate::output::{self, Destination, PagePlace};
use crate::status::{Failure, Status};
use crate::worker::{self, Supervisor};
use crate::{diagnostics, input, terminal};

/// How much of a source file is read to show some lines, and how much of each is shown.
const MOST_READ: (u64, usize) = (64 << 20, 200);

/// Whether `arguments` ask for a check of code. Its flags without any code are an error.
pub fn is_about_code(arguments: &Check) -> Result<bool, Diagnostic> {
    let flags = &arguments.code;
    let has_code = arguments.files.iter().any(|file| Kind::of(file).is_some());
    let has_flag =
        !flags.claim.is_empty() || flags.entry.is_some() || flags.replay.is_some() || flags.sarif.is_some();
    if (has_flag || flags.exact_integers) && !has_code {
        let message = "--claim, --entry, --exact-integers, --replay and --sarif are for C, Rust and LLVM IR";
        return Err(
            Diagnostic::error(None, message).with_help("name a `.c`, `.rs` or `.ll` file, or a `Cargo.toml`")
        );
    }
    Ok(has_code)
}

pub fn check(arguments: &Check, options: &hypercheck::Options) -> Result<Status, Failure> {
    if !arguments.property.is_empty()
        || arguments.formula.is_some()
        || arguments.certificate.is_some()
        || !arguments.constants.definitions.is_empty()
        || !arguments.show.is_empty()
    {
        let error = Diagnostic::error(
            None,
            "--property, --formula, --define, --show and --certificate are not for code",
        );
        return Err(error
            .with_help("say what to check with --claim, and put the compiler's flags after `--`")
            .into());
    }
    let flags = &arguments.code;
    let page = PagePlace::claim(arguments)?;
    let sarif = flags.sarif.as_ref().map(|path| Destination::claim(path, &arguments.files)).transpose()?;
    let replay = flags.replay.as_ref().map(|path| claim_replay(path, &arguments.files)).transpose()?;
    let claims = load_claims(arguments)?;

    let (supervisor, mut results) = (Supervisor::new(arguments.limits.limits()), Vec::new());
    let (mut printed, mut file_errors) = (Ok(()), Vec::new());
    let mut replay = replay.into_iter();
    for (claim, code) in &claims {
        let start = Instant::now();
        let job = supervisor.run(claim.name(), |parent| {
            htsl_code::check(code, *claim, options, &mut |text| parent.progress(text))
        });
        let (finding, mut source_line) =
            (job.unwrap_or_else(|stopped| Finding::unknown(stopped.to_string())), None);
        if let Verdict::Violated(found) = &finding.verdict {
            source_line = Location::principal(&found.stack)
                .and_then(|place| read_lines(place, place.line..=place.line).pop());
            if let Some((file, language)) = replay.next() {
                file_errors.extend(file.write(htsl_code::replay(code, found, language).as_bytes()).err());
            }
        }
        let checked = Checked { claim: *claim, finding, time: start.elapsed(), source_line };
        if !arguments.json && !output::prints_page(arguments) && printed.is_ok() {
            printed = report::write_text(&mut terminal::styled_output(), &checked, output::layout(arguments));
        }
        results.push(checked);
    }
    if let Some(file) = sarif {
        let root = std::env::current_dir().unwrap_or_default();
        file_errors.extend(file.write(report::sarif(&results, &root).as_bytes()).err());
    }
    match page {
        Some(PagePlace::File(file)) => {
            file_errors.extend(file.write(report::page(&results, &read_lines).as_bytes()).err())
        }
        Some(PagePlace::StandardOutput) => {
            printed = terminal::print_data(report::page(&results, &read_lines).as_bytes())
        }
        None => {}
    }
    if arguments.json {
        printed = terminal::print_data(report::json(&results).as_bytes());
    }
    diagnostics::print(&file_errors, &[]);
    let is_whole = file_errors.is_empty() && printed.is_ok();
    if printed.is_err_and(|error| Failure::Output(error).report() == Status::ClosedPipe) {
        return Ok(Status::ClosedPipe);
    }
    Ok(status(&results, arguments.deny_cautions).unwrap_or(if is_whole {
        Status::Success
    } else {
        Status::Unwritten
    }))
}

/// `None` if all is well.
fn status(results: &[Checked], denies_cautions: bool) -> Option<Status> {
    let findings = || results.iter().map(|checked| &checked.finding);
    if findings().any(|finding| matches!(finding.verdict, Verdict::Violated(_))) {
        return Some(Status::Violated);
    }
    let is_doubtful = |finding: &Finding| {
        finding.verdict != Verdict::Holds || (denies_cautions && !finding.cautions.is_empty())
    };
    findings().any(is_doubtful).then_some(Status::Unknown)
}

/// The claims, each with the code as it is built for it.
fn load_claims(arguments: &Check) -> Result<Vec<(Claim, Code)>, Failure> {
    let has_package = arguments.files.iter().any(|file| Kind::of(file) == Some(Kind::Package));
    let (mut claims, mut built) = (arguments.code.claim.clone(), Vec::new());
    let mut code_for = |claim: Claim| -> Result<Code, Failure> {
        let profile =
            if has_package && claim == Claim::ConstantTime { Profile::Release } else { Profile::Checked };
        let key = (profile, claim == Claim::Equivalent);
        if let Some((_, code)) = built.iter().find(|(own, _)| *own == key) {
            return Ok(Code::clone(code));
        }
        let code = load(arguments, profile, claim)?;
        built.push((key, code.clone()));
        Ok(code)
    };
    if claims.is_empty() {
        claims = code_for(Claim::Safe)?.default_claims();
    }
    claims.into_iter().map(|claim| Ok((claim, code_for(claim)?))).collect()
}

fn load(arguments: &Check, profile: Profile, claim: Claim) -> Result<Code, Failure> {
    let error = |message: String| Failure::from(Diagnostic::error(None, message));
    if claim == Claim::Equivalent && arguments.files.len() != 2 {
        return Err(error("`equivalent` compares two files, the old one and the new one".to_owned()));
    }
    let (limits, entry) =
        (arguments.limits.limits(), arguments.code.entry.clone().unwrap_or("main".to_owned()));
    let modules = input::code::compile(&arguments.files, &arguments.code.compiler_flags, profile, limits)
        .map_err(error)?;
    let integers = if arguments.code.exact_integers { Integers::Exact } else { Integers::Machine };
    let link = move || match modules.as_slice() {
        [old, new] if claim == Claim::Equivalent => {
            Code::link_with(old, &entry, integers)?.compared_with(Code::link_with(new, &entry, integers)?)
        }
        _ => Code::link_with(&modules.into_iter().flatten().collect::<Vec<_>>(), &entry, integers),
    };
    worker::load(limits, link).map_err(Failure::Unloaded)?.map_err(error)
}

/// A replay has the ending of a source file, so it only takes the place of an earlier replay.
fn claim_replay(path: &Path, inputs: &[PathBuf]) -> Result<(Destination, Language), Diagnostic> {
    let first_line = path.is_file().then(|| lines(path)?.next()).flatten();
    if first_line.is_some_and(|line| !line.contains("htsl check --replay")) {
        let error = Diagnostic::error(
            None,
            format!("cannot write {}: it is there, and is no replay", path.display()),
        );
        return Err(error.with_help("give the replay a name of its own"));
    }
    let language = if Kind::of(path) == Some(Kind::Rust) { Language::Rust } else { Language::C };
    Ok((Destination::claim(path, inputs)?, language))
}

fn lines(path: &Path) -> Option<impl Iterator<Item = String>> {
    let lines = io::BufReader::new(std::fs::File::open(path).ok()?.take(MOST_READ.0)).split(b'\n');
    Some(lines.map_while(Result::ok).map(|line| String::from_utf8_lossy(&line).into_owned()))
}

/// The lines with these numbers of the file of `location`, as far as it has them.
fn read_lines(location: &Location, numbers: RangeInclusive<u32>) -> Vec<String> {
    let path = Path::new(&location.folder).join(&location.file);
    let numbered =
        path.is_file().then(|| lines(&path)).flatten().into_iter().flatten().zip(1..=*numbers.end());
    let wanted = numbered.filter(|(_, number)| numbers.contains(number));
    wanted.map(|(line, _)| line.trim_end().chars().take(MOST_READ.1).collect()).collect()
}
