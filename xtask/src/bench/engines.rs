//! Compares the portfolio with an oracle that picks the fastest single engine for each problem.

use anyhow::Result;

use super::{Row, show_progress};
use crate::checker::{Checker, Outcome};

const ENGINES: [&str; 6] = ["automata", "finite", "bounded", "lasso", "game", "strategy"];

/// How many of the portfolio's greatest losses are listed.
const LOSSES_SHOWN: usize = 10;

/// A problem's fastest engine.
struct Best<'a> {
    row: &'a Row,
    engine: &'static str,
    seconds: f64,
}

/// Prints the comparison, and returns the number of wrong verdicts and crashes among the single runs.
pub(super) fn compare(rows: &[Row], portfolio: &Checker) -> Result<usize> {
    println!();
    let mut faults = 0;
    let mut bests = Vec::new();
    for row in rows.iter().filter(|row| row.run.outcome == Outcome::Right) {
        match fastest_engine(row, portfolio, &mut faults)? {
            Some(best) => bests.push(best),
            None => println!("no single engine decides {}", row.problem.name),
        }
    }
    if bests.is_empty() {
        return Ok(faults);
    }
    let together: f64 = bests.iter().map(|best| best.row.run.seconds).sum();
    let alone: f64 = bests.iter().map(|best| best.seconds).sum();
    println!(
        "on {} decided problems: portfolio {together:.2} s, best single engine {alone:.2} s, ratio {:.2}",
        bests.len(),
        together / alone
    );
    let wins = ENGINES
        .map(|engine| format!("{engine} {}", bests.iter().filter(|best| best.engine == engine).count()));
    println!("fastest: {}", wins.join(", "));
    let loss = |best: &Best| best.row.run.seconds - best.seconds;
    bests.sort_by(|a, b| loss(b).total_cmp(&loss(a)));
    for Best { row, engine, seconds } in bests.iter().take(LOSSES_SHOWN).filter(|best| loss(best) > 0.0) {
        println!("{}: portfolio {:.3} s, {engine} {seconds:.3} s", row.problem.name, row.run.seconds);
    }
    Ok(faults)
}

/// Tries the portfolio's winner first, and gives each other engine little more than the time to beat.
fn fastest_engine<'a>(row: &'a Row, portfolio: &Checker, faults: &mut usize) -> Result<Option<Best<'a>>> {
    let mut engines = ENGINES;
    engines.sort_by_key(|engine| *engine != row.run.detail);
    let mut best: Option<Best> = None;
    for engine in engines {
        let mut single = portfolio.clone();
        single.engine = Some(engine.to_owned());
        if let Some(best) = &best {
            single.timeout = single.timeout.min(best.seconds * 1.1 + 0.02);
        }
        show_progress(&format!("{engine}: {}", row.problem.name));
        let run = single.check(&row.problem.files, row.problem.expected)?;
        show_progress("");
        if run.outcome.is_fault() {
            *faults += 1;
            println!("{:<8} {} with --engine {engine}: {}", run.outcome, row.problem.name, run.detail);
        } else if run.outcome == Outcome::Right && best.as_ref().is_none_or(|best| run.seconds < best.seconds)
        {
            best = Some(Best { row, engine, seconds: run.seconds });
        }
    }
    Ok(best)
}
