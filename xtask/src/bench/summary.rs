//! Prints the misses, and a table with a line for each suite.

use super::{Row, median};
use crate::checker::{Outcome, Run};

/// `htsl` promises to return within this many seconds of its time-out.
const ALLOWED_OVERRUN: f64 = 1.0;

/// A check whose peak is above this many MiB is named.
const MUCH_MEMORY: f64 = 1024.0;

/// Prints a line for every problem.
pub(super) fn list(rows: &[Row]) {
    println!("{:<50} {:>8} {:>6}  {:<8} engine or reason", "problem", "seconds", "MiB", "outcome");
    for Row { problem, run } in rows {
        let Run { outcome, seconds, peak_memory, detail } = run;
        println!("{:<50} {seconds:>8.3} {peak_memory:>6.0}  {outcome:<8} {detail:.40}", problem.name);
    }
    println!();
}

pub(super) fn print(rows: &[Row], timeout: f64) {
    for outcome in [Outcome::Unknown, Outcome::Crash, Outcome::Wrong] {
        for Row { problem, run } in rows.iter().filter(|row| row.run.outcome == outcome) {
            println!("{outcome:<8} {} ({:.2} s): {:.120}", problem.name, run.seconds, run.detail);
        }
    }
    for Row { problem, run } in rows.iter().filter(|row| row.run.seconds > timeout + ALLOWED_OVERRUN) {
        println!("late     {} ({:.2} s)", problem.name, run.seconds);
    }
    for Row { problem, run } in rows.iter().filter(|row| row.run.peak_memory > MUCH_MEMORY) {
        println!("large    {} ({:.0} MiB)", problem.name, run.peak_memory);
    }
    println!(
        "\n{:<14} {:>5} {:>5} {:>7} {:>5} {:>5} {:>8} {:>9} {:>10} {:>7}",
        "suite",
        "files",
        "right",
        "unknown",
        "wrong",
        "crash",
        "total s",
        "median ms",
        "median MiB",
        "max MiB"
    );
    for suite in rows.chunk_by(|a, b| a.problem.suite == b.problem.suite) {
        print_line(&suite[0].problem.suite, suite);
    }
    print_line("all", rows);
    if let Some(Row { problem, run }) =
        rows.iter().max_by(|a, b| a.run.peak_memory.total_cmp(&b.run.peak_memory))
    {
        println!("most memory: {} ({:.0} MiB)", problem.name, run.peak_memory);
    }
}

fn print_line(title: &str, rows: &[Row]) {
    let count = |outcome| rows.iter().filter(|row| row.run.outcome == outcome).count();
    let seconds = || rows.iter().map(|row| row.run.seconds);
    let memory = || rows.iter().map(|row| row.run.peak_memory);
    println!(
        "{title:<14} {:>5} {:>5} {:>7} {:>5} {:>5} {:>8.2} {:>9.0} {:>10.0} {:>7.0}",
        rows.len(),
        count(Outcome::Right),
        count(Outcome::Unknown),
        count(Outcome::Wrong),
        count(Outcome::Crash),
        seconds().sum::<f64>(),
        median(seconds()) * 1000.0,
        median(memory()),
        memory().fold(0.0, f64::max),
    );
}
