//! `cargo xtask fuzz`: runs `hypercheck`'s differential test on many more seeds than `cargo test` does.

use anyhow::{Context, Result, ensure};

use crate::cargo;

/// Cases for one process, so that progress shows and a crash is narrowed down.
const BATCH: u64 = 1000;

#[derive(clap::Args)]
pub struct Options {
    /// How many random problems to try
    #[arg(long, default_value_t = 10_000, value_name = "N")]
    cases: u64,
    /// The first problem's seed; the others follow it
    #[arg(long, default_value_t = 0, value_name = "S")]
    seed: u64,
}

pub fn run(options: &Options) -> Result<()> {
    let end = options.seed.checked_add(options.cases).context("the last seed does not fit in 64 bits")?;
    for seed in (options.seed..end).step_by(BATCH as usize) {
        let cases = BATCH.min(end - seed);
        println!("seeds {seed} to {}", seed + cases - 1);
        let status = cargo::command()
            .args(["test", "--quiet", "--release", "--package=hypercheck", "--test=differential"])
            .env("HTSL_FUZZ_SEED", seed.to_string())
            .env("HTSL_FUZZ_CASES", cases.to_string())
            .status()
            .context("cannot run Cargo")?;
        ensure!(
            status.success(),
            "a batch failed; repeat it with `cargo xtask fuzz --seed {seed} --cases {cases}`"
        );
    }
    println!("{} cases passed", options.cases);
    Ok(())
}
