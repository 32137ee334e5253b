//! Finds problems with known verdicts. The folder that holds a problem is its suite.
//!
//! A problem is either an `.htsl` file whose first line is `// expect: VERDICT`, or a folder with a
//! `problem.txt`, whose lines are `expect: VERDICT` and `files: NAME…`.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::checker::Verdict;

const DESCRIPTION: &str = "problem.txt";

pub struct Problem {
    pub suite: String,
    /// `SUITE/STEM`.
    pub name: String,
    /// The problem's file or folder.
    pub path: PathBuf,
    /// In the order of the command line.
    pub files: Vec<PathBuf>,
    pub expected: Verdict,
}

/// The problems at or under `paths`, sorted by suite and name.
pub fn find(paths: &[PathBuf]) -> Result<Vec<Problem>> {
    let mut problems = Vec::new();
    for path in paths {
        let read = path.canonicalize().map_err(Into::into).and_then(|path| collect(&path, &mut problems));
        read.with_context(|| format!("cannot read {}", path.display()))?;
    }
    problems.sort_by(|a, b| (&a.suite, &a.name, &a.path).cmp(&(&b.suite, &b.name, &b.path)));
    problems.dedup_by(|a, b| a.path == b.path);
    Ok(problems)
}

fn collect(path: &Path, problems: &mut Vec<Problem>) -> Result<()> {
    let found = if path.join(DESCRIPTION).is_file() {
        read_folder(path).map(Some)
    } else if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| collect(&entry?.path(), problems));
    } else if path.extension().is_some_and(|extension| extension == "htsl") {
        read_file(path)
    } else {
        Ok(None)
    };
    problems.extend(found.with_context(|| path.display().to_string())?);
    Ok(())
}

fn read_file(file: &Path) -> Result<Option<Problem>> {
    let text = read_text(file)?;
    let Some(verdict) = text.lines().next().and_then(|line| line.strip_prefix("// expect:")) else {
        eprintln!("skipped {}: its first line gives no verdict", file.display());
        return Ok(None);
    };
    Ok(Some(Problem::new(file, file.file_stem(), vec![file.to_owned()], parse_verdict(verdict)?)))
}

fn read_folder(folder: &Path) -> Result<Problem> {
    let text = read_text(&folder.join(DESCRIPTION))?;
    let value = |key: &str| {
        let value = text.lines().find_map(|line| line.strip_prefix(key));
        value.with_context(|| format!("its {DESCRIPTION} has no line that starts with `{key}`"))
    };
    let files: Vec<PathBuf> = value("files:")?.split_whitespace().map(|name| folder.join(name)).collect();
    ensure!(!files.is_empty(), "its {DESCRIPTION} names no file");
    if let Some(missing) = files.iter().find(|file| !file.is_file()) {
        bail!("its {DESCRIPTION} names {}, which does not exist", missing.display());
    }
    Ok(Problem::new(folder, folder.file_name(), files, parse_verdict(value("expect:")?)?))
}

fn read_text(file: &Path) -> Result<String> {
    Ok(String::from_utf8_lossy(&fs::read(file)?).trim_start_matches('\u{feff}').to_owned())
}

fn parse_verdict(text: &str) -> Result<Verdict> {
    match text.trim() {
        "holds" => Ok(Verdict::Holds),
        "violated" => Ok(Verdict::Violated),
        other => bail!("it expects `{other}`, not `holds` or `violated`"),
    }
}

impl Problem {
    fn new(path: &Path, stem: Option<&OsStr>, files: Vec<PathBuf>, expected: Verdict) -> Problem {
        let suite = path.parent().and_then(Path::file_name).unwrap_or_default().display().to_string();
        let name = format!("{suite}/{}", stem.unwrap_or_default().display());
        Problem { suite, name, path: path.to_owned(), files, expected }
    }
}
