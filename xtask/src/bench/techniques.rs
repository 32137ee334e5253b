//! Finds what is lost when one technique is switched off.
//!
//! A problem is checked again only without each technique that had a part in its answer, as the log tells.

use std::collections::BTreeMap;

use anyhow::Result;

use super::{Row, show_progress};
use crate::checker::{Checker, Outcome};

/// The names that `--without` takes, except `automata`, which alone decides most problems, and those that come
/// after the verdict.
const TECHNIQUES: [&str; 18] = [
    "finite",
    "bounded",
    "lasso",
    "game",
    "strategy",
    "simulation",
    "unrolling",
    "drift",
    "induction",
    "templates",
    "clauses",
    "spacer",
    "splits",
    "schedules",
    "closed-forms",
    "equal-variables",
    "scalars",
    "words",
];

/// Without a technique, a problem gets this many times as long as it took, and at least this many seconds.
const PATIENCE: f64 = 5.0;
const LEAST_SECONDS: f64 = 2.0;

/// Prints the table, and returns the number of wrong verdicts and crashes among the further runs.
pub(super) fn compare(rows: &[Row], all: &Checker) -> Result<usize> {
    let mut faults = 0;
    let mut tallies: BTreeMap<&str, (usize, Vec<&str>)> = BTreeMap::new();
    for Row { problem, run } in rows.iter().filter(|row| row.run.outcome == Outcome::Right) {
        show_progress(&format!("techniques: {}", problem.name));
        for technique in helpers(&all.log(&problem.files)?) {
            let mut fewer = all.without(technique);
            fewer.timeout = all.timeout.min((PATIENCE * run.seconds).max(LEAST_SECONDS));
            let again = fewer.check(&problem.files, problem.expected)?;
            let (helped, lost) = tallies.entry(technique).or_default();
            *helped += 1;
            lost.extend((again.outcome != Outcome::Right).then_some(problem.name.as_str()));
            if again.outcome.is_fault() {
                faults += 1;
                println!("{:<8} {} without {technique}: {}", again.outcome, problem.name, again.detail);
            }
        }
    }
    show_progress("");
    println!("\n{:<18} {:>7} {:>5}  for example", "technique", "helped", "lost");
    for technique in TECHNIQUES {
        let (helped, lost) = tallies.remove(technique).unwrap_or_default();
        println!("{technique:<18} {helped:>7} {:>5}  {}", lost.len(), lost[..lost.len().min(3)].join(", "));
    }
    Ok(faults)
}

/// The techniques that `log` shows to have had an answer or an effect before the verdict.
fn helpers(log: &str) -> Vec<&'static str> {
    let lines = log.lines().take_while(|line| !line.ends_with("has the verdict"));
    let telling = lines.filter(|line| line.ends_with("it has an answer") || line.ends_with("has an effect"));
    let words: Vec<&str> = telling.flat_map(|line| line.split([' ', '/', '#'])).collect();
    TECHNIQUES.into_iter().filter(|technique| words.contains(technique)).collect()
}

#[test]
fn only_what_has_helped_before_the_verdict_counts() {
    let log = "0.1 automata#2/templates#1 ends after 9 units of work: the time is up
        0.2 equal-variables has an effect
        0.3 automata#2/schedules#3/clauses#5 ends after 9 units of work: it has an answer
        0.4 the automata engine has the verdict
        0.5 finite#0 ends after 9 units of work: it has an answer";
    assert_eq!(helpers(log), ["clauses", "schedules", "equal-variables"]);
}
