//! `cargo xtask bench`: checks every problem under some folders, then makes the comparisons asked for.

mod baseline;
mod corpus;
mod engines;
mod floor;
mod peer;
mod summary;
mod techniques;

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Result, ensure};
use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};

use crate::checker::{self, Checker, Run};
use corpus::Problem;

#[derive(clap::Args)]
pub struct Options {
    /// Folders of problems: files that start with `// expect: VERDICT`, and folders with a problem.txt
    #[arg(required = true, value_name = "DIR")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    checker: checker::Options,
    /// Problems checked at once; more than one disturbs the times
    #[arg(long, default_value = "1", value_name = "N")]
    parallel: NonZeroUsize,
    /// Only problems whose SUITE/NAME contains this text; may be repeated
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Print each problem's outcome, time and peak memory
    #[arg(long)]
    list: bool,
    /// Write each problem's result to a JSON file
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// List what was lost, gained or much slower than in a saved run
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Also time this Hyena0 executable on each NAME.hyena beside a NAME.htsl
    #[arg(long, value_name = "EXE")]
    peer: Option<PathBuf>,
    /// Seconds for the peer on each problem
    #[arg(long, default_value = "30", value_name = "SECONDS", value_parser = checker::parse_seconds)]
    peer_timeout: f64,
    /// Give times as multiples of what this z3 needs for a trivial query
    #[arg(long, value_name = "Z3_EXE")]
    floor: Option<PathBuf>,
    /// Compare the portfolio with the best single engine on each decided problem
    #[arg(long, conflicts_with = "engine")]
    engines: bool,
    /// Count the decided problems that are lost without each technique
    #[arg(long)]
    techniques: bool,
}

/// A problem, and how its check went.
struct Row {
    problem: Problem,
    run: Run,
}

pub fn run(options: &Options) -> Result<()> {
    let mut problems = corpus::find(&options.paths)?;
    problems.retain(|problem| {
        options.filter.is_empty() || options.filter.iter().any(|text| problem.name.contains(text))
    });
    ensure!(!problems.is_empty(), "no problem with a known verdict was selected");
    let baseline = options.baseline.as_deref().map(baseline::load).transpose()?;
    let checker = Checker::new(&options.checker)?;

    let rows = check_all(&checker, problems, options.parallel)?;
    if options.list {
        summary::list(&rows);
    }
    summary::print(&rows, checker.timeout);
    if let Some(file) = &options.save {
        baseline::save(&rows, file)?;
    }
    if let Some(baseline) = &baseline {
        baseline::compare(&rows, baseline);
    }
    if let Some(z3) = &options.floor {
        floor::compare(&rows, &checker, z3)?;
    }
    if let Some(peer) = &options.peer {
        peer::compare(&rows, peer, options.peer_timeout)?;
    }
    let mut faults = rows.iter().filter(|row| row.run.outcome.is_fault()).count();
    if options.engines {
        faults += engines::compare(&rows, &checker)?;
    }
    if options.techniques {
        faults += techniques::compare(&rows, &checker)?;
    }
    ensure!(faults == 0, "wrong verdicts or crashes: {faults}");
    Ok(())
}

fn check_all(checker: &Checker, problems: Vec<Problem>, parallel: NonZeroUsize) -> Result<Vec<Row>> {
    let (total, started) = (problems.len(), AtomicUsize::new(0));
    let check = |problem: Problem| {
        show_progress(&format!("{}/{total} {}", started.fetch_add(1, Ordering::Relaxed) + 1, problem.name));
        Ok(Row { run: checker.check(&problem.files, problem.expected)?, problem })
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(parallel.get()).build()?;
    let rows = pool.install(|| problems.into_par_iter().with_max_len(1).map(check).collect());
    show_progress("");
    rows
}

/// Overwrites the current line, on a terminal only.
fn show_progress(text: &str) {
    if std::io::stderr().is_terminal() {
        eprint!("\r\x1b[K{text:.78}");
    }
}

/// The median of at least one value.
fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}
