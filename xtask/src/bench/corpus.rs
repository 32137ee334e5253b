//! Finds problems: `.htsl` files whose first line gives the verdict. A problem's folder is its suite.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::checker::Verdict;

pub struct Problem {
    pub suite: String,
    /// `SUITE/STEM`.
    pub name: String,
    pub file: PathBuf,
    pub expected: Verdict,
}

/// The problems at or under `paths`, sorted by suite and name.
pub fn find(paths: &[PathBuf]) -> Result<Vec<Problem>> {
    let mut problems = Vec::new();
    for path in paths {
        let read = path.canonicalize().map_err(Into::into).and_then(|path| collect(&path, &mut problems));
        read.with_context(|| format!("cannot read {}", path.display()))?;
    }
    problems.sort_by(|a, b| (&a.suite, &a.name, &a.file).cmp(&(&b.suite, &b.name, &b.file)));
    problems.dedup_by(|a, b| a.file == b.file);
    Ok(problems)
}

fn collect(path: &Path, problems: &mut Vec<Problem>) -> Result<()> {
    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| collect(&entry?.path(), problems));
    }
    if path.extension().is_none_or(|extension| extension != "htsl") {
        return Ok(());
    }
    let bytes = fs::read(path)?;
    let text = String::from_utf8_lossy(&bytes);
    let first_line = text.trim_start_matches('\u{feff}').lines().next().unwrap_or_default();
    let expected = match first_line.strip_prefix("// expect:").map(str::trim) {
        Some("holds") => Verdict::Holds,
        Some("violated") => Verdict::Violated,
        Some(other) => bail!("{} expects `{other}`, not `holds` or `violated`", path.display()),
        None => {
            eprintln!("skipped {}: its first line gives no verdict", path.display());
            return Ok(());
        }
    };
    let suite = path.parent().and_then(Path::file_name).unwrap_or_default().display().to_string();
    let name = format!("{suite}/{}", path.file_stem().unwrap_or_default().display());
    problems.push(Problem { suite, name, file: path.to_owned(), expected });
    Ok(())
}
