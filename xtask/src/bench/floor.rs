//! Gives times as multiples of a floor that moves with the machine: `z3` answering a trivial query.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::{Row, median};
use crate::checker::{Checker, Outcome, TRIVIAL_PROBLEM, Verdict};
use crate::process;

const TRIVIAL_QUERY: &str = "(declare-const x Int)\n(assert (> x 0))\n(check-sat)\n";

const REPETITIONS: usize = 21;

pub(super) fn compare(rows: &[Row], checker: &Checker, z3: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (query, problem) = (folder.path().join("trivial.smt2"), folder.path().join("trivial.htsl"));
    fs::write(&query, TRIVIAL_QUERY)?;
    fs::write(&problem, TRIVIAL_PROBLEM)?;

    // Taking turns exposes both to the same load.
    let (mut floors, mut checks) = (Vec::new(), Vec::new());
    for _ in 0..REPETITIONS {
        let finished = process::measure(Command::new(z3).arg(&query), Duration::from_secs(10))?;
        let answered = finished.succeeded() && std::io::read_to_string(&finished.stdout)?.trim() == "sat";
        ensure!(answered, "{} did not answer a trivial query", z3.display());
        floors.push(finished.seconds);

        let run = checker.check(&[&problem], Verdict::Holds)?;
        ensure!(run.outcome == Outcome::Right, "the trivial check gave {}: {}", run.outcome, run.detail);
        checks.push(run.seconds);
    }
    let floor = median(floors);
    println!("\nfloor (z3 on a trivial query): {:.1} ms", floor * 1000.0);
    let corpus_median = median(rows.iter().map(|row| row.run.seconds));
    for (title, seconds) in [("trivial check", median(checks)), ("median problem", corpus_median)] {
        println!("{title}: {:.1} ms, {:.1} times the floor", seconds * 1000.0, seconds / floor);
    }
    Ok(())
}
