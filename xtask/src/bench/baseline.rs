//! Saves a benchmark run as JSON, and compares a later run with it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::Row;
use crate::checker::{Outcome, Run};

/// Each problem's run, by name.
pub(super) type Baseline = BTreeMap<String, Run>;

/// A problem is much slower if it takes this many times as long, and longer by more than noise.
const SLOWER_FACTOR: f64 = 2.0;
const NOISE_SECONDS: f64 = 0.1;

pub(super) fn save(rows: &[Row], file: &Path) -> Result<()> {
    let runs: BTreeMap<_, _> = rows.iter().map(|row| (&row.problem.name, &row.run)).collect();
    fs::write(file, serde_json::to_string_pretty(&runs)?)
        .with_context(|| format!("cannot write {}", file.display()))
}

pub(super) fn load(file: &Path) -> Result<Baseline> {
    let read = || anyhow::Ok(serde_json::from_str(&fs::read_to_string(file)?)?);
    read().with_context(|| format!("cannot read the baseline {}", file.display()))
}

pub(super) fn compare(rows: &[Row], baseline: &Baseline) {
    let (mut lost, mut gained, mut slower) = (Vec::new(), Vec::new(), Vec::new());
    let (mut shared, mut seconds_before, mut seconds_now) = (0, 0.0, 0.0);
    for Row { problem, run } in rows {
        let Some(before) = baseline.get(&problem.name) else { continue };
        shared += 1;
        let line = format!("{} ({:.2} s, was {:.2} s)", problem.name, run.seconds, before.seconds);
        match (before.outcome == Outcome::Right, run.outcome == Outcome::Right) {
            (true, false) => lost.push(line),
            (false, true) => gained.push(line),
            (true, true) => {
                seconds_before += before.seconds;
                seconds_now += run.seconds;
                if run.seconds > (before.seconds * SLOWER_FACTOR).max(before.seconds + NOISE_SECONDS) {
                    slower.push(line);
                }
            }
            (false, false) => {}
        }
    }
    println!(
        "\nbaseline: of {shared} shared problems, {} lost, {} gained, {} much slower",
        lost.len(),
        gained.len(),
        slower.len()
    );
    println!("decided both times: {seconds_now:.2} s, was {seconds_before:.2} s");
    for (title, lines) in [("lost", lost), ("gained", gained), ("slower", slower)] {
        lines.iter().for_each(|line| println!("{title:<8} {line}"));
    }
}
